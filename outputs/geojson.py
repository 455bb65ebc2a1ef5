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


def write_geojson(path: Path, layer: gpd.GeoDataFrame, *, description: str) -> None:
    content = {"name": path.stem, "description": description} | feature_collection(layer)
    content = {"type": content.pop("type")} | content
    text = json.dumps(content, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    path.write_text(text + "\n", encoding="utf-8")
