"""Scores a plan that was made anywhere."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.commands.shared_stages import PathLike, ScenarioLike, open_scenario, prepare_fully
from pipeline.messages import OnProgress
from pipeline.planning.model.checker import Violation
from pipeline.scenario.plans.plan_reader import read_plan
from pipeline.stages.plan.plan_from_file import score_written
from pipeline.stages.plan.plan_warnings import warn_of_stockouts
from pipeline.stages.plan.shortfall import shortage_line
from pipeline.stages.publish.headline import verdict_lines


@dataclass(frozen=True, eq=False)
class CheckResult:
    """What `check` gives back. `summary` is what `podroute check --json` prints."""

    valid: bool
    min_slack_minutes: float | None  # None if no POD receives anything
    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    broken: pd.DataFrame = field(repr=False)
    deliveries: pd.DataFrame = field(repr=False)
    remaining_slack_minutes: float | None = None  # in mid-event, with the stops of trips under way


def check(
    scenario: ScenarioLike, deliveries: PathLike, *, offline: bool = False, progress: OnProgress | None = None
) -> CheckResult:
    """Score the plan in the file `deliveries`. A broken rule is part of the result, and raises nothing."""
    loaded, log = open_scenario(scenario, progress)
    written = read_plan(Path(deliveries), loaded, log)
    scored = score_written(written, prepare_fully(loaded, log, offline=offline), log)
    score = scored.score
    if scored.left.shortage:
        log.keep(shortage_line(scored.left, scored.shortfalls))
    warn_of_stockouts(score, log)
    slack, remaining = (one and round(one, 3) for one in (score.slack_from_now, score.min_slack))
    rows = [delivery.as_row() for delivery in score.deliveries]
    return CheckResult(
        valid=not score.broken,
        min_slack_minutes=slack,
        warnings=log.texts(log.warnings),
        headline=log.texts(verdict_lines(score)),
        summary={
            "min_slack_minutes": slack,
            "remaining_slack_minutes": remaining,
            "broken": [broken.as_row() for broken in score.broken],
            "deliveries": rows,
            "warnings": list(log.texts(log.warnings)),
        },
        broken=pd.DataFrame([one.as_row() for one in score.broken], columns=Violation._fields),
        deliveries=pd.DataFrame(rows),
        remaining_slack_minutes=remaining,
    )
