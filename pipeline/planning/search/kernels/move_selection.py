"""Chooses the next move at random."""

from typing import NamedTuple

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels import moves
from pipeline.planning.search.kernels.move_primitives import edit, randint, uniform
from pipeline.planning.search.kernels.neighbor_lookup import (
    crew_at,
    last_before,
    next_on_round,
    round_of,
    stop_of,
    trip_near,
)
from pipeline.planning.search.kernels.state import NONE, State

_ADD_OR_DROP, _NEW_TRIP, _SWAP_VEHICLES, _ADJUST, _EXCHANGE, _TAKE_OVER, _EMPTY_TRIP = range(7)


class _Move(NamedTuple):
    kind: int
    trip: int
    stop: int
    other: int  # a trip, a vehicle, or a site
    other_stop: int


@inner
def _pick_visit(s: State, site: int) -> int:
    """Mostly the delivery that a wave in trouble is waiting on."""
    count, roll = s.site_evals[site].visits, uniform(s)
    for epoch in range(len(s.epochs) - 1):
        roll -= s.epochs[epoch].focus
        if roll < 0:
            wave_time = s.visits[s.bases[0].site, epoch].complete
            index = 0
            while index < count - 1 and (
                s.visits[site, index].trip == NONE or s.trips[s.visits[site, index].trip].start < wave_time
            ):
                index += 1
            return index
    return randint(s, count)


@inner
def _pick(s: State) -> tuple[int, int]:
    """A site and one of its deliveries. One that misses the target gets more tries, and a looser filter."""
    c, site = s.control[0], s.customers[randint(s, len(s.customers))]
    if s.site_evals[site].late or s.site_evals[site].short:
        c.violator = site
    if (s.site_evals[c.violator].late or s.site_evals[c.violator].short) and uniform(s) < 0.08:
        site, c.threshold = c.violator, 10 * c.base_threshold
        return site, randint(s, s.site_evals[site].visits) * randint(s, 2)
    c.threshold = c.base_threshold
    return site, _pick_visit(s, site)


@inner
def _anywhere(s: State, site: int, trip: int, minute: float, neighbor: int, vehicle: int) -> _Move:
    """A move on any trips."""
    stop, roll = stop_of(s, trip, site), uniform(s)
    if roll < 0.13:
        return _Move(_ADD_OR_DROP, trip, stop, neighbor, NONE)
    if roll < 0.21:
        kind = _NEW_TRIP if roll < 0.17 else _SWAP_VEHICLES if roll < 0.19 else _ADJUST
        return _Move(kind, trip, stop, vehicle, NONE)
    if roll < 0.28:
        other, other_stop = trip, randint(s, s.trips[trip].length)
    elif roll < 0.36:  # far from the neighbors, and so mostly at the start of the other trip
        other = last_before(s, vehicle, minute)
        other, other_stop = NONE if other == vehicle else other, int(s.trips[other].length * uniform(s) ** 3)
    else:
        spread = (uniform(s) - 0.5) * 4 * s.trips[trip].minutes if roll < 0.44 else 0.0
        other = trip_near(s, neighbor, minute + spread)
        other_stop = NONE if other == NONE else stop_of(s, other, neighbor)
    if other != trip and s.site_evals[site].late and uniform(s) < (0.3 if roll < 0.36 else 0.01):
        return _Move(_TAKE_OVER, trip, randint(s, stop + 1), other, NONE)
    return _Move(_EXCHANGE, trip, stop, other, other_stop)


@inner
def _within_round(s: State, site: int, trip: int) -> _Move:
    """A move among the trips of one round."""
    own, stop, roll = round_of(s, trip), stop_of(s, trip, site), uniform(s)
    s.control[0].threshold *= 100  # its stops are not in order yet
    if roll < 0.45:
        return _Move(_ADD_OR_DROP, trip, stop, s.stops[own, randint(s, s.trips[own].length)].site, NONE)
    if roll < 0.7:
        crew = crew_at(s, own, s.trips[trip].start + (uniform(s) - 0.3) * 4 * s.trips[trip].minutes)
        return _Move(_NEW_TRIP if roll < 0.6 else _ADJUST, trip, stop, crew, NONE)
    other = next_on_round(s, trip) if roll < 0.85 else s.trips[trip].before
    other = NONE if other < s.control[0].unused else other
    return _Move(_EXCHANGE, trip, stop, other, randint(s, s.trips[other].length))


