"""Works out which column of a file of centerlines is which."""

import re
from collections.abc import Mapping, Sequence

from geo.exceptions import GeoError

_STREET = "(?:st|str|street|road|rd)"
_WHOLE_NAME = f"(?:full|complete){_STREET}?(?:name?|nm)|{_STREET}(?:name)?full(?:name)?|full{_STREET}"
# In the order in which they are written. The short names are those of the NG911 standard.
NAME_PARTS = {
    "modifier_before": [f"{_STREET}?premod(?:ifier)?"],
    "direction_before": [f"{_STREET}?pre(?:fix)?dir(?:ection(?:al)?)?", f"{_STREET}?(?:prefix|dir|dirpre)"],
    "type_before": [f"{_STREET}?pre(?:fix)?type?"],
    "separator": [f"{_STREET}?pre(?:type)?sep(?:arator)?"],
    "street": [_WHOLE_NAME, f"{_STREET}(?:name?|nm)", f"{_STREET}|fe(?:at)?name", "name", "label"],
    "type_after": [f"{_STREET}?(?:post?type?|suf(?:fix)?type?)", f"{_STREET}?suffix|(?:{_STREET}|fe)type"],
    "direction_after": [f"{_STREET}?(?:post?|suf|suffix)dir(?:ection(?:al)?)?|dirsuf"],
    "modifier_after": [f"{_STREET}?post?mod(?:ifier)?"],
}
_NUMBER = "(?:ad|add|addr|addre|addres|address|hn|house|num|number|range)*"
_ENDS = {"from": "(?:f|fr|frm|from|lo|low|min|start|begin)", "to": "(?:t|to|hi|high|max|end)"}
_OF_A_SIDE = {
    "zip": ["zip(?:code|5)?|post(?:al)?code"],
    "town": ["post(?:al)?comm(?:unity)?|postalcity", "msagcomm(?:unity)?", "city|town"],
    "parity": ["parity"],
    "prefix": ["adnumpre"],
}
_NUMBERS = ("left_from", "left_to", "right_from", "right_to")


def _patterns() -> dict[str, list[str]]:
    """By column: patterns over headings without case or punctuation, the surest first."""
    patterns = {**NAME_PARTS, "is_road": ["roadflg"]}
    for side, short in (("left", "(?:l|lt|left)"), ("right", "(?:r|rt|right)")):
        for end, word in _ENDS.items():
            patterns[f"{side}_{end}"] = [
                f"{_NUMBER}(?:{short}{_NUMBER}{word}|{word}{_NUMBER}{short}){_NUMBER}"
            ]
        for column, words in _OF_A_SIDE.items():
            patterns[f"{side}_{column}"] = [f"{short}(?:{word})|(?:{word}){short}" for word in words]
        patterns[f"{side}_zip"].append(_OF_A_SIDE["zip"][0])
    return patterns


def _squash(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).casefold()


def find_columns(headings: Sequence[str], chosen: Mapping[str, str]) -> dict[str, str]:
    """The heading of each column that is there. The scenario's word wins, and "" means none."""
    found = {}
    for column, usual in _patterns().items():
        patterns = [_squash(chosen[column])] if column in chosen else usual
        fitting = (one for pattern in patterns for one in headings if re.fullmatch(pattern, _squash(one)))
        if heading := next(fitting, ""):
            found[column] = heading
    if re.fullmatch(_WHOLE_NAME, _squash(found.get("street", ""))):
        found = {
            key: one for key, one in found.items() if key in ("street", *chosen) or key not in NAME_PARTS
        }
    return found


def what_is_missing(
    headings: Sequence[str], found: Mapping[str, str], chosen: Mapping[str, str]
) -> GeoError | None:
    for column, heading in chosen.items():
        if heading and column not in found:
            return GeoError("no_such_range_column", heading=heading, headings=headings, column=column)
    needed = [column for column in _NUMBERS if chosen.get(column) != ""]
    if missing := [column for column in ("street", *needed) if column not in found]:
        return GeoError("range_columns_missing", missing=missing, headings=headings, first=missing[0])
    return None
