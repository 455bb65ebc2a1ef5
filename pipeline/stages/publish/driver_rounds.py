"""Each vehicle as its driver sees it: what it holds, its shift and its round."""

import math
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace

from outputs.view_model import Driver
from pipeline.planning.model.problem import FleetGroup
from pipeline.planning.model.workload import rounds
from pipeline.stages.plan.plan_stage import Planned


def drivers_of(planned: Planned) -> dict[str, Driver]:
    """In mid-event, a round is that of the trips that have not started."""
    problem, drivers = planned.problem, sorted({trip.vehicle for trip in planned.plan.trips})
    plan = replace(planned.plan, trips=tuple(trip for trip in planned.plan.trips if not trip.recorded))
    routes = defaultdict(list)
    for trip in plan.trips:
        routes[trip.vehicle].append(trip.sites)
    steady, found = planned.workload.steady or planned.options.steady, {}
    orders = rounds(problem, plan)
    for vehicle in drivers:
        group, own, pods = plan.vehicles[vehicle], routes[vehicle], orders.get(vehicle)
        order = None if pods is None else with_ldcs(pods, own, problem.bases)
        # Trips that have few stops in common keep one order by chance, and are no round to learn.
        if order and not steady and 2 * sum(map(len, own)) <= len(order) * len(own):
            order = None
        found[vehicle] = Driver(group.name, group.base, group.pallets, group.cases, shift_of(group), order)
    return found


def shift_of(group: FleetGroup) -> tuple[float, float | None] | None:
    until = group.shift_until if math.isfinite(group.shift_until) else None
    return (group.shift_from, until) if group.shift_from or until is not None else None


def with_ldcs(pods: Sequence[str], routes: Sequence[Sequence[str]], ldcs: Collection[str]) -> tuple[str, ...]:
    """A round's PODs, with an LDC put in wherever a trip calls at one."""
    order = list(pods)
    for route in sorted(routes, key=len, reverse=True):
        place = 0
        for stop, site in enumerate(route):
            before = next((order.index(one) for one in route[stop:] if one not in ldcs), len(order))
            if site in ldcs and site not in order[place:before]:
                order.insert(place, site)
            place = order.index(site, place) + 1
    return tuple(order)
