"""The errors that users can mend. Any other exception is a bug in podroute."""

import errno
import re
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.phrases import count

_MOST_SHOWN = 200
# How C++, the loader, threads and Windows say it, through errors that are not a MemoryError.
_NO_MEMORY = re.compile(
    "bad_alloc|bad allocation|cannot allocate memory|failed to map segment|can't start new thread|"
    "paging file is too small|not enough memory|^resource temporarily unavailable$",
    re.IGNORECASE,
)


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


def ran_out_of_memory(error: BaseException | None) -> bool:
    """Whether that is the error or its cause, since a reader may have blamed its file."""
    while error is not None:
        if isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM):
            return True
        # podroute's own errors may quote a user's text or a server's.
        own = type(error).__module__.partition(".")[0] in ("pipeline", "geo")
        if not own and _NO_MEMORY.search(str(error)):
            return True
        error = error.__cause__
    return False
