"""A checked plan, in words for the terminal."""

from pipeline.phrases import aligned, count
from pipeline.planning.model.checker import Delivery, Score
from pipeline.scenario.scenario import Scenario
from pipeline.stages.publish.headline import slack_lines

_MOST_ROWS = 30
_TIGHTEST_ROWS = 10


def verdict_lines(scenario: Scenario, score: Score) -> list[str]:
    lines = [*_table(score), "", *slack_lines(scenario, score)]
    if not score.broken:
        return [*lines, "No rule is broken."]
    lines += [f"{count(len(score.broken), 'broken rule')}, so this plan cannot be carried out as written:"]
    return lines + [f"  - {broken.message}" for broken in score.broken]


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
