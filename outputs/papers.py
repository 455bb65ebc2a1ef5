"""`papers.html`: what the docks, the drivers and the receiving sites each need, one sheet at a time."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from outputs.content import Content, PlanContent
from outputs.geojson import properties
from outputs.pages import render

_FOR_DRIVERS = re.compile(
    r"contact|phone|\btel\b|mobile|\bcell\b|radio|e-?mail|manager|lead|note|comment|instruction|entrance|gate|dock",
    re.IGNORECASE,
)
_FEW_COLUMNS = 4


def write_papers(path: Path, content: Content, plan: PlanContent) -> None:
    sites = {site["id"]: site for site in properties(content.sites)}
    for key, site in sites.items():
        details = content.details[key]
        site |= {
            "extras": _filled(details.extras),
            "contacts": _contacts(details.extras),
            "hours": details.hours,
        }
    trips: dict[tuple[str, int], dict[str, Any]] = {
        (trip["vehicle"], trip["trip"]): trip | {"calls": []} for trip in properties(plan.trips)
    }
    receiving: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for stop in properties(plan.stops):
        trips[stop["vehicle"], stop["trip"]]["calls"].append(stop)
        receiving[stop["site"]].append(stop)
    bases, vehicles = defaultdict(list), defaultdict(list)
    for trip in sorted(
        trips.values(), key=lambda trip: (trip["start_minute"], trip["vehicle"], trip["trip"])
    ):
        bases[trip["base"]].append(trip)
        vehicles[trip["vehicle"]].append(trip)
    page = render(
        "papers.html",
        content=content,
        plan=plan,
        sites=sites,
        bases=bases,
        vehicles=dict(sorted(vehicles.items())),
        receiving={
            key: sorted(receiving[key], key=lambda stop: stop["complete_minute"])
            for key in sites
            if key in receiving
        },
    )
    path.write_text(page, encoding="utf-8")


def _filled(extras: Mapping[str, str]) -> dict[str, str]:
    return {heading: text for heading, text in extras.items() if text}


def _contacts(extras: Mapping[str, str]) -> dict[str, str]:
    """An agency's list may have thirty columns, and a driver needs two of them."""
    return {
        key: text
        for key, text in _filled(extras).items()
        if len(extras) <= _FEW_COLUMNS or _FOR_DRIVERS.search(key)
    }
