"""What the pricing kernels work on. Times are whole ticks, rounded down."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.planning.jit import inner

Table = NDArray[Any]

MEMORY = 8  # PODs that each POD remembers, itself first
NONE = -1
# A POD cannot be done before tick `first`, for its gate, and is not worth reaching after tick `last`.
# `out` is the ticks to it from the start of loading, and
# `back` those home from it, or NONE for a vehicle whose stops are not counted and that never reloads.
POD = np.dtype(
    [
        *(
            (name, "f8")
            for name in ("rate", "offset", "prize", "weight", "next_rate", "next_offset", "next_prize")
        ),
        *((name, "i8") for name in ("first", "last", "out", "back")),
    ]
)


class PricingGraph(NamedTuple):
    pods: Table
    nearest: Table  # by POD: the others, nearest first
    ticks: Table  # likewise: the drive there, and the unloading
    remembered: Table  # by POD: the PODs it remembers
    bit: Table  # by POD and POD: the second's bit in the first's memory, or 0


@inner
def net_cost(net: PricingGraph, pod: int, tick: int) -> float:
    """The cases that a POD draws from earlier stock if it is reached at this tick, less its prize.

    With a second wave in question, the visit may count for either wave or for both.
    """
    facts = net.pods[pod]
    cost = facts.weight * max(np.ceil(facts.rate * tick + facts.offset), 0.0) - facts.prize
    if facts.next_prize > 0:
        cost = min(cost, 0.0) + min(
            max(np.ceil(facts.next_rate * tick + facts.next_offset), 0.0) - facts.next_prize, 0.0
        )
    return float(cost)
