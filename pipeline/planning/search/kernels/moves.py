"""The neighborhood moves. Each gives False if it does not apply, or cannot fit the vehicle."""

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels.move_primitives import edit, link, randint, splice, transfer, uniform
from pipeline.planning.search.kernels.neighbor_lookup import alone, last_before, stop_of, trip_near
from pipeline.planning.search.kernels.state import NONE, State

_HOSTS = 6  # trips that a removed stop looks at


@inner
def _run_length(s: State, most: int) -> int:
    return min(most, 1 if uniform(s) < 0.65 else 2 + randint(s, 3))


@inner
def reorder(s: State, trip: int, stop: int, other: int) -> bool:
    """Within a trip: turn a stretch round, swap two stops, or move a few."""
    if stop == other:
        return False
    old, roll = edit(s, trip), uniform(s)
    low, high = min(stop, other), max(stop, other)
    if roll < 0.3:
        return splice(s, trip, low, high - low + 1, old, low, high - low + 1, True)
    if roll < 0.45:
        s.stops[trip, low] = s.stops[old, high]
        s.stops[trip, high] = s.stops[old, low]
        return True
    moved = _run_length(s, (other if stop < other else s.trips[trip].length) - stop)
    splice(s, trip, stop, moved, old, 0, 0, False)
    at = other - moved * (stop < other) + randint(s, 2)
    return splice(s, trip, at, 0, old, stop, moved, uniform(s) < 0.5)


@inner
def exchange(s: State, trip: int, stop: int, other_trip: int, other: int) -> bool:
    """Between trips: move a few stops, swap a few, or swap all that follow."""
    left, other_left = s.trips[trip].length - stop, s.trips[other_trip].length - other
    roll, side, backwards = uniform(s), randint(s, 2), False
    if roll < 0.4:
        given, taken, other, backwards = _run_length(s, left), 0, other + side, uniform(s) < 0.5
    elif roll < 0.75:
        other += side if other_left > 1 else 0
        given, taken = _run_length(s, left), _run_length(s, s.trips[other_trip].length - other)
        backwards = uniform(s) < 0.3
    elif roll < 0.97:
        given, taken, other = left, other_left - side, other + side
    else:
        stop, other, given, taken = 0, 0, s.trips[trip].length, s.trips[other_trip].length
    old, other_old = edit(s, trip), edit(s, other_trip)
    return splice(s, other_trip, other, taken, old, stop, given, backwards) and splice(
        s, trip, stop, given, other_old, other, taken, False
    )


@inner
def _reinsert(s: State, old: int, position: int, excluded: int, minute: float) -> None:
    """Put a stop of a saved row on one of its neighbors' trips, where it adds little."""
    c, site = s.control[0], s.stops[old, position].site
    best, place, least, tried = NONE, 0, np.inf, 0
    for rank in range(s.sites[site].degree):
        host = trip_near(s, s.neighbors[site, rank], minute)
        if host in (NONE, excluded, old - c.trips) or stop_of(s, host, site) != NONE:
            continue
        this, home = s.trips[host], s.bases[s.trips[host].base].site
        if this.length >= s.vehicles[this.vehicle].units:
            continue
        at = max(stop_of(s, host, s.neighbors[site, rank]) + randint(s, 2), 0)
        before = s.stops[host, at - 1].site if at else home
        after = s.stops[host, at].site if at < this.length else home
        detour = s.travel[before, site] + s.travel[site, after] - s.travel[before, after]
        detour = (detour + s.sites[site].unload * (1 + (this.edited == c.move))) * (1 + uniform(s))
        if detour < least:
            best, place, least = host, at, detour
        tried += 1
        if tried == _HOSTS:
            break
    if best != NONE:
        edit(s, best)
        splice(s, best, place, 0, old, position, 1, False)


@inner
def empty_trip(s: State, trip: int, dropping: float, taker: int, stop: int) -> bool:
    """Empty a trip. With the chance `dropping` a stop just goes, and the rest join their neighbors' trips.

    The trip then takes over the stops of `taker` from `stop` on, if there is one: a remote town that needs
    one more vehicle cannot get it a stop at a time.
    """
    c, this = s.control[0], s.trips[trip]
    old, minute = edit(s, trip), this.start + this.outbound / 2
    for position in range(this.length):
        if uniform(s) >= dropping or s.site_evals[s.stops[old, position].site].visits == 1:
            _reinsert(s, old, position, taker, minute)
    c.threshold, this.length = np.inf, 0
    if taker == NONE:
        return True
    source, moved = edit(s, taker), s.trips[taker].length - stop
    s.trips[taker].length = stop
    return splice(s, trip, 0, 0, source, stop, moved, False)


