"""Random changes to a plan. Each gives False if it does not apply, or cannot fit the vehicle."""

import numpy as np

from pipeline.planning.compiling import inner
from pipeline.planning.search.editing import below, chance, edit, link, splice, transfer
from pipeline.planning.search.state import NONE, State
from pipeline.planning.search.timing import visit_of


@inner
def _stop_of(s: State, trip: int, site: int) -> int:
    stop = 0
    while s.stops[trip, stop].site != site:
        stop += 1
    return stop


@inner
def _pick_visit(s: State, site: int) -> int:
    """Mostly the delivery that a wave in trouble is waiting on."""
    count, roll = s.accounts[site].visits, chance(s)
    for epoch in range(len(s.epochs) - 1):
        roll -= s.epochs[epoch].focus
        if roll < 0:
            wave_time = s.visits[s.bases[0].site, epoch].complete
            index = 0
            while index < count - 1 and s.trips[s.visits[site, index].trip].start < wave_time:
                index += 1
            return index
    return below(s, count)


@inner
def _trip_near(s: State, site: int, minute: float) -> int:
    """The trip that calls at a site nearest to a given time."""
    best = 0
    for index in range(1, s.accounts[site].visits):
        if abs(s.visits[site, index].complete - minute) < abs(s.visits[site, best].complete - minute):
            best = index
    return int(s.visits[site, best].trip)


@inner
def _last_before(s: State, vehicle: int, minute: float) -> int:
    """The vehicle's last trip to start before a given time, or else the head of its list."""
    trip = vehicle
    while s.trips[trip].after != NONE and s.trips[s.trips[trip].after].start < minute:
        trip = s.trips[trip].after
    return trip


@inner
def _run_length(s: State, most: int) -> int:
    return min(most, 1 if chance(s) < 0.65 else 2 + below(s, 3))


@inner
def _reorder(s: State, trip: int, stop: int, other: int) -> bool:
    """Within a trip: turn a stretch round, swap two stops, or move a few."""
    if stop == other:
        return False
    old, roll = edit(s, trip), chance(s)
    low, high = min(stop, other), max(stop, other)
    if roll < 0.3:
        return splice(s, trip, low, high - low + 1, old, low, high - low + 1, True)
    if roll < 0.45:
        s.stops[trip, low] = s.stops[old, high]
        s.stops[trip, high] = s.stops[old, low]
        return True
    moved = _run_length(s, (other if stop < other else s.trips[trip].length) - stop)
    splice(s, trip, stop, moved, old, 0, 0, False)
    return splice(s, trip, other - moved * (stop < other) + below(s, 2), 0, old, stop, moved, chance(s) < 0.5)


@inner
def _exchange(s: State, trip: int, stop: int, other_trip: int, other: int) -> bool:
    """Between trips: move a few stops, swap a few, or swap all that follow."""
    left, other_left = s.trips[trip].length - stop, s.trips[other_trip].length - other
    roll, side, backwards = chance(s), below(s, 2), False
    if roll < 0.4:
        given, taken, other, backwards = _run_length(s, left), 0, other + side, chance(s) < 0.5
    elif roll < 0.75:
        other += side if other_left > 1 else 0
        given, taken = _run_length(s, left), _run_length(s, s.trips[other_trip].length - other)
        backwards = chance(s) < 0.3
    elif roll < 0.97:
        given, taken, other = left, other_left - side, other + side
    else:
        stop, other, given, taken = 0, 0, s.trips[trip].length, s.trips[other_trip].length
    old, other_old = edit(s, trip), edit(s, other_trip)
    return splice(s, other_trip, other, taken, old, stop, given, backwards) and splice(
        s, trip, stop, given, other_old, other, taken, False
    )


@inner
def _commandeer(s: State, trip: int, stop: int, other_trip: int) -> bool:
    """Scatter another trip's stops among their neighbours' trips, and give it the rest of this one.

    A remote town that needs one more vehicle cannot get it a stop at a time.
    """
    c, minute = s.control[0], s.trips[other_trip].start + s.trips[other_trip].outbound / 2
    old, other_old = edit(s, trip), edit(s, other_trip)
    for position in range(s.trips[other_old].length):
        site = s.stops[other_old, position].site
        for rank in range(s.sites[site].choices):
            neighbour = s.neighbours[site, rank]
            host = _trip_near(s, neighbour, minute)
            shunned = s.trips[host].edited == c.move and chance(s) < 0.7
            if host not in (trip, other_trip) and not shunned and visit_of(s, site, host) == NONE:
                edit(s, host)
                if splice(
                    s, host, _stop_of(s, host, neighbour) + below(s, 2), 0, other_old, position, 1, False
                ):
                    break
    c.leeway, moved = np.inf, s.trips[trip].length - stop
    splice(s, trip, stop, moved, old, 0, 0, False)
    return splice(s, other_trip, 0, s.trips[other_trip].length, old, stop, moved, False)


@inner
def _add_or_drop(s: State, trip: int, stop: int, neighbour: int) -> bool:
    """Drop a stop, add a neighbour beside it, or put the neighbour in its place."""
    roll = chance(s)
    s.stops[-1, 0].site, s.stops[-1, 0].pallets = neighbour, 1
    edit(s, trip)
    if roll < 0.4:
        at, removed, added = stop + below(s, 2), 0, 1
    else:
        at, removed, added = stop, 1, int(roll < 0.7)
        s.stops[-1, 0].pallets = min(s.stops[trip, stop].pallets, s.sites[neighbour].most_pallets)
    return splice(s, trip, at, removed, len(s.stops) - 1, 0, added, False)


