"""Scores a plan that was made anywhere."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeline.commands.prepare import begin, prepare_problem
from pipeline.planning.checker import Delivery, Score, check_plan
from pipeline.report import Progress
from pipeline.stages.given import as_plan, read_plan
from pipeline.stages.headline import slack_lines
from pipeline.stages.plan import warn_of_stockouts
from pipeline.words import aligned, count

_MOST_ROWS = 30
_TIGHTEST_ROWS = 10


@dataclass(frozen=True)
class Verdict:
    score: Score
    lines: list[str]
    warnings: list[str]

    def as_json(self) -> dict[str, Any]:
        return {
            "min_slack_minutes": _rounded(self.score.min_slack),
            "broken": [broken._asdict() for broken in self.score.broken],
            "deliveries": [delivery.as_row() for delivery in self.score.deliveries],
            "warnings": self.warnings,
        }


def check(
    scenario: Path, deliveries: Path, *, offline: bool = False, progress: Progress | None = None
) -> Verdict:
    loaded, report = begin(scenario, progress)
    written = read_plan(deliveries, loaded, report)
    _, problem = prepare_problem(loaded, report, offline=offline)
    score = check_plan(*as_plan(written, problem, report))
    warn_of_stockouts(loaded, score, report)

    lines = [*_table(score), "", *slack_lines(loaded, score)]
    if score.broken:
        lines += [
            f"{count(len(score.broken), 'broken rule')}, so this plan cannot be carried out as written:"
        ]
        lines += [f"  - {broken.message}" for broken in score.broken]
    else:
        lines += ["No rule is broken."]
    return Verdict(score, lines, report.warnings)


def _rounded(minutes: float | None) -> float | None:
    return None if minutes is None else round(minutes, 3)


def _table(score: Score) -> list[str]:
    shown: list[Delivery] = list(score.deliveries)
    title = []
    if len(shown) > _MOST_ROWS:
        shown = sorted((d for d in shown if d.slack is not None), key=lambda d: d.slack or 0)[:_TIGHTEST_ROWS]
        title = [f"The tightest of {len(score.deliveries):,} deliveries (--json gives them all):"]
    rows = [
        (
            d.trip.vehicle,
            d.trip.number,
            float(d.trip.start),
            d.site,
            d.complete,
            d.regimens,
            d.pallets,
            d.slack,
        )
        for d in shown
    ]
    return title + aligned(
        ("vehicle", "trip", "start", "site", "complete", "regimens", "pallets", "slack"), rows
    )
