"""Reads what a dispatcher says has happened: real times and marks in a plan, and counts of stock."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from pipeline.messages import Findings, InputError, choose_from
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.heading_matching import Alias, Layout
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import Record, read_table, warn_of_thousands
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.scenario.time.clock import LONGEST_MINUTES, Clock, elapsed_minutes, time_of_day

COLUMNS = ("actual_minute", "actual_time", "keep", "now_minute", "event_log")
_YES, _NO = ("keep", "yes", "y", "x", "true", "1", "1.0"), ("", "no", "n", "false", "0", "0.0")
_FIELDS = {
    "lost": (str, float, str, str),
    "written off": (str, float, int),
    "count": (str, float, int),
    "replaces": (str,),
    "entries": (int,),
}
_ENTRIES_PER_CELL = 200  # a spreadsheet's cell holds 32,767 letters
_COUNTS = Layout(
    ("id", "regimens_on_hand"),
    ("regimens_on_hand",),
    (
        Alias("id", "site(?:id)?|pod(?:id)?"),
        Alias("regimens_on_hand", "regimens|onhand|stock(?:onhand)?|count(?:ed)?"),
    ),
)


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


def log_cells(entries: Sequence[Sequence[object]]) -> list[str]:
    every = [["entries", len(entries)], *entries]
    return [
        json.dumps(every[first : first + _ENTRIES_PER_CELL])
        for first in range(0, len(every), _ENTRIES_PER_CELL)
    ]


def read_log(file: str, records: Sequence[Record]) -> Log | None:
    nows = [now for one in records if (now := one.number("now_minute", example="300")) is not None]
    if not nows:
        return None
    entries: dict[str, list[list[Any]]] = {kind: [] for kind in _FIELDS}
    try:
        for cell in dict.fromkeys(filter(None, (one.text("event_log") for one in records))):
            for kind, *values in json.loads(cell):
                entries[kind].append([cast(value) for cast, value in zip(_FIELDS[kind], values, strict=True)])
        whole = entries.pop("entries") == [[sum(map(len, entries.values()))]]
    except (ValueError, TypeError, KeyError):
        whole = False
    if not whole:
        raise InputError.of("event_log_changed", file)
    return Log(max(nows), entries)


def read_counts(path: Path, scenario: Scenario, findings: Findings) -> dict[str, int]:
    """By site. One with a blank count was not counted."""
    _, columns, _, records = read_table(read_sheets(path, findings), _COUNTS, findings)
    if missing := [column for column in _COUNTS.columns if column not in columns]:
        raise InputError.of("missing_columns", path.name, missing=missing, needed=_COUNTS.columns)
    warn_of_thousands(records, "regimens_on_hand", under=1000, always_under=1000)
    ids, counts, rows = Ids(site.id for site in scenario.sites), {}, dict[str, int]()
    for record in records:
        regimens = record.number("regimens_on_hand", example="1200", whole=True, most=10**10)
        if not (site := ids.find(record.text("id"))):
            record.refuse("id", "not_a_site", fix=choose_from(record.text("id"), ids.known))
        elif rows.setdefault(site, record.row) != record.row:
            record.refuse("id", "counted_twice", row=rows[site])
        elif regimens is not None:
            counts[site] = int(regimens)
    findings.raise_faults()
    if not counts:
        findings.add("no_counts", file=path.name)
    return counts
