"""What the workbench keeps beside a scenario: tables that were edited, and closures that were drawn."""

import json
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from geo.files.gis_reader import read_shapes
from outputs.csv_and_json import write_csv
from pipeline.stages.load.geo_errors import reading
from pipeline.storage.atomic_files import replacing

_NEGATIVE = re.compile(r"-(?:[1-9]\d*(?:\.\d+)?|0\.0{0,3}[1-9]\d*)", re.ASCII)


def save_table(path: Path, table: pd.DataFrame) -> None:
    with replacing(path) as draft:
        write_csv(draft, table)


def save_cells(path: Path, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """As text, a western longitude would be guarded as if it were a formula."""
    cells = [[Decimal(cell) if _NEGATIVE.fullmatch(cell) else cell for cell in row] for row in rows]
    save_table(path, pd.DataFrame(cells, columns=list(headings), dtype=object))


def closure_features(path: Path) -> list[dict[str, Any]]:
    """A file of closures, in any format, as GeoJSON features."""
    with reading(path):
        shapes = read_shapes(path, "the closures")
    return [closure_feature(title.strip('"'), shape) for title, shape in shapes]


def drawn_shape(points: Sequence[tuple[float, float]]) -> shapely.Geometry:
    """Two points are a line across a road, and more are the corners of an area."""
    if len(points) == 2:
        return shapely.LineString(points)
    return shapely.make_valid(shapely.Polygon(points))


def closure_feature(name: str, shape: shapely.Geometry) -> dict[str, Any]:
    return {
        "type": "Feature",
        "properties": {"name": name},
        "geometry": json.loads(shapely.to_geojson(shape)),
    }


def save_closures(path: Path, features: Sequence[dict[str, Any]]) -> None:
    with replacing(path) as draft:
        draft.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
