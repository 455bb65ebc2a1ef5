"""A quick plan under any rules: rounds by cheapest insertion, driven after every wave.

It keeps to the capacities and `allowed_fleets`. Where shifts are short it may overrun them, or send stock
before it has come, and the search then has to repair that.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pipeline.planning.model.plan import Plan, Stop, Trip, renumbered
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import timeline
from pipeline.planning.paper.echelon import Echelon, share_waves
from pipeline.planning.paper.start_times import TripRequest, dispatch
from pipeline.planning.paper.two_stage_builder import ldc_waves
from pipeline.planning.search.state_conversion import vehicle_names
from pipeline.planning.search.vehicle_pool import Steadiness, crews, vehicles_of, working_bases

_TRIES = 6  # at the shortest limit on a round that lets every site in

_Round = list[tuple[str, int]]  # each site, and how many rounds share it


class _Crew(NamedTuple):
    vehicle_names: list[str]
    groups: list[FleetGroup]  # in the order of their shifts


def insertion_plan(problem: Problem, steady: Steadiness | None) -> Plan:
    """Every site must have a vehicle that may stop there."""
    groups, named = vehicles_of(problem), vehicle_names(problem)
    every = [_Crew([named[n] for n in crew], [groups[n] for n in crew]) for crew in crews(problem, steady)]
    vehicles, trips = dict(zip(named, groups, strict=True)), list[Trip]()
    arrivals: Mapping[str, list[tuple[float, int]]] = {}
    for base in working_bases(problem):
        level = Echelon.of(problem, base, sorted([*problem.supply(base), *arrivals.get(base, [])]))
        if level.needs:
            requests = _requests(
                problem, level, [crew for crew in every if crew.groups[0].base == base], steady
            )
            trips += dispatch(problem, base, requests, vehicles)
            arrivals = ldc_waves(problem, trips, requests) if base == problem.depot else arrivals
    return Plan(renumbered(trips), {trip.vehicle: vehicles[trip.vehicle] for trip in trips})


def _requests(
    problem: Problem, level: Echelon, own: list[_Crew], steady: Steadiness | None
) -> dict[str, list[TripRequest]]:
    """From the last wave back, since what no crew is on shift for has to go with the wave before."""
    sites, shares = [part.site for part in level.needs], share_waves(problem, level, level.needs)
    heaviest = dict(zip(sites, shares.max(axis=1).tolist(), strict=True))
    requests: dict[str, list[TripRequest]] = defaultdict(list)
    found: dict[object, list[_Round]] = {}
    owed = dict.fromkeys(sites, 0)
    for wave, at in reversed(list(enumerate(level.wave_times))):
        owed = {site: owed[site] + cases for site, cases in zip(sites, shares[:, wave].tolist(), strict=True)}
        since = level.wave_times[0] if steady else at
        key = tuple(
            (max(crew.groups[0].shift_from - since, 0), crew.groups[-1].shift_until - since) for crew in own
        )
        if key not in found:
            found[key] = _Router(problem, level.base, own, heaviest, since, steady).rounds()
        left: dict[str, int] = {}
        for crew, stops in zip(own, found[key], strict=True):
            back = timeline(problem, level.base, [site for site, _ in stops], at).back
            on_shift = [n for n, group in enumerate(crew.groups) if back <= group.shift_until]
            loads = []
            for site, parts in stops:
                cases = -(-owed[site] // left.setdefault(site, parts))
                left[site] -= 1
                if on_shift or not wave:
                    loads.append((site, cases))
                    owed[site] -= cases
            driver = on_shift[0] if on_shift else -1
            requests[crew.vehicle_names[driver]][:0] = [
                TripRequest(at, one) for one in _loads(problem, crew.groups[driver], loads)
            ]
    return requests


def _loads(problem: Problem, group: FleetGroup, wanted: Sequence[tuple[str, int]]) -> list[tuple[Stop, ...]]:
    """A round cut into loads that fit."""
    loads: list[list[Stop]] = []
    free, case = 0, problem.regimens_per_case
    for site, total in wanted:
        for done in range(0, total, problem.capacity(group)):
            cases = min(total - done, problem.capacity(group))
            units = cases if group.cases else problem.pallets_for(cases * case)
            if units > free or done:
                loads.append([])
                free = group.cases or group.pallets
            loads[-1].append(Stop(site, cases * case))
            free -= units
    return list(map(tuple, loads))


class _Router:
    """The furthest site first, each where it adds least to a round that it keeps within a limit."""

    def __init__(
        self,
        problem: Problem,
        base: str,
        own: list[_Crew],
        cases: Mapping[str, int],
        at: float,
        steady: Steadiness | None,
    ) -> None:
        self.problem, self.home, self.load = problem, problem.index[base], problem.bases[base].load_minutes
        self.is_ldc = np.array([site in problem.bases and site != base for site in problem.index])
        firsts = [crew.groups[0] for crew in own]
        self.delay = np.array([max(group.shift_from - at, 0) for group in firsts])
        self.shift = np.array([crew.groups[-1].shift_until - at for crew in own])
        self.parts: list[tuple[str, int, np.ndarray]] = []  # with the loads that it makes for each crew
        capacities = np.array([(problem.capacity(group), group.pallets) for group in firsts], float).T
        for site in sorted(cases, key=lambda site: (site in problem.pods, -problem.drive(base, site))):
            able = np.array([all(problem.may_stop(group, site) for group in crew.groups) for crew in own])
            whole = steady and site in problem.pods and site not in steady.shared
            parts = 1 if whole else min(math.ceil(cases[site] / capacities[0, able].max()), int(able.sum()))
            pallets = problem.pallets_for(math.ceil(cases[site] / parts) * problem.regimens_per_case)
            loads = np.where(
                capacities[1] > 0, pallets / capacities[1].clip(min=1), cases[site] / parts / capacities[0]
            )
            self.parts += [(site, parts, np.where(able, loads, np.nan))] * parts

    def rounds(self) -> list[_Round]:
        best, low, high = None, 0.0, math.inf
        for _ in range(_TRIES):
            limit = (low + high) / 2 if best else 2 * low or 120.0
            rounds, longest = self._fill(limit)
            if longest < high:
                best, high = rounds, longest
            low = limit if longest > limit else low
        assert best
        return best

    def _fill(self, limit: float) -> tuple[list[_Round], float]:
        """A *gap* is a place for a site: after the base on each round, or after a stop."""
        problem, travel, size = self.problem, self.problem.travel, len(self.delay)
        crew = np.r_[np.arange(size), np.zeros(len(self.parts), int)]
        here, there = (np.full(len(crew), self.home) for _ in range(2))
        following = np.full(len(crew), -1)
        minutes, loads = self.delay.copy(), np.zeros(size)
        for gaps, (site, parts, more) in enumerate(self.parts, start=size):
            row, who = problem.index[site], crew[:gaps]
            cycle = self.load + travel[self.home, row] + travel[row, self.home]
            reloads = np.ceil(loads + more - 1e-9) - np.ceil(loads - 1e-9).clip(min=1)
            added = travel[here[:gaps], row] + travel[row, there[:gaps]] - travel[here[:gaps], there[:gaps]]
            added += (problem.unload_minutes[site] + self.load * (loads == 0) + reloads * cycle)[who]
            if parts > 1:
                added[np.isin(who, who[here[:gaps] == row])] = np.nan
            total = minutes[who] + added
            over = (total - limit).clip(min=0) + 100 * (total - self.shift[who]).clip(min=0)
            # The LDCs are placed first, and stay first, since a whole county waits on each.
            gap = int(np.nanargmin(added + 1e-3 * more[who] + 100 * over + 1e9 * self.is_ldc[there[:gaps]]))
            owner = crew[gaps] = crew[gap]
            here[gaps], there[gaps], there[gap] = row, there[gap], row
            following[gaps], following[gap] = following[gap], gaps
            minutes[owner] += added[gap]
            loads[owner] += more[owner]
        rounds: list[_Round] = [[] for _ in range(size)]
        for owner, stops in enumerate(rounds):
            gap = following[owner]
            while gap >= 0:
                stops.append(self.parts[gap - size][:2])
                gap = following[gap]
        return rounds, float(minutes[loads > 0].max())
