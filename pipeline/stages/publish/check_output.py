"""A checked plan, in words for the terminal."""

from pipeline.messages.message import BLANK, Message, table
from pipeline.planning.model.checker import Delivery, Score
from pipeline.stages.publish.headline import slack_lines

_MOST_ROWS = 30
_TIGHTEST_ROWS = 10


def verdict_lines(score: Score) -> list[Message]:
    lines = [*_table(score), BLANK, *slack_lines(score)]
    if not score.broken:
        return [*lines, Message("no_rule_broken")]
    lines.append(Message("broken_rules", violations=len(score.broken)))
    return lines + [Message("broken_rule", violation=one.message) for one in score.broken]


def _table(score: Score) -> list[Message]:
    shown: list[Delivery] = list(score.deliveries)
    title = []
    if len(shown) > _MOST_ROWS:
        shown = sorted((d for d in shown if d.slack is not None), key=lambda d: d.slack or 0)[:_TIGHTEST_ROWS]
        title = [Message("tightest_deliveries", deliveries=len(score.deliveries))]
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
    return title + table(
        ("vehicle", "trip", "start", "site", "complete", "regimens", "pallets", "slack"), rows
    )
