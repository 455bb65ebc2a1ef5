"""Keeps a plan steady: after any move, each trip takes some of its round's stops, in the round's order.

Either the edited trips are put in their rounds' order, or they *lead*: the rounds are changed to suit them,
and the other trips follow. The `units` of a round's stop name its *model*, the site whose trips it is to be
on. That is itself, except while a move is carried through, when NONE means the trips nearest its old ones.
"""

import numpy as np

from pipeline.planning.jit import inner
from pipeline.planning.search.kernels.move_primitives import edit, splice, uniform
from pipeline.planning.search.kernels.moves import open_trip
from pipeline.planning.search.kernels.neighbor_lookup import (
    crew_at,
    mark_stops,
    next_on_round,
    round_of,
    stop_of,
)
from pipeline.planning.search.kernels.state import NONE, State


@inner
def _round_calling(s: State, site: int, head: int) -> int:
    """This round if it called at the site before the move, or else another that did."""
    found = NONE
    for index in range(s.site_evals[site].visits):
        if s.visits[site, index].trip != NONE and found != head:
            found = s.vehicles[s.visits[site, index].vehicle].lead
    return found


@inner
def _take_off(s: State, head: int, place: int) -> None:
    edit(s, head)
    s.trips[head].length -= 1
    for later in range(place, s.trips[head].length):
        s.stops[head, later] = s.stops[head, later + 1]


@inner
def _match_trips(s: State, source: int, target: int) -> None:
    """Open a trip on one round for each wave that only the other goes out for."""
    trip = next_on_round(s, source)
    while trip != NONE:
        this, other = s.trips[trip], next_on_round(s, target)
        while other != NONE and (s.trips[other].wave != this.wave or not s.trips[other].length):
            other = next_on_round(s, other)
        if other == NONE:
            open_trip(s, crew_at(s, target, this.start), this.start, this.wave, this.rank)
        trip = next_on_round(s, trip)


@inner
def _place_for(s: State, trip: int, stop: int, head: int) -> int:
    """Just after the stop before it, or else just before the first that the trip has kept."""
    if stop:
        return stop_of(s, head, s.stops[trip, stop - 1].site) + 1
    for later in range(1, s.trips[trip].length):
        if stop_of(s, trip + s.control[0].trips, s.stops[trip, later].site) != NONE:
            return stop_of(s, head, s.stops[trip, later].site)
    return 0 if s.trips[trip].before == head else int(s.trips[head].length)


@inner
def _enroll(s: State, trip: int, leading: bool) -> bool:
    """Put on a trip's round the stops that it has gained. Only a leading trip may take one from another."""
    old, head = trip + s.control[0].trips, round_of(s, trip)
    copying, matched = s.trips[old].length > 0 and uniform(s) < 0.7, False
    for stop in range(s.trips[trip].length):
        site = s.stops[trip, stop].site
        place, source = stop_of(s, head, site), head
        if place != NONE and (not leading or stop_of(s, old, site) != NONE):
            continue
        model = s.stops[old, min(stop, s.trips[old].length - 1)].site if copying else NONE
        if place == NONE and not s.sites[site].shared:
            source = _round_calling(s, site, head)
            place = stop_of(s, source, site)
            if place == NONE or not leading:
                return False
        elif s.sites[site].shared or not copying:
            model = site
        if place != NONE:
            _take_off(s, source, place)
        if model == NONE and not matched:
            matched = True
            _match_trips(s, source, head)
        if not _put_on(s, head, max(_place_for(s, trip, stop, head), 0), site, model):
            return False
    return True


@inner
def _put_on(s: State, head: int, place: int, site: int, model: int) -> bool:
    """A full round gives up a shared site that it no longer calls at."""
    edit(s, head)
    for stale in range(s.trips[head].length * (s.trips[head].length == s.stops.shape[1])):
        other = s.stops[head, stale].site
        if (
            s.sites[other].shared
            and stop_of(s, head + s.control[0].trips, other) != NONE
            and _round_calling(s, other, head) != head
        ):
            _take_off(s, head, stale)
            place -= stale < place
            break
    s.stops[-1, 0].site, s.stops[-1, 0].units = site, model
    return splice(s, head, place, 0, len(s.stops) - 1, 0, 1, False)


