"""`papers.html`: what the docks, the drivers and the receiving sites each need, one sheet at a time."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from outputs import page_text
from outputs.geojson import properties
from outputs.sketch_map import Sketch, sketch
from outputs.templating import render
from outputs.view_model import TO_DO, UNDER_WAY, Content, Driver, PlanContent, Revision, Surroundings

_FOR_DRIVERS = re.compile(
    r"contact|phone|\btel\b|mobile|\bcell\b|radio|e-?mail|manager|lead|note|comment|instruction|entrance|gate|dock",
    re.IGNORECASE,
)
_FEW_COLUMNS = 4

Row = dict[str, Any]


class Round(NamedTuple):
    """A place in it is 0 for the base, and from 1 for the stops."""

    sites: tuple[str, ...]  # by place
    columns: list[tuple[Row, dict[int, Row]]]  # each trip, with its stops by place
    usual: dict[int, int]  # for each place, the nearest before it from which a trip comes
    other_drives: list[tuple[int, int]]  # those of trips that leave stops out
    sketch: Sketch | None


class Sheet(NamedTuple):
    kind: str  # loading, driver or receiving
    owner: str  # a site's id or a vehicle
    title: str
    rows: list[Row]  # its trips, or the deliveries that it receives
    round: Round | None = None
    past: Sequence[Row] = ()  # in mid-event, the trips that have started, or the deliveries that are made


def write_papers(path: Path, content: Content, plan: PlanContent, around: Surroundings | None) -> None:
    sites = _sites(content, plan)
    page = render(
        "papers/papers.html", content=content, plan=plan, sites=sites, sheets=_sheets(plan, sites, around)
    )
    path.write_text(page, encoding="utf-8")


def _sites(content: Content, plan: PlanContent) -> dict[str, Row]:
    sites = {}
    for site in properties(content.sites):
        details = content.details[site["id"]]
        sites[site["id"]] = (
            site
            | details._asdict()
            | {
                "title": site["name"] + f" ({site['id']})" * (site["name"] != site["id"]),
                "extras": _filled(details.extras),
                "contacts": _contacts(details.extras),
                "shortfall": page_text.site_shortfall(site, plan.times),
            }
        )
    return sites


def _sheets(plan: PlanContent, sites: dict[str, Row], around: Surroundings | None) -> list[Sheet]:
    """Each stands alone, so any of them can be printed without the rest."""
    trips: list[Row] = [
        trip | {"calls": plan.calls[trip["vehicle"], trip["trip"]]} for trip in properties(plan.trips)
    ]
    bases, vehicles, receiving = defaultdict(list), defaultdict(list), defaultdict(list)
    for stop in (stop for trip in trips for stop in trip["calls"]):
        receiving[stop["site"]].append(stop)
    for trip in sorted(trips, key=lambda trip: (trip["start_minute"], trip["vehicle"], trip["trip"])):
        bases[trip["base"]].append(trip)
        vehicles[trip["vehicle"]].append(trip)
    revision = plan.event and plan.event.revision
    if revision:
        for one in revision.news:  # a base may have nothing left but to be told of a cancellation
            bases[one.base] += []
    sheets = [
        Sheet("loading", base, sites[base]["title"], _split(own, TO_DO)[0]) for base, own in bases.items()
    ]
    told = {*plan.event.outages, *(revision.drivers if revision else ())} if plan.event else ()
    for name in sorted({*plan.drivers, *told}):
        later, started = _split(vehicles[name], TO_DO)
        drawn = _round(plan.drivers[name], later, plan, sites, around) if later else None
        sheets.append(Sheet("driver", name, name, later, drawn, started))
    let_down = {*(one["site"] for one in revision.dropped), *revision.new_outlook} if revision else ()
    for key, site in sites.items():
        # A POD whose share is nothing must be told so.
        if key in receiving or key in let_down or site["shortfall"]:
            own = sorted(receiving[key], key=lambda stop: stop["complete_minute"])
            coming, made = _split(own, TO_DO, UNDER_WAY)
            sheets.append(Sheet("receiving", key, site["title"], coming, past=made))
    return [sheet for sheet in sheets if not revision or _is_new(sheet, revision)]


def _split(rows: list[Row], *states: str) -> tuple[list[Row], list[Row]]:
    """Those whose progress is one of these, and the others."""
    return (
        [row for row in rows if row.get("progress", TO_DO) in states],
        [row for row in rows if row.get("progress", TO_DO) not in states],
    )


def _is_new(sheet: Sheet, revision: Revision) -> bool:
    """An LDC has two sheets, and only one of them may change."""
    if sheet.kind == "driver":
        return sheet.owner in revision.drivers
    if sheet.kind == "loading":
        return any(one.base == sheet.owner and one.change for one in revision.news)
    if sheet.owner in revision.new_outlook:
        return True
    return any(one["site"] == sheet.owner for one in revision.dropped) or any(
        (sheet.owner, stop["shipment"]) in revision.fresh for stop in sheet.rows
    )


def _round(
    driver: Driver, trips: list[Row], plan: PlanContent, sites: dict[str, Row], around: Surroundings | None
) -> Round | None:
    if not driver.round:
        return None
    order = (driver.base, *driver.round)
    columns, drives = [], set[tuple[int, int]]()
    for trip in trips:
        place, calls = 0, {}
        for stop in trip["calls"]:
            place = order.index(stop["site"], place + 1)
            calls[place] = stop
        columns.append((trip, calls))
        drives.update(pairwise([0, *calls, 0]))
    usual = {to: origin for origin, to in sorted(drives)}
    drawn = None
    if around:
        points = np.array([(sites[site]["longitude"], sites[site]["latitude"]) for site in order])
        lines = {(a, b): np.asarray(plan.drives[order[a], order[b]].points) for a, b in sorted(drives)}
        out = [line for (_, to), line in lines.items() if to]
        home = [line for (_, to), line in lines.items() if not to]
        drawn = sketch(points[0], points[1:], out, home, around.backdrop)
    return Round(order, columns, usual, sorted((a, b) for a, b in drives if usual[b] != a), drawn)


def _filled(extras: Mapping[str, str]) -> dict[str, str]:
    return {heading: text for heading, text in extras.items() if text}


def _contacts(extras: Mapping[str, str]) -> dict[str, str]:
    """An agency's list may have thirty columns, and a driver needs two of them."""
    return {
        key: text
        for key, text in _filled(extras).items()
        if len(extras) <= _FEW_COLUMNS or _FOR_DRIVERS.search(key)
    }
