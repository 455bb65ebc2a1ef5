"""A plan's trips with the quantities left open. Stock is counted in cases here."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import accumulate

from pipeline.planning.model.plan import Plan, Stop, renumbered
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.rules import dispensed
from pipeline.planning.model.timeline import dry_at, pod_slack, timeline

_EPS = 1e-7


class Slots:
    """One slot for each stop, numbered trip by trip. A trip must not stop at one site twice.

    A slot may be left empty, which drops the stop, wherever that can only make the later stops earlier.
    """

    def __init__(self, problem: Problem, plan: Plan) -> None:
        self.problem, self.plan = problem, plan
        self.trips = sorted(plan.trips, key=lambda trip: trip.start)
        self.groups = [plan.vehicles[trip.vehicle] for trip in self.trips]
        self.of_trip: list[range] = []
        self.site: list[str] = []
        self.complete: list[float] = []
        self.least: list[int] = []
        routes: dict[object, tuple[list[float], bool]] = {}
        for trip in self.trips:
            sites = trip.sites
            # Only a gate makes a route's times depend on when it starts.
            start = trip.start if problem.receives_from else 0.0
            if (sites, start) not in routes:
                routes[sites, start] = (
                    timeline(problem, trip.base, sites, start).complete,
                    _can_skip_stops(problem, trip.base, sites),
                )
            times, can_skip = routes[sites, start]
            self.of_trip.append(range(len(self.site), len(self.site) + len(sites)))
            self.site += sites
            self.complete += [trip.start - start + minute for minute in times]
            self.least += [0 if can_skip else 1] * len(sites)

        self.of_site: dict[str, list[int]] = defaultdict(list)  # in order of completion
        for slot in sorted(range(len(self.site)), key=self.complete.__getitem__):
            self.of_site[self.site[slot]].append(slot)
        self.trips_from = {
            base: [index for index, trip in enumerate(self.trips) if trip.base == base]
            for base in problem.bases
        }
        case = problem.regimens_per_case
        self.need = {site: problem.need_of(site) // case for site in (*problem.pods, *problem.ldcs)}
        for site, pod in problem.pods.items():
            if pod.excused < math.inf or pod.promised:  # so that the first delivery stays the first
                self.least[self.of_site[site][0]] = 1
        self.supplied = [0] * len(self.trips)  # by trip: the cases of its base's own supply by its start
        for base, trips in self.trips_from.items():
            supply = problem.supply(base)
            times, stock = [wave.at for wave in supply], [0, *accumulate(wave.regimens for wave in supply)]
            for index in trips:
                self.supplied[index] = stock[bisect_right(times, self.trips[index].start + _EPS)] // case

    def required(self, slot: int, slack: float) -> int:
        """The cases that a POD must have had from earlier slots, for this one to have this slack."""
        site, at = self.site[slot], self.complete[slot]
        pod = self.problem.pods[site]
        if pod.has_needed_by or slot == self.of_site[site][0]:
            slack = min(slack, pod.excused)
        if pod.has_needed_by:
            return self.need[site] if slack + at - _EPS > pod.opens else 0
        regimens = max(
            dispensed(pod.rate_per_minute, pod.opens, slack + minute - _EPS)
            - sum(one.regimens for one in pod.promised if one.at < minute)
            for minute in (at, *(one.at for one in pod.promised if one.counts and one.at <= at))
        )
        return min(
            max(math.ceil((regimens - pod.on_hand) / self.problem.regimens_per_case), 0), self.need[site]
        )

    def leave_before(self, slot: int) -> list[int]:
        """The trips from an LDC that start too early to use the delivery in this slot."""
        too_early = self.complete[slot] - _EPS
        return [trip for trip in self.trips_from[self.site[slot]] if self.trips[trip].start < too_early]

    def overdraft(self, trips: Sequence[int], cases: Sequence[int]) -> int:
        """The most by which the first so many trips from a base outrun its own supply."""
        shipped = accumulate(sum(cases[slot] for slot in self.of_trip[trip]) for trip in trips)
        return max([0, *(total - self.supplied[trip] for trip, total in zip(trips, shipped, strict=True))])

    def slack(self, cases: Sequence[int]) -> float:
        """The least slack with these quantities, at the times as they stand."""
        case = self.problem.regimens_per_case
        return min(
            pod_slack(
                pod, [(self.complete[slot], cases[slot] * case) for slot in self.of_site[site] if cases[slot]]
            )
            for site, pod in self.problem.pods.items()
        )

    def ceiling(self) -> float:
        """No quantities can make up for a late first delivery."""
        pods = self.problem.pods
        first = min(
            pod_slack(pod, [(self.complete[self.of_site[site][0]], pod.need)]) for site, pod in pods.items()
        )
        return min(first, self.longest)

    @cached_property
    def longest(self) -> float:
        """More than any slack can be."""
        pods = self.problem.pods.values()
        return max(dry_at(pod, pod.need + sum(one.regimens for one in pod.promised)) for pod in pods)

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
            if problem.drive(tour[first], tour[last]) > via + _EPS:
                return False
    return True
