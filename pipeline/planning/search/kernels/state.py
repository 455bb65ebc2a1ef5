"""A plan as the annealer holds it. Stock is counted in cases.

What is decided: each vehicle's trips, each trip's stops, the room kept for each stop, and the wave that
each trip waits for. Times follow from those, and quantities from the times and a target slack.

A trip's *epoch* is how many deliveries its base has had when it starts. At the depot those are the waves.
Room is counted in *units*: pallets, or cases on a vehicle that carries them loose.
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


# `feeds` is the base that an LDC is, `choices` how many neighbours a site has, and `promises` how many of its
# visits are settled already. In a steady plan only a `shared` site may be on several rounds.
SITE = _record(
    "base feeds most_pallets choices promises shared", "rate dry_at need unload receives_from urgency excused"
)
# What a site's deliveries come to. `late` is in minutes, weighted up by `grudge` for a site that keeps being
# late. `upkeep` is the cost of its changes of driver, and of stops that the one before could have covered.
# `seen` and `kept` are working space.
ACCOUNT = _record("visits saved seen kept", "late short lateness_weight upkeep")
# A delivery as its site sees it. A site's are in time order. The depot's are its waves. One that is settled
# already has no `trip` and brings `capacity` cases, and its slack counts only if it has a `vehicle`.
VISIT = _record("trip epoch vehicle", "complete capacity cases")
STOP = _record("site units")
# The first rows are not trips but the heads of linked lists: one for each vehicle, then one of unused rows.
# In a steady plan a head's stops are the vehicle's round.
# A trip waits for delivery number `rank`, from 0, of those that bring its base stock from `wave` or later.
# `minutes` leaves out any wait at a gate. Gates keep it out until `held`, and it gains nothing by loading
# before `hurry`. `route` is a hash of its stops.
TRIP = _record(
    "vehicle base before after length wave rank epoch dock route saved edited timed",
    "ready start minutes outbound waiting held hurry",
)
# Vehicles whose shifts follow each other may share the round of the first, their `lead`.
VEHICLE = _record("units loose group lead relief", "starts ends")
# What one vehicle's trips come to, or all vehicles'. `late` and `upkeep` are the sites' totals.
DUTY = _record("", "minutes overtime called changes late upkeep")
BASE = _record("site docks first_vehicle vehicles saved disturbed", "load")
# By epoch at the depot. Epoch 0 has no stock, and stands for first deliveries.
EPOCH = _record("", "stock excess weight focus")
# `steady` is the share of moves that are `leading`, and `thrift` the share that do away with
# work. The search stops at a plan that meets the target and costs less than `goal`.
CONTROL = _record(
    "sites trips unused saved_sites saved_trips case pallet move sighting suspect work leading",
    "target grain case_minutes steady thrift goal cost violation patience leeway "
    "minute_cost repeat_cost change_cost stock_cost vehicle_cost overtime_cost news_cost",
    random="u8",
)
TOTAL, SAVED_TOTAL = -1, -2  # rows of `duties`


class State(NamedTuple):
    travel: Table  # by site and site
    neighbours: Table  # by site: the nearest that share its base
    pickable: Table  # the sites that get deliveries
    sites: Table
    vehicles: Table
    allowed: Table  # by group and site
    former: Table  # by vehicle: the routes of its trips in a plan to keep close to
    accounts: Table  # by site
    visits: Table  # by site and visit
    trips: Table
    stops: Table  # by trip and stop
    duties: Table  # by vehicle
    bases: Table  # the depot first
    draws: Table  # by base and epoch: cases loaded
    epochs: Table
    journal: Table  # the sites, and the trips, that this move has saved
    docks: Table  # working space
    control: Table  # one row

    def copy(self) -> "State":
        return State(*self[:7], *(table.copy() for table in self[7:]))
