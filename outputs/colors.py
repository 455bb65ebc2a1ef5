"""The one scale that colours slack in every output."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

# Viridis without its palest yellow, which is lost on a light map. Lightness rises all along it, so it reads
# with any colour vision and in grey. The tightest end is the darkest.
RAMP = ((68, 1, 84), (65, 68, 135), (42, 120, 142), (34, 168, 132), (122, 209, 81), (189, 223, 38))
ALARM = "#ff2a00"
PAST = "#b4bbc1"  # of a trip that started before now
NO_SLACK_COLOR = "#7d7d7d"

TIGHT_MINUTES = 5  # a delivery this near the least slack is marked as one of the tightest

_STEP_MINUTES = (15, 30, 60, 90, 120, 180, 240, 360)
_QUANTILES = (0.3, 0.6, 0.9)
_LEAST_STEP_MINUTES = 0.5  # differences of seconds are not worth a quarter of the scale


@dataclass(frozen=True)
class SlackScale:
    """Five slacks at even places along the ramp, with straight runs between them."""

    knots: tuple[float, ...]

    @classmethod
    def even(cls, reach: float) -> "SlackScale":
        """Four equal steps from zero, to the first round figure that is at least `reach`."""
        step = next((one for one in _STEP_MINUTES if 4 * one >= reach), 180 * math.ceil(reach / 720))
        return cls(tuple(float(step * number) for number in range(5)))

    @classmethod
    def stretched(cls, slacks: Iterable[float], focus: Iterable[float] = ()) -> "SlackScale":
        """From the least slack that is not negative to the greatest.

        A good plan has many deliveries close to its minimum. So that these can be told apart, most of the
        ramp is spread evenly over those in `focus`.
        """
        safe = [slack for slack in slacks if slack >= 0] or [0]
        knots = [min(safe)]
        for knot in (*np.quantile([slack for slack in focus if slack >= 0] or safe, _QUANTILES), max(safe)):
            knots.append(max(float(knot), knots[-1] + _LEAST_STEP_MINUTES))
        return cls(tuple(knots))

    def color(self, slack: float | None) -> str:
        if slack is None or math.isnan(slack):
            return NO_SLACK_COLOR
        return ALARM if slack < 0 else _shade(self._share(slack))

    def is_pale(self, slack: float | None) -> bool:
        """Whether text on its colour should be black."""
        return slack is not None and slack >= 0 and self._share(slack) > 0.5

    def _share(self, slack: float) -> float:
        return float(np.interp(slack, self.knots, np.linspace(0, 1, len(self.knots))))

    def ticks(self, number: int) -> list[float]:
        """The slacks at evenly spaced places along the scale, for a legend."""
        return list(
            np.interp(
                np.linspace(0, len(self.knots) - 1, number), range(len(self.knots)), self.knots
            ).tolist()
        )


def _shade(share: float) -> str:
    steps = np.linspace(0, 1, len(RAMP))
    levels = (np.interp(share, steps, channel) for channel in zip(*RAMP, strict=True))
    return "#" + "".join(f"{math.floor(level + 0.5):02x}" for level in levels)