@inner
def _choose(s: State) -> _Move:
    c, (site, index) = s.control[0], _pick(s)
    trip = s.visits[site, index].trip
    minute = s.visits[site, index].complete
    base = s.bases[s.sites[site].base]
    if trip == NONE:
        return _Move(_EXCHANGE, NONE, NONE, NONE, NONE)
    neighbor = s.neighbors[site, int(s.sites[site].degree * uniform(s) ** 2)]
    vehicle = base.first_vehicle + randint(s, base.vehicles)
    c.leading = c.steady > 0 and uniform(s) < c.steady
    if c.removal_share and uniform(s) < c.removal_share:
        return _Move(_EMPTY_TRIP, trip, NONE, 0, NONE)
    if c.steady and not c.leading and not (s.sites[site].shared and uniform(s) < 0.7):
        return _within_round(s, site, trip)
    return _anywhere(s, site, trip, minute, neighbor, vehicle)


@inner
def _make(s: State, move: _Move) -> bool:
    c, (kind, trip, stop, other, other_stop) = s.control[0], move
    if kind == _EXCHANGE:
        if other == trip:
            return moves.reorder(s, trip, stop, other_stop)
        return moves.exchange(s, trip, stop, other, other_stop)
    if kind in (_ADD_OR_DROP, _NEW_TRIP):
        c.threshold *= 10  # adding a stop or a trip always lengthens the routes
        if kind == _ADD_OR_DROP:
            return moves.add_or_drop(s, trip, stop, other)
        return moves.new_trip(s, trip, stop, other, other_stop)
    if kind in (_SWAP_VEHICLES, _ADJUST):
        return moves.swap_vehicles(s, trip, other) if kind == _SWAP_VEHICLES else moves.adjust(s, trip, stop)
    dropping, taker = 0.0, trip
    if kind == _EMPTY_TRIP:
        other, taker = trip, NONE
        dropping = 1.0 - c.leading if c.steady else min(2 * uniform(s), 1.0)
    return moves.empty_trip(s, other, dropping, taker, stop)


@inner
def _newly_fed(s: State) -> tuple[int, int]:
    """An LDC's base that an edited trip has begun to stop at, and that trip."""
    c = s.control[0]
    for entry in range(c.saved_trips):
        trip = s.undo_log[1, entry]
        for stop in range(s.trips[trip].length * (trip > c.unused and s.trips[trip].edited == c.move)):
            site, old = s.stops[trip, stop].site, trip + c.trips
            if s.sites[site].feeds != NONE and (
                stop_of(s, old, site) == NONE or s.trips[old].wave != s.trips[trip].wave
            ):
                return s.sites[site].feeds, trip
    return NONE, NONE


@inner
def _use_delivery(s: State, base: int, feeder: int) -> bool:
    """A further delivery to an LDC gains nothing until a trip from there waits for it. So make one do so."""
    wave, vehicle = s.trips[feeder].wave, s.bases[base].first_vehicle + randint(s, s.bases[base].vehicles)
    trip = last_before(s, vehicle, s.trips[feeder].start + s.trips[feeder].outbound * uniform(s))
    if s.trips[trip].after != NONE and (trip == vehicle or uniform(s) < 0.7):
        trip = s.trips[trip].after
    if trip == vehicle:
        return True
    if uniform(s) < 0.5:
        edit(s, trip)
        s.trips[trip].wave, s.trips[trip].rank, s.trips[trip].ready = wave, randint(s, 3) // 2, np.nan
        return True
    s.control[0].threshold *= 10
    if not s.control[0].steady:
        vehicle = s.bases[base].first_vehicle + randint(s, s.bases[base].vehicles)
    return moves.new_trip(s, trip, randint(s, s.trips[trip].length), vehicle, wave)


@inner
def propose(s: State) -> bool:
    move = _choose(s)
    if move.other == NONE or not _make(s, move):
        return False
    if len(s.bases) > 1:
        base, feeder = _newly_fed(s)
        if base != NONE and uniform(s) < 0.5:
            return _use_delivery(s, base, feeder)
    return True
