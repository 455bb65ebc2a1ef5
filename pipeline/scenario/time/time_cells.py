"""A time in a cell: a duration from time zero, a date and time, or a time of day."""

from pipeline.phrases import span
from pipeline.scenario.tables.records import Record
from pipeline.scenario.tables.rows import Elapsed
from pipeline.scenario.time.clock import (
    DURATION_MEND,
    LONGEST_MINUTES,
    Clock,
    parse_duration,
    time_of_day,
    when,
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
        record.findings.warnings.append(
            f'In the sites table, {column} "{int(minute // 60)}:{int(minute % 60):02d}" is '
            "formatted as a length "
            f"of time, and is taken as {when(minute, clock)}. For a time of day, give its date too."
        )
    if clock and minute is None:
        minute = clock.minute_of(text)
    if clock and minute is None and (of_day := time_of_day(text)) is not None:
        minute = clock.nearest(of_day, near) if after is None else clock.first_after(of_day, after)
        later = "" if after is None else f", {span(minute - after)} after {when(after, None)}"
        record.findings.warnings.append(
            f'In the sites table, {column} "{text}" has no date, and is taken as {when(minute, clock)}'
            f"{later}."
        )
    if minute is None or not 0 <= minute <= LONGEST_MINUTES:
        dated = (
            f', or a date and time from time_zero on, such as "{clock.at(720):%Y-%m-%d %H:%M}"'
            if clock
            else ", or set time_zero in order to give clock times"
        )
        record.refuse(column, DURATION_MEND + dated)
        return None
    return minute


def as_time_of_day(text: str) -> str:
    """A spreadsheet turns a typed `24:00` or `26:00` into a length of time."""
    minutes = parse_duration(text) if isinstance(text, Elapsed) else None
    return (
        text if minutes is None or minutes >= 2880 else f"{int(minutes // 60) % 24}:{int(minutes % 60):02d}"
    )
