"""Splits an address into its parts. A suite is set aside, since it hides a good address from a search."""

import re
from functools import cache
from typing import NamedTuple

from geo.boundaries.states import states
from geo.geocoding.street_names import ends_like_a_street
from geo.name_normalization import normalize

_UNIT = re.compile(
    r"(?:#|\b(?:apt|bldg|building|fl(?!\.? *\d{5})|floor|gate|rm|room|spc|ste|suite|unit)\b\.?)"
    r"\s*#?\s*(?:[^\s,;]*\d[^\s,;]*|[a-z]\b)"
    r"|\b\d+(?:st|nd|rd|th) (?:floor|fl)\b\.?|\b(?:p\.? ?o\.? )?box\s+\d+|\([^)]*\)",
    re.IGNORECASE,
)
_NUMBER = r"\d+(?:-\d+)?(?:-?[a-z])?(?: 1/2)?"
_STREET_LINE = re.compile(rf"({_NUMBER})\s+(\S.*)", re.IGNORECASE)
_AFTER_A_NAME = re.compile(rf"(\D{{4,}}?)\s({_NUMBER}\s+\S+\s+\S.*)", re.IGNORECASE)
_CROSSING = re.compile(
    r"(?:corner of |intersection of )?(.+?)\s*(?:&|@|/|\band\b|\bat\b)\s*(.+)", re.IGNORECASE
)
_ZIP = re.compile(r"(?:^|[\s,])(\d{5})(?:[- ]?\d{4})?$")
_COUNTRY = re.compile(r"[\s,]+(?:usa?|u\.s\.a?\.?|united states(?: of america)?)$", re.IGNORECASE)
_ALSO_CITIES = ("NY", "WA")
_WORDS = dict(enumerate(("one", "two", "three", "four", "five"), start=1))


class Address(NamedTuple):
    """Each part as it was written, or empty."""

    number: str = ""
    street: str = ""
    crossing: str = ""  # a second street
    town: str = ""
    state: str = ""  # its two letters
    zip: str = ""
    building: str = ""

    @property
    def line(self) -> str:
        return f"{self.street} & {self.crossing}" if self.crossing else f"{self.number} {self.street}".strip()

    def __str__(self) -> str:
        return ", ".join(filter(None, (self.line, self.town, f"{self.state} {self.zip}".strip())))


def parse_address(text: str) -> Address:
    found = _split(text)
    code = state_called(found.town)
    if code and not found.state and code not in _ALSO_CITIES:
        return found._replace(town="", state=code)
    return found


def state_called(name: str) -> str:
    """The two letters of the state with this full name, if there is one."""
    return _state_codes().get(normalize(name), "") if len(name) > 2 else ""


def _split(text: str) -> Address:
    text = re.sub(r"(?<=\d) ?[-\u2010-\u2015] ?(?=\d)", "-", re.sub(r"[ \t\u00a0]+", " ", text))
    text = _COUNTRY.sub("", _UNIT.sub(" ", text).strip(" ,"))
    zip_code = found[1] if (found := _ZIP.search(text)) else ""
    parts = [kept for part in re.split(r"[,;\n]", _ZIP.sub("", text)) if (kept := part.strip(" -"))]
    parts, state = _without_state(parts, sure=bool(zip_code))
    if len(parts) == 1:
        parts = _split_without_commas(parts[0])
    parts = [piece for part in parts for piece in _split_off_a_name(part)]

    numbered = [index for index, part in enumerate(parts) if _STREET_LINE.fullmatch(part)]
    streets = [index for index, part in enumerate(parts) if ends_like_a_street(part)]
    at = next(iter([index for index in numbered if index in streets] + numbered + streets), None)
    if at is None and (len(parts) > 1 or (parts and not state and not zip_code)):
        at = max(len(parts) - 2, 0)
    if at is None:
        return Address(town="".join(parts), state=state, zip=zip_code)
    town = parts[-1] if parts[at + 1 :] else ""
    return Address(*_line(parts[at]), town, state, zip_code, parts[0] if at else "")


def _line(text: str) -> tuple[str, str, str]:
    crossing = _CROSSING.fullmatch(text)
    found = _STREET_LINE.fullmatch(text)
    # In "5 Ave & 23 St" the 5 is no house number.
    if found and not (crossing and len(crossing[1].split()) == 2 and ends_like_a_street(crossing[1])):
        both = _CROSSING.fullmatch(found[2])
        return found[1], both[1] if both and ends_like_a_street(both[1]) else found[2], ""
    return ("", crossing[1], crossing[2]) if crossing else ("", text, "")


def _split_off_a_name(part: str) -> list[str]:
    first, _, rest = part.partition(" ")
    if rest.count(" ") and (digit := next((n for n, word in _WORDS.items() if word == first.lower()), 0)):
        return [f"{digit} {rest}"]
    found = _AFTER_A_NAME.fullmatch(part)
    named = found and ends_like_a_street(found[2]) and not _CROSSING.fullmatch(part)
    return [found[1].strip(" -:"), found[2]] if found and named else [part]


@cache
def _state_codes() -> dict[str, str]:
    return {normalize(text): state.code for state in states() for text in (state.code, state.name)}


def _without_state(parts: list[str], *, sure: bool) -> tuple[list[str], str]:
    """`Ct`, `NE` and `Washington` are states only where they cannot be a street's ending or a town."""
    if not parts:
        return parts, ""
    *before, last = parts
    words = last.replace(".", "").split() or [""]
    for size in range(min(len(words), 3), 0, -1):
        name, rest = " ".join(words[-size:]), " ".join(words[:-size])
        code = _state_codes().get(normalize(name), "")
        if len(name) == 2 and name.isalpha():
            if code and not before and (not sure or len(words) < 5) and name.upper() in ("CT", "NE", "LA"):
                continue
            if code or (before and name.isupper() and not ends_like_a_street(last)):
                return [*before, *filter(None, [rest])], code or name
        elif code and (
            len(before) > 1 or (rest and (before or sure) and rest.lower() not in ("fort", "port"))
        ):
            return [*before, *filter(None, [rest])], code
    return parts, ""


def _split_without_commas(text: str) -> list[str]:
    """The building, the street line and the town, as usaddress labels them."""
    if ends_like_a_street(text) or not re.search(r"\d|&", text):
        return [text]
    import usaddress

    building, line, town = list[str](), list[str](), list[str]()
    for word, label in usaddress.parse(text):
        in_line = label.startswith(("AddressNumber", "StreetName", "Second", "Intersection"))
        (line if in_line else town if line else building).append(word)
    return [" ".join(words) for words in (building, line, town) if words] if line else [text]
