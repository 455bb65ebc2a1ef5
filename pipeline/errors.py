"""The errors that users can mend. Any other exception is a bug in podroute."""

from collections.abc import Iterable
from typing import NamedTuple

from pipeline.phrases import count

_MOST_SHOWN = 200


class PodrouteError(Exception):
    """The base of every error that podroute raises on purpose. Its text is written for a planner."""


class Fault(NamedTuple):
    """One thing wrong with an input: where, what, and how to mend it."""

    place: str
    problem: str
    mend: str

    def __str__(self) -> str:
        return f"{self.place}: {self.problem}; {self.mend}"


class InputError(PodrouteError):
    """Everything found wrong with the input, at once."""

    def __init__(self, faults: Iterable[Fault], footnote: str = "") -> None:
        self.faults = tuple(faults)
        self.footnote = footnote
        super().__init__(self.faults, footnote)

    @classmethod
    def at(cls, place: object, problem: str, mend: str) -> "InputError":
        return cls([Fault(str(place), problem, mend)])

    def __str__(self) -> str:
        lines = [str(fault) for fault in self.faults]
        if len(lines) > 1:
            more = [f"  and {len(lines) - _MOST_SHOWN:,} more"] * (len(lines) > _MOST_SHOWN)
            listed = [f"  - {line}" for line in lines[:_MOST_SHOWN]]
            lines = [f"{count(len(lines), 'fault')} to mend:", *listed, *more]
        return "\n".join([*lines, self.footnote]).rstrip()


class OutputError(PodrouteError):
    """The results cannot be written without harm, or at all."""


class NoPlanError(PodrouteError):
    """A strategy cannot plan this scenario. The text says why, and what would mend it."""
