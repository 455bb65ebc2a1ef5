"""Keeps each answer of a service as it comes, so that nothing is asked twice and later runs agree."""

import hashlib
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from geo.exceptions import GeoError


class ResponseCache:
    """One file for each service, with a line for each answer. A failure is not an answer."""

    def __init__(self, folder: Path, url: str) -> None:
        self._path = folder / f"{hashlib.sha256(url.encode()).hexdigest()[:24]}.jsonl"
        self._known: dict[str, Any] = {}
        with suppress(OSError):
            for line in self._path.read_bytes().splitlines():
                with suppress(ValueError, TypeError):  # a line that a crash cut short
                    self._known.setdefault(*json.loads(line))

    def get(self, question: str) -> Any:
        return self._known.get(question)

    def keep(self, answers: dict[str, Any]) -> None:
        self._known |= answers
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as file:
                file.write("".join(f"\n{json.dumps(pair)}" for pair in answers.items()))
        except OSError as error:
            raise GeoError(
                "cache_full", str(self._path.parent), answers=True, reason=error.strerror
            ) from error
