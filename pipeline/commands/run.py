"""The main job: from a scenario to a checked plan and its files."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pipeline.commands.prepare import ScenarioLike, begin, check_seed, prepare
from pipeline.errors import InputError
from pipeline.report import Progress, Report
from pipeline.results_folder import ResultsFolder
from pipeline.words import choose_from

if TYPE_CHECKING:
    import pandas as pd

    from pipeline.stages.outcome import Outcome

Until = Literal["geocode", "matrix", "assign", "plan"]

_FILES_ADDED: dict[Until | None, tuple[str, ...]] = {
    "geocode": ("sites.csv", "review.csv", "map.html"),
    "matrix": ("travel_minutes.csv",),
    "assign": (),
    "plan": ("deliveries.csv", "summary.json"),
    None: ("routes.geojson", "sites.geojson", "jurisdictions.geojson"),
}


@dataclass(frozen=True, eq=False)
class Result:
    """What `run` gives back. The tables match the files of the same names.

    Whatever belongs to a stage that `until` left out is None.
    """

    min_slack_minutes: float | None
    upper_bound_minutes: float | None
    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    summary: dict[str, Any] | None = field(repr=False)
    sites: pd.DataFrame = field(repr=False)
    travel_minutes: pd.DataFrame | None = field(repr=False)
    deliveries: pd.DataFrame | None = field(repr=False)
    stage_seconds: dict[str, float] = field(repr=False)
    files: dict[str, Path] = field(repr=False)


def run(
    scenario: ScenarioLike,
    out: str | os.PathLike[str] | None = None,
    *,
    until: Until | None = None,
    seed: int = 0,
    offline: bool = False,  # noqa: ARG001 - no stage can use the network, so there is nothing to switch off
    progress: Progress | None = None,
) -> Result:
    """Plan a scenario, given as a path or as `load_scenario` returned it.

    The results are written to the folder `out`, if there is one. `until` stops after that stage. The same
    `seed` gives the same plan. `offline` forbids any use of the network. `progress` is called with the
    task in hand and the share of it that is done, or None.

    Raises a `PodrouteError` for anything that the user can mend.
    """
    if until not in _FILES_ADDED:
        raise InputError.at(
            "until", f'"{until}" is not a stage', choose_from(str(until), filter(None, _FILES_ADDED))
        )
    check_seed(seed)
    loaded, report = begin(scenario, progress)
    folder = None if out is None else ResultsFolder(Path(out), "run", loaded.inputs)
    if folder:
        stages = list(_FILES_ADDED)
        folder.check([name for stage in stages[: stages.index(until) + 1] for name in _FILES_ADDED[stage]])

    outcome = prepare(loaded, report, until)
    if outcome.travel and outcome.assignment and until != "assign":
        from pipeline.stages.plan import make_plan
        from pipeline.stages.problem import make_problem

        with report.stage("plan"):
            problem = make_problem(loaded, outcome.travel, outcome.assignment)
            outcome.planned = make_plan(loaded, problem, seed, report)

    files = _write(outcome, folder, report, gis=until is None) if folder else {}
    if outcome.located.faults:
        listed = f"They are listed in {files['review.csv']}." if files else ""
        raise InputError(outcome.located.faults, listed)
    return _result(outcome, report, files)


def _summary(outcome: Outcome, report: Report) -> dict[str, Any] | None:
    from pipeline.stages.tables import summary

    if outcome.planned is None:
        return None
    return summary(outcome, outcome.planned) | {
        "warnings": report.warnings,
        "stage_seconds": report.stage_seconds,
    }


def _write(outcome: Outcome, folder: ResultsFolder, report: Report, *, gis: bool) -> dict[str, Path]:
    report.progress("Writing the results")
    from pipeline.stages.publish import publish, publish_summary

    with folder.replacing() as draft:
        with report.stage("publish"):
            publish(outcome, draft, report, gis=gis)
        if summary := _summary(outcome, report):
            publish_summary(summary, draft)
        return {path.name: folder.folder / path.name for path in sorted(draft.iterdir())}


def _result(outcome: Outcome, report: Report, files: dict[str, Path]) -> Result:
    from pipeline.stages import tables
    from pipeline.stages.headline import headline

    summary = _summary(outcome, report)
    return Result(
        min_slack_minutes=summary["min_slack_minutes"] if summary else None,
        upper_bound_minutes=summary["upper_bound_minutes"] if summary else None,
        warnings=tuple(report.warnings),
        headline=tuple(headline(outcome)),
        summary=summary,
        sites=tables.sites_table(outcome),
        travel_minutes=tables.minutes_table(outcome),
        deliveries=tables.deliveries_table(outcome.planned) if outcome.planned else None,
        stage_seconds=report.stage_seconds,
        files=files,
    )
