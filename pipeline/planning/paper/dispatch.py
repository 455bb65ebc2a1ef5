"""Gives trips their start times: each as soon as its stock, its vehicle and a dock are ready."""

import heapq
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pipeline.planning.model.plan import Stop, Trip
from pipeline.planning.model.problem import Problem


class Job(NamedTuple):
    not_before: float
    stops: tuple[Stop, ...]


def round_up(minute: float) -> float:
    """To the three decimals that are written, and never earlier."""
    return math.ceil(minute * 1000 - 1e-5) / 1000


def dispatch(problem: Problem, base: str, jobs: Mapping[str, Sequence[Job]]) -> list[Trip]:
    """Start each vehicle's jobs in order. Where docks are short, the longest way to go loads first."""
    docks = [-math.inf] * min(problem.bases[base].docks or len(jobs), len(jobs))
    queue: list[tuple[float, float, str, int, float]] = []

    def join(vehicle: str, number: int, back: float) -> None:
        if number < len(jobs[vehicle]):
            not_before, stops = jobs[vehicle][number]
            complete, minutes = problem.timeline(base, tuple(stop.site for stop in stops))
            to_go = math.inf if any(stop.site in problem.bases for stop in stops) else complete[-1]
            heapq.heappush(queue, (max(back, not_before), -to_go, vehicle, number, minutes))

    for vehicle in jobs:
        join(vehicle, 0, -math.inf)
    trips = []
    while queue:
        ready, _, vehicle, number, minutes = heapq.heappop(queue)
        start = round_up(max(ready, docks[0]))
        heapq.heapreplace(docks, start + problem.bases[base].load_minutes)
        trips.append(Trip(vehicle, number + 1, base, start, jobs[vehicle][number].stops))
        join(vehicle, number + 1, start + minutes)
    return trips
