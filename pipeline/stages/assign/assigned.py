"""Settles all that planning needs to know of each site."""

from dataclasses import dataclass, replace

from pipeline.progress import Report
from pipeline.scenario.doubts import supply_doubt
from pipeline.stages.assign.assignment import Assignment, check_ldcs, find_bases
from pipeline.stages.assign.rates import People, estimate_demand
from pipeline.stages.matrix.timed import Timed


@dataclass(frozen=True, eq=False)
class Assigned(Timed):
    """Its scenario has a rate for every POD."""

    assignment: Assignment
    people: People | None  # where the rates came from a population file


def assign(timed: Timed, report: Report) -> Assigned:
    assignment = find_bases(timed, report)
    scenario, people = (
        estimate_demand(timed, report) if timed.scenario.settings.demand else (timed.scenario, None)
    )
    check_ldcs(scenario, assignment, report)
    if doubt := supply_doubt(scenario):
        report.warn(doubt)
    return Assigned(**vars(replace(timed, scenario=scenario)), assignment=assignment, people=people)
