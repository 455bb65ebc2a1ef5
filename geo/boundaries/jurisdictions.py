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


class Holder(NamedTuple):
    id: str
    outside_m: float


def read_jurisdictions(path: Path, *, id_column: str | None, name_column: str | None) -> gpd.GeoDataFrame:
    """One row for each id, in order: `id`, `name`, and a `label` that no other row shares."""
    frame = _read_polygons(path)
    columns = attributes(frame)
    ids_from = find_column(columns, id_column, _ID_COLUMNS, "id_column")
    names_from = find_column(columns, name_column, _NAME_COLUMNS, "name_column") or ids_from
    if names_from is None:
        raise GeoError(
            "has no column that is plainly an id or a name",
            f"set id_column and name_column under [jurisdictions], from: {', '.join(columns) or 'none'}",
        )

    ids, names = texts(frame[ids_from or names_from]), texts(frame[names_from])
    if "" in ids:
        problem = f"feature {ids.index('') + 1} has a blank {ids_from or names_from}"
        raise GeoError(problem, "fill it in, or set id_column to another column")
    table = gpd.GeoDataFrame({"id": ids, "name": names}, geometry=frame.geometry.to_numpy(), crs=4326)
    table["name"] = table["name"].where(table["name"] != "", table["id"])
    if ids_from is None and (twins := table["id"][table["id"].duplicated()].tolist()):
        raise GeoError(
            f'more than one feature is named "{twins[0]}", and there is no id to tell them apart',
            f'set id_column to one of {", ".join(columns)}; choosing "{names_from}" joins such features',
        )
    names_per_id = table.groupby("id")["name"].nunique()
    if names_per_id.max() > 1:
        problem = f'features with different names share the {ids_from} "{names_per_id.idxmax()}"'
        raise GeoError(problem, "set id_column to a column that is different for each jurisdiction")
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
        raise GeoError("holds no features", "give a file with one polygon for each jurisdiction")
    wrong = np.flatnonzero(~frame.geom_type.isin(["Polygon", "MultiPolygon"]) | frame.is_empty)
    if len(wrong):
        raise GeoError(f"feature {wrong[0] + 1} is not a polygon", "give a file of polygons only")
    return frame


def find_holders(jurisdictions: gpd.GeoDataFrame, points: Floats) -> list[Holder | None]:
    """For each point, the jurisdiction that holds it, or else the nearest within `OFFSHORE_M`.

    On a border the first id wins. Where one polygon lies inside another, the smaller wins.
    """
    shapes = jurisdictions.geometry.to_numpy()
    tree = shapely.STRtree(shapes)
    holders: list[Holder | None] = []
    for point in points:
        spot = shapely.Point(point)
        if len(within := tree.query(spot, "within")):
            holders.append(
                Holder(jurisdictions["id"].iloc[min(within, key=lambda i: (shapes[i].area, i))], 0)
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
            Holder(jurisdictions["id"].iloc[near[away.argmin()]], float(away.min())) if found else None
        )
    return holders
