"""A time in a cell: a duration from time zero, a date and time, or a time of day."""

from pipeline.messages import Message
from pipeline.scenario.tables.records import Record
from pipeline.scenario.tables.rows import Elapsed
from pipeline.scenario.time.clock import (
    LONGEST_MINUTES,
    Clock,
    parse_duration,
    time_of_day,
)


def read_time(
    record: Record, column: str, clock: Clock | None, *, near: float = 0, after: float | None = None
) -> float | None:
    """The cell's minute. None if it is blank, or wrong, in which case the fault is noted.

    A time with no date is the first such time `after` a minute, or else is on the day nearest `near`.
    """
    text = record.text(column)
    if not text:
        return None
    minute = parse_duration(text)
    if clock and minute is not None and isinstance(text, Elapsed):
        hours, minutes = divmod(int(minute), 60)
        record.findings.add("elapsed_time_cell", column=column, hours=hours, minutes=minutes, minute=minute)
    if clock and minute is None:
        minute = clock.minute_of(text)
    if clock and minute is None and (of_day := time_of_day(text)) is not None:
        minute = clock.nearest(of_day, near) if after is None else clock.first_after(of_day, after)
        later = None if after is None else minute - after
        record.findings.add("undated_cell", column=column, text=text, minute=minute, later=later, after=after)
    if minute is None or not 0 <= minute <= LONGEST_MINUTES:
        example = clock and f"{clock.at(720):%Y-%m-%d %H:%M}"
        record.refuse(column, "give_cell_time", duration=Message("give_duration"), example=example)
        return None
    return minute


def as_time_of_day(text: str) -> str:
    """A spreadsheet turns a typed `24:00` or `26:00` into a length of time."""
    minutes = parse_duration(text) if isinstance(text, Elapsed) else None
    return (
        text if minutes is None or minutes >= 2880 else f"{int(minutes // 60) % 24}:{int(minutes % 60):02d}"
    )
