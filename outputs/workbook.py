"""`plan.xlsx`: the plan's tables, with real numbers and times. Text is never a formula."""

import json
import math
from collections.abc import Sequence
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from outputs.clock import Times
from outputs.content import Content, PlanContent, by_jurisdiction

_LOADING = (
    "base",
    "start_time",
    "depart_time",
    "vehicle",
    "fleet",
    "trip",
    "stops",
    "regimens",
    "cases",
    "pallets",
    "back_time",
    "slack_minutes",
    "wave",
)
_DELIVERIES = (
    *("vehicle", "fleet", "base", "trip", "start_time", "stop", "site", "name", "address", "arrive_time"),
    *("complete_time", "regimens", "cases", "pallets", "load_order", "slack_minutes", "start_minute"),
    *("complete_minute", "roads"),
)
_RECEIVING = (
    "site",
    "name",
    "arrive_time",
    "complete_time",
    "vehicle",
    "trip",
    "regimens",
    "cases",
    "pallets",
    "slack_minutes",
)
_AS_WRITTEN = "as_written"
_NOT_EDITED = ("slack_minutes", "wave", "roads")
_LONGEST_TEXT, _WIDEST_COLUMN = 32_767, 48


def write_workbook(path: Path, content: Content, plan: PlanContent) -> None:
    book = Workbook(write_only=True)
    _summary(book.create_sheet("Summary"), content, plan)
    own = pd.DataFrame([content.details[site].extras for site in content.sites["id"]])
    sites = content.sites.drop(columns="color")
    tables = {
        "Loading": _timed(
            plan.trips.sort_values(["base", "start_minute"], kind="stable"), _LOADING, plan.times
        ),
        "Deliveries": _timed(plan.stops, _DELIVERIES, plan.times),
        "Receiving": _timed(
            plan.stops.sort_values(["site", "complete_minute"], kind="stable"), _RECEIVING, plan.times
        ),
        "Sites": sites.join(own.rename(columns={name: f"{name} (as given)" for name in sites})),
        "Jurisdictions": by_jurisdiction(content.sites, plan.stops),
    }
    for title, table in tables.items():
        _table(
            book.create_sheet(title),
            table,
            "ddd yyyy-mm-dd hh:mm" if plan.times.zero else "[h]:mm",
            content.description,
        )
    book.save(path)


def _timed(table: pd.DataFrame, columns: Sequence[str], times: Times) -> pd.DataFrame:
    """A cell cannot hold a zone, so where the clocks change each time has its zone beside it."""
    found: dict[str, list[Any]] = {}
    for name in columns:
        if not name.endswith("_time"):
            found[name] = table[name].tolist()
            continue
        # Whole minutes, since a spreadsheet would cut the seconds off where the pages round them.
        minutes = [math.floor(minute + 0.5) for minute in table[name.replace("_time", "_minute")]]
        found[name] = [
            times.at(one).replace(tzinfo=None) if times.zero else timedelta(minutes=one) for one in minutes
        ]
        if times.changes:
            found[name.replace("_time", "_zone")] = [times.at(one).tzname() for one in minutes]
    # By this hidden column, a reader tells the cell that was edited from those that only went stale.
    watched = [name for name in columns if name not in _NOT_EDITED]
    found[_AS_WRITTEN] = [
        json.dumps(
            {name: _plain(value) for name, value in zip(watched, row, strict=True)}, separators=(",", ":")
        )
        for row in zip(*(found[name] for name in watched), strict=True)
    ]
    return pd.DataFrame(found, dtype=object)


def _plain(value: object) -> object:
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    if isinstance(value, timedelta):
        return value.total_seconds() / 60
    if isinstance(value, str):
        return ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
    return "" if value is None or value is pd.NA or value != value else value


def _cell(sheet: Any, value: object, number_format: str = "", **styles: object) -> object:
    if value is None or value is pd.NA or value != value or value == "":
        return None
    if isinstance(value, str):
        value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)[:_LONGEST_TEXT]
        if value[0] in "=+-@#":
            styles |= {"data_type": "s", "quotePrefix": True}
    elif number_format:
        styles |= {"number_format": number_format}
    if not styles:
        return value
    cell = WriteOnlyCell(sheet, value)  # type: ignore[arg-type]
    for name, style in styles.items():
        setattr(cell, name, style)
    return cell


def _table(sheet: Any, table: pd.DataFrame, time_format: str, footer: str) -> None:
    formats = [time_format if name.endswith("_time") else "" for name in table.columns]
    for number, name in enumerate(table.columns, start=1):
        longest = 20 if formats[number - 1] else max(len(str(value)) for value in table[name])
        sheet.column_dimensions[get_column_letter(number)].width = min(
            max(longest, len(name) + 2) + 2, _WIDEST_COLUMN
        )
        sheet.column_dimensions[get_column_letter(number)].hidden = name == _AS_WRITTEN
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.oddFooter.left.text, sheet.oddFooter.left.size = footer.partition(". They")[0][:200], 8
    shade = PatternFill("solid", fgColor="E4E8EC")
    sheet.append([_cell(sheet, name, font=Font(bold=True), fill=shade) for name in table.columns])
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value, shown) for value, shown in zip(row, formats, strict=True)])


def _summary(sheet: Any, content: Content, plan: PlanContent) -> None:
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 28, 110
    rows: list[tuple[str, object]] = [
        ("Scenario", content.title),
        ("Minimum slack, minutes", round(plan.min_slack, 3)),
        ("Upper bound, minutes", plan.upper_bound and round(plan.upper_bound, 3)),
        *(("In words", line) for line in content.headline),
        *(("Warning", text) for text in content.warnings),
        ("Travel", content.description),
        ("Times", plan.times.note),
        *plan.assumptions,
        *plan.provenance,
    ]
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    sheet.freeze_panes = "A2"
    for name, value in rows:
        sheet.append(
            [
                _cell(sheet, name, font=Font(bold=True), alignment=wrapped),
                _cell(sheet, value, alignment=wrapped),
            ]
        )
