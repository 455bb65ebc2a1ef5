"""Splits a street address into parts, each in one spelling."""

import re
import unicodedata
from typing import NamedTuple

import usaddress

_SHORT = {
    "north": "n",
    "south": "s",
    "east": "e",
    "west": "w",
    "northeast": "ne",
    "northwest": "nw",
    "southeast": "se",
    "southwest": "sw",
    "alley": "aly",
    "avenue": "ave",
    "av": "ave",
    "boulevard": "blvd",
    "circle": "cir",
    "court": "ct",
    "crescent": "cres",
    "drive": "dr",
    "expressway": "expy",
    "freeway": "fwy",
    "highway": "hwy",
    "lane": "ln",
    "lp": "loop",
    "parkway": "pkwy",
    "pky": "pkwy",
    "place": "pl",
    "plaza": "plz",
    "road": "rd",
    "route": "rte",
    "square": "sq",
    "street": "st",
    "terrace": "ter",
    "trail": "trl",
    "turnpike": "tpke",
    "wy": "way",
    "center": "ctr",
    "fort": "ft",
    "heights": "hts",
    "mount": "mt",
    "saint": "st",
    "first": "1st",
    "second": "2nd",
    "third": "3rd",
    "fourth": "4th",
    "fifth": "5th",
    "sixth": "6th",
    "seventh": "7th",
    "eighth": "8th",
    "ninth": "9th",
    "tenth": "10th",
}
_UNIT = re.compile(
    r"(?:#|\b(?:apt|bldg|building|floor|rm|room|ste|suite|unit)\b\.?)\s*#?\s*(?:\S*\d\S*|\w)$", re.IGNORECASE
)
_STREET_LINE = re.compile(r"(\d+(?:-\d+)?[a-z]?)\s+(\S.*)", re.IGNORECASE)
_ZIP = re.compile(r"\b(\d{5})(?:-?\d{4})?$")
_STATE = re.compile(r"(?:^|\s)[a-z]{2}\.?$", re.IGNORECASE)


class Address(NamedTuple):
    number: str
    street: str
    town: str
    zip: str


def normalise(name: str) -> str:
    """`North Kīng Street` and `N. KING ST` come out the same."""
    plain = unicodedata.normalize("NFKD", name.casefold()).encode("ascii", "ignore").decode()
    return " ".join(_SHORT.get(word, word) for word in re.findall(r"[a-z0-9]+", re.sub(r"['`]", "", plain)))


def normalise_number(number: str) -> str:
    return re.sub(r"\s", "", number.casefold())


def parse_address(text: str) -> Address | None:
    """None unless there is a house number and a street. A building's name and a suite are passed over."""
    parts = [part.strip() for part in re.split(r"[,\n]", text)]
    if len(parts) == 1:
        parts = _split_without_commas(text)
    parts = [kept for part in parts if (kept := _UNIT.sub("", part).strip())]
    for index, part in enumerate(parts):
        if line := _STREET_LINE.fullmatch(part):
            return Address(normalise_number(line[1]), normalise(line[2]), *_town_and_zip(parts[index + 1 :]))
    return None


def _town_and_zip(parts: list[str]) -> tuple[str, str]:
    zip_code = next((found[1] for part in parts if (found := _ZIP.search(part))), "")
    town = _STATE.sub("", _ZIP.sub("", parts[0]).strip()) if parts else ""
    return normalise(town), zip_code


def _split_without_commas(text: str) -> list[str]:
    """The street line, the town and the ZIP, as usaddress labels them."""
    line, town, zip_code = [], [], []
    for word, label in usaddress.parse(text):
        if label.startswith(("AddressNumber", "StreetName")):
            line.append(word)
        elif label == "PlaceName":
            town.append(word)
        elif label == "ZipCode":
            zip_code.append(word)
    return [" ".join(words) for words in (line, town, zip_code)]
