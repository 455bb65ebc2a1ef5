"""The old plan's later trips as they would go now, and the same patched up to start a search from."""

import math
from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate

from pipeline.planning.model.plan import Plan, Stop, Trip, renumbered
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.rules import trip_start
from pipeline.planning.model.timeline import round_up, times_of
from pipeline.planning.paper.start_times import dock_free


def carried_on(left: Problem, old: Plan) -> Plan:
    """Each trip waits for its vehicle, a dock and its stock. What is not needed, or never comes, stays."""
    wanted = {site: left.need_of(site) for site in (*left.pods, *left.ldcs)}
    trips = []
    for trip in sorted(old.trips, key=lambda trip: trip.start):
        stops = []
        for site, regimens in trip.stops:
            if left.served_by(site) == trip.base and (taken := min(regimens, wanted.get(site, 0))) > 0:
                wanted[site] -= taken
                stops.append(Stop(site, taken))
        trips += [replace(trip, stops=tuple(stops))] * bool(stops)
    return _timed(left, trips, old, or_last=False)


def _timed(left: Problem, trips: Sequence[Trip], old: Plan, *, or_last: bool) -> Plan:
    """A trip whose stock never comes is dropped, or with `or_last` goes after the last that does."""
    arrivals: dict[str, list[tuple[float, int]]] = {base: list(left.supply(base)) for base in left.bases}
    back, timed = {name: group.shift_from for name, group in old.vehicles.items()}, []
    for base in (left.depot, *left.ldcs):
        due, loadings, shipped = sorted(arrivals[base]), sorted(left.bases[base].loadings), 0
        stock = list(accumulate(regimens for _, regimens in due))
        for trip in sorted((trip for trip in trips if trip.base == base), key=lambda trip: trip.start):
            times = [
                at for (at, _), total in zip(due, stock, strict=True) if total >= shipped + trip.regimens
            ]
            if not (times or (or_last and due)):
                continue
            ready = float(trip_start(back[trip.vehicle], times[0] if times else due[-1][0], -math.inf))
            start = dock_free(left.bases[base], loadings, max(ready, trip.start))
            # A start that is written to three decimals may be a hair early, and that is no delay.
            made = replace(trip, start=trip.start if start < trip.start + 0.002 else round_up(start))
            insort(loadings, made.start - 0.002 * (made.start == trip.start))
            _, complete, back[trip.vehicle] = times_of(left, made)
            for stop, at in zip(made.stops, complete, strict=True):
                arrivals.get(stop.site, []).append((at, stop.regimens))
            shipped += trip.regimens
            timed.append(made)
    return Plan(tuple(timed), {trip.vehicle: old.vehicles[trip.vehicle] for trip in timed})


def patched(left: Problem, old: Plan, orphans: Sequence[Trip]) -> Plan:
    """With a stop for every site that needs one. `orphans` are trips whose vehicles are gone.

    It keeps to capacities and `allowed_fleets`, and is steady if `old` was. Its quantities are a guess.
    """
    groups, trips = dict(old.vehicles), list(old.trips)
    idle = [group for group in left.fleet if group.vehicle not in groups]
    for vehicle in dict.fromkeys(trip.vehicle for trip in orphans):
        own = [trip for trip in orphans if trip.vehicle == vehicle]
        if able := [
            group for group in idle if group.base == own[0].base and group.shift_until > own[-1].start
        ]:
            idle.remove(substitute := max(able, key=left.capacity))
            groups[substitute.vehicle] = substitute
            trips += [replace(trip, vehicle=substitute.vehicle) for trip in own]
    wanting = [site for site in (*left.ldcs, *left.pods) if left.need_of(site)]
    calls: Counter[str] = Counter()
    for index, trip in enumerate(trips):
        stops = tuple(
            stop
            for stop in dict(trip.stops).items()
            if left.served_by(stop[0]) == trip.base
            and left.may_stop(groups[trip.vehicle], stop[0])
            and calls[stop[0]] * left.regimens_per_case < (left.need_of(stop[0]) if stop[0] in wanting else 0)
        )
        calls.update(site for site, _ in stops)
        trips[index] = replace(trip, stops=tuple(map(Stop._make, stops)))
    trips = [trip for trip in trips if trip.stops]
    for site in (site for site in wanting if not calls[site]):
        trips = _with_site(left, trips, groups, site)
    fitting = [part for trip in trips for part in _fitted(left, trip, groups[trip.vehicle])]
    made = _timed(left, fitting, Plan((), groups), or_last=True)
    return Plan(renumbered(made.trips), made.vehicles)


def _with_site(left: Problem, trips: list[Trip], groups: dict[str, FleetGroup], site: str) -> list[Trip]:
    """It follows its nearest neighbor on each of one vehicle's trips, or else gets a trip of its own."""
    base, case = left.served_by(site), left.regimens_per_case
    hosts: dict[tuple[str, str], list[int]] = defaultdict(list)
    for index, trip in enumerate(trips):
        for other in trip.sites if trip.base == base and left.may_stop(groups[trip.vehicle], site) else ():
            hosts[trip.vehicle, other].append(index)
    if not hosts:
        group = max(
            (one for one in left.fleet if one.base == base and left.may_stop(one, site)),
            key=lambda one: one.shift_until,
        )
        groups[group.vehicle] = group
        stop = Stop(site, left.need_of(site))
        return [*trips, Trip(group.vehicle, 0, group.base, group.shift_from, (stop,))]
    host = min(
        hosts, key=lambda one: left.drive(one[1], site) + 5 * max(len(trips[n].stops) for n in hosts[one])
    )
    joined = hosts[host][: left.need_of(site) // case]
    for index in joined:
        stops = list(trips[index].stops)
        regimens = max(left.need_of(site) // len(joined) // case, 1) * case
        stops.insert(trips[index].sites.index(host[1]) + 1, Stop(site, regimens))
        trips[index] = replace(trips[index], stops=tuple(stops))
    return trips


def _fitted(left: Problem, trip: Trip, group: FleetGroup) -> Iterator[Trip]:
    """In as few loads as have a place for each stop, with the largest stops cut down to fit."""
    capacity, case = group.cases or group.pallets, left.regimens_per_case
    for first in range(0, len(trip.stops), capacity):
        stops = trip.stops[first : first + capacity]
        cases = [min(max(stop.regimens // case, 1), left.capacity(group)) for stop in stops]
        units = cases if group.cases else [left.pallets_for(n * case) for n in cases]
        while sum(units) > capacity:
            largest = units.index(max(units))
            units[largest] -= min(sum(units) - capacity, units[largest] // 2)
            cases[largest] = units[largest] if group.cases else left.cases_on(units[largest])
        yield replace(
            trip, stops=tuple(Stop(stop.site, n * case) for stop, n in zip(stops, cases, strict=True))
        )
