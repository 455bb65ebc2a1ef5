"""Ids as they come back from a spreadsheet, which drops zeros and takes some for numbers or dates."""

import re
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property

from pipeline.messages import Message

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_MONTH = rf"({'|'.join(MONTHS)})(?:t|ch|il|e|y|ust|r?uary|(?:t?em|o)ber)?"
_NUMBER = re.compile(r"\+?\d{1,30}(?:[.,]\d{1,30})?(?:e[+-]?\d{1,3})?", re.IGNORECASE)
_ROUNDED = re.compile(r"\d(?:[.,](\d+))?E\+\d\d", re.IGNORECASE)
_DATED = re.compile(
    rf"\d\d?[-. ]+{_MONTH}(?:-\d\d)?|{_MONTH}-\d\d"
    r"|\d{4}-\d\d-\d\d(?: 00:00(?::00)?)?|\d\d?/\d\d?/\d{2,4}",
    re.IGNORECASE,
)


def looks_converted(text: str) -> bool:
    """Whether this is how a spreadsheet shows what it took for a date or for a large number."""
    return bool(_ROUNDED.fullmatch(text) or _DATED.fullmatch(text))


def loosely(text: str) -> str:
    number = re.fullmatch(r"0*(\d+)(?:\.0+)?", text)
    return number[1] if number else text.casefold()


def number_in(text: str) -> Decimal | None:
    return Decimal(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def _dates(text: str) -> set[tuple[int, int]]:
    """The month, with the day or the short year, under each reading of the text as a date."""
    text = text.casefold()
    if full := re.fullmatch(r"(\d{4})-(\d\d)-(\d\d)(?: 00:00(?::00)?)?", text):
        year, month, day = map(int, full.groups())
        return {(month, day), (month, year % 100)} if day == 1 else {(month, day)}
    if named := re.fullmatch(rf"(\d\d?)?[-./ ]*{_MONTH}[-./ ]*(\d{{1,4}})?", text):
        other = named[1] or named[3]
        return {(MONTHS.index(named[2]) + 1, int(other) % 100)} if other else set()
    if parts := re.fullmatch(r"(\d{4}|\d\d?)[-/](\d{4}|\d\d?)(?:[-/]\d{1,4})?", text):
        first, second = int(parts[1]), int(parts[2])
        return {(month, rest % 100) for month, rest in ((first, second), (second, first)) if 1 <= month <= 12}
    return set()


def _rounds_to(long: str, short: str) -> bool:
    shown, value = _ROUNDED.fullmatch(short), number_in(long)
    if not shown or value is None or (target := number_in(short)) is None:
        return False
    return abs(value - target) * 2 <= Decimal(10) ** (target.adjusted() - len(shown[1] or ""))


class Ids:
    def __init__(self, ids: Iterable[str]) -> None:
        self.known = dict.fromkeys(ids)
        self._alike: dict[str, list[str]] = defaultdict(list)
        self._fitting: dict[str, list[str]] = {}
        for one in self.known:
            self._alike[loosely(one)].append(one)

    def find(self, text: str) -> str | None:
        """The id itself, or else the only one that a spreadsheet, or a change of case, could make this."""
        if text in self.known:
            return text
        fitting = self.fitting(text)
        return fitting[0] if len(fitting) == 1 else None

    def fitting(self, text: str) -> list[str]:
        if text not in self._fitting:
            self._fitting[text] = self._alike.get(loosely(text)) or self._converted(text)
        return self._fitting[text]

    def why_not(self, text: str) -> Message | None:
        """The fix for an id that a spreadsheet has spoiled, if that is the cause."""
        return Message("id_converted", ids=self.fitting(text)[:4]) if looks_converted(text) else None

    @cached_property
    def _by_value(self) -> dict[object, list[str]]:
        found: dict[object, list[str]] = defaultdict(list)
        for one in self.known:
            for value in {number_in(one), *_dates(one)} - {None}:
                found[value].append(one)
        return found

    def _converted(self, text: str) -> list[str]:
        if _ROUNDED.fullmatch(text):
            return [one for one in self.known if _rounds_to(one, text)]
        if (value := number_in(text)) is not None:
            return self._by_value.get(value, [])
        # Two ids such as 3-4 and 4-3 are alike only once a spreadsheet has been at one of them.
        same_day = {one for day in _dates(text) for one in self._by_value.get(day, ())}
        return sorted(one for one in same_day if looks_converted(text) or looks_converted(one))
