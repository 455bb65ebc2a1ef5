"""The routing problem: least driving, under pallet capacity and a soft limit on each route's duration."""

import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyvrp
from pyvrp.exceptions import PenaltyBoundWarning
from pyvrp.stop import FirstFeasible, MaxIterations, MultipleCriteria, StoppingCriterion

from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.paper.bin_packing import Packing
from pipeline.planning.paper.echelon import Echelon

_TICKS_PER_MINUTE = 10
# Pallets are scaled up so that PyVRP's largest penalty for overloading outweighs any overtime.
_UNITS_PER_PALLET = 100
_OVERTIME_COST = 20  # in minutes of driving
_MOST_OVERTIME = 2**40


class Route(NamedTuple):
    """One vehicle's round: a single load, unless it reloads."""

    group: FleetGroup
    loads: list[list[int]]  # parts, in the order visited


def find_routes(
    problem: Problem,
    level: Echelon,
    packing: Packing,
    limit: float,
    *,
    seed: int,
    iterations: int | None = None,
) -> list[Route]:
    """The effort is counted in iterations, so a seed gives the same routes however fast the machine."""
    data = _model(problem, level, packing, limit)
    iterations = iterations or min(100 + 12 * len(packing.parts), 3000)
    best = _solve(data, MaxIterations(iterations), seed)
    if not best.is_feasible():
        best = _solve(data, MaxIterations(iterations), seed, _packed(data, level, packing))
    return _routes(level, best)


def find_time_window_routes(
    problem: Problem, level: Echelon, packing: Packing, due: Sequence[float], seed: int
) -> list[Route] | None:
    """Routes that complete each part within its `due` minutes of the start, if some are found soon."""
    if min(due) < 0:
        return None
    stop = MultipleCriteria([FirstFeasible(), MaxIterations(min(20 * len(due), 150))])
    best = _solve(_model(problem, level, packing, 1e6, due), stop, seed)
    return _routes(level, best) if best.is_feasible() else None


def _solve(
    data: pyvrp.ProblemData, stop: StoppingCriterion, seed: int, start: pyvrp.Solution | None = None
) -> pyvrp.Solution:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", PenaltyBoundWarning)
        return pyvrp.solve(data, stop, seed, collect_stats=False, initial_solution=start).best


def _routes(level: Echelon, best: pyvrp.Solution) -> list[Route]:
    routes = []
    for route in best.routes():
        loads: dict[int, list[int]] = {}
        for activity in route:
            if activity.is_client():
                loads.setdefault(activity.trip, []).append(activity.idx)
        routes.append(Route(level.fleet[route.vehicle_type()], list(loads.values())))
    return routes


def _ticks(minutes: float) -> int:
    return round(minutes * _TICKS_PER_MINUTE)


def _model(
    problem: Problem, level: Echelon, packing: Packing, limit: float, due: Sequence[float] = ()
) -> pyvrp.ProblemData:
    sites = [level.base, *(part.site for part in level.needs)]
    rows = [problem.index[site] for site in sites]
    driving = np.rint(problem.travel[np.ix_(rows, rows)] * _TICKS_PER_MINUTE).astype(np.int64)
    # Unloading goes on the way in, so that two parts of one site make a single stop.
    duration = driving + np.array([0, *(_ticks(problem.unload_minutes[site]) for site in sites[1:])])
    # A whole county waits on its LDC, so a route calls there before any POD.
    is_pod = np.array([site in problem.pods for site in sites])
    cost = driving + np.outer(is_pod, ~is_pod & (np.arange(len(sites)) > 0)) * _OVERTIME_COST * _ticks(
        0 if due else limit
    )
    np.fill_diagonal(duration, 0)
    np.fill_diagonal(cost, 0)

    location = {site: position for position, site in enumerate(sites)}
    window_ends = [_ticks(minutes) for minutes in due] or [np.iinfo(np.int64).max] * len(packing.parts)
    reloads = any(len(loads) > 1 for loads in packing.loads)
    return pyvrp.ProblemData(
        locations=[pyvrp.Location(0, 0) for _ in sites],
        clients=[
            pyvrp.Client(location[part.site], delivery=[pallets * _UNITS_PER_PALLET], tw_late=latest)
            for part, pallets, latest in zip(packing.parts, packing.pallets, window_ends, strict=True)
        ],
        depots=[pyvrp.Depot(0, service_duration=_ticks(problem.bases[level.base].load_minutes))],
        vehicle_types=[
            pyvrp.VehicleType(
                group.vehicles,
                capacity=[group.pallets * _UNITS_PER_PALLET],
                shift_duration=_ticks(limit),
                max_overtime=_MOST_OVERTIME,
                unit_overtime_cost=_OVERTIME_COST,
                reload_depots=[0] if reloads else [],
            )
            for group in level.fleet
        ],
        distance_matrices=[cost],
        duration_matrices=[duration],
    )


def _packed(data: pyvrp.ProblemData, level: Echelon, packing: Packing) -> pyvrp.Solution:
    """The packing as a solution. It is poor but it fits, and PyVRP never gives back a worse one."""
    kinds = [kind for kind, group in enumerate(level.fleet) for _ in range(group.vehicles)]
    routes = []
    for kind, loads in zip(kinds, packing.loads, strict=True):
        activities = []
        for load in filter(None, loads):
            activities.append(pyvrp.Activity(pyvrp.ActivityType.DEPOT, 0))
            activities += [pyvrp.Activity(pyvrp.ActivityType.CLIENT, part) for part in load]
        if activities:
            routes.append(pyvrp.Route(data, activities[1:], kind))
    return pyvrp.Solution(data, routes)