@inner
def _impose_order(s: State, trip: int) -> None:
    """The trip's stops keep their places on the round between them, but in the trip's order."""
    head, stop = round_of(s, trip), 0
    for place in range(s.trips[head].length):
        if s.site_evals[s.stops[head, place].site].seen == s.control[0].stamp:
            other = stop_of(s, head, s.stops[trip, stop].site)
            if other > place:
                edit(s, head)
                s.stops[-1, 0] = s.stops[head, place]
                s.stops[head, place] = s.stops[head, other]
                s.stops[head, other] = s.stops[-1, 0]
            stop += 1


@inner
def _had_visit(s: State, site: int, since: float, until: float) -> bool:
    for index in range(s.site_evals[site].visits):
        trip = s.visits[site, index].trip
        if trip != NONE and since <= s.trips[trip].start < until:
            return True
    return False


@inner
def _rebuild_trip(s: State, trip: int, head: int, since: float, until: float) -> bool:
    """A trip that the move itself edited keeps its stops. Any other takes those whose models it had."""
    c, this = s.control[0], s.trips[trip]
    follows = this.edited != c.move or this.length + s.trips[trip + c.trips].length == 0
    if not mark_stops(s, trip):
        return False
    length, same, scratch = 0, True, len(s.stops) - 1
    for place in range(s.trips[head].length):
        site = s.stops[head, place].site
        model = s.stops[head, place].units if follows else site
        if _had_visit(s, site, since, until) if model == NONE else s.site_evals[model].seen == c.stamp:
            same = same and length < this.length and s.stops[trip, length].site == site
            s.stops[scratch, length].site = site
            s.stops[scratch, length].units = (
                s.site_evals[site].scratch if s.site_evals[site].seen == c.stamp else 1
            )
            length += 1
    if same and length == this.length:
        return True
    # What does not fit goes on a trip of its own, or a full load in one wave would bar the move in all.
    first, fitting = 0, min(length, s.vehicles[this.vehicle].units)
    edit(s, trip)
    while trip != NONE and splice(s, trip, 0, s.trips[trip].length, scratch, first, fitting, False):
        if first + fitting == length:
            return True
        first, fitting = fitting, length - fitting
        trip = open_trip(s, this.vehicle, this.start + 1e-6, this.wave, this.rank)
    return False


@inner
def _follow(s: State, row: int) -> bool:
    """Bring every trip of a changed round into line, or else the one edited trip."""
    head, whole, since = round_of(s, row), row < s.control[0].unused, -np.inf
    trip = next_on_round(s, head) if whole else row
    while trip != NONE:
        following = next_on_round(s, trip) if whole else NONE
        until = np.inf if following == NONE else (s.trips[trip].start + s.trips[following].start) / 2
        if not _rebuild_trip(s, trip, head, since, until):
            return False
        trip, since = following, max(since, until)
    for place in range(s.trips[head].length * whole):
        s.stops[head, place].units = s.stops[head, place].site
    return True


@inner
def enforce_rounds(s: State) -> bool:
    """False if the plan would not be steady, or something does not fit."""
    c = s.control[0]
    for entry in range(c.saved_trips):
        trip = s.undo_log[1, entry]
        if trip > c.unused and s.trips[trip].edited == c.move:
            if not (_enroll(s, trip, c.leading > 0) and mark_stops(s, trip)):
                return False
            if c.leading:
                _impose_order(s, trip)
    for entry in range(c.saved_trips):
        row = s.undo_log[1, entry]
        due = row < c.unused or (row > c.unused and s.trips[round_of(s, row)].edited != c.move)
        if due and s.trips[row].edited == c.move and not _follow(s, row):
            return False
    return True
