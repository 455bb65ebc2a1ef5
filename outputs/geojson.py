"""GeoJSON as RFC 7946 defines it. geopandas' own writers emit Infinity, or drop the key that holds it."""

import json
import math
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely


def properties(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row with every key, and null for whatever is missing or infinite."""

    def plain(value: object) -> object:
        return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value

    rows = pd.DataFrame(table).drop(columns="geometry", errors="ignore").to_dict("records")
    return [{str(key): plain(value) for key, value in row.items()} for row in rows]


def feature_collection(layer: gpd.GeoDataFrame, *, decimals: int = 6) -> dict[str, Any]:
    shapes = shapely.orient_polygons(layer.geometry.to_numpy())
    shapes = shapely.transform(shapes, lambda points: np.round(points, decimals))
    features = [
        {"type": "Feature", "properties": row, "geometry": shape.__geo_interface__ if shape else None}
        for row, shape in zip(properties(layer), shapes, strict=True)
    ]
    return {"type": "FeatureCollection", "features": features}


def for_gis(layer: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """With a `status` that says why any value is null, and a feature with the fewest nulls first.

    ArcGIS takes its fields from the first feature.
    """
    table = pd.DataFrame(layer.drop(columns="geometry"))
    gaps = {"not given or not applicable": table.isna(), "infinite": table.isin([math.inf, -math.inf])}
    flags = {why: found.to_numpy() for why, found in gaps.items()}
    names = table.columns.to_numpy()
    status = [
        "; ".join(
            f"{why}: {', '.join(names[found[row]])}" for why, found in flags.items() if found[row].any()
        )
        or "complete"
        for row in range(len(table))
    ]
    order = list(range(len(table)))
    if order:
        order.insert(0, order.pop(int(np.logical_or(*flags.values()).sum(axis=1).argmin())))
    return layer.assign(status=pd.Series(status, layer.index, dtype=object)).iloc[order]


def write_geojson(path: Path, layer: gpd.GeoDataFrame, *, description: str) -> None:
    content = {"name": path.stem, "description": description} | feature_collection(for_gis(layer))
    content = {"type": content.pop("type")} | content
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    path.write_text(text + "\n", encoding="utf-8")
