"""A plan as the annealer holds it. Stock is counted in cases.

What is decided: each vehicle's trips, each trip's stops, the capacity kept for each stop, and the wave that
each trip waits for. Times follow from those, and quantities from the times and a target slack.

A trip's *epoch* is how many deliveries its base has had when it starts. At the depot those are the waves.
Capacity is counted in *units*: pallets, or cases on a vehicle that carries them loose.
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


# `feeds` is the base that an LDC is, `degree` how many neighbors a site has, and `promises` how many of its
# visits are settled already. In a steady plan only a `shared` site may be on several rounds.
SITE = _record(
    "base feeds most_pallets degree promises shared", "rate dry_at need unload receives_from urgency excused"
)
# What a site's deliveries come to. `late` is in minutes, weighted up by `lateness_weight` for a site that
# stays late. `stop_cost` is for its changes of driver, and for stops that the one before could have covered.
# `seen` and `scratch` are working space.
SITE_EVAL = _record("visits saved seen scratch", "late short lateness_weight stop_cost")
# A delivery as its site sees it. A site's are in time order. The depot's are its waves. One that is settled
# already has no `trip` and brings `capacity` cases, and its slack counts only if it has a `vehicle`.
VISIT = _record("trip epoch vehicle", "complete capacity cases")
STOP = _record("site units")
# The first rows are not trips but the heads of linked lists: one for each vehicle, then one of unused rows.
# In a steady plan a head's stops are the vehicle's round.
# A trip waits for delivery number `rank`, from 0, of those that bring its base stock from `wave` or later.
# `minutes` leaves out any wait at a gate. Gates keep it out until `earliest_back`, and it gains nothing by
# loading before `no_wait_start`. `route` is a hash of its stops.
TRIP = _record(
    "vehicle base before after length wave rank epoch dock route saved edited timed",
    "ready start minutes outbound waiting earliest_back no_wait_start",
)
# Vehicles whose shifts follow each other may share the round of the first, their `lead`.
VEHICLE = _record("units loose group lead relief", "shift_from shift_until")
# What one vehicle's trips come to, or all vehicles'. `late` and `stop_cost` are the sites' totals.
# `used` is its share of a vehicle's fixed cost, and `changes` its `disruption`.
VEHICLE_EVAL = _record("", "minutes overtime used changes late stop_cost")
BASE = _record("site docks first_vehicle vehicles saved disturbed", "load")
# By epoch at the depot. Epoch 0 has no stock, and stands for first deliveries.
EPOCH = _record("", "stock excess weight focus")
# `steady` is the share of moves that are `leading`, and `removal_share` the share that do away with
# work. The search stops at a plan that meets the target and costs less than `goal`. `threshold`
# scales how much longer a move may make the routes, and `integrality` is 1 where cases are whole.
CONTROL = _record(
    "sites trips unused saved_sites saved_trips case pallet move stamp violator work leading",
    "target integrality case_minutes steady removal_share goal cost violation base_threshold threshold "
    "minute_cost repeat_cost handover_cost stock_cost vehicle_cost overtime_cost disruption_cost",
    random="u8",
)
TOTAL, SAVED_TOTAL = -1, -2  # rows of `vehicle_evals`


class State(NamedTuple):
    travel: Table  # by site and site
    neighbors: Table  # by site: the nearest that share its base
    customers: Table  # the sites that get deliveries
    sites: Table
    vehicles: Table
    allowed: Table  # by group and site
    baseline: Table  # by vehicle: the routes of its trips in a plan to keep close to
    site_evals: Table  # by site
    visits: Table  # by site and visit
    trips: Table
    stops: Table  # by trip and stop
    vehicle_evals: Table  # by vehicle
    bases: Table  # the depot first
    outflow: Table  # by base and epoch: cases loaded
    epochs: Table
    undo_log: Table  # the sites, and the trips, that this move has saved
    docks: Table  # working space
    control: Table  # one row

    def copy(self) -> "State":
        return State(*self[:7], *(table.copy() for table in self[7:]))
