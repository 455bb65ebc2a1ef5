"""Collects what is wrong with the input, so that it can all be reported together."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from pipeline.errors import Fault, InputError


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def fault(self, place: object, problem: str, mend: str) -> None:
        self.faults.append(Fault(str(place), problem, mend))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note a fault that ends one file's reading, and go on to the next file."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(self.faults)
