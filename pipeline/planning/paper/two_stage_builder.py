"""Builds one plan by the two-stage method: the depot's level first, then each LDC's from what reaches it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.planning.model.plan import Plan, Stop, Trip, renumbered, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import timeline, times_of
from pipeline.planning.paper.bin_packing import Packing, pack
from pipeline.planning.paper.echelon import Level
from pipeline.planning.paper.route_direction import directed, sites_of, turned
from pipeline.planning.paper.schedules import SCHEDULES, Round
from pipeline.planning.paper.start_times import Job, dispatch
from pipeline.planning.paper.vehicle_routing import Route


class Choice(NamedTuple):
    """How one level is planned."""

    schedule: str
    limit: float  # minutes


class Recipe(NamedTuple):
    depot: Choice
    ldcs: Choice
    turned: frozenset[str] = frozenset()  # vehicles that go the other way round after all


class _Built(NamedTuple):
    trips: list[Trip]
    vehicles: dict[str, FleetGroup]
    arrivals: dict[str, list[tuple[float, int]]]  # by LDC: its waves


@dataclass
class Builder:
    """Remembers its work, since recipes share most of theirs and routing is slow."""

    problem: Problem
    router: Callable[[Problem, Level, Packing, float], list[Route]]
    reload: bool = False  # not in the paper, where a vehicle has one load
    _routes: dict[object, list[Route]] = field(default_factory=dict)
    _levels: dict[object, _Built] = field(default_factory=dict)

    def build(self, recipe: Recipe) -> Plan:
        """A valid plan with proportional quantities. Raises NoPlanError if the fleet is too small."""
        problem = self.problem
        top = self._level(problem.depot, problem.waves, recipe.depot, recipe)
        levels = [top, *(self._level(ldc, top.arrivals[ldc], recipe.ldcs, recipe) for ldc in problem.ldcs)]
        return Plan(
            renumbered(trip for level in levels for trip in level.trips),
            {vehicle: group for level in levels for vehicle, group in level.vehicles.items()},
        )

    def _level(
        self, base: str, arrivals: Iterable[tuple[float, int]], choice: Choice, recipe: Recipe
    ) -> _Built:
        key = (base, tuple(arrivals), choice, frozenset(v for v in recipe.turned if v.startswith(base)))
        if key not in self._levels:
            level = Level.of(self.problem, base, key[1])
            packing = pack(self.problem, level, SCHEDULES[choice.schedule].heaviest, reload=self.reload)
            routes = self._route(level, packing, choice.limit)
            routes = directed(self.problem, base, packing.parts, routes, choice.limit)
            named = {vehicle_name(base, n, len(routes)): route for n, route in enumerate(routes, start=1)}
            named |= {vehicle: turned(named[vehicle]) for vehicle in recipe.turned & named.keys()}
            self._levels[key] = _schedule(self.problem, level, packing, named, choice.schedule)
        return self._levels[key]

    def _route(self, level: Level, packing: Packing, limit: float) -> list[Route]:
        key = (level.base, tuple(part.site for part in packing.parts), tuple(packing.pallets), limit)
        if key not in self._routes:
            self._routes[key] = self.router(self.problem, level, packing, limit)
        return self._routes[key]


def _schedule(
    problem: Problem, level: Level, packing: Packing, routes: dict[str, Route], schedule: str
) -> _Built:
    rounds = [
        Round(
            [part for load in route.loads for part in load],
            sum(timeline(problem, level.base, sites_of(load, packing.parts)).back for load in route.loads),
        )
        for route in routes.values()
    ]
    cases: list[list[int]] = SCHEDULES[schedule].loads(level, packing.shares, rounds).T.tolist()

    jobs: dict[str, list[Job]] = {vehicle: [] for vehicle in routes}
    for vehicle, route in routes.items():
        for at, by_part in zip(level.wave_times, cases, strict=True):
            for load in route.loads:
                regimens: Counter[str] = Counter()
                for part in load:
                    regimens[packing.parts[part].site] += by_part[part] * problem.regimens_per_case
                if stops := tuple(Stop(site, amount) for site, amount in regimens.items() if amount):
                    jobs[vehicle].append(Job(at, stops))

    vehicles = {vehicle: route.group for vehicle, route in routes.items()}
    trips = dispatch(problem, level.base, jobs, vehicles)
    return _Built(trips, vehicles, ldc_waves(problem, trips, jobs))


def ldc_waves(
    problem: Problem, trips: list[Trip], jobs: Mapping[str, list[Job]]
) -> dict[str, list[tuple[float, int]]]:
    """All that an LDC gets of one depot wave is one wave there, complete when the last of it is unloaded."""
    waves: dict[str, dict[float, tuple[float, int]]] = defaultdict(dict)
    for trip in trips:
        if any(site in problem.bases for site in trip.sites):
            wave = jobs[trip.vehicle][trip.number - 1].not_before
            for (site, regimens), complete in zip(trip.stops, times_of(problem, trip).complete, strict=True):
                at, so_far = waves[site].get(wave, (0.0, 0))
                waves[site][wave] = max(at, complete), so_far + regimens
    return {ldc: sorted(waves[ldc].values()) for ldc in problem.ldcs if ldc in waves}
