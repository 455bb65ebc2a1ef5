"""Saves whatever a move is about to change, so that a move costs only as much as it touches."""

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels.state import SAVED_TOTAL, TOTAL, State


@inner
def begin(s: State) -> None:
    c = s.control[0]
    c.move += 1
    c.saved_sites = c.saved_trips = 0
    s.duties[SAVED_TOTAL] = s.duties[TOTAL]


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
        s.journal[1, c.saved_trips] = trip
        c.saved_trips += 1
    return copy


@inner
def open_account(s: State, site: int) -> None:
    """Save a site's deliveries, and take them out of the totals until it is settled again."""
    c, account = s.control[0], s.accounts[site]
    if account.saved == c.move:
        return
    base = s.sites[site].base
    if s.bases[base].saved != c.move:
        s.bases[base].saved = c.move
        for epoch in range(s.draws.shape[1]):
            s.draws[base + len(s.bases), epoch] = s.draws[base, epoch]
    s.accounts[site + c.sites] = account
    for index in range(account.visits):
        visit = s.visits[site, index]
        s.visits[site + c.sites, index] = visit
        s.draws[base, visit.epoch] -= visit.cases
    s.draws[base, 0] -= account.short
    s.duties[TOTAL].late -= account.late
    s.duties[TOTAL].upkeep -= account.upkeep
    account.saved = c.move
    s.journal[0, c.saved_sites] = site
    c.saved_sites += 1


@inner
def undo(s: State) -> None:
    c = s.control[0]
    for entry in range(c.saved_sites):
        site = s.journal[0, entry]
        s.accounts[site] = s.accounts[site + c.sites]
        for index in range(s.accounts[site].visits):
            s.visits[site, index] = s.visits[site + c.sites, index]
    for entry in range(c.saved_trips):
        trip = s.journal[1, entry]
        if s.trips[trip].timed == c.move:  # a vehicle's head
            s.duties[trip] = s.duties[trip + c.unused]
        s.trips[trip] = s.trips[trip + c.trips]
        for stop in range(s.trips[trip].length):
            s.stops[trip, stop] = s.stops[trip + c.trips, stop]
    for base in range(len(s.bases)):
        if s.bases[base].saved == c.move:
            for epoch in range(s.draws.shape[1]):
                s.draws[base, epoch] = s.draws[base + len(s.bases), epoch]
    s.duties[TOTAL] = s.duties[SAVED_TOTAL]
