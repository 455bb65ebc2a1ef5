"""The stages before planning, which every command shares."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.report import Progress, Report
from pipeline.scenario.model import Scenario
from pipeline.stages.load import load_scenario

if TYPE_CHECKING:
    from pipeline.planning.problem import Problem
    from pipeline.stages.outcome import Outcome

ScenarioLike = Scenario | str | os.PathLike[str]


def begin(scenario: ScenarioLike, progress: Progress | None) -> tuple[Scenario, Report]:
    loaded = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    return loaded, Report(progress, list(loaded.warnings))


def prepare(scenario: Scenario, report: Report, until: str | None = None, *, offline: bool) -> Outcome:
    """Geocode, matrix and assign. Stops after geocoding if a site cannot be placed."""
    report.progress("Placing the sites")
    from pipeline.stages.assign import assign, check_ldcs
    from pipeline.stages.geocode import geocode
    from pipeline.stages.matrix import travel_times
    from pipeline.stages.outcome import Outcome
    from pipeline.stages.sources import Sources

    sources = Sources(scenario, report, offline=offline)
    with report.stage("geocode"):
        outcome = Outcome(scenario, sources, geocode(scenario, sources, report))
    if until == "geocode" or outcome.located.faults:
        return outcome
    with report.stage("matrix"):
        outcome.travel = travel_times(scenario, outcome.located, sources, report)
    if until != "matrix":
        with report.stage("assign"):
            outcome.assignment = assign(
                scenario, outcome.located, outcome.travel, sources.jurisdictions, report
            )
            if scenario.settings.demand:
                from pipeline.stages.demand import estimate_demand

                outcome.scenario, outcome.people = estimate_demand(outcome, report)
            check_ldcs(outcome.scenario, outcome.assignment, report)
    return outcome


def prepare_problem(scenario: Scenario, report: Report, *, offline: bool) -> tuple[Outcome, Problem]:
    """For commands that have nothing to write unless every site is placed."""
    from pipeline.stages.problem import make_problem

    outcome = prepare(scenario, report, offline=offline)
    if outcome.travel is None or outcome.assignment is None:
        raise InputError(outcome.located.faults)
    return outcome, make_problem(outcome.scenario, outcome.travel, outcome.assignment)
