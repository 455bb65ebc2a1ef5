"""Which way round to drive each route. Routing sees only the length, but slack sees the order."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import timeline
from pipeline.planning.paper.echelon import Part
from pipeline.planning.paper.vehicle_routing import Route


class _Direction(NamedTuple):
    waiting: float  # minutes until delivery, weighted by cases
    last_delivery: float
    minutes: float
    route: Route


def sites_of(load: Sequence[int], parts: Sequence[Part]) -> tuple[str, ...]:
    """A load's stops. Parts of one site share a stop."""
    return tuple(dict.fromkeys(parts[part].site for part in load))


def turned(route: Route) -> Route:
    return route._replace(loads=[load[::-1] for load in route.loads])


def directed(
    problem: Problem, base: str, parts: Sequence[Part], routes: Sequence[Route], limit: float
) -> list[Route]:
    """Each route in the direction that delivers the bulk sooner, if that takes it no further over `limit`.

    No route is turned so that the level's last delivery comes later than it must.
    """
    options = []
    for route in routes:
        found, back = (_direction(problem, base, parts, way) for way in (route, turned(route)))
        feeds_ldc = any(parts[part].site in problem.bases for load in route.loads for part in load)
        options.append(
            [found, back] if back.minutes <= max(found.minutes, limit) + 1e-9 and not feeds_ldc else [found]
        )
    makespan = max(min(way.last_delivery for way in ways) for ways in options)
    return [
        min((way for way in ways if way.last_delivery <= makespan), key=lambda way: way[:3]).route
        for ways in options
    ]


def _direction(problem: Problem, base: str, parts: Sequence[Part], route: Route) -> _Direction:
    clock = waiting = last = 0.0
    for load in route.loads:
        sites = sites_of(load, parts)
        _, complete, minutes = timeline(problem, base, sites)
        waiting += sum(parts[part].cases * (clock + complete[sites.index(parts[part].site)]) for part in load)
        last, clock = clock + complete[-1], clock + minutes
    return _Direction(waiting, last, clock, route)
