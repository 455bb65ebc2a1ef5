"""Ids as they come back from a spreadsheet, which drops leading zeros."""

import re
from collections import defaultdict
from collections.abc import Iterable


def _loosely(text: str) -> str:
    number = re.fullmatch(r"0*(\d+)(?:\.0+)?", text)
    return number[1] if number else text.casefold()


class Ids:
    def __init__(self, ids: Iterable[str]) -> None:
        self.known = dict.fromkeys(ids)
        self._alike: dict[str, list[str]] = defaultdict(list)
        for one in self.known:
            self._alike[_loosely(one)].append(one)

    def find(self, text: str) -> str | None:
        """The id itself, or else the only one that differs from it just in case or leading zeros."""
        if text in self.known:
            return text
        alike = self._alike.get(_loosely(text), [])
        return alike[0] if len(alike) == 1 else None
