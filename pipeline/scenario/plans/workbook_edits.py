"""Settles the columns of `plan.xlsx` that say one thing twice, so that an edit counts or is refused.

Each row keeps its first values in a hidden cell, which tells an edited cell from one that is merely stale.
"""

import json
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime, timedelta

from pipeline.messages import Findings, Message
from pipeline.scenario.tables.heading_matching import Layout, squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.number_parsing import Stored, readings
from pipeline.scenario.tables.records import Record, read_table
from pipeline.scenario.tables.rows import Sheet
from pipeline.scenario.time.clock import Clock, elapsed_minutes, time_of_day

AS_WRITTEN = "as_written"
_READ = (
    "vehicle",
    "fleet",
    "base",
    "trip",
    "start_time",
    "start_minute",
    "stop",
    "site",
    "regimens",
    "cases",
)
_INSTEAD = {
    **dict.fromkeys(("arrive_time", "complete_time", "complete_minute"), "start_time"),
    **dict.fromkeys(("name", "address"), "site"),
    "pallets": "regimens",
    "load_order": "stop",
}
COLUMNS = (*_READ, *_INSTEAD, "start_zone", AS_WRITTEN)


def reconcile(records: Sequence[Record], clock: Clock | None, case: int, findings: Findings) -> list[Record]:
    """The rows, with whatever `start_time` and `cases` say put into `start_minute` and `regimens`."""
    settled, notes = [], dict[tuple[str, str, str], list[Message]]()
    for record in records:
        edits, cells = _edits(record), dict(record.cells)
        for column in sorted(edits) if edits and edits.isdisjoint(_READ) else ():
            record.refuse(column, "edit_instead", column=_INSTEAD[column])
        for shown, exact in (("start_time", "start_minute"), ("cases", "regimens")):
            if not record.text(shown) or (record.text(exact) and edits is not None and shown not in edits):
                continue
            value = _start(record, clock) if shown == "start_time" else _regimens(record, case)
            given = readings(record.text(exact)).values()
            if value is None or any(_agree(shown, value, one, case) for one in given):
                continue
            if record.text(exact) and edits and exact in edits:
                record.refuse(shown, "twin_edited_too", column=exact, text=record.text(exact))
                continue
            if not record.text(exact) or edits is not None:
                cells[exact] = Stored(f"{value:.15g}")
            if record.text(exact):
                code = "twin_columns_disagree" if edits is None else "twin_column_edited"
                notes.setdefault((code, shown, exact), []).append(Message("row", row=record.row, text=""))
        settled.append(replace(record, cells=cells))
    for (code, shown, exact), rows in notes.items():
        findings.add(code, records[0].place._replace(row=0), shown=shown, exact=exact, rows=rows)
    return settled


def refuse_other_edits(sheets: Sequence[Sheet], deliveries: Sequence[Record], findings: Findings) -> None:
    """The Loading and Receiving sheets repeat the deliveries, and are not read."""
    mirrored = any(_edits(record) for record in deliveries)
    columns = (*COLUMNS, "depart_time", "back_time", "stops")
    for sheet in sheets:
        if (
            not any(AS_WRITTEN in row.cells for row in sheet.rows[:1])
            or "start_minute" in sheet.rows[0].cells
        ):
            continue
        for record in read_table([sheet], Layout(columns, ()), Findings()).records:
            if (edits := _edits(record)) and mirrored:
                findings.add("sheet_edits_ignored", sheet.place)
            elif edits:
                findings.add("sheet_not_read", record.place, columns=sorted(edits))


def _agree(shown: str, value: float, given: float, case: int) -> bool:
    """The sheet shows whole minutes and whole cases."""
    return abs(value - given) <= 0.501 if shown == "start_time" else 0 <= given - value < case


def _edits(record: Record) -> set[str] | None:
    """The columns that differ from what podroute wrote. None if the row does not say what that was."""
    with suppress(ValueError):
        if isinstance(written := json.loads(record.text(AS_WRITTEN)), dict):
            return {
                column
                for column, value in written.items()
                if record.text(column)
                and column != AS_WRITTEN
                and not _same(column, record.text(column), value)
            }
    return None


def _same(column: str, text: str, written: object) -> bool:
    if column.endswith("_time") and isinstance(written, str):
        day_before = Clock(datetime.fromisoformat(written).replace(tzinfo=UTC) - timedelta(days=1))
        return day_before.minute_of(text) == 1440 or time_of_day(text) == day_before.zero.time()
    if isinstance(written, int | float):
        values = [elapsed_minutes(text)] if column.endswith("_time") else list(readings(text).values())
        return any(value is not None and abs(value - written) < 0.01 for value in values)
    return squash(text) == squash(str(written)) or bool(Ids([str(written)]).find(text))


def _start(record: Record, clock: Clock | None) -> float | None:
    text = record.text("start_time")
    minute = clock.minute_of(text) if clock else None
    if clock and minute is not None:
        # In the hour that comes twice, the zone beside the time says which is meant.
        later = clock.at(minute + 60)
        twice = later.time() == clock.at(minute).time()
        return minute + 60 * (twice and later.tzname() == record.text("start_zone"))
    if clock and (of_day := time_of_day(text)) is not None:
        return clock.nearest(of_day, min(readings(record.text("start_minute")).values(), default=0))
    minute = elapsed_minutes(text)
    if minute is None and (_edits(record) is not None or not record.text("start_minute")):
        example, dated = clock and f"{clock.zero:%Y-%m-%d %H:%M}", not clock and re.search(r"\d[-/]\d", text)
        record.refuse("start_time", "give_start_time", example=example, dated=bool(dated))
    return minute


def _regimens(record: Record, case: int) -> float | None:
    trial = record if _edits(record) or not record.text("regimens") else replace(record, findings=Findings())
    cases = trial.number("cases", example="96", whole=True)
    return None if cases is None else cases * case
