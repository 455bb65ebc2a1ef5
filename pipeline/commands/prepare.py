"""The stages before planning, which every command shares."""

import os
from pathlib import Path

from pipeline.errors import InputError
from pipeline.planning.model.problem import Problem
from pipeline.progress import Progress, Report
from pipeline.scenario.limits import refuse_too_many_to_plan
from pipeline.scenario.loading import read_scenario
from pipeline.scenario.model import Scenario
from pipeline.stages.assign.assigned import Assigned, assign
from pipeline.stages.geocode.placed import Placed, geocode
from pipeline.stages.load.input_files import read_places
from pipeline.stages.load.sources import Sources
from pipeline.stages.matrix.timed import time_drives
from pipeline.stages.plan.shortfall import shortage_line, shortfalls
from pipeline.stages.plan.to_problem import make_problem

PathLike = str | os.PathLike[str]
ScenarioLike = Scenario | PathLike


def begin(
    scenario: ScenarioLike, progress: Progress | None, *, with_plan: bool = False
) -> tuple[Scenario, Report]:
    """`with_plan` is for a command that reads a plan, which may hold counts of stock."""
    if not isinstance(scenario, Scenario):
        scenario = read_scenario(Path(scenario), read_places, supply_later=with_plan)
    return scenario, Report(progress, list(scenario.warnings))


def prepare(scenario: Scenario, report: Report, until: str | None = None, *, offline: bool) -> Placed:
    """Geocode, matrix and assign. Stops after geocoding if a site cannot be placed."""
    if until != "geocode":
        refuse_too_many_to_plan(scenario)
    report.progress("Placing the sites")
    with report.stage("geocode"):
        placed = geocode(scenario, Sources(scenario, report, offline=offline), report)
    if until == "geocode" or placed.faults:
        return placed
    with report.stage("matrix"):
        timed = time_drives(placed, report)
    if until == "matrix":
        return timed
    with report.stage("assign"):
        return assign(timed, report)


def prepare_fully(scenario: Scenario, report: Report, *, offline: bool) -> Assigned:
    """For commands that have nothing to write unless every site is placed."""
    outcome = prepare(scenario, report, offline=offline)
    if not isinstance(outcome, Assigned):
        raise InputError(outcome.faults)
    return outcome


def prepare_problem(scenario: Scenario, report: Report, *, offline: bool) -> tuple[Assigned, Problem]:
    outcome = prepare_fully(scenario, report, offline=offline)
    problem = make_problem(outcome)
    if problem.shortage:
        report.warn(shortage_line(problem, shortfalls(problem)))
    return outcome, problem
