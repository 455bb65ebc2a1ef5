"""Numbers in a table, which may be written with a decimal point or a decimal comma."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

from pipeline.messages import Message


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{grouping} '\u2019\u00a0\u202f]\d{{3}})+|\d+"
    return re.compile(rf"[+-]?(?:(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?", re.ASCII)


_PLAIN = re.compile(r"\d{1,15}(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)
_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


class Stored(str):
    """A cell that its file holds as a number, so that its decimal mark is in no doubt."""

    __slots__ = ()


def is_number(text: str) -> bool:
    return any(pattern.fullmatch(text) for pattern in _PATTERNS.values())


def readings(text: str) -> dict[str, float]:
    """The value under each decimal mark that the text makes sense with."""
    if _PLAIN.fullmatch(text):  # most are, and a matrix has millions
        return {".": float(text)} if "." in text else dict.fromkeys(".,", float(text))
    text = text.replace("\u2212", "-")
    values = {
        mark: float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


@dataclass(frozen=True)
class NumberStyle:
    """The decimal mark of one table, which settles whether `1,200` is a large number or a small one."""

    decimal: str | None

    @classmethod
    def of(cls, cells: Iterable[str], separator: str) -> "NumberStyle":
        typed = {cell for cell in cells if not isinstance(cell, Stored)}
        marks = {mark for cell in typed if len(found := readings(cell)) == 1 for mark in found}
        return cls.shown_by(marks, separator)

    @classmethod
    def shown_by(cls, marks: set[str], separator: str) -> "NumberStyle":
        """From the marks of those numbers that can be read in only one way."""
        if not marks and separator == ",":
            return cls(".")
        return cls(min(marks) if len(marks) == 1 else None)

    def read(self, text: str, *, example: str) -> float:
        """The number in a cell. Raises ValueError with a Message if there is none, or more than one."""
        found = readings(text)
        values = set(found.values())
        if len(values) == 1:
            return values.pop()
        if not values and text.startswith("="):
            raise ValueError(Message("unsaved_formula"))
        if not values:
            raise ValueError(Message("give_number", example=example))
        if isinstance(text, Stored):
            return found["."]
        if self.decimal is None:
            low, high = sorted(values)
            raise ValueError(Message("ambiguous_number", low=low, high=high))
        return found[self.decimal]

    def perhaps_thousands(self, text: str) -> float | None:
        """The number, if it is read with decimals and yet could be a thousand times as much."""
        found = readings(text)
        if self.decimal is None or isinstance(text, Stored) or len(set(found.values())) < 2:
            return None
        return found[self.decimal] if self.decimal in text else None
