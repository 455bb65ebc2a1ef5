"""A plan as the annealer holds it. Stock is counted in cases.

What is decided: each vehicle's trips, each trip's stops, the pallets kept for each stop, and the wave that
each trip waits for. Times follow from those, and quantities from the times and a target slack.

A trip's *epoch* is how many deliveries its base has had when it starts. At the depot those are the waves.
Tables that a move can change have a second half, where rows are saved so that it can be undone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[Any]
NONE = -1


def _record(whole: str, real: str = "", **others: str) -> np.dtype[np.void]:
    """All whole numbers are of one size, or numba would compile each function once for each size."""
    fields = [*((name, "i8") for name in whole.split()), *((name, "f8") for name in real.split())]
    return np.dtype([*fields, *others.items()], align=True)


# `feeds` is the base that an LDC is, and `choices` how many neighbours a site has.
SITE = _record("base feeds most_pallets choices", "rate opens need unload urgency")
# What a site's deliveries come to. `late` is in minutes, weighted up by `grudge` for a site that keeps being
# late. `upkeep` is the cost of its changes of driver, and of stops that the one before could have covered.
ACCOUNT = _record("visits saved seen", "late short grudge upkeep")
# A delivery as its site sees it. A site's are in time order. The depot's are its waves.
VISIT = _record("trip epoch vehicle", "complete room cases")
STOP = _record("site pallets")
# The first rows are not trips but the heads of linked lists: one for each vehicle, then one of unused rows.
# A trip waits for delivery number `rank`, from 0, of those that bring its base stock from `wave` or later.
TRIP = _record(
    "vehicle base pallets before after length wave rank epoch dock saved edited timed",
    "ready start minutes outbound waiting",
)
BASE = _record("site docks first_vehicle vehicles saved disturbed", "load")
# By epoch at the depot. Epoch 0 has no stock, and stands for first deliveries.
EPOCH = _record("", "stock excess weight focus")
CONTROL = _record(
    "sites trips unused saved_sites saved_trips case pallet move sighting suspect work",
    "target grain case_minutes late minutes upkeep late_before minutes_before upkeep_before "
    "minute_cost repeat_cost change_cost stock_cost cost violation patience leeway",
    random="u8",
)


class State(NamedTuple):
    travel: Table  # by site and site
    neighbours: Table  # by site: the nearest that share its base
    pickable: Table  # the sites that get deliveries
    sites: Table
    accounts: Table  # by site
    visits: Table  # by site and visit
    trips: Table
    stops: Table  # by trip and stop
    bases: Table  # the depot first
    draws: Table  # by base and epoch: cases loaded
    epochs: Table
    journal: Table  # the sites, and the trips, that this move has saved
    docks: Table  # working space
    control: Table  # one row

    def copy(self) -> "State":
        return State(*self[:4], *(table.copy() for table in self[4:]))