@inner
def _new_trip(s: State, trip: int, stop: int, vehicle: int) -> bool:
    """Give some of a trip's stops to a new trip, or repeat them there."""
    c, this = s.control[0], s.trips[trip]
    fresh = s.trips[c.unused].after
    if fresh == NONE:
        return False
    wave, minute, roll = this.wave, this.start + (chance(s) - 0.3) * this.minutes, chance(s)
    if roll < 0.25:
        wave = 1 + below(s, len(s.epochs) - 1)
        minute = s.visits[s.bases[0].site, wave - 1].complete + below(s, 2) * this.minutes
    elif roll < 0.4:
        vehicle, minute = this.vehicle, this.start + below(s, 2) * 1e-6
    old = edit(s, trip)
    transfer(s, fresh, _last_before(s, vehicle, minute))
    s.trips[fresh].wave, s.trips[fresh].rank, s.trips[fresh].ready = wave, this.rank, np.nan

    roll = chance(s)
    stop = 0 if roll < 0.25 else stop
    moved = this.length - stop if roll < 0.6 else _run_length(s, this.length - stop)
    if chance(s) < 0.7:
        splice(s, trip, stop, moved, old, 0, 0, False)
    return splice(s, fresh, 0, 0, old, stop, moved, False)


@inner
def _swap_vehicles(s: State, trip: int, vehicle: int) -> bool:
    """Two vehicles take over each other's work from here on."""
    this = s.trips[trip]
    if vehicle == this.vehicle:
        return False
    before, other_before = (
        this.before,
        _last_before(s, vehicle, this.start - 0.5 * chance(s) * this.minutes - 1e-6),
    )
    link(s, before, s.trips[other_before].after)
    link(s, other_before, trip)
    for head in (before, other_before):
        later = s.trips[head].after
        while later != NONE:
            edit(s, later)
            s.trips[later].vehicle, s.trips[later].pallets = s.trips[head].vehicle, s.trips[head].pallets
            if s.trips[later].length > s.trips[later].pallets:
                return False
            later = s.trips[later].after
    return True


@inner
def _adjust(s: State, trip: int, stop: int) -> bool:
    """Pass a pallet to this stop from another, or change what the trip waits for."""
    this, roll = s.trips[trip], chance(s)
    edit(s, trip)
    if roll < 0.5:
        taker, giver = s.stops[trip, stop], s.stops[trip, below(s, this.length)]
        giver.pallets -= 1
        taker.pallets += 1
        return bool(
            taker.site != giver.site and giver.pallets and taker.pallets <= s.sites[taker.site].most_pallets
        )
    this.ready = np.nan  # so that it looks for an earlier dock too
    if this.base and roll < 0.7:
        this.rank = max(0, this.rank + below(s, 3) - 1)
    else:
        this.wave += below(s, 3) - 1
    return bool(1 <= this.wave < len(s.epochs))


@inner
def _pick(s: State) -> tuple[int, int]:
    """A site and one of its deliveries. One that is missing the target gets more tries, and more leeway."""
    c, site = s.control[0], s.pickable[below(s, len(s.pickable))]
    if s.accounts[site].late or s.accounts[site].short:
        c.suspect = site
    if (s.accounts[c.suspect].late or s.accounts[c.suspect].short) and chance(s) < 0.08:
        site, c.leeway = c.suspect, 10 * c.patience
        return site, below(s, s.accounts[site].visits) * below(s, 2)
    c.leeway = c.patience
    return site, _pick_visit(s, site)


@inner
def propose(s: State) -> bool:
    c, (site, index) = s.control[0], _pick(s)
    visit = s.visits[site, index]
    trip = visit.trip
    stop, base = _stop_of(s, trip, site), s.bases[s.sites[site].base]
    neighbour = s.neighbours[site, int(s.sites[site].choices * chance(s) ** 2)]
    vehicle = base.first_vehicle + below(s, base.vehicles)

    roll = chance(s)
    if roll < 0.17:  # these add a stop or a trip, which always lengthens the routes
        c.leeway *= 10
    if roll < 0.13:
        return _add_or_drop(s, trip, stop, neighbour)
    if roll < 0.17:
        return _new_trip(s, trip, stop, vehicle)
    if roll < 0.19:
        return _swap_vehicles(s, trip, vehicle)
    if roll < 0.21:
        return _adjust(s, trip, stop)
    if roll < 0.28:
        other_trip, other = trip, below(s, s.trips[trip].length)
    elif roll < 0.36:  # far from the neighbours, and so mostly at the start of the other trip
        other_trip = _last_before(s, vehicle, visit.complete)
        if other_trip == vehicle:
            return False
        other = int(s.trips[other_trip].length * chance(s) ** 3)
    else:
        spread = (chance(s) - 0.5) * 4 * s.trips[trip].minutes if roll < 0.44 else 0.0
        other_trip = _trip_near(s, neighbour, visit.complete + spread)
        other = _stop_of(s, other_trip, neighbour)
    if other_trip == trip:
        return _reorder(s, trip, stop, other)
    if s.accounts[site].late and chance(s) < (0.3 if roll < 0.36 else 0.01):
        return _commandeer(s, trip, below(s, stop + 1), other_trip)
    return _exchange(s, trip, stop, other_trip, other)
