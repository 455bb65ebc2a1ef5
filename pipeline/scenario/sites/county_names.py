"""The names of counties and other jurisdictions, as lists spell them."""

import re
import unicodedata

_SHORT = {"saint": "st", "sainte": "ste", "co": "county", "cnty": "county", "cty": "county", "&": "and"}
_KIND = r"county|parish|borough|census area"


def spelled(name: str) -> str:
    """`Saint Mary's Co., MD` and `ST MARYS COUNTY` come out the same."""
    name = re.sub(r"(?:,\s*[A-Za-z]{2}|(?<=[a-z.]) [A-Z]{2})$", "", name.strip())
    plain = "".join(
        one for one in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(one)
    )
    words = (
        _SHORT.get(word, word.lstrip("0") or word)
        for word in re.findall(r"\w+|&", re.sub("['\u2019]", "", plain))
    )
    return re.sub(rf"^({_KIND}|city) of (.+)", r"\2 \1", " ".join(words))


def bare(name: str) -> str:
    """Without "County" and the like. "City" stays, since Baltimore city is not Baltimore County."""
    return re.sub(rf" (?:{_KIND})$", "", spelled(name)).replace(" ", "")
