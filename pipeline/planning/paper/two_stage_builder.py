"""Builds one plan by the two-stage method: the depot's level first, then each LDC's from what reaches it."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.planning.model.plan import Plan, Stop, Trip, renumbered, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import timeline, times_of
from pipeline.planning.paper.bin_packing import Packing, pack
from pipeline.planning.paper.echelon import Echelon
from pipeline.planning.paper.route_direction import directed, sites_of, turned
from pipeline.planning.paper.schedules import SCHEDULES, RouteSummary
from pipeline.planning.paper.start_times import TripRequest, dispatch
from pipeline.planning.paper.vehicle_routing import Route


class LevelSpec(NamedTuple):
    """How one level is planned."""

    schedule: str
    limit: float  # minutes


class Recipe(NamedTuple):
    depot: LevelSpec
    ldcs: LevelSpec
    turned: frozenset[str] = frozenset()  # vehicles that go the other way round after all


class _Built(NamedTuple):
    trips: list[Trip]
    vehicles: dict[str, FleetGroup]
    arrivals: dict[str, list[tuple[float, int]]]  # by LDC: its waves


@dataclass
class TwoStageBuilder:
    """Remembers its work, since recipes share most of theirs and routing is slow."""

    problem: Problem
    router: Callable[[Problem, Echelon, Packing, float], list[Route]]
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
        self, base: str, arrivals: Iterable[tuple[float, int]], spec: LevelSpec, recipe: Recipe
    ) -> _Built:
        key = (base, tuple(arrivals), spec, frozenset(v for v in recipe.turned if v.startswith(base)))
        if key not in self._levels:
            level = Echelon.of(self.problem, base, key[1])
            packing = pack(self.problem, level, SCHEDULES[spec.schedule].heaviest, reload=self.reload)
            routes = self._route(level, packing, spec.limit)
            routes = directed(self.problem, base, packing.parts, routes, spec.limit)
            named = {vehicle_name(base, n, len(routes)): route for n, route in enumerate(routes, start=1)}
            named |= {vehicle: turned(named[vehicle]) for vehicle in recipe.turned & named.keys()}
            self._levels[key] = _schedule(self.problem, level, packing, named, spec.schedule)
        return self._levels[key]

    def _route(self, level: Echelon, packing: Packing, limit: float) -> list[Route]:
        key = (level.base, tuple(part.site for part in packing.parts), tuple(packing.pallets), limit)
        if key not in self._routes:
            self._routes[key] = self.router(self.problem, level, packing, limit)
        return self._routes[key]


def _schedule(
    problem: Problem, level: Echelon, packing: Packing, routes: dict[str, Route], schedule: str
) -> _Built:
    rounds = [
        RouteSummary(
            [part for load in route.loads for part in load],
            sum(timeline(problem, level.base, sites_of(load, packing.parts)).back for load in route.loads),
        )
        for route in routes.values()
    ]
    cases: list[list[int]] = SCHEDULES[schedule].loads(level, packing.shares, rounds).T.tolist()

    requests: dict[str, list[TripRequest]] = {vehicle: [] for vehicle in routes}
    for vehicle, route in routes.items():
        for at, by_part in zip(level.wave_times, cases, strict=True):
            for load in route.loads:
                regimens: Counter[str] = Counter()
                for part in load:
                    regimens[packing.parts[part].site] += by_part[part] * problem.regimens_per_case
                if stops := tuple(Stop(site, amount) for site, amount in regimens.items() if amount):
                    requests[vehicle].append(TripRequest(at, stops))

    vehicles = {vehicle: route.group for vehicle, route in routes.items()}
    trips = dispatch(problem, level.base, requests, vehicles)
    return _Built(trips, vehicles, ldc_waves(problem, trips, requests))


def ldc_waves(
    problem: Problem, trips: list[Trip], requests: Mapping[str, list[TripRequest]]
) -> dict[str, list[tuple[float, int]]]:
    """All that an LDC gets of one depot wave is one wave there, complete when the last of it is unloaded."""
    waves: dict[str, dict[float, tuple[float, int]]] = defaultdict(dict)
    for trip in trips:
        if any(site in problem.bases for site in trip.sites):
            wave = requests[trip.vehicle][trip.number - 1].not_before
            for (site, regimens), complete in zip(trip.stops, times_of(problem, trip).complete, strict=True):
                at, so_far = waves[site].get(wave, (0.0, 0))
                waves[site][wave] = max(at, complete), so_far + regimens
    return {ldc: sorted(waves[ldc].values()) for ldc in problem.ldcs if ldc in waves}
