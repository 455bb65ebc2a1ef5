"""The results with their geometry, for the GIS files and the map."""

from functools import cache
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geo.basemap import Basemap, basemap_of, read_basemap
from geo.files.gis_reader import read_shapes
from geo.files.osm_reader import Extract
from geo.geodesy import Box
from outputs.colors import TIGHT_MINUTES, SlackScale
from outputs.map_tiles import Tiles
from outputs.view_model import TO_DO, UNDER_WAY, Content, PlanContent, Surroundings
from pipeline.messages import RunLog
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.load.geo_errors import reading
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.publish.site_rule_table import SITE_RULES
from pipeline.storage.cache import Ingredient, cached

_AS_TEXT = (*(rule.column for rule in SITE_RULES), "regimens")


def gis_layers(content: Content, plan: PlanContent, around: Surroundings) -> dict[str, gpd.GeoDataFrame]:
    points = gpd.points_from_xy(content.sites["longitude"], content.sites["latitude"])
    sites = gpd.GeoDataFrame(_typed_sites(content, plan), geometry=points, crs=4326)
    at_stops = sites.set_index("id").geometry[plan.stops["site"]].to_numpy()
    closed = around.closures[around.closures["closed"] == "road"].drop(columns="closed")
    tight = plan.remaining[plan.remaining["slack_minutes"] <= (plan.min_slack or 0) + TIGHT_MINUTES]
    stops = plan.stops.assign(tightest=plan.stops.index.isin(tight.index))
    trips = _with_shifts(plan).assign(tightest=plan.trips["shipment"].isin(tight["shipment"]))
    if plan.event:
        trips = trips.assign(now_minute=plan.event.now)
        stops = stops.drop(columns=["actual_minute", "event_log"]).assign(keep=stops["keep"].notna())
    if plan.short:
        trips = trips.assign(share_of_need=plan.short.share_of_need)
        stops = stops.join(
            sites.set_index("id")[["share_of_need", "people_without", "ends_minute"]], on="site"
        )
    return {
        "routes": _tightest_last(gpd.GeoDataFrame(trips, geometry=_routes(plan), crs=4326)),
        "stops": _tightest_last(gpd.GeoDataFrame(stops, geometry=at_stops, crs=4326)),
        "sites": sites,
        "jurisdictions": around.jurisdictions,
        "closed_roads": closed,
    }


def _typed_sites(content: Content, plan: PlanContent) -> pd.DataFrame:
    """ArcGIS types each field by the first feature, and no one site has every term of its own.

    So the terms are kept as text that is blank for the usual, which reads back as `sites.csv` does, and what
    they come to is given in fields that every POD fills.
    """
    sites, details = content.sites, [content.details[site] for site in content.sites["id"]]
    hours = [one.hours or (one.needed_by, one.needed_by) for one in details]
    table = sites.assign(
        **{
            name: sites[name].astype("string").fillna("").astype(object) for name in _AS_TEXT if name in sites
        },
        opens_minute=pd.array([opens for opens, _ in hours], dtype="Float64").astype(float),
        closes_minute=pd.array([closes for _, closes in hours], dtype="Float64").astype(float),
        has_deadline=False,  # its place among the fields; the rules fill it in
        whole_need=pd.array([one.need for one in details], dtype="Int64"),
    ).assign(**{name: [one.layer[name] for one in details] for name in details[0].layer})
    if plan.short:
        table["ends_time"] = [None if pd.isna(at) else plan.times.iso(at) for at in sites["ends_minute"]]
    return table


def _with_shifts(plan: PlanContent) -> pd.DataFrame:
    drivers = [plan.drivers[vehicle] for vehicle in plan.trips["vehicle"]]
    trips = plan.trips.assign(loose=[not one.pallets for one in drivers])
    shifts = np.array([one.shift or (0, None) for one in drivers], dtype=float)
    if any(one.shift for one in drivers):
        trips["shift_from_minute"] = shifts[:, 0]
    if not np.isnan(shifts[:, 1]).all():
        trips["shift_until_minute"] = shifts[:, 1]
    return trips


