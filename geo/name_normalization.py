"""Names of streets and towns, each in one spelling."""

import re
import unicodedata
from functools import lru_cache


def pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


DIRECTIONS = pairs("north=n south=s east=e west=w northeast=ne northwest=nw southeast=se southwest=sw")
SUFFIXES = pairs(
    "alley=aly avenue=ave av=ave boulevard=blvd bl=blvd bypass=byp circle=cir court=ct cove=cv crescent=cres "
    "crossing=xing drive=dr expressway=expy extension=ext freeway=fwy highway=hwy hiway=hwy lane=ln "
    "lp=loop parkway=pkwy pky=pkwy pike=pike place=pl plaza=plz road=rd square=sq street=st str=st "
    "terrace=ter terr=ter trail=trl turnpike=tpke wy=way"
)
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
_SHORT = {
    **DIRECTIONS,
    **SUFFIXES,
    **pairs("center=ctr centre=ctr fort=ft heights=hts mount=mt saint=st route=rte rt=rte junior=jr"),
    **{word: f"{number}{word[-2:]}" for number, word in enumerate(_ORDINALS.split(), start=1)},
}
_SILENT = re.compile("['`\u00b4\u02bb\u02bc\u2018\u2019\u0300-\u036f\u00ad\u200b-\u200d\ufeff\ufffd]")


def plain_words(name: str) -> list[str]:
    """Without case, accents, apostrophes or other punctuation."""
    spaced = re.sub("[\u00bc-\u00be]", r" \g<0>", _SILENT.sub("", name))  # or 5½ would be 51/2
    return re.findall(r"[^\W_]+", _SILENT.sub("", unicodedata.normalize("NFKD", spaced.casefold())))


def shortened(word: str) -> str:
    return _SHORT.get(word, word)


@lru_cache(maxsize=200_000)
def normalize(name: str) -> str:
    """`North Kīng Street` and `N. KING ST` come out the same."""
    return " ".join(map(shortened, plain_words(name)))
