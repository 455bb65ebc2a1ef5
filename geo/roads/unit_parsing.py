"""Lengths, weights, speeds and durations as mappers write them. Each reader gives None if it cannot tell."""

import math
import re
from collections.abc import Callable

_NUMBER = r"(\d+(?:\.\d+)?|\.\d+)"
_FEET = r"(?:'|ft\.?|feet|foot)"
_INCHES = r"(?:\"|''|in\.?|inch|inches)"
_FEET_AND_INCHES = re.compile(rf"{_NUMBER}\s*{_FEET}[\s-]*(?:{_NUMBER}\s*{_INCHES}?)?")
_AMOUNT = re.compile(rf"{_NUMBER}\s*(\D*)")
_PLAIN_QUOTES = str.maketrans("\u2018\u2019\u2032\u00b4`\u201c\u201d\u2033", "'''''\"\"\"")
_NO_LIMIT = ("default", "no", "no_indications", "no_sign", "none", "unlimited", "unsigned")

_FOOT_M, _POUND_T = 0.3048, 0.00045359237
_METRES = {
    **dict.fromkeys(("", "m", "meter", "meters", "metre", "metres"), 1.0),
    **dict.fromkeys(('"', "''", "in", "inch", "inches"), _FOOT_M / 12),
    "cm": 0.01,
}
_TONNES = {
    **dict.fromkeys(("t", "tonne", "tonnes"), 1.0),
    **dict.fromkeys(("st", "short ton", "short tons", "ton", "tons"), 2000 * _POUND_T),
    **dict.fromkeys(("lb", "lbs", "pound", "pounds"), _POUND_T),
    "lt": 2240 * _POUND_T,
    "kg": 0.001,
}
_KPH = {**dict.fromkeys(("", "km/h", "kmh", "kph"), 1.0), "mph": 1.609344, "knots": 1.852}
# No road has a clearance sign of 8 to 20 metres, and no bridge one of 200 tons.
_BARE_HEIGHTS_IN_FEET = (8, 20)
_BARE_WEIGHTS_IN_POUNDS = 200


def length_m(text: str) -> float | None:
    """`3.8`, `3,8 m`, `12'6"`, `10 ft`. Infinite for `none`."""
    return _lowest(text, _length)


def height_m(text: str) -> float | None:
    def one(part: str) -> float | None:
        low, high = _BARE_HEIGHTS_IN_FEET
        in_feet = re.fullmatch(_NUMBER, part) and low <= float(part) < high
        return float(part) * _FOOT_M if in_feet else _length(part)

    return _lowest(text, one)


def weight_t(text: str, bare_t: float) -> float | None:
    """`7.5 t`, `10 st`, `20,000 lbs`. A number with no unit counts in `bare_t`."""

    def one(part: str) -> float | None:
        in_pounds = re.fullmatch(_NUMBER, part) and float(part) >= _BARE_WEIGHTS_IN_POUNDS
        return _amount(part, _TONNES | {"": _POUND_T if in_pounds else bare_t})

    return _lowest(text, one)


def speed_kph(text: str) -> float | None:
    """The lowest limit named. Words such as `signals` are passed over."""
    return min(filter(None, (_amount(part, _KPH) for part in _parts(text))), default=None)


def duration_s(text: str) -> float | None:
    """`25`, `0:25`, `00:25:00`, `PT25M` and `25 min` are all 25 minutes."""
    text = text.strip().lower()
    if re.fullmatch(r"\d+(:\d\d?){1,2}", text):
        parts = [*text.split(":"), "0"][:3]
    elif re.fullmatch(_NUMBER, text):
        parts = ["0", text, "0"]
    elif found := re.fullmatch(
        rf"(?:pt)?(?:{_NUMBER}\s*h[a-z]*)?\s*(?:{_NUMBER}\s*m[a-z]*)?\s*(?:{_NUMBER}\s*s)?", text
    ):
        parts = list(found.groups("0"))
    else:
        return None
    return sum(float(part) * size for part, size in zip(parts, (3600, 60, 1), strict=True)) or None


def _parts(text: str) -> list[str]:
    text = re.sub(r"(?<=\d)[, ](?=\d{3}(?!\d))", "", text.lower().translate(_PLAIN_QUOTES))
    return [part.strip() for part in re.split(r"[;|]", text.replace(",", "."))]


def _lowest(text: str, read: Callable[[str], float | None]) -> float | None:
    values = [math.inf if part in _NO_LIMIT else read(part) for part in _parts(text) if part]
    return min(filter(None, values)) if values and all(values) else None


def _length(part: str) -> float | None:
    if found := _FEET_AND_INCHES.fullmatch(part):
        return (float(found[1]) + float(found[2] or 0) / 12) * _FOOT_M
    return _amount(part, _METRES)


def _amount(part: str, units: dict[str, float]) -> float | None:
    found = _AMOUNT.fullmatch(part)
    unit = units.get(found[2].rstrip(".")) if found else None
    return float(found[1]) * unit if found and unit else None
