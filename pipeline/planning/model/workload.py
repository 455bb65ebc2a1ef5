"""A plan's workload: its vehicles, trips, stops and hours, and whether it is steady."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from pipeline.planning.model.plan import Plan, trips_by_vehicle
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import times_of


class Workload(NamedTuple):
    """Under the names of `summary.json`."""

    vehicles_used: int
    trips: int
    stops: int
    routes: int  # different lists of stops
    vehicle_hours: float  # from each loading until the vehicle is back
    steady: bool  # each POD has one vehicle, and each vehicle keeps its PODs in one order


def workload(problem: Problem, plan: Plan) -> Workload:
    return Workload(
        plan.vehicles_used,
        len(plan.trips),
        sum(len(trip.stops) for trip in plan.trips),
        len({trip.sites for trip in plan.trips}),
        round(sum(times_of(problem, trip).back - trip.start for trip in plan.trips) / 60, 3),
        not shared_pods(problem, plan) and None not in rounds(problem, plan).values(),
    )


def shared_pods(problem: Problem, plan: Plan) -> list[str]:
    """Those with more than one driver."""
    drivers: dict[str, set[str]] = defaultdict(set)
    for trip in plan.trips:
        for site in trip.sites:
            drivers[site].add(trip.vehicle)
    return [site for site, own in drivers.items() if len(own) > 1 and site not in problem.bases]


def rounds(problem: Problem, plan: Plan) -> dict[str, tuple[str, ...] | None]:
    """By vehicle: its PODs in an order that all its trips keep, or None if there is none."""
    return {
        vehicle: one_order([[site for site in trip.sites if site not in problem.bases] for trip in trips])
        for vehicle, trips in trips_by_vehicle(plan.trips).items()
    }


def one_order(routes: list[list[str]]) -> tuple[str, ...] | None:
    """Of the orders that every route keeps, the one nearest to that in which the sites first come."""
    first = {
        site: place for place, site in enumerate(dict.fromkeys(site for route in routes for site in route))
    }
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(first, ()))
    for route in routes:
        for before, after in pairwise(route):
            sorter.add(after, before)
    try:
        sorter.prepare()
    except CycleError:
        return None
    order: list[str] = []
    ready: list[str] = []
    while sorter.is_active():
        ready = sorted([*ready, *sorter.get_ready()], key=first.__getitem__)
        order.append(ready.pop(0))
        sorter.done(order[-1])
    return tuple(order)
