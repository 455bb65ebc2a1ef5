"""Reads a list of sites, and moves to its own column whatever a list keeps elsewhere."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipeline.messages import Findings
from pipeline.scenario.site_columns import PAIR, RESULT_COLUMNS, UNIT
from pipeline.scenario.tables.heading_matching import AS_GIVEN, Layout, squash
from pipeline.scenario.tables.number_parsing import Stored, readings
from pipeline.scenario.tables.records import Record, Table, read_table
from pipeline.scenario.tables.rows import Sheet

_TIMES = ("opens", "closes")
_AFTER_AN_ADDRESS = re.compile(rf"(?:^|[\s,;]+|(?=\()){PAIR}$", re.IGNORECASE)
_FROM_TO = re.compile(r"\d[\d:.]*\s*[a-z.]{0,4}\s*(?:-|\u2013|to)\s*\d[\d:.]*\s*[a-z.]{0,4}", re.IGNORECASE)
_NOBODY_SOUTH_OF = -60


def read_site_table(sheets: Sequence[Sheet], layout: Layout, findings: Findings, title: str | None) -> Table:
    table = read_table(sheets, layout, findings, title)
    if "latitude" in table.columns:
        ties = {column: headings for column, headings in table.ties.items() if column != "coordinates"}
        table = table._replace(ties=ties)
    units = {
        column: "h" if unit[1].startswith("h") else "min"
        for column in (*_TIMES, "receives_from", "needed_by")
        if (unit := re.fullmatch(f".+?({UNIT})", squash(table.columns.get(column, ""))))
    }
    ours = {"located_by", "needs_review"} <= {*(table.records[0].extras if table.records else ())}
    _note_hours_in_one_cell(table, findings)
    for index, record in enumerate(table.records):
        cells = _with_units(record, units) | _coordinates(record)
        if ours:
            cells |= {column: text for column, text in record.extras.items() if column in RESULT_COLUMNS}
            extras = {heading: text for heading, text in record.extras.items() if heading not in cells}
            table.records[index] = replace(record, cells={**record.cells, **cells}, extras=extras)
        elif cells:
            table.records[index] = replace(record, cells={**record.cells, **cells})
    return table


def _note_hours_in_one_cell(table: Table, findings: Findings) -> None:
    if not table.records or table.columns.keys() & _TIMES:
        return
    for heading in table.records[0].extras:
        if re.search("hours|time|schedule|open", squash(heading)) and not heading.endswith(AS_GIVEN):
            cells = [cell for record in table.records if (cell := record.extras[heading])]
            if 2 * sum(bool(_FROM_TO.fullmatch(cell)) for cell in cells) > len(cells):
                findings.add("hours_in_one_column", table.place, heading=heading)


def _with_units(record: Record, units: Mapping[str, str]) -> dict[str, str]:
    """A bare number takes the unit in its heading, as in `Opens (h)`."""
    numbers = {column: {*readings(record.text(column)).values()} for column in units}
    return {
        column: f"{min(found):.10g}{units[column]}" for column, found in numbers.items() if len(found) == 1
    }


def _coordinates(record: Record) -> dict[str, str]:
    """From a cell that holds both, or from the end of the address, where open-data portals put them."""
    cells, found = {}, None
    for column in ("street", "address", "coordinates"):
        if pair := _AFTER_AN_ADDRESS.search(record.text(column)[-300:]):
            found = pair
            if column != "coordinates":
                cells[column] = record.text(column).removesuffix(pair[0])
    if record.text("latitude") or record.text("longitude"):
        return cells
    if found:
        point, first, second = found.groups()
        if point or abs(float(first)) > 90 or float(first) < _NOBODY_SOUTH_OF:
            first, second = second, first
        cells |= {"latitude": Stored(first), "longitude": Stored(second)}
    elif record.text("coordinates"):
        record.findings.add("coordinates_unused", record.place, text=record.text("coordinates"))
    return cells
