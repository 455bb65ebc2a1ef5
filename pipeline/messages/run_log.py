"""What a running command says on the side: its progress, its warnings and its timings."""

import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.messages.findings import Findings
from pipeline.messages.message import Message
from pipeline.messages.wording import Wording


class StepText(str):
    """A step of progress in the terminal's words. The workbench reads the `step` behind them."""

    step: Message

    @classmethod
    def of(cls, step: Message) -> "StepText":
        text = cls(step)
        text.step = step
        return text


# Each is given what is being done, and the share of it that is finished, where that is known.
Progress = Callable[[Message, float | None], None]
OnProgress = Callable[[StepText, float | None], None]


def within(progress: Progress, task: Message, share: float | None = None) -> Progress:
    """Shows a step's progress as a detail of a larger task."""
    return lambda step, own: progress(
        Message("within", task=task, step=step), own if share is None else share
    )


class CommandOutput(NamedTuple):
    lines: Sequence[Message] = ()
    warnings: Sequence[Message] = ()


@dataclass
class RunLog(Findings):
    on_progress: OnProgress | None = None
    wording: Wording = field(default_factory=Wording)
    stage_seconds: dict[str, float] = field(default_factory=dict)

    def progress(self, step: Message, share: float | None = None) -> None:
        if self.on_progress:
            self.on_progress(StepText.of(step), share)

    def texts(self, messages: Iterable[Message]) -> tuple[str, ...]:
        return tuple(map(self.wording, messages))

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        began = time.perf_counter()
        yield
        self.stage_seconds[name] = round(time.perf_counter() - began, 3)
