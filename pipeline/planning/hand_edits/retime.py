"""Start times after an edit: a trip keeps its own unless its vehicle, a dock or its stock says otherwise."""

import heapq
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Mapping, Sequence

from pipeline.planning.hand_edits.edit_operations import DraftTrip
from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import Plan, Trip, renumbered
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import round_up, timeline, times_of
from pipeline.planning.paper.start_times import dock_free


def to_drafts(problem: Problem, plan: Plan) -> dict[Trip, DraftTrip]:
    """A trip that waited only for its vehicle or a delivery may come forward, as far as its wave."""
    arrivals, back, drafts = _arrivals(problem, plan.trips), dict[str, float](), {}
    for trip in sorted(plan.trips, key=lambda trip: trip.start):
        arrived = bisect_right(arrivals[trip.base], trip.start + TOLERANCE)
        stocked = [wave.at for wave in problem.supply(trip.base) if wave.at <= trip.start + TOLERANCE]
        waited_for = [back.get(trip.vehicle, -1.0), *arrivals[trip.base][:arrived][-1:]]
        floor = min(max(stocked, default=0.0), trip.start)
        not_before = floor if abs(trip.start - max(waited_for)) <= TOLERANCE else trip.start
        drafts[trip] = DraftTrip(trip.vehicle, trip.base, trip.start, not_before, arrived, list(trip.stops))
        back[trip.vehicle] = times_of(problem, trip).back
    return drafts


def retime(
    problem: Problem, drafts: Sequence[DraftTrip], vehicles: Mapping[str, FleetGroup], *, wait_for_stock: bool
) -> Plan:
    """Only if `wait_for_stock` does a trip from an LDC wait for a delivery that now comes later."""
    trips: list[Trip] = []
    for base in sorted(problem.bases, key=lambda base: base != problem.depot):
        arrivals = _arrivals(problem, trips)[base]
        work = defaultdict[str, list[tuple[float, DraftTrip]]](list)
        for draft in sorted((one for one in drafts if one.base == base), key=lambda one: one.start):
            stocked = arrivals[: draft.arrivals][-1:]
            waits = stocked if wait_for_stock else [min(at, draft.start) for at in stocked]
            work[draft.vehicle].append((max([draft.not_before, *waits]), draft))
        trips += _started(problem, base, work, vehicles)
    working = {trip.vehicle for trip in trips}
    return Plan(renumbered(trips), {name: group for name, group in vehicles.items() if name in working})


def _arrivals(problem: Problem, trips: Sequence[Trip]) -> dict[str, list[float]]:
    """By LDC, when deliveries to it are complete, in order."""
    found: dict[str, list[float]] = defaultdict(list)
    for trip in trips:
        if trip.base == problem.depot and not problem.bases.keys().isdisjoint(trip.sites):
            for site, at in zip(trip.sites, times_of(problem, trip).complete, strict=True):
                if site in problem.bases and site != problem.depot:
                    insort(found[site], at)
    return found


def _started(
    problem: Problem,
    base: str,
    work: Mapping[str, list[tuple[float, DraftTrip]]],
    vehicles: Mapping[str, FleetGroup],
) -> list[Trip]:
    """Where docks are short, vehicles that are ready together load in the order that they used to."""
    loadings, queue, trips = sorted(problem.bases[base].loadings), list[tuple[float, float, str, int]](), []

    def join(vehicle: str, number: int, free: float) -> None:
        if number < len(work[vehicle]):
            not_before, draft = work[vehicle][number]
            heapq.heappush(queue, (max(not_before, free), draft.start, vehicle, number))

    for vehicle in work:
        join(vehicle, 0, vehicles[vehicle].shift_from if vehicle in vehicles else 0.0)
    while queue:
        ready, _, vehicle, number = heapq.heappop(queue)
        start = round_up(dock_free(problem.bases[base], loadings, ready))
        insort(loadings, start)
        trips.append(Trip(vehicle, number + 1, base, start, tuple(work[vehicle][number][1].stops)))
        join(vehicle, number + 1, timeline(problem, base, trips[-1].sites, start).back)
    return trips
