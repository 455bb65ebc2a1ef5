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

from outputs import page_text
from outputs.geojson import properties
from outputs.time_labels import Times
from outputs.view_model import OSM_CREDIT, Content, PlanContent, Revision, by_jurisdiction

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
    "wait_minutes",
    "shipment",
)
_DELIVERIES = (
    *("vehicle", "fleet", "base", "trip", "start_time", "stop", "site", "name", "address", "arrive_time"),
    *("complete_time", "regimens", "cases", "pallets", "load_order", "slack_minutes", "start_minute"),
    *("complete_minute", "roads", "wait_minutes", "shipment"),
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
    "wait_minutes",
    "shipment",
)
_IN_MID_EVENT = ("actual_minute", "keep", "now_minute", "event_log")
_PROGRESS = ("progress", "change")
_SHORT = "SHORT SUPPLY"
_AS_WRITTEN = "as_written"
_NOT_EDITED = ("slack_minutes", "wave", "roads", "wait_minutes", "shipment", *_PROGRESS, *_IN_MID_EVENT)
_LONGEST_TEXT, _WIDEST_COLUMN = 32_767, 48


def write_workbook(path: Path, content: Content, plan: PlanContent) -> None:
    book = Workbook(write_only=True)
    _summary(book.create_sheet("Summary"), content, plan)
    own = pd.DataFrame([content.details[site].extras for site in content.sites["id"]])
    sites = content.sites.drop(columns="color")
    marks, inputs = (_PROGRESS, _IN_MID_EVENT) if plan.event else ((), ())
    tables = {
        "Loading": _timed(
            plan.to_start(plan.trips).sort_values(["base", "start_minute"], kind="stable"),
            [*_LOADING, *marks[1:]],
            plan.times,
        ),
        "Deliveries": _timed(plan.stops, [*_DELIVERIES, *marks, *inputs], plan.times),
        "Receiving": _timed(
            plan.stops.sort_values(["site", "complete_minute"], kind="stable"),
            [*_RECEIVING, *marks],
            plan.times,
        ),
        "Sites": sites.join(own.rename(columns={name: f"{name} (as given)" for name in sites})),
        "Jurisdictions": by_jurisdiction(content.sites, plan.stops),
        "Drivers": _drivers(plan),
    }
    if plan.event and plan.event.revision:
        tables = {"Changes": _changes(plan.event.revision, plan.times)} | tables
    if plan.short:
        tables = {"Short supply": _short_supply(content, plan.times)} | tables
    footer = f"{content.brief_travel_note} {OSM_CREDIT * content.uses_osm}".strip()
    for title, table in tables.items():
        sheet = book.create_sheet(title)
        if plan.short:
            sheet.oddHeader.left.text = plan.short.sentence
        _table(sheet, table, "ddd yyyy-mm-dd hh:mm" if plan.times.zero else "[h]:mm", footer)
    book.save(path)


def _changes(revision: Revision, times: Times) -> pd.DataFrame:
    """The rows of changes.csv, with times for people and each change in words."""
    words = {(one.vehicle, one.trip, one.old_trip): one.words for one in revision.news}
    rows = []
    for change in properties(revision.table):
        row: dict[str, object] = {"in_words": words[change["vehicle"], change["trip"], change["old_trip"]]}
        for name, value in change.items():
            timed = name.replace("_minute", "_time")
            row |= (
                {name: value}
                if timed == name
                else _moments(timed, math.nan if value is None else value, times)
            )
        rows.append({name: row[name] for name in ("vehicle", "trip", "change")} | row)
    return pd.DataFrame(rows or [{"change": "No trip changes."}], dtype=object)


def _drivers(plan: PlanContent) -> pd.DataFrame:
    rows = []
    for vehicle, trips in plan.trips.groupby("vehicle"):
        driver = plan.drivers[str(vehicle)]
        rows.append(
            {
                "vehicle": vehicle,
                "fleet": driver.fleet,
                "base": driver.base,
                "holds": page_text.holds(driver),
                "shift": page_text.shift(driver.shift, plan.times),
                **_moments("first_load_time", trips["start_minute"].min(), plan.times),
                **_moments("last_back_time", trips["back_minute"].max(), plan.times),
                "trips": len(trips),
                "vehicle_hours": round((trips["back_minute"] - trips["start_minute"]).sum() / 60, 3),
                "wait_minutes": round(trips["wait_minutes"].sum(), 3),
                "round": "; ".join(driver.round or ()),
                **(
                    _moments("lost_time", plan.event.lost.get(str(vehicle), math.nan), plan.times)
                    if plan.event
                    else {}
                ),
            }
        )
    return pd.DataFrame(rows, dtype=object)