def _tightest_last(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """So that GIS tools draw them on top."""
    layer = layer.sort_values("slack_minutes", ascending=False, na_position="first", kind="stable")
    if "progress" in layer:
        return layer.sort_values(
            "progress", key=lambda progress: progress.isin([UNDER_WAY, TO_DO]), kind="stable"
        )
    return layer


def _routes(plan: PlanContent) -> list[shapely.LineString]:
    @cache
    def line(*tour: str) -> shapely.LineString:
        path = np.concatenate([np.asarray(plan.drives[pair].points) for pair in pairwise(tour)]).round(6)
        path = path[np.diff(path, axis=0, prepend=np.nan).any(axis=1)]
        # A line needs two different positions, even when every stop is at the base.
        return shapely.LineString(path if len(path) > 1 else [path[0], path[0] + [1e-6, 0]])

    calls = {key: [stop["site"] for stop in stops] for key, stops in plan.calls.items()}
    trips = plan.trips[["vehicle", "trip", "base"]].itertuples(index=False, name=None)
    return [line(base, *calls[vehicle, trip], base) for vehicle, trip, base in trips]


def surroundings(outcome: Placed, content: Content, tiles: Tiles, log: RunLog) -> Surroundings:
    areas = _jurisdictions(outcome, content.sites, content.plan.scale if content.plan else None)
    return Surroundings(areas, _closures(outcome), _backdrop(outcome, log), tiles)


def _jurisdictions(outcome: Placed, sites: pd.DataFrame, scale: SlackScale | None) -> gpd.GeoDataFrame:
    """Those that hold a site, since the file may cover a whole country."""
    polygons, rows = outcome.sources.jurisdictions, []
    if polygons is not None and isinstance(outcome, Assigned):
        polygons = polygons[polygons["id"].isin(sites["jurisdiction_id"])]
    elif polygons is not None:
        placed = sites[["longitude", "latitude"]].dropna().to_numpy()
        polygons = polygons[polygons.intersects(shapely.MultiPoint(placed))]
    for area in [] if polygons is None else polygons.itertuples():
        slacks = sites[(sites["jurisdiction_id"] == area.id) & (sites["kind"] == "pod")]["min_slack_minutes"]
        shape = shapely.MultiPolygon(list(shapely.get_parts(area.geometry)))
        rows.append(
            (area.id, area.label, len(slacks), slacks.min(), scale and scale.color(slacks.min()), shape)
        )
    columns = ["jurisdiction_id", "jurisdiction", "pods", "min_slack_minutes", "color", "geometry"]
    layer = gpd.GeoDataFrame(rows, columns=columns, geometry="geometry", crs=4326)
    if "people_without" in sites:
        without = sites.groupby("jurisdiction_id")["people_without"].sum()
        layer["people_without"] = layer["jurisdiction_id"].map(without).fillna(0).astype(int)
    return layer.astype({"min_slack_minutes": float})


def _closures(outcome: Placed) -> gpd.GeoDataFrame:
    """The shapes that were drawn, then the stretches of road that they and `avoid` close."""
    rows: list[tuple[str, str, shapely.Geometry]] = []
    if file := outcome.scenario.settings.roads.closures:
        with reading(file):
            rows += [
                (f"the closure {title}", "shape", shape) for title, shape in read_shapes(file, "the closures")
            ]
    closed = outcome.travel.drives.closed if isinstance(outcome, Timed) and outcome.travel.drives else None
    if closed and len(closed.titles):
        lines = np.asarray(shapely.linestrings(closed.points, indices=closed.line))
        for title in dict.fromkeys(closed.titles.tolist()):
            rows.append((title, "road", shapely.MultiLineString(list(lines[closed.titles == title]))))
    return gpd.GeoDataFrame(rows, columns=["closure", "closed", "geometry"], geometry="geometry", crs=4326)


def _backdrop(outcome: Placed, log: RunLog) -> gpd.GeoDataFrame | None:
    data, drives = outcome.sources.in_use, outcome.travel.drives if isinstance(outcome, Timed) else None
    found = outcome.placements
    placed = np.array(
        [one.point for one in found if one.point] or [c.point for one in found for c in one.candidates]
    )
    if not data or not len(placed):
        return None
    if not data.extracts:
        return basemap_of(drives.network).around(placed) if drives else None
    extract = Extract(data.extracts, Box.around(placed).widened(20))
    with reading(data.name):
        ingredients: list[Ingredient] = [*data.extracts, repr(extract.area)]
        return cached(Basemap, ingredients, lambda: read_basemap(extract), log).around(placed)
