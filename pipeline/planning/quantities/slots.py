"""A plan's trips with the quantities left open. Stock is counted in cases here."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from pipeline.planning.model.plan import Plan, Stop, renumbered
from pipeline.planning.model.problem import Problem

_DUST = 1e-7


class Slots:
    """One slot for each stop, numbered trip by trip. A trip must not stop at one site twice.

    A slot may be left empty, which drops the stop, wherever that can only make the later stops earlier.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self.trips = sorted(plan.trips, key=lambda trip: trip.start)
        self.capacity = [plan.vehicles[trip.vehicle].pallets for trip in self.trips]
        self.of_trip: list[range] = []
        self.site: list[str] = []
        self.complete: list[float] = []
        self.least: list[int] = []
        routes: dict[tuple[str, ...], tuple[list[float], bool]] = {}
        for trip in self.trips:
            sites = trip.sites
            if sites not in routes:
                routes[sites] = (
                    problem.timeline(trip.base, sites)[0],
                    _can_skip_stops(problem, trip.base, sites),
                )
            offsets, can_skip = routes[sites]
            self.of_trip.append(range(len(self.site), len(self.site) + len(sites)))
            self.site += sites
            self.complete += [trip.start + offset for offset in offsets]
            self.least += [0 if can_skip else 1] * len(sites)

        self.of_site: dict[str, list[int]] = defaultdict(list)  # in order of completion
        for slot in sorted(range(len(self.site)), key=self.complete.__getitem__):
            self.of_site[self.site[slot]].append(slot)
        self.trips_from = {
            base: [index for index, trip in enumerate(self.trips) if trip.base == base]
            for base in problem.bases
        }
        case = problem.regimens_per_case
        self.need = {site: pod.need // case for site, pod in problem.pods.items()}
        for ldc in problem.ldcs:
            self.need[ldc] = sum(self.need[site] for site in problem.pods_of(ldc))
        self.stock_before_wave = [
            stock // case for stock in accumulate((wave.regimens for wave in problem.waves), initial=0)
        ]
        wave_times = [wave.at for wave in problem.waves]
        self.waves_in = [bisect_right(wave_times, trip.start + _DUST) for trip in self.trips]

    def required(self, slot: int, slack: float) -> int:
        """The cases that a POD must have had before this slot, for it to have this slack."""
        site = self.site[slot]
        pod = self.problem.pods[site]
        cases = (
            pod.rate_per_minute
            * (slack + self.complete[slot] - pod.opens - _DUST)
            / self.problem.regimens_per_case
        )
        return min(max(math.ceil(cases), 0), self.need[site])

    def leave_before(self, slot: int) -> list[int]:
        """The trips from an LDC that start too early to use the delivery in this slot."""
        too_early = self.complete[slot] - _DUST
        return [trip for trip in self.trips_from[self.site[slot]] if self.trips[trip].start < too_early]

    def slack(self, cases: Sequence[int]) -> float:
        """The least slack with these quantities, at the times as they stand."""
        least = math.inf
        for site, pod in self.problem.pods.items():
            received = 0
            for slot in self.of_site[site]:
                if cases[slot]:
                    least = min(least, pod.runs_out(received) - self.complete[slot])
                    received += cases[slot] * self.problem.regimens_per_case
        return least

    def ceiling(self) -> float:
        """No quantities can make up for a late first delivery."""
        return min(
            pod.opens - self.complete[self.of_site[site][0]] for site, pod in self.problem.pods.items()
        )

    def cases(self) -> list[int]:
        """The quantities that the plan came with."""
        return [stop.regimens // self.problem.regimens_per_case for trip in self.trips for stop in trip.stops]

    def filled(self, cases: Sequence[int]) -> Plan:
        case = self.problem.regimens_per_case
        trips = (
            replace(
                trip, stops=tuple(Stop(self.site[slot], cases[slot] * case) for slot in slots if cases[slot])
            )
            for trip, slots in zip(self.trips, self.of_trip, strict=True)
        )
        return Plan(renumbered(trip for trip in trips if trip.stops), self.plan.vehicles)


def _can_skip_stops(problem: Problem, base: str, sites: tuple[str, ...]) -> bool:
    """Whether every short cut along this route is as quick as the stops it leaves out."""
    tour = (base, *sites, base)
    for first in range(len(sites)):
        via = problem.drive(tour[first], tour[first + 1])
        for last in range(first + 2, len(tour)):
            via += problem.unload_minutes[tour[last - 1]] + problem.drive(tour[last - 1], tour[last])
            if problem.drive(tour[first], tour[last]) > via + _DUST:
                return False
    return True
