"""Reads jurisdiction polygons, and finds the one that each site belongs to."""

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from geo.exceptions import GeoError
from geo.files.gis_reader import attributes, find_column, read_layer, texts
from geo.geodesy import FlatMap, Floats

# Generalised boundaries cut off piers and shores, so a site this near still belongs.
OFFSHORE_M = 2000

_ID_COLUMNS = ("geoid", "geoid20", "geoid10", "geoidfq", "fips", "jurisdiction_id", "id")
_NAME_COLUMNS = ("name", "name20", "name10", "namelsad", "jurisdiction", "county", "county_name", "district")


class Containing(NamedTuple):
    id: str
    outside_m: float


def read_jurisdictions(path: Path, *, id_column: str | None, name_column: str | None) -> gpd.GeoDataFrame:
    """One row for each id, in order: `id`, `name`, and a `label` that no other row shares."""
    frame = _read_polygons(path)
    columns = attributes(frame)
    ids_from = find_column(columns, id_column, _ID_COLUMNS, "jurisdictions.id_column")
    names_from = find_column(columns, name_column, _NAME_COLUMNS, "jurisdictions.name_column") or ids_from
    if names_from is None:
        raise GeoError("no_id_column", headings=columns)

    ids, names = texts(frame[ids_from or names_from]), texts(frame[names_from])
    if "" in ids:
        raise GeoError("blank_id", feature=ids.index("") + 1, heading=ids_from or names_from)
    table = gpd.GeoDataFrame({"id": ids, "name": names}, geometry=frame.geometry.to_numpy(), crs=4326)
    table["name"] = table["name"].where(table["name"] != "", table["id"])
    if ids_from is None and (twins := table["id"][table["id"].duplicated()].tolist()):
        raise GeoError("repeated_name", name=twins[0], headings=columns, heading=names_from)
    names_per_id = table.groupby("id")["name"].nunique()
    if names_per_id.max() > 1:
        raise GeoError("repeated_id", heading=ids_from, id=names_per_id.idxmax())
    return labelled(table)


def labelled(table: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With one row for each `id`, and a `label` that tells two of one `name` apart."""
    table = table.dissolve("id", as_index=False)
    shared = table["name"].duplicated(keep=False)
    table["label"] = table["name"].where(~shared, table["name"] + " (" + table["id"] + ")")
    return table


def _read_polygons(path: Path) -> gpd.GeoDataFrame:
    frame = read_layer(path, "the jurisdictions", prefer="Polygon")
    if frame.empty:
        raise GeoError("no_features")
    wrong = np.flatnonzero(~frame.geom_type.isin(["Polygon", "MultiPolygon"]) | frame.is_empty)
    if len(wrong):
        raise GeoError("not_a_polygon", feature=wrong[0] + 1)
    return frame


def find_containing(jurisdictions: gpd.GeoDataFrame, points: Floats) -> list[Containing | None]:
    """For each point, the jurisdiction that holds it, or else the nearest within `OFFSHORE_M`.

    On a border the first id wins. Where one polygon lies inside another, the smaller wins.
    """
    shapes = jurisdictions.geometry.to_numpy()
    tree = shapely.STRtree(shapes)
    holders: list[Containing | None] = []
    for point in points:
        spot = shapely.Point(point)
        if len(within := tree.query(spot, "within")):
            holders.append(
                Containing(jurisdictions["id"].iloc[min(within, key=lambda i: (shapes[i].area, i))], 0)
            )
            continue
        flatten = FlatMap(point[None]).flatten
        degrees = OFFSHORE_M / (100_000 * np.cos(np.radians(point[1])))
        near = np.sort(tree.query(spot, "dwithin", distance=degrees))
        # Long edges are cut up first, since a straight line in degrees bends in metres.
        flat = shapely.transform(shapely.segmentize(shapes[near], 0.002), flatten)
        away = shapely.distance(flat, shapely.Point(0, 0)).round(1)
        found = len(near) and away.min() <= OFFSHORE_M
        holders.append(
            Containing(jurisdictions["id"].iloc[near[away.argmin()]], float(away.min())) if found else None
        )
    return holders
