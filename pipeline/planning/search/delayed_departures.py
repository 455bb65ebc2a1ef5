"""Delays departures, so that a driver waits at the base and not at the first stop's gate."""

import math
from dataclasses import replace

from pipeline.planning.model.plan import Plan, renumbered
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import times_of
from pipeline.planning.paper.start_times import dock_free


def delay_departures(problem: Problem, plan: Plan) -> Plan:
    """Each trip starts as late as the docks allow, with no delivery any later."""
    if not problem.receives_from:
        return plan
    trips = sorted(plan.trips, key=lambda trip: -trip.start)
    for index, trip in enumerate(trips):
        wait = problem.receives_from_of(trip.sites[0]) - times_of(problem, trip).arrive[0]
        if wait > 0.01:
            base, latest = problem.bases[trip.base], trip.start + wait
            others = sorted(
                [*base.loadings, *(one.start for one in trips if one.base == trip.base and one is not trip)]
            )
            tries = [latest, *(start - base.load_minutes for start in reversed(others) if base.docks)]
            starts = (
                math.floor(start * 1000 + 1e-6) / 1000 for start in tries if trip.start < start <= latest
            )
            free = (start for start in starts if dock_free(base, others, start) == start)
            trips[index] = replace(trip, start=max(next(free, trip.start), trip.start))
    return Plan(renumbered(trips), plan.vehicles)
