"""The search's budget: a fixed amount of work, so that a seed gives one plan, or else a time limit."""

import math
import threading
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

_SECONDS_PER_BLOCK = 0.02
_LARGEST_BLOCK = 10**7  # a chain with nothing left to do takes no time over any block


@dataclass
class Effort:
    seconds: float | None = None
    scale: float = 1.0  # of the usual work
    interrupted: threading.Event = field(default_factory=threading.Event)
    whole: "Effort | None" = None  # of which this is a part
    _began: float = field(init=False)

    def __post_init__(self) -> None:
        self._began = time.monotonic()

    def part(self, seconds: float, work: float) -> "Effort":
        """A new stretch, with these shares of the time limit and of the work. Ctrl-C ends both."""
        return Effort(self.seconds and self.seconds * seconds, self.scale * work, self.interrupted, self)

    def rest(self) -> "Effort":
        """A new stretch, with the time that is left."""
        return self.part(max(1 - self.spent(), 0.02), 1)

    def pause(self, seconds: float) -> None:
        """Leave some time that has passed out of the limit."""
        self._began += seconds
        if self.whole:
            self.whole.pause(seconds)

    def spent(self) -> float:
        """The share of the time limit that has gone, or 0 if there is none."""
        return (time.monotonic() - self._began) / self.seconds if self.seconds else 0.0

    def over(self, share: float) -> bool:
        return self.interrupted.is_set() or (self.seconds is not None and self.spent() >= share)

    def work(self, usual: float) -> float:
        return math.inf if self.seconds else usual * self.scale

    def blocks(self, work: float, blocks: int, start: float, end: float) -> Iterator[tuple[int, float]]:
        """The stretch from `start` to `end` of the effort, as the work in each block and where it stands.

        `work` and `blocks` are for the whole effort. Under a time limit the clock decides instead.
        """
        if not self.seconds:
            for block in range(round(start * blocks), round(end * blocks)):
                if self.interrupted.is_set():
                    return
                yield math.ceil(work * self.scale / blocks), block / blocks
            return
        size, seconds = 5000, max(_SECONDS_PER_BLOCK, self.seconds / 2000)
        while not self.over(end):
            began = time.monotonic()
            yield size, self.spent()
            growth = min(2, seconds / max(time.monotonic() - began, 1e-6))
            size = min(max(1000, int(size * growth)), _LARGEST_BLOCK)
