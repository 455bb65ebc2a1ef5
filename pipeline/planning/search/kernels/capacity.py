"""Shares a vehicle's capacity among the stops of a trip that a move has changed."""

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels.state import NONE, State
from pipeline.planning.search.kernels.time_propagation import visit_of

_FULL_STOP_CLAIM = 4.0  # on spare capacity, against a stop that did not use all of its own


@inner
def _fullness(s: State, trip: int, stop: int) -> float:
    """The pallets that a stop last needed, less those it has."""
    c, this = s.control[0], s.stops[trip, stop]
    index = visit_of(s, this.site, trip)
    if index == NONE:
        return -0.5
    return float(s.visits[this.site, index].cases * c.case / c.pallet - this.units)


@inner
def fit_pallets(s: State, trip: int) -> None:
    """Share out the vehicle's pallets again: spare ones to the fullest stops, and back from the emptiest."""
    this = s.trips[trip]
    spare, wanted = s.vehicles[this.vehicle].units, 0
    for stop in range(this.length):
        most = s.sites[s.stops[trip, stop].site].most_pallets
        s.stops[trip, stop].units = min(s.stops[trip, stop].units, most)  # it may come from a van
        spare -= s.stops[trip, stop].units
        wanted += most
    if wanted <= s.vehicles[this.vehicle].units:
        for stop in range(this.length):
            s.stops[trip, stop].units = s.sites[s.stops[trip, stop].site].most_pallets
        return
    while spare:
        step = 1 if spare > 0 else -1
        chosen, best = 0, -np.inf
        for stop in range(this.length):
            if 1 <= s.stops[trip, stop].units + step <= s.sites[s.stops[trip, stop].site].most_pallets:
                claim = step * _fullness(s, trip, stop)
                if claim > best:
                    chosen, best = stop, claim
        s.stops[trip, chosen].units += step
        spare -= step


@inner
def fit_cases(s: State, trip: int) -> None:
    """Likewise for loose cases, in proportion to what each stop last brought."""
    this, capacity = s.trips[trip], s.vehicles[s.trips[trip].vehicle].units
    spare = capacity
    for stop in range(this.length):
        spare -= s.stops[trip, stop].units
    if spare == 0:
        return
    spare, claims = capacity, 0.0
    for stop in range(this.length):
        one = s.stops[trip, stop]
        index = visit_of(s, one.site, trip)
        cases, full = s.sites[one.site].need / max(s.site_evals[one.site].visits, 1), True
        if index != NONE:
            cases = s.visits[one.site, index].cases
            full = cases >= s.visits[one.site, index].capacity
        one.units = max(int(np.ceil(cases)), 1)
        s.site_evals[one.site].scratch = int(one.units * (_FULL_STOP_CLAIM if full else 1.0))
        spare -= one.units
    for stop in range(this.length):
        one = s.stops[trip, stop]
        if spare < 0:
            s.site_evals[one.site].scratch = one.units - 1
        claims += s.site_evals[one.site].scratch
    for stop in range(this.length):
        one, claim = s.stops[trip, stop], s.site_evals[s.stops[trip, stop].site].scratch
        part = round(spare * claim / max(claims, 1.0))
        one.units += part
        spare, claims = spare - part, claims - claim
