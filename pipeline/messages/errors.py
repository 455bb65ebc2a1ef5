"""The errors that users can fix. Any other exception is a bug in podroute."""

import errno
import re
from typing import Any, Self

from pipeline.messages.input_location import Where
from pipeline.messages.message import Message
from pipeline.messages.wording import Wording

_MOST_SHOWN = 200
# How C++, the loader, threads and Windows say it, through errors that are not a MemoryError.
_NO_MEMORY = re.compile(
    "bad_alloc|bad allocation|cannot allocate memory|failed to map segment|can't start new thread|"
    "paging file is too small|not enough memory|^resource temporarily unavailable$",
    re.IGNORECASE,
)


class PodrouteError(Exception):
    """The base of every error that podroute raises on purpose. Its text is written for a planner."""

    wording = Wording()

    def __init__(self, *faults: Message, footnote: Message | None = None) -> None:
        super().__init__(*faults)
        self.faults, self.footnote = faults, footnote

    @classmethod
    def of(cls, code: str, place: Where = "", /, **fields: Any) -> Self:
        return cls(Message(code, place, **fields))

    def __str__(self) -> str:
        lines = [self.wording(one) if isinstance(one, Message) else str(one) for one in self.faults]
        if len(lines) > 1:
            more = [f"  and {len(lines) - _MOST_SHOWN:,} more"] * (len(lines) > _MOST_SHOWN)
            listed = [f"  - {line}" for line in lines[:_MOST_SHOWN]]
            lines = [str(Message("faults_to_fix", faults=len(lines))), *listed, *more]
        return "\n".join([*lines, *([str(self.footnote)] if self.footnote else [])])


class InputError(PodrouteError):
    """Everything found wrong with the input, at once."""


class OutputError(PodrouteError):
    """The results cannot be written without harm, or at all."""


class NoPlanError(PodrouteError):
    """A strategy cannot plan this scenario. The text says why, and what would fix it."""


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
