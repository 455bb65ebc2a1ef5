"""Reads what a dispatcher says has happened: real times and marks in a plan, and the log that it holds."""

import json
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from pipeline.messages import InputError
from pipeline.scenario.tables.records import Record
from pipeline.scenario.time.clock import LONGEST_MINUTES, Clock, elapsed_minutes, time_of_day

COLUMNS = ("actual_minute", "actual_time", "keep", "now_minute", "event_log")
_YES, _NO = ("keep", "yes", "y", "x", "true", "1", "1.0"), ("", "no", "n", "false", "0", "0.0")


class Log(NamedTuple):
    """What an earlier replanning wrote into its plan."""

    now: float
    entries: dict[str, list[list[Any]]]  # by kind


def actual_minute(record: Record, clock: Clock | None, planned: float) -> float | None:
    """When the stop was really complete, if the row says."""
    minute, text = (
        record.number("actual_minute", example="312", most=LONGEST_MINUTES),
        record.text("actual_time"),
    )
    if not text:
        return minute
    of_day = time_of_day(text)
    timed = (clock.nearest(of_day, planned) if of_day else clock.minute_of(text)) if clock else None
    if (timed := elapsed_minutes(text) if timed is None else timed) is None:
        record.refuse("actual_time", "give_actual_time", clock=bool(clock))
    elif minute is not None and abs(minute - timed) > 1:
        record.refuse("actual_time", "actuals_disagree", timed=timed, minute=minute)
    return timed if minute is None else minute


def is_kept(record: Record) -> bool:
    if (word := record.text("keep").casefold()) not in (*_YES, *_NO):
        record.refuse("keep", "give_keep")
    return word in _YES


def read_log(file: str, records: Sequence[Record]) -> Log | None:
    nows = [now for one in records if (now := one.number("now_minute", example="300")) is not None]
    if not nows:
        return None
    entries: dict[str, list[list[Any]]] = defaultdict(list)
    try:
        cells = [json.loads(cell) for cell in dict.fromkeys(one.text("event_log") for one in records) if cell]
        for cell in sorted(cells, key=lambda cell: cell[0][1] if cell[0][0] == "part" else 0):
            for kind, *values in cell:
                entries[kind].append(values)
        entries.pop("part", None)
        whole = entries.pop("entries") == [[sum(map(len, entries.values()))]]
    except (ValueError, TypeError, LookupError):
        whole = False
    if not whole:
        raise InputError.of("event_log_changed", file)
    return Log(max(nows), dict(entries))