@inner
def add_or_drop(s: State, trip: int, stop: int, neighbor: int) -> bool:
    """Drop a stop, add a neighbor beside it, or put the neighbor in its place."""
    roll = uniform(s)
    s.stops[-1, 0].site, s.stops[-1, 0].units = neighbor, 1
    edit(s, trip)
    if roll < 0.4:
        at, removed, added = stop + randint(s, 2), 0, 1
    else:
        at, removed, added = stop, 1, int(roll < 0.7)
        s.stops[-1, 0].units = s.stops[trip, stop].units
    return splice(s, trip, at, removed, len(s.stops) - 1, 0, added, False)


@inner
def open_trip(s: State, vehicle: int, minute: float, wave: int, rank: int) -> int:
    """A new trip with no stops yet, if there is a row to spare."""
    fresh = s.trips[s.control[0].unused].after
    if fresh != NONE:
        transfer(s, fresh, last_before(s, vehicle, minute))
        this = s.trips[fresh]
        this.wave, this.rank, this.ready, this.start = wave, rank, np.nan, minute
    return int(fresh)


@inner
def new_trip(s: State, trip: int, stop: int, vehicle: int, wave: int) -> bool:
    """Give some of a trip's stops to a new trip, or repeat them there. `wave` may be NONE, for any."""
    this, roll = s.trips[trip], uniform(s)
    minute = this.start + (uniform(s) - 0.3) * this.minutes
    if roll < 0.25 or wave != NONE:
        wave = 1 + randint(s, len(s.epochs) - 1) if wave == NONE else wave
        minute = s.visits[s.bases[0].site, max(wave - 1, 0)].complete + randint(s, 2) * this.minutes
    else:
        wave = this.wave
        if roll < 0.4:
            vehicle, minute = this.vehicle, this.start + randint(s, 2) * 1e-6
    rank = this.rank if this.base == 0 or uniform(s) < 0.6 else randint(s, this.rank + 2)
    old, fresh = edit(s, trip), open_trip(s, vehicle, minute, wave, rank)
    if fresh == NONE:
        return False

    roll = uniform(s)
    stop = 0 if roll < 0.25 else stop
    moved = this.length - stop if roll < 0.6 else _run_length(s, this.length - stop)
    if uniform(s) < (0.4 if this.base or s.sites[s.stops[trip, stop].site].feeds != NONE else 0.7):
        splice(s, trip, stop, moved, old, 0, 0, False)
    return splice(s, fresh, 0, 0, old, stop, moved, False)


@inner
def swap_vehicles(s: State, trip: int, vehicle: int) -> bool:
    """Two vehicles take over each other's work from here on, or in a steady plan all of it."""
    this, steady = s.trips[trip], s.control[0].steady > 0
    if vehicle == this.vehicle or (steady and not (alone(s, vehicle) and alone(s, this.vehicle))):
        return False
    before = this.before
    other_before = last_before(s, vehicle, this.start - 0.5 * uniform(s) * this.minutes - 1e-6)
    if steady:
        before, other_before, trip = this.vehicle, vehicle, s.trips[this.vehicle].after
    link(s, before, s.trips[other_before].after)
    link(s, other_before, trip)
    for head, other in ((before, other_before), (other_before, before)):
        later = s.trips[head].after
        while later != NONE:
            edit(s, later)
            s.trips[later].vehicle = s.trips[head].vehicle
            if s.trips[later].length > s.vehicles[s.trips[head].vehicle].units:
                return False
            later = s.trips[later].after
        if steady:
            source = edit(s, other)
            edit(s, head)
            splice(s, head, 0, s.trips[head].length, source, 0, s.trips[source].length, False)
    return True


@inner
def adjust(s: State, trip: int, stop: int) -> bool:
    """Pass some capacity to this stop from another, or change what the trip waits for."""
    this, roll = s.trips[trip], uniform(s)
    edit(s, trip)
    if roll < 0.5:
        taker, giver = s.stops[trip, stop], s.stops[trip, randint(s, this.length)]
        loose = s.vehicles[this.vehicle].loose
        passed = 1 + int(giver.units * uniform(s) ** 3) if loose else 1
        giver.units -= passed
        taker.units += passed
        of_use = loose or taker.units <= s.sites[taker.site].most_pallets
        return bool(taker.site != giver.site and giver.units > 0 and of_use)
    this.ready = np.nan  # so that it looks for an earlier dock too
    if this.base and roll < 0.7:
        this.rank = max(0, this.rank + randint(s, 3) - 1)
    else:
        this.wave += randint(s, 3) - 1
    # Wave 0 is an LDC's own stock.
    return bool((s.sites[s.bases[this.base].site].promises == 0) <= this.wave < len(s.epochs))
