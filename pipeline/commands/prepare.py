"""The stages before planning, which every command shares."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.report import Progress, Report
from pipeline.scenario.loading import load_scenario
from pipeline.scenario.model import Scenario

if TYPE_CHECKING:
    from pipeline.stages.outcome import Outcome

ScenarioLike = Scenario | str | os.PathLike[str]
MOST_SEED = 2**32 - 1


def begin(scenario: ScenarioLike, progress: Progress | None) -> tuple[Scenario, Report]:
    loaded = scenario if isinstance(scenario, Scenario) else load_scenario(scenario)
    return loaded, Report(progress, list(loaded.warnings))


def check_seed(seed: object) -> None:
    if not isinstance(seed, int) or not 0 <= seed <= MOST_SEED:
        raise InputError.at("seed", f"{seed!r} is not a seed", f"give a whole number from 0 to {MOST_SEED}")


def prepare(scenario: Scenario, report: Report, until: str | None = None) -> Outcome:
    """Geocode, matrix and assign. Stops after geocoding if a site cannot be placed."""
    report.progress("Placing the sites")
    from pipeline.stages.assign import assign
    from pipeline.stages.geocode import geocode
    from pipeline.stages.matrix import travel_times
    from pipeline.stages.outcome import Outcome

    with report.stage("geocode"):
        outcome = Outcome(scenario, geocode(scenario, report))
    if until == "geocode" or outcome.located.faults:
        return outcome
    with report.stage("matrix"):
        outcome.travel = travel_times(scenario, outcome.located, report)
    if until != "matrix":
        with report.stage("assign"):
            outcome.assignment = assign(scenario, outcome.located, outcome.travel, report)
    return outcome
