"""Reads jurisdiction polygons, and finds the one that each site belongs to."""

import json
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio import list_layers
from pyogrio.errors import DataLayerError, DataSourceError

from geo.earth import Floats, flattener
from geo.errors import GeoError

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
    columns = [column for column in frame.columns if column != frame.geometry.name]
    ids_from = _column(columns, id_column, _ID_COLUMNS, "id_column")
    names_from = _column(columns, name_column, _NAME_COLUMNS, "name_column") or ids_from
    if names_from is None:
        raise GeoError(
            "has no column that is plainly an id or a name",
            f"set id_column and name_column under [jurisdictions], from: {', '.join(columns) or 'none'}",
        )

    ids, names = _texts(frame[ids_from or names_from]), _texts(frame[names_from])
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

    table = table.dissolve("id", as_index=False)
    shared = table["name"].duplicated(keep=False)
    table["label"] = table["name"].where(~shared, table["name"] + " (" + table["id"] + ")")
    return table


def _read_polygons(path: Path) -> gpd.GeoDataFrame:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's asides; what matters is checked below
            layers = [name for name, shape in list_layers(path) if shape]
            polygonal = [name for name, shape in list_layers(path) if shape and "Polygon" in shape] or layers
            if len(polygonal) != 1:
                problem = f"holds {len(polygonal)} layers with shapes ({', '.join(polygonal)})"
                raise GeoError(problem, "save the jurisdictions in a file of their own")
            frame = gpd.read_file(path, layer=polygonal[0])
    except (DataSourceError, DataLayerError, shapely.errors.ShapelyError, ValueError) as error:
        mend = "give a whole GeoJSON file in UTF-8, a GeoPackage, or a shapefile (zipped or not)"
        raise GeoError(f"cannot be read as a GIS file ({error})", mend) from error

    if len(frame) < _features_listed(path):
        raise GeoError('has an entry whose "type" is not "Feature"', "export it again from a GIS")
    if frame.empty:
        raise GeoError("holds no features", "give a file with one polygon for each jurisdiction")
    wrong = np.flatnonzero(~frame.geom_type.isin(["Polygon", "MultiPolygon"]) | frame.is_empty)
    if len(wrong):
        raise GeoError(f"feature {wrong[0] + 1} is not a polygon", "give a file of polygons only")
    if frame.crs is None:
        raise GeoError("does not say what coordinate system it is in", "include its .prj file")
    frame = frame.to_crs(4326)
    if not (np.abs(frame.total_bounds) <= [360, 90, 360, 90]).all():
        raise GeoError("has coordinates that are not degrees", "export it again in WGS 84 (EPSG:4326)")
    return frame.set_geometry(frame.force_2d().make_valid(method="structure", keep_collapsed=False))


def _features_listed(path: Path) -> int:
    """How many features a GeoJSON file means to hold. GDAL passes over a malformed one without a word."""
    try:
        return len(json.loads(path.read_bytes())["features"]) if path.suffix.lower().endswith("json") else 0
    except (ValueError, KeyError, TypeError):
        return 0


def _column(columns: list[str], chosen: str | None, usual: Sequence[str], key: str) -> str | None:
    spelled = {column.strip().casefold(): column for column in columns}
    if chosen is None:
        return next((spelled[name] for name in usual if name in spelled), None)
    if chosen.casefold() not in spelled:
        raise GeoError(f'has no column "{chosen}"', f"set {key} to one of {', '.join(columns)}")
    return chosen if chosen in columns else spelled[chosen.casefold()]


def _texts(column: "pd.Series[str]") -> list[str]:
    """Cells as text. A whole number that was stored as a float loses its `.0`."""
    values: list[object] = [*column.astype(object).where(column.notna(), "")]
    return [str(int(v) if isinstance(v, float) and v.is_integer() else v).strip() for v in values]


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
        flatten = flattener(point[None])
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
