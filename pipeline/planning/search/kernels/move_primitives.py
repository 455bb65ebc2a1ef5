"""What moves are made of: random draws, splicing and linking trips, and measuring the edited ones."""

import numpy as np

from pipeline.planning.jit import inner, shared
from pipeline.planning.model.rules import stop_complete
from pipeline.planning.search.kernels.capacity import fit_cases, fit_pallets
from pipeline.planning.search.kernels.state import NONE, State
from pipeline.planning.search.kernels.undo_log import save_trip


@inner
def uniform(s: State) -> float:
    """Uniform from 0 to 1, by a linear congruential step. Each state has its own stream."""
    c = s.control[0]
    c.random = c.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(c.random >> np.uint64(11)) * 2.0**-53)


@inner
def randint(s: State, limit: int) -> int:
    return int(uniform(s) * limit)


@inner
def edit(s: State, trip: int) -> int:
    """Gives the row where the trip stands as it was."""
    saved = save_trip(s, trip)
    s.trips[trip].edited = s.control[0].move
    return saved


@inner
def splice(
    s: State, trip: int, at: int, removed: int, source: int, first: int, added: int, backwards: bool
) -> bool:
    """Replace some of an edited trip's stops with some from a saved row. False if they are too many."""
    this = s.trips[trip]
    length, shift = this.length + added - removed, added - removed
    if length > s.stops.shape[1] or (trip > s.control[0].unused and length > s.vehicles[this.vehicle].units):
        return False
    kept = this.length - at - removed
    for step in range(kept):
        stop = this.length - 1 - step if shift > 0 else at + removed + step
        s.stops[trip, stop + shift] = s.stops[trip, stop]
    for step in range(added):
        s.stops[trip, at + step] = s.stops[source, first + (added - 1 - step if backwards else step)]
    this.length = length
    return True


@inner
def link(s: State, first: int, second: int) -> None:
    """Make one trip, or the head of a list, lead to another or to nothing."""
    save_trip(s, first)
    s.trips[first].after = second
    if second != NONE:
        save_trip(s, second)
        s.trips[second].before = first


@inner
def transfer(s: State, trip: int, previous: int) -> None:
    """Take a trip from its list, and put it after `previous` in another."""
    this, ahead = s.trips[trip], s.trips[previous]
    edit(s, trip)
    link(s, this.before, this.after)
    link(s, trip, ahead.after)
    link(s, previous, trip)
    this.vehicle, this.base, this.dock = ahead.vehicle, ahead.base, NONE


@inner
def _measure_trip(s: State, trip: int) -> bool:
    """False if its vehicle may not stop at one of its sites."""
    this, base = s.trips[trip], s.bases[s.trips[trip].base]
    here, group, allowed = base.site, s.vehicles[this.vehicle].group, True
    clock, earliest, waited, route = base.load * (this.length > 0), -np.inf, 0.0, 0
    this.no_wait_start = -np.inf
    for stop in range(this.length):
        site = s.stops[trip, stop].site
        data, drive = s.sites[site], s.travel[here, site]
        if stop == 0:
            this.no_wait_start = data.receives_from - clock - drive
        clock = stop_complete(clock, drive, -np.inf, data.unload)
        earliest = stop_complete(earliest, drive, data.receives_from, data.unload)
        waited += clock * data.urgency
        here, route = site, next_route(route, site)
        allowed &= s.allowed[group, site]
    home = s.travel[here, base.site] * (this.length > 0)
    this.outbound, this.waiting, this.route = clock, waited, route
    this.minutes, this.earliest_back = clock + home, earliest + home
    return allowed


@shared
def next_route(route: int, site: int) -> int:
    return (route * 1_000_003 + site + 1) & (2**40 - 1)


@inner
def measure_edits(s: State) -> float:
    """Work out the edited trips' lengths, and give the least by which any measure of them has grown.

    It is no number if a trip stops where it may not.
    """
    c = s.control[0]
    minutes = outbound = waiting = 0.0
    for entry in range(c.saved_trips):
        trip = s.undo_log[1, entry]
        this, old = s.trips[trip], s.trips[trip + c.trips]
        if this.edited == c.move and trip > c.unused:
            if not _measure_trip(s, trip):
                return np.nan
            minutes += this.minutes - old.minutes
            outbound += this.outbound - old.outbound
            waiting += this.waiting - old.waiting
    return min(minutes, outbound, 0.5 * waiting)


@inner
def finish_edited_trips(s: State) -> None:
    """Retire the trips that a move has emptied, and share out the capacity on the rest."""
    c = s.control[0]
    for entry in range(c.saved_trips):
        trip = s.undo_log[1, entry]
        this = s.trips[trip]
        if this.edited != c.move or trip < c.unused:
            continue
        if not this.length:
            transfer(s, trip, c.unused)
        elif s.vehicles[this.vehicle].loose:
            fit_cases(s, trip)
        else:
            fit_pallets(s, trip)
