"""Propagates a move to the times of trips and deliveries. False means that the move is not allowed."""

import numpy as np

from pipeline.planning.jit import inner, shared
from pipeline.planning.model.rules import stop_complete, trip_start
from pipeline.planning.search.kernels.evaluation import EPS, evaluate_site, sort_visits
from pipeline.planning.search.kernels.neighbor_lookup import mark_stops
from pipeline.planning.search.kernels.state import NONE, TOTAL, State
from pipeline.planning.search.kernels.undo_log import save_site, save_trip

# So that a vehicle with few trips is drawn to have none, part of its cost comes only with further trips.
_FIRST_TRIP_SHARE = 0.6


@shared
def vehicle_share(trips: int) -> float:
    return 1 - (1 - _FIRST_TRIP_SHARE) / trips if trips else 0.0


@shared
def disruption(routes: float) -> float:
    """The cost of telling a driver of this many routes, added or dropped. The first counts most."""
    return routes + 2.0 * (routes > 0)


@inner
def visit_of(s: State, site: int, trip: int) -> int:
    for index in range(s.site_evals[site].visits):
        if s.visits[site, index].trip == trip:
            return index
    return NONE


@inner
def _first_from(s: State, home: int, wave: int) -> int:
    for index in range(s.site_evals[home].visits):
        if s.visits[home, index].epoch >= wave:
            return index
    return int(s.site_evals[home].visits)


@inner
def _stock_ready(s: State, home: int, trip: int) -> float:
    """When the delivery that a trip waits for is complete, or else the base's last.

    The trip then names that very delivery, or it would leap at the next one that a move brings sooner.
    """
    this = s.trips[trip]
    index = min(_first_from(s, home, this.wave) + this.rank, s.site_evals[home].visits - 1)
    if this.base:
        wave = s.visits[home, index].epoch
        rank = index - _first_from(s, home, wave)
        if wave != this.wave or rank != this.rank:
            save_trip(s, trip)
            this.wave, this.rank = wave, rank
    return float(s.visits[home, index].complete)


@inner
def _take_dock(s: State, trip: int, ready: float) -> float:
    """The first gap at any dock. Other trips keep their places."""
    c, this = s.control[0], s.trips[trip]
    base = s.bases[this.base]
    for dock in range(base.docks):
        s.docks[dock] = ready
    this.dock = NONE
    moved = True
    while moved:
        moved = False
        c.work += c.trips // 100
        for index in range(c.unused + 1, c.trips):
            other = s.trips[index]
            if (
                other.dock != NONE
                and other.base == this.base
                and abs(other.start - s.docks[other.dock]) < base.load - EPS
            ):
                s.docks[other.dock] = other.start + base.load
                moved = True
    this.dock = 0
    for dock in range(base.docks):
        if s.docks[dock] < s.docks[this.dock]:
            this.dock = dock
    return float(s.docks[this.dock])


@inner
def _drive(s: State, trip: int) -> bool:
    """Bring the deliveries of one trip up to date."""
    c, this = s.control[0], s.trips[trip]
    here, unit = s.bases[this.base].site, float(c.case if s.vehicles[this.vehicle].loose else c.pallet)
    clock = this.start + s.bases[this.base].load
    for stop in range(this.length):
        site = s.stops[trip, stop].site
        clock = stop_complete(clock, s.travel[here, site], s.sites[site].receives_from, s.sites[site].unload)
        here = site
        capacity = np.floor(s.stops[trip, stop].units * unit / c.case)
        index = visit_of(s, site, trip)
        visit = s.visits[site, index]
        moved = index == NONE or visit.complete != clock or visit.epoch != this.epoch
        if moved or visit.capacity != capacity or visit.vehicle != this.vehicle:
            save_site(s, site)
            if index == NONE:
                if s.site_evals[site].visits == s.visits.shape[1]:
                    return False
                visit = s.visits[site, s.site_evals[site].visits]
                s.site_evals[site].visits += 1
            visit.trip, visit.complete, visit.epoch = trip, clock, this.epoch
            visit.capacity, visit.vehicle = capacity, this.vehicle
            if moved and s.sites[site].feeds != NONE:
                s.bases[s.sites[site].feeds].disturbed = c.move
    return True


@inner
def _is_unchanged(s: State, trip: int) -> bool:
    """Whether the baseline plan has this route for this vehicle, more often than it has come so far."""
    this, spare = s.trips[trip], 0
    for route in s.baseline[this.vehicle]:
        spare += route == this.route
    earlier = this.before
    while spare and earlier != this.vehicle:
        spare -= s.trips[earlier].route == this.route
        earlier = s.trips[earlier].before
    return spare > 0


