"""Puts what is settled and what is newly planned together, as one plan."""

from dataclasses import replace
from itertools import groupby

from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.replanning.plan_diff import paired
from pipeline.planning.replanning.remaining_problem import real_name, roster, settled_trips


def merge_plans(problem: Problem, old: Plan, rest: Plan) -> Plan:
    """A trip keeps its number unless one comes before it that did not."""
    settled = settled_trips(old)
    later = [trip for trip in old.trips if not (trip.recorded or trip.kept)]
    fresh = [replace(trip, vehicle=real_name(trip.vehicle)) for trip in rest.trips]
    numbered = [
        replace(pair.new, number=pair.old.number if pair.old else 0)
        for pair in paired(later, fresh)
        if pair.new
    ]
    trips = []
    for _, own in groupby(
        sorted([*settled, *numbered], key=lambda t: (t.vehicle, t.start)), key=lambda t: t.vehicle
    ):
        number = -1
        for trip in own:
            number = trip.number if trip.recorded else max(trip.number, number + 1, 1)
            trips.append(replace(trip, number=number))
    groups = {**old.vehicles, **roster(problem, old)}
    return Plan(tuple(trips), {trip.vehicle: groups[trip.vehicle] for trip in trips}, old.event)
