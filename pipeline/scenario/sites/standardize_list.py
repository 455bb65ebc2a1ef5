"""Turns somebody else's list into rows under podroute's own headings. No cell is lost."""

import re
from collections.abc import Container
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import Findings, InputError, Message
from pipeline.scenario.plausibility import warn_of_odd_rows
from pipeline.scenario.scenario import Point
from pipeline.scenario.site_columns import ADDRESS_PARTS, COLUMNS, NUMERIC, site_layout
from pipeline.scenario.sites.location_cells import address_parts, lonlat_of
from pipeline.scenario.sites.site_rows import ids_of, kind_of
from pipeline.scenario.tables.heading_matching import AS_GIVEN, squash
from pipeline.scenario.tables.records import Record, Table
from pipeline.scenario.tables.size_limits import MOST_ROWS, check_count
from pipeline.scenario.time.clock import time_of_day
from pipeline.scenario.time.time_cells import as_time_of_day

_ALWAYS = ("id", "name", "kind", "address", "city", "state", "zip", "latitude", "longitude", "rate_per_hour")
_SHUT = re.compile(r"closed|inactive|merged|pending", re.IGNORECASE)


class StandardRow(NamedTuple):
    cells: dict[str, str | float | None]
    point: Point | None


def standardize(table: Table, findings: Findings) -> list[StandardRow]:
    records = table.records
    if not records:
        raise InputError.of("no_sites", table.place, depot=False)
    check_count(table.place, len(records), MOST_ROWS, "rows")
    kinds = [kind_of(record) for record in records]
    columns = [
        *_ALWAYS,
        *(one for one in COLUMNS if one in table.columns and one not in (*_ALWAYS, *ADDRESS_PARTS)),
    ]
    others = {heading: _harmless(heading, columns) for heading in records[0].extras}
    rows, unread = [], []
    for record, kind, site_id in zip(records, kinds, ids_of(records, kinds), strict=True):
        cells: dict[str, str | float | None] = {column: _cell(record, column) for column in columns}
        cells |= {"id": site_id, "kind": kind}
        cells |= zip(("address", "city", "state", "zip"), address_parts(record), strict=True)
        trial = replace(record, findings=Findings())
        point = lonlat_of(trial)
        cells |= {others[heading]: text for heading, text in record.extras.items()}
        if trial.findings.faults:
            point = None
            cells["coordinates as given"] = f"{record.text('latitude')} {record.text('longitude')}"
            unread.append(Message("row", row=record.row, text=""))
        if record.marked:
            cells["marked in the list as"] = record.marked
        if record.text("zip") and not cells["zip"]:
            cells["zip as given"] = record.text("zip")
        cells["longitude"], cells["latitude"] = point or (None, None)
        rows.append(StandardRow(cells, point))
    if unread:
        findings.add("coordinates_set_aside", table.place, rows=unread)
    _note_shut(table, findings)
    return rows


def warn_of_kept_rows(
    table: Table, rows: list[StandardRow], left_out: Container[int], findings: Findings
) -> None:
    kept = [number for number in range(len(rows)) if number not in left_out]
    places = [
        rows[n].point or " ".join(address_parts(replace(table.records[n], findings=Findings()))[:2])
        for n in kept
    ]
    warn_of_odd_rows(table._replace(records=[table.records[n] for n in kept]), places, findings)


def _cell(record: Record, column: str) -> str:
    """A number loses its separators. One that cannot be read stays as it is, for `run` to refuse."""
    if column == "closes" and time_of_day(record.text("opens")) is not None:
        return as_time_of_day(record.text(column))
    trial = replace(record, findings=Findings())
    number = trial.number(column, example="") if column in NUMERIC else None
    return record.text(column) if number is None else f"{number:.15g}"


def _harmless(heading: str, columns: list[str]) -> str:
    """A heading that will not be taken for one of podroute's when the tidy table is read."""
    taken_for = site_layout({}).guess(squash(heading))
    clashes = squash(heading) in map(squash, COLUMNS) or (taken_for and taken_for not in columns)
    return heading + AS_GIVEN if clashes else heading


def _note_shut(table: Table, findings: Findings) -> None:
    for heading in table.records[0].extras:
        shut = [cell for record in table.records if _SHUT.fullmatch(cell := record.extras[heading])]
        if shut and "status" in squash(heading):
            findings.add(
                "closed_sites", table.place, heading=heading, statuses=sorted(set(shut)), rows=len(shut)
            )
