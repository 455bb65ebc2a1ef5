"""Names of streets and towns, each in one spelling."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import fuzz, process


def _pairs(text: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in text.split())


_DIRECTIONS = _pairs("north=n south=s east=e west=w northeast=ne northwest=nw southeast=se southwest=sw")
_SUFFIXES = _pairs(
    "alley=aly avenue=ave av=ave boulevard=blvd bl=blvd bypass=byp circle=cir court=ct cove=cv crescent=cres "
    "crossing=xing drive=dr expressway=expy extension=ext freeway=fwy highway=hwy hiway=hwy lane=ln la=ln "
    "lp=loop parkway=pkwy pky=pkwy pk=pike place=pl plaza=plz road=rd square=sq street=st str=st "
    "terrace=ter terr=ter trail=trl turnpike=tpke wy=way"
)
_ORDINALS = (
    "first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth "
    "fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth twentieth"
)
_SHORT = {
    **_DIRECTIONS,
    **{long: short for long, short in _SUFFIXES.items() if long != "la"},
    **_pairs("center=ctr centre=ctr fort=ft heights=hts mount=mt saint=st route=rte rt=rte junior=jr"),
    **{word: f"{number}{word[-2:]}" for number, word in enumerate(_ORDINALS.split(), start=1)},
}
_COMPASS = {*_DIRECTIONS.values()}
_ENDINGS = {*_SUFFIXES.values()}
_LONG_ENDINGS = [word for word in _SUFFIXES if len(word) > 4]
_NUMBERED = re.compile(r"(?:(?:state|county|u s|[a-z]{2}) (?:hwy |rte |rd )?|hwy |rte )(\d+[a-z]?)")


@lru_cache(maxsize=200_000)
def normalise(name: str) -> str:
    """`North Kīng Street` and `N. KING ST` come out the same."""
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return " ".join(_SHORT.get(word, word) for word in re.findall(r"[a-z0-9]+", re.sub(r"['`]", "", plain)))


def ends_like_a_street(text: str) -> bool:
    return bool(Street.of(text).ending)


class Fit(IntEnum):
    """How well the trimmings of two streets with one name agree."""

    NONE = 0  # North against South
    OTHER_ENDING = 1  # Oak Road against Oak Avenue
    SHORTER = 2  # one leaves out a direction or an ending
    SAME = 3


class Street(NamedTuple):
    direction: str
    words: tuple[str, ...]
    ending: str

    @property
    def core(self) -> str:
        return "".join(self.words)

    @staticmethod
    @lru_cache(maxsize=200_000)
    def of(name: str) -> "Street":
        words, directions, ending = normalise(name).split(), [], ""
        if len(words) > 2 and words[0] in ("no", "so"):
            words[0] = words[0][0]
        # In Avenue N and in N Street, the letter is the name.
        if len(words) > 1 and words[-1] in _COMPASS and words[:-1] != ["ave"]:
            directions.append(words.pop())
        if len(words) > 1 and (ending := _ending(words[-1])):
            words.pop()
        if len(words) > 1 and words[0] in _COMPASS:
            directions.append(words.pop(0))
        if numbered := _NUMBERED.fullmatch(" ".join(words)):
            words = ["rte", numbered[1]]
        bare = tuple(re.sub(r"(?<=\d)(?:st|nd|rd|th)$", "", word) for word in words)
        return Street(" ".join(sorted(directions)), bare, ending)

    def fit(self, other: "Street") -> Fit:
        if self.direction and other.direction and self.direction != other.direction:
            return Fit.NONE
        if self.ending and other.ending and self.ending != other.ending:
            return Fit.OTHER_ENDING
        return Fit.SAME if (self.direction, self.ending) == (other.direction, other.ending) else Fit.SHORTER


def _ending(word: str) -> str:
    if word in _ENDINGS or word == "la":
        return _SUFFIXES.get(word, word)
    misspelt = process.extractOne(word, _LONG_ENDINGS, scorer=fuzz.ratio, score_cutoff=88)
    return _SUFFIXES[misspelt[0]] if misspelt else ""
