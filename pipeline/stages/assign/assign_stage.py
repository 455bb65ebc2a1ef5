"""Settles all that planning needs to know of each site."""

from dataclasses import dataclass, replace

from pipeline.messages import RunLog
from pipeline.scenario.plausibility import warn_of_surplus
from pipeline.stages.assign.pod_assignment import Assignment, People, check_ldcs, find_bases
from pipeline.stages.matrix.matrix_stage import Timed


@dataclass(frozen=True, eq=False)
class Assigned(Timed):
    """Its scenario has a rate for every POD."""

    assignment: Assignment
    people: People | None  # where the rates came from a population file


def assign(timed: Timed, log: RunLog) -> Assigned:
    assignment = find_bases(timed, log)
    scenario, people = timed.scenario, None
    if scenario.settings.demand:
        from pipeline.stages.assign.population_rates import estimate_demand  # loads the GIS libraries

        scenario, people = estimate_demand(timed, log)
    check_ldcs(scenario, assignment, log)
    warn_of_surplus(scenario, log)
    return Assigned(**vars(replace(timed, scenario=scenario)), assignment=assignment, people=people)
