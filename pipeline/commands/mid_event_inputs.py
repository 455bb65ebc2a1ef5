"""What `status` and `replan` both start from: the time, the plan in force and the news."""

from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from pathlib import Path

from pipeline.commands.shared_stages import PathLike
from pipeline.messages import Findings, InputError, Message, RunLog
from pipeline.scenario.plans.event_log import count_rows, event_named, lost_rows, read_events
from pipeline.scenario.plans.plan_reader import WrittenPlan, read_plan
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.records import Record
from pipeline.scenario.time.clock import Clock, moments_of
from pipeline.stages.plan.history.plan_in_force import News


def read_news(
    scenario: Scenario,
    deliveries: PathLike,
    now: str,
    log: RunLog,
    *,
    events: PathLike | None,
    whole_log: bool,
    lost: Iterable[str] = (),
    counts: PathLike | None = None,
) -> tuple[WrittenPlan, News]:
    if whole_log and events is None:
        raise InputError.of("whole_log_without_events", "--whole-log")
    rows = [] if events is None else read_events(Path(events), log)
    clock, last = scenario.clock, max(wave.at for wave in scenario.settings.supply.waves)
    since = made = 0.0
    if len(moments_of(str(now), clock, 2 * 1440)) > 1:  # it gives no day
        saved = read_plan(Path(deliveries), scenario, Findings(), -1).log
        since = max(made := saved.now if saved else 0, latest_past(rows, clock))
    minute = parse_now(now, clock, last, since)
    if since > made and any(made <= at < minute for at in moments_of(str(now), clock, minute)):
        log.add("undated_row", "--now", text=now, minute=minute)  # only the log says which day it is
    written = read_plan(Path(deliveries), scenario, log, minute)
    rows += lost_rows(lost, minute)
    rows += [] if counts is None else count_rows(Path(counts), scenario, minute, log)
    return written, News(minute, rows, whole_log)


def latest_past(rows: Sequence[Record], clock: Clock | None) -> float:
    """The last minute that is known to have passed, from the rows that give their day."""
    past = (row for row in rows if event_named(row.text("event")) in ("left", "not left", "count"))
    moments = (moments_of(row.text("time"), clock, 2 * 1440) for row in past)
    return max((own[0] for own in moments if len(own) == 1), default=0)


def minute_now(clock: Clock) -> float:
    """By this computer's clock, in whole minutes."""
    return (datetime.now(UTC).timestamp() - clock.zero.timestamp()) // 60


def parse_now(text: str, clock: Clock | None, last_wave: float, since: float = 0) -> float:
    """A time with no day is the first such from the minute `since`, which is known to have passed.

    With nothing known to have passed, it is refused if it comes again before the last wave.
    """
    text = str(text).strip()
    if clock and text.casefold() == "now" and minute_now(clock) >= 0:
        return minute_now(clock)
    if not (moments := moments_of(text, clock, max(since + 1440, last_wave))):
        raise InputError.of("bad_now", "--now", text=text, fix=Message("give_duration"), clock=bool(clock))
    if clock and not since and moments[1:] and moments[1] < last_wave:
        days = [f"{clock.at(minute):%a %H:%M}" for minute in moments[:2]]
        raise InputError.of("ambiguous_now", "--now", text=text, first=days[0], second=days[1])
    # A time just before `since` is a slip, and is not taken for the next day's.
    return next((minute for minute in moments if minute >= since - 180), moments[-1])
