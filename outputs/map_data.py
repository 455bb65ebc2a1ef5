"""The map's data, small enough for a state: each drive is stored once, and a site by its position."""

from itertools import groupby, pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from outputs.content import Content, PlanContent, Surroundings
from outputs.geojson import feature_collection, properties

_DETAIL_DEGREES = 4e-5  # about four metres
_STEPS_PER_DEGREE = 100_000
_MOST_BORDER_POINTS = 40_000


def map_data(content: Content, around: Surroundings) -> dict[str, Any]:
    sites = properties(content.sites)
    for site in sites:
        details = content.details[site["id"]]._asdict()
        site |= {key: value for key, value in details.items() if value and key != "extras"}
    data = {
        "usesOsm": content.uses_osm,
        "tiles": around.tiles._asdict(),
        "sites": [{key: value for key, value in site.items() if value is not None} for site in sites],
        "jurisdictions": _light(around.jurisdictions),
        "closures": _light(around.closures),
        "backdrop": None if around.backdrop is None else feature_collection(around.backdrop, decimals=4),
        "trips": [],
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
    stops_of = {
        key: list(rows)
        for key, rows in groupby(properties(plan.stops), lambda row: (row["vehicle"], row["trip"]))
    }
    trips = []
    for trip in properties(plan.trips):
        stops = stops_of[trip["vehicle"], trip["trip"]]
        tour = [trip["base"], *(stop["site"] for stop in stops), trip["base"]]
        leaving = [trip["depart_minute"], *(stop["complete_minute"] for stop in stops)]
        arriving = [*(stop["arrive_minute"] for stop in stops), trip["back_minute"]]
        if len(stops) != trip["stops"] or any(np.diff(np.column_stack([leaving, arriving]).ravel()) < -0.002):
            raise ValueError(f"The times of {trip['vehicle']} trip {trip['trip']} do not fit its stops.")
        fields = ("complete_minute", "regimens", "pallets", "slack_minutes", "color")
        trips.append(
            {key: trip[key] for key in ("vehicle", "trip", "wave", "color")}
            | {"base": site[trip["base"]], "start": trip["start_minute"], "slack": trip["slack_minutes"]}
            | {"stops": [[site[stop["site"]], *(stop[key] for key in fields)] for stop in stops]}
            | {"legs": list(zip((line[pair] for pair in pairwise(tour)), leaving, arriving, strict=True))}
        )
    return {
        "trips": trips,
        "lines": [_packed(drive.points) for drive in plan.drives.values()],
        "stepsPerDegree": _STEPS_PER_DEGREE,
        "clock": plan.times.for_script(),
        "knots": plan.scale.knots,
        "tightest": plan.tightest,
    }