def _short_supply(content: Content, times: Times) -> pd.DataFrame:
    pods = content.sites.dropna(subset="share_of_need")
    rows = [
        {"POD": site["name"], "POD id": site["id"]}
        | {name: site[name] for name in ("share_of_need", "people_without")}
        | _moments("ends_time", site["ends_minute"], times)
        for site in pods.sort_values("people_without", ascending=False, kind="stable").to_dict("records")
    ]
    return pd.DataFrame(rows, dtype=object)


def _moments(column: str, minute: float, times: Times) -> dict[str, object]:
    """A cell cannot hold a zone, so where the clocks change each time has its zone beside it."""
    if math.isnan(minute):
        return {column: None}
    # Whole minutes, since a spreadsheet would cut the seconds off where the pages round them.
    whole = math.floor(minute + 0.5)
    if not times.zero:
        return {column: timedelta(minutes=whole)}
    zone = {column.replace("_time", "_zone"): times.at(whole).tzname()} if times.changes else {}
    return {column: times.at(whole).replace(tzinfo=None), **zone}


def _timed(table: pd.DataFrame, columns: Sequence[str], times: Times) -> pd.DataFrame:
    found: dict[str, list[Any]] = {}
    for name in columns:
        if not name.endswith("_time"):
            found[name] = table[name].tolist()
            continue
        cells = [_moments(name, minute, times) for minute in table[name.replace("_time", "_minute")]]
        found |= {key: [one[key] for one in cells] for key in (cells[0] if cells else [name])}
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
        longest = 20 if formats[number - 1] else max((len(str(one)) for one in table[name]), default=0)
        sheet.column_dimensions[get_column_letter(number)].width = min(
            max(longest, len(name) + 2) + 2, _WIDEST_COLUMN
        )
        sheet.column_dimensions[get_column_letter(number)].hidden = name == _AS_WRITTEN
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table) + 1}"
    sheet.print_title_rows = "1:1"
    sheet.oddFooter.left.text, sheet.oddFooter.left.size = footer[:200], 8
    shade = PatternFill("solid", fgColor="E4E8EC")
    sheet.append([_cell(sheet, name, font=Font(bold=True), fill=shade) for name in table.columns])
    for row in table.itertuples(index=False, name=None):
        sheet.append([_cell(sheet, value, shown) for value, shown in zip(row, formats, strict=True)])


def _summary(sheet: Any, content: Content, plan: PlanContent) -> None:
    sheet.column_dimensions["A"].width, sheet.column_dimensions["B"].width = 28, 110
    rows: list[tuple[str, object]] = [
        ("Scenario", content.title),
        *([(_SHORT, f"{plan.short.sentence} See the Short supply sheet.")] if plan.short else []),
        *(("Warning", text) for text in content.alarms),
        *([("Replanned", plan.standing)] if plan.event else []),
        (
            f"{'Remaining' if plan.event else 'Minimum'} slack, minutes",
            plan.min_slack and round(plan.min_slack, 3),
        ),
        ("Upper bound, minutes", plan.upper_bound and round(plan.upper_bound, 3)),
        ("Most slack found, minutes", plan.most_slack and round(plan.most_slack, 3)),
        ("Vehicles used", plan.work.vehicles_used),
        ("Trips", plan.work.trips),
        ("Stops", plan.work.stops),
        ("Routes", plan.work.routes),
        ("Vehicle-hours", plan.work.vehicle_hours),
        *(("In words", line) for line in content.headline),
        *(("Warning", text) for text in (*content.warnings, *content.notes)),
        ("Travel", content.source_note),
        ("Times", plan.times.note),
        *plan.assumptions,
        *plan.provenance,
    ]
    wrapped = Alignment(horizontal="left", vertical="top", wrap_text=True)
    sheet.freeze_panes = "A2"
    for name, value in rows:
        bold = {"font": Font(bold=True)}
        loud = bold | {"fill": PatternFill("solid", fgColor="FFC7BD")} if name == _SHORT else {}
        sheet.append(
            [
                _cell(sheet, name, "", alignment=wrapped, **bold | loud),
                _cell(sheet, value, "", alignment=wrapped, **loud),
            ]
        )
