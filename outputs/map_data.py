"""The map's data, small enough for a state: each drive is stored once, and a site by its position."""

from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from outputs import page_text
from outputs.colors import RAMP, TIGHT_MINUTES
from outputs.geojson import feature_collection, properties
from outputs.view_model import Content, PlanContent, Surroundings

_DETAIL_DEGREES = 4e-5  # about four metres
_STEPS_PER_DEGREE = 100_000
_MOST_BORDER_POINTS = 40_000
_NOT_MAPPED = ("extras", "needed_by", "driver_rules", "layer", "stock")


def map_data(content: Content, around: Surroundings) -> dict[str, Any]:
    sites = properties(content.sites)
    for site in sites:
        details = content.details[site["id"]]._asdict()
        site |= {key: value for key, value in details.items() if value and key not in _NOT_MAPPED}
        if content.plan:
            own, times = content.details[site["id"]], content.plan.times
            site["deadline"] = own.needed_by
            site["stock"] = own.stock and own.stock._asdict()
            site["shortfall"] = page_text.site_shortfall(site, times) or None
    data = {
        "title": content.title,
        "headline": content.headline,
        "alarms": [alarm for alarm in content.alarms if alarm not in content.stockout],
        "stockout": list(content.stockout),
        "warnings": content.warnings,
        "notes": content.notes,
        "travelNote": content.travel_note,
        "estimated": content.estimated,
        "usesOsm": content.uses_osm,
        "tiles": around.tiles._asdict(),
        "sites": [{key: value for key, value in site.items() if value is not None} for site in sites],
        "jurisdictions": _light(around.jurisdictions),
        "closures": _light(around.closures),
        "backdrop": None if around.backdrop is None else feature_collection(around.backdrop, decimals=4),
        "trips": [],
        "drivers": [],
        "lines": [],
    }
    return data | (_plan(content.plan, list(content.sites["id"])) if content.plan else {})


def _light(layer: gpd.GeoDataFrame) -> dict[str, Any]:
    detail = _DETAIL_DEGREES
    while (
        shapes := layer.simplify(detail)
    ).count_coordinates().sum() > _MOST_BORDER_POINTS and detail < 0.01:
        detail *= 2
    return feature_collection(layer.set_geometry(shapes), decimals=5)


def _packed(points: NDArray[np.float64] | None) -> list[int]:
    """Latitude and longitude in whole steps, each from the point before."""
    assert points is not None
    line = shapely.LineString(points).simplify(_DETAIL_DEGREES)
    steps = (shapely.get_coordinates(line)[:, ::-1] * _STEPS_PER_DEGREE).round().astype(int)
    return list(np.diff(steps, axis=0, prepend=0).ravel().tolist())


def _plan(plan: PlanContent, ids: list[str]) -> dict[str, Any]:
    site = {one: number for number, one in enumerate(ids)}
    line = {pair: number for number, pair in enumerate(plan.drives)}
    trips = []
    for trip in properties(plan.trips):
        stops = plan.calls[trip["vehicle"], trip["trip"]]
        tour = [trip["base"], *(stop["site"] for stop in stops), trip["base"]]
        leaving = [trip["depart_minute"], *(stop["complete_minute"] for stop in stops)]
        arriving = [*(stop["arrive_minute"] for stop in stops), trip["back_minute"]]
        if len(stops) != trip["stops"] or any(np.diff(np.column_stack([leaving, arriving]).ravel()) < -0.002):
            raise ValueError(f"The times of {trip['vehicle']} trip {trip['trip']} do not fit its stops.")
        fields = ("complete_minute", "regimens", "pallets", "slack_minutes", "wait_minutes", "cases", "stop")
        trips.append(
            {key: trip[key] for key in ("vehicle", "trip", "shipment", "wave")}
            | {"base": site[trip["base"]], "start": trip["start_minute"], "slack": trip["slack_minutes"]}
            | {key: trip[key] for key in ("progress", "change", "written_off") if key in trip}
            | {"stops": [[site[stop["site"]], *(stop[key] for key in fields)] for stop in stops]}
            | {"legs": list(zip((line[pair] for pair in pairwise(tour)), leaving, arriving, strict=True))}
        )
    return {
        "trips": trips,
        "lines": [_packed(drive.points) for drive in plan.drives.values()],
        "stepsPerDegree": _STEPS_PER_DEGREE,
        "clock": plan.times.for_script(),
        "timesNote": plan.times.note,
        "fingerprint": plan.fingerprint,
        "scales": {"even": plan.scale.knots, "stretched": plan.stretched.knots, "ramp": RAMP},
        "tightMinutes": TIGHT_MINUTES,
        "tightest": plan.tightest,
        "minSlack": plan.min_slack,
        "figures": {"slack": page_text.slack_figures(plan), "work": page_text.work_figures(plan)},
        "short": plan.short and plan.short.sentence,
        "waves": plan.waves,
        "event": plan.event
        and {"now": plan.event.now, "lost": [*plan.event.lost.items()], "standing": plan.standing},
        "drivers": [
            {
                "vehicle": vehicle,
                "fleet": page_text.vehicle(driver),
                "shift": page_text.shift(driver.shift, plan.times),
                "outages": page_text.outages(plan, vehicle),
                "round": driver.round and [site[one] for one in driver.round],
            }
            for vehicle, driver in plan.drivers.items()
        ],
    }
