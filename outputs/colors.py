"""The one scale that colours slack in every output."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

# Viridis without its palest yellow, which is lost on a light map. Lightness rises all along it, so it reads
# with any colour vision and in grey. The tightest end is the darkest.
_RAMP = np.array([(68, 1, 84), (65, 68, 135), (42, 120, 142), (34, 168, 132), (122, 209, 81), (189, 223, 38)])
ALARM = "#ff2a00"
NO_SLACK = "#7d7d7d"

# A good plan has many trips close to its minimum. The scale is logarithmic beyond this many minutes above
# the minimum, so that they can be told apart.
_KNEE_MINUTES = 3


@dataclass(frozen=True)
class SlackScale:
    low: float
    high: float

    @classmethod
    def over(cls, slacks: Iterable[float]) -> "SlackScale":
        """Spread over the slacks that are not negative, so that the tightest stand out even when safe."""
        safe = [slack for slack in slacks if slack >= 0]
        return cls(min(safe, default=0), max(safe, default=0))

    def color(self, slack: float | None) -> str:
        if slack is None or math.isnan(slack):
            return NO_SLACK
        if slack < 0:
            return ALARM
        return _shade(math.log1p(max(slack - self.low, 0) / _KNEE_MINUTES) / self._length)

    @property
    def _length(self) -> float:
        # Differences of seconds are not worth the whole scale.
        return math.log1p(max(self.high - self.low, 1) / _KNEE_MINUTES)

    def ticks(self, number: int) -> list[float]:
        """The slacks at evenly spaced places along the scale, for a legend."""
        steps = np.linspace(0, self._length, number)
        return [min(self.low + _KNEE_MINUTES * math.expm1(step), self.high) for step in steps]


def _shade(share: float) -> str:
    steps = np.linspace(0, 1, len(_RAMP))
    return "#" + "".join(f"{round(np.interp(share, steps, channel)):02x}" for channel in _RAMP.T)
