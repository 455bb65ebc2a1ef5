"""The stages before planning, which every command shares."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from pipeline.messages import InputError, Message, OnProgress, PodrouteError, RunLog
from pipeline.planning.model.problem import Problem
from pipeline.scenario.loader import read_scenario
from pipeline.scenario.planning_limits import refuse_too_many_to_plan
from pipeline.scenario.scenario import Scenario
from pipeline.stages.assign.assign_stage import Assigned, assign
from pipeline.stages.geocode.geocode_stage import Placed, geocode
from pipeline.stages.load.data_sources import Sources
from pipeline.stages.load.load_stage import read_places
from pipeline.stages.matrix.matrix_stage import time_drives
from pipeline.stages.plan.build_problem import make_problem
from pipeline.stages.plan.shortfall import shortage_line, shortfalls

PathLike = str | os.PathLike[str]
ScenarioLike = Scenario | PathLike


def open_scenario(scenario: ScenarioLike, progress: OnProgress | None) -> tuple[Scenario, RunLog]:
    if not isinstance(scenario, Scenario):
        scenario = read_scenario(Path(scenario), read_places)
    return scenario, RunLog([], dict.fromkeys(scenario.messages), progress, scenario.wording)


@contextmanager
def in_own_words(scenario: Scenario) -> Iterator[None]:
    """Planning knows only ids and minutes, so its errors are given the scenario's names and clock here."""
    try:
        yield
    except PodrouteError as error:
        error.wording = scenario.wording
        raise


def prepare(scenario: Scenario, log: RunLog, until: str | None = None, *, offline: bool) -> Placed:
    """Geocode, matrix and assign. Stops after geocoding if a site cannot be placed."""
    if until != "geocode":
        refuse_too_many_to_plan(scenario)
    log.progress(Message("placing_sites"))
    with log.stage("geocode"):
        placed = geocode(scenario, Sources(scenario, log, offline=offline), log)
    if until == "geocode" or placed.faults:
        return placed
    with log.stage("matrix"):
        timed = time_drives(placed, log)
    if until == "matrix":
        return timed
    with log.stage("assign"):
        return assign(timed, log)


def prepare_fully(scenario: Scenario, log: RunLog, *, offline: bool) -> Assigned:
    """For commands that have nothing to write unless every site is placed."""
    outcome = prepare(scenario, log, offline=offline)
    if not isinstance(outcome, Assigned):
        raise InputError(*outcome.faults)
    return outcome


def prepare_problem(scenario: Scenario, log: RunLog, *, offline: bool) -> tuple[Assigned, Problem]:
    outcome = prepare_fully(scenario.with_enough_supply(), log, offline=offline)
    problem = make_problem(outcome)
    if problem.shortage:
        log.keep(shortage_line(problem, shortfalls(problem)))
    return outcome, problem
