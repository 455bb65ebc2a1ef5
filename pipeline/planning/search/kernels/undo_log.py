"""The undo log: saves what a move is about to change, so that a move costs only as much as it touches."""

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels.state import SAVED_TOTAL, TOTAL, State


@inner
def begin_move(s: State) -> None:
    c = s.control[0]
    c.move += 1
    c.saved_sites = c.saved_trips = 0
    s.vehicle_evals[SAVED_TOTAL] = s.vehicle_evals[TOTAL]


@inner
def save_trip(s: State, trip: int) -> int:
    """Gives the row of the saved copy."""
    c = s.control[0]
    copy: int = trip + c.trips
    if s.trips[trip].saved != c.move:
        s.trips[copy] = s.trips[trip]
        for stop in range(s.trips[trip].length):
            s.stops[copy, stop] = s.stops[trip, stop]
        s.trips[trip].saved = c.move
        s.undo_log[1, c.saved_trips] = trip
        c.saved_trips += 1
    return copy


@inner
def save_site(s: State, site: int) -> None:
    """Save a site's deliveries, and take them out of the totals until it is evaluated again."""
    c, site_eval = s.control[0], s.site_evals[site]
    if site_eval.saved == c.move:
        return
    base = s.sites[site].base
    if s.bases[base].saved != c.move:
        s.bases[base].saved = c.move
        for epoch in range(s.outflow.shape[1]):
            s.outflow[base + len(s.bases), epoch] = s.outflow[base, epoch]
    s.site_evals[site + c.sites] = site_eval
    for index in range(site_eval.visits):
        visit = s.visits[site, index]
        s.visits[site + c.sites, index] = visit
        s.outflow[base, visit.epoch] -= visit.cases
    s.outflow[base, 0] -= site_eval.short
    s.vehicle_evals[TOTAL].late -= site_eval.late
    s.vehicle_evals[TOTAL].stop_cost -= site_eval.stop_cost
    site_eval.saved = c.move
    s.undo_log[0, c.saved_sites] = site
    c.saved_sites += 1


@inner
def undo(s: State) -> None:
    c = s.control[0]
    for entry in range(c.saved_sites):
        site = s.undo_log[0, entry]
        s.site_evals[site] = s.site_evals[site + c.sites]
        for index in range(s.site_evals[site].visits):
            s.visits[site, index] = s.visits[site + c.sites, index]
    for entry in range(c.saved_trips):
        trip = s.undo_log[1, entry]
        if s.trips[trip].timed == c.move:  # a vehicle's head
            s.vehicle_evals[trip] = s.vehicle_evals[trip + c.unused]
        s.trips[trip] = s.trips[trip + c.trips]
        for stop in range(s.trips[trip].length):
            s.stops[trip, stop] = s.stops[trip + c.trips, stop]
    for base in range(len(s.bases)):
        if s.bases[base].saved == c.move:
            for epoch in range(s.outflow.shape[1]):
                s.outflow[base, epoch] = s.outflow[base + len(s.bases), epoch]
    s.vehicle_evals[TOTAL] = s.vehicle_evals[SAVED_TOTAL]
