"""The results with their geometry, for the GIS files and the map."""

from bisect import bisect_right
from functools import cache
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo.earth import Floats
from outputs.colors import SlackScale
from pipeline.planning.checker import TOLERANCE
from pipeline.stages.matrix import Travel
from pipeline.stages.outcome import Outcome
from pipeline.stages.plan import Planned


def wave_times(planned: Planned) -> list[float]:
    return sorted({wave.at for wave in planned.problem.waves})


def routes_layer(
    planned: Planned, deliveries: pd.DataFrame, travel: Travel, points: Floats
) -> tuple[gpd.GeoDataFrame, SlackScale]:
    index = planned.problem.index
    tours = {(trip.base, *trip.sites, trip.base) for trip in planned.plan.trips}
    pairs = {(index[a], index[b]) for tour in tours for a, b in pairwise(tour)}
    legs = travel.drives.legs(pairs) if travel.drives else {}

    @cache
    def line(tour: tuple[str, ...]) -> shapely.LineString:
        rows = [index[site] for site in tour]
        stretches = [points[rows[:1]]]
        for origin, destination in pairwise(rows):
            if travel.drives:
                stretches.append(legs[origin, destination].points)
            stretches.append(points[[destination]])
        path = np.concatenate(stretches).round(6)
        moved = np.diff(path, axis=0, prepend=np.nan).any(axis=1)
        # A line needs two positions, even when every stop is at the base.
        return shapely.LineString(path[moved] if moved.sum() > 1 else path[:2])

    slacks = deliveries.groupby(["vehicle", "trip"])["slack_minutes"].min().to_dict()
    scale = SlackScale.over(slacks.values())
    waves = wave_times(planned)
    rows = [
        {
            "vehicle": trip.vehicle,
            "trip": trip.number,
            "base": trip.base,
            "start_minute": round(float(trip.start), 3),
            "slack_minutes": (slack := slacks[trip.vehicle, trip.number]),
            "stroke": scale.color(slack),
            "color": scale.color(slack),
            "wave": bisect_right(waves, trip.start + TOLERANCE),
            "stops": len(trip.stops),
            "regimens": trip.regimens,
            "travel_source": travel.source,
            "geometry": line((trip.base, *trip.sites, trip.base)),
        }
        for trip in planned.plan.trips
    ]
    # Tightest last, so that GIS tools draw them on top.
    layer = gpd.GeoDataFrame(rows, crs=4326)
    return layer.sort_values("slack_minutes", ascending=False, na_position="first", kind="stable"), scale


def sites_layer(outcome: Outcome, sites: pd.DataFrame, scale: SlackScale | None) -> gpd.GeoDataFrame:
    points = [shapely.Point(found.point) if found.point else None for found in outcome.located.placements]
    colors = [scale.color(slack) if scale else None for slack in sites["min_slack_minutes"]]
    return gpd.GeoDataFrame(sites.assign(color=pd.Series(colors)), geometry=points, crs=4326)


def jurisdictions_layer(outcome: Outcome, sites: pd.DataFrame) -> gpd.GeoDataFrame:
    """Those that hold a site, since the file may cover a whole country."""
    polygons = outcome.assignment.polygons if outcome.assignment else None
    rows = []
    for area in (
        [] if polygons is None else polygons[polygons["id"].isin(sites["jurisdiction_id"])].itertuples()
    ):
        pods = sites[(sites["jurisdiction_id"] == area.id) & (sites["kind"] == "pod")]
        shape = shapely.MultiPolygon(list(shapely.get_parts(area.geometry)))
        rows.append((area.id, area.label, len(pods), pods["min_slack_minutes"].min(), shape))
    columns = ["jurisdiction_id", "jurisdiction", "pods", "min_slack_minutes", "geometry"]
    return gpd.GeoDataFrame(rows, columns=columns, geometry="geometry", crs=4326)
