"""Collects faults and warnings, so that they can all be reported together."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from pipeline.messages.errors import InputError
from pipeline.messages.input_location import Where
from pipeline.messages.message import Message


@dataclass
class Findings:
    faults: list[Message] = field(default_factory=list)
    warnings: dict[Message, None] = field(default_factory=dict)  # in order, and each once

    def add(self, code: str, place: Where = "", /, **fields: Any) -> None:
        self.keep(Message(code, place, **fields))

    def keep(self, *messages: Message) -> None:
        for message in messages:
            if message.severity == "fault":
                self.faults.append(message)
            else:
                self.warnings[message] = None

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note a fault that ends one file's reading, and go on to the next file."""
        try:
            yield
        except InputError as error:
            self.faults += error.faults

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(*self.faults)
