"""The workspace's `events.csv`, which is the whole log, and the rows that only the plan in force holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError, Message, Place
from pipeline.planning.model.plan import LogRow
from pipeline.scenario.plans.event_log import COLUMNS, event_named, read_events, site_finder, typed_row
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.records import Record
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.scenario.time.clock import moments_of
from pipeline.stages.publish.mid_event.status_tables import event_cells
from pipeline.stages.publish.workbench_files import save_cells

_SEEN = "log-seen"


class LogFile(NamedTuple):
    records: list[Record]
    remarks: list[Message]  # about the file as a whole


def record_of(cells: Mapping[str, str], extras: Mapping[str, str] | None = None) -> Record:
    own = {column: cells.get(column, "").strip() for column in COLUMNS}
    return replace(typed_row(own, Place()), extras=extras or {})


def read_log(space: Workspace, scenario: Scenario, held: Sequence[LogRow]) -> LogFile:
    """`held` is the log of the plan in force.

    A row of it that the file lacks was either removed here, or added by `podroute replan`. The note of the
    rows that the plan held when the file was last saved tells which.
    """
    if not space.events.exists():
        return LogFile([record_of(event_cells(row, scenario.clock)) for row in held], [])
    records, remarks = _read_file(space.events)
    seen, find_site = set(space.note(_SEEN) or ()), site_finder(scenario)
    added = [
        record_of(event_cells(row, scenario.clock))
        for row in held
        if _key(row) not in seen and not any(_says(one, row, scenario, find_site) for one in records)
    ]
    return LogFile(records + added, remarks + [Message("rows_from_plan", rows=len(added))] * bool(added))


def save_log(space: Workspace, records: Sequence[Record], held: Sequence[LogRow]) -> None:
    """Columns of the dispatcher's own are carried along."""
    extras = list(dict.fromkeys(heading for record in records for heading in record.extras))
    rows = [[*map(one.text, COLUMNS), *(one.extras.get(name, "") for name in extras)] for one in records]
    save_cells(space.events, [*COLUMNS, *extras], rows)
    note_as_seen(space, held)


def note_as_seen(space: Workspace, held: Sequence[LogRow]) -> None:
    if (keys := [_key(row) for row in held]) != space.note(_SEEN):
        space.keep_note(_SEEN, keys)


def _key(row: LogRow) -> str:
    return repr((float(row.time), *row[1:4], row.vehicle, row.site, row.regimens and float(row.regimens)))


def _says(record: Record, row: LogRow, scenario: Scenario, find_site: Callable[[str], str | None]) -> bool:
    """Whether a row of the file, however it was typed, is this row of the plan's log."""
    if event_named(record.text("event")) != row.event:
        return False
    cells = event_cells(row, scenario.clock)
    named = ("shipment",) if record.text("shipment") else ("vehicle", "trip")
    regimens = replace(record, findings=Findings()).number("regimens", example="")
    return (
        all(record.text(one).casefold() == cells[one].casefold() for one in ("wave", *named) if cells[one])
        and (not row.site or find_site(record.text("site")) == row.site)
        and row.regimens in (None, regimens)
        and row.time in moments_of(record.text("time"), scenario.clock, row.time)
    )


def _read_file(path: Path) -> LogFile:
    findings = Findings()
    try:
        records = read_events(path, findings)
        findings.raise_faults()
    except InputError as error:
        if error.faults[0].code == "empty_table":
            return LogFile([], [])
        return LogFile(_as_it_stands(path), list(error.faults))
    return LogFile(records, list(findings.warnings))


def _as_it_stands(path: Path) -> list[Record]:
    """A table that is not laid out as a log, so that its rows can still be seen and corrected."""
    rows = [row.cells for row in read_sheets(path, Findings())[0].rows]
    headings = [cell.casefold() if cell.casefold() in COLUMNS else cell for cell in rows[0]]
    headings, rows = (headings, rows[1:]) if {*headings} & {*COLUMNS} else ([], rows)
    headings += [""] * (max(map(len, rows), default=0) - len(headings))
    names = [one if one and one not in headings[:n] else f"column {n + 1}" for n, one in enumerate(headings)]
    tables = [dict(zip(names, cells, strict=False)) for cells in rows]
    return [record_of(one, {name: one[name] for name in one if name not in COLUMNS}) for one in tables]
