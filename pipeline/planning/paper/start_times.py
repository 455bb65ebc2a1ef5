"""Gives trips their start times: each as soon as its stock, its vehicle and a dock are ready."""

import heapq
import math
from bisect import bisect_left, insort
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pipeline.planning.model.plan import Stop, Trip
from pipeline.planning.model.problem import Base, FleetGroup, Problem
from pipeline.planning.model.rules import trip_start
from pipeline.planning.model.timeline import round_up, timeline


class TripRequest(NamedTuple):
    not_before: float
    stops: tuple[Stop, ...]


def dispatch(
    problem: Problem,
    base: str,
    requests: Mapping[str, Sequence[TripRequest]],
    groups: Mapping[str, FleetGroup],
) -> list[Trip]:
    """Start each vehicle's requests in order. Where docks are short, the longest way to go loads first."""
    loadings = sorted(problem.bases[base].loadings)
    queue: list[tuple[float, float, str, int]] = []

    def join(vehicle: str, number: int, back: float) -> None:
        if number < len(requests[vehicle]):
            not_before, stops = requests[vehicle][number]
            sites = [stop.site for stop in stops]
            feeds_ldc = any(site in problem.bases for site in sites)
            to_go = math.inf if feeds_ldc else timeline(problem, base, sites).complete[-1]
            heapq.heappush(queue, (float(trip_start(back, not_before, -math.inf)), -to_go, vehicle, number))

    for vehicle in requests:
        join(vehicle, 0, groups[vehicle].shift_from)
    trips = []
    while queue:
        ready, _, vehicle, number = heapq.heappop(queue)
        start = round_up(dock_free(problem.bases[base], loadings, ready))
        insort(loadings, start)
        trips.append(Trip(vehicle, number + 1, base, start, requests[vehicle][number].stops))
        join(vehicle, number + 1, timeline(problem, base, trips[-1].sites, start).back)
    return trips


def dock_free(base: Base, loadings: Sequence[float], ready: float) -> float:
    """The first time from `ready` at which one more loading fits among these, which are in order."""
    if not base.docks or not base.load_minutes:
        return ready
    ahead = loadings[bisect_left(loadings, ready - base.load_minutes + 1e-9) :]
    for first, last in zip(ahead, ahead[base.docks - 1 :], strict=False):
        if max(last, ready) - min(first, ready) < base.load_minutes - 1e-9:
            ready = first + base.load_minutes
    return ready