@inner
def _tally_vehicle(
    s: State, vehicle: int, minutes: float, overtime: float, trips: int, unchanged: int
) -> None:
    c, usage, total = s.control[0], s.vehicle_evals[vehicle], s.vehicle_evals[TOTAL]
    save_trip(s, vehicle)
    s.trips[vehicle].timed, s.vehicle_evals[vehicle + c.unused] = c.move, usage
    used, changes = vehicle_share(trips), trips - 2.0 * unchanged
    for route in s.baseline[vehicle]:
        changes += route != 0
    changes = disruption(changes)
    total.minutes += minutes - usage.minutes
    total.overtime += overtime - usage.overtime
    total.used += used - usage.used
    total.changes += changes - usage.changes
    usage.minutes, usage.overtime, usage.used, usage.changes = minutes, overtime, used, changes


@inner
def _time_vehicle(s: State, vehicle: int) -> bool:
    c, base = s.control[0], s.bases[s.trips[vehicle].base]
    back, minutes, trips, unchanged = s.vehicles[vehicle].shift_from, 0.0, 0, 0
    trip = s.trips[vehicle].after
    while trip != NONE:
        this = s.trips[trip]
        ready = trip_start(back, _stock_ready(s, base.site, trip), -np.inf)
        start = this.start
        if ready != this.ready or (base.docks and this.dock == NONE):
            save_trip(s, trip)
            this.ready = ready
            start = _take_dock(s, trip, ready) if base.docks else ready
        epoch = 1
        while epoch < s.site_evals[base.site].visits and s.visits[base.site, epoch].complete <= start + EPS:
            epoch += 1
        if this.edited == c.move or start != this.start or epoch != this.epoch:
            save_trip(s, trip)
            this.start, this.epoch = start, epoch
            if not _drive(s, trip):
                return False
        back = max(start + this.minutes, this.earliest_back)
        minutes += back - max(start, this.no_wait_start)
        trips += 1
        unchanged += s.baseline.shape[1] > 0 and _is_unchanged(s, trip)
        trip = this.after
    _tally_vehicle(
        s, vehicle, minutes, max(back - s.vehicles[vehicle].shift_until - EPS, 0.0), trips, unchanged
    )
    return True


@inner
def _drop_old_visits(s: State, trip: int) -> bool:
    """Forget the stops that an edited trip no longer makes. It may not make one twice."""
    c = s.control[0]
    if not mark_stops(s, trip):
        return False
    for stop in range(s.trips[trip + c.trips].length):
        site = s.stops[trip + c.trips, stop].site
        site_eval = s.site_evals[site]
        if site_eval.seen != c.stamp:
            save_site(s, site)
            index = visit_of(s, site, trip)
            site_eval.visits -= 1
            for later in range(index, site_eval.visits):
                s.visits[site, later] = s.visits[site, later + 1]
            if s.sites[site].feeds != NONE:
                s.bases[s.sites[site].feeds].disturbed = c.move
    return True


@inner
def _leave_docks(s: State, base: int) -> None:
    for trip in range(s.control[0].unused + 1, s.control[0].trips):
        if s.trips[trip].base == base and s.trips[trip].dock != NONE and s.trips[trip].length:
            save_trip(s, trip)
            s.trips[trip].dock = NONE


@inner
def _time_base(s: State, index: int, edits: int) -> bool:
    """Time the vehicles that a move edited, or all of them if the base's own deliveries have moved."""
    c, base = s.control[0], s.bases[index]
    everything = base.disturbed == c.move
    if everything:
        if s.site_evals[base.site].visits == 0:
            return False
        sort_visits(s, base.site)
        if base.docks:
            _leave_docks(s, index)
    for entry in range(base.vehicles if everything else edits):
        vehicle = base.first_vehicle + entry if everything else s.trips[s.undo_log[1, entry]].vehicle
        due = vehicle != c.unused and s.trips[vehicle].base == index and s.trips[vehicle].timed != c.move
        if due and not _time_vehicle(s, vehicle):
            return False
    return True


@inner
def propagate(s: State) -> bool:
    """Times flow from the depot to the LDCs, and then quantities flow back."""
    c = s.control[0]
    edits = c.saved_trips
    for entry in range(edits):
        trip = s.undo_log[1, entry]
        if trip > c.unused and s.trips[trip].edited == c.move and not _drop_old_visits(s, trip):
            return False
    for base in range(len(s.bases)):
        if not _time_base(s, base, edits):
            return False
    for base in range(1, len(s.bases)):
        if s.bases[base].saved == c.move:
            save_site(s, s.bases[base].site)
    for ldcs in range(2):
        for entry in range(c.saved_sites):
            site = s.undo_log[0, entry]
            if (s.sites[site].feeds != NONE) == ldcs:
                if s.site_evals[site].visits == s.sites[site].promises and s.sites[site].need:
                    return False
                sort_visits(s, site)
                evaluate_site(s, site)
    return True
