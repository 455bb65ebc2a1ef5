"""What a running command says on the side: its progress, its warnings and its timings."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

# What is being done, and the share of it that is finished, where that is known.
Progress = Callable[[str, float | None], None]


def within(progress: Progress, task: str, share: float | None = None) -> Progress:
    """Shows a step's progress as a detail of a larger task."""
    return lambda step, own: progress(f"{task}; {step[0].lower()}{step[1:]}", own if share is None else share)


class CommandOutput(NamedTuple):
    """What a command has to print when it is done."""

    lines: Sequence[str]
    warnings: Sequence[str]


@dataclass
class RunLog:
    on_progress: Progress | None = None
    warnings: list[str] = field(default_factory=list)
    stage_seconds: dict[str, float] = field(default_factory=dict)

    def progress(self, task: str, share: float | None = None) -> None:
        if self.on_progress:
            self.on_progress(task, share)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.stage_seconds[name] = round(time.perf_counter() - began, 3)
