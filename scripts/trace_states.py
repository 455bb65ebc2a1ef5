"""Writes config/state_outlines.json.gz from the Census Bureau's cartographic file of states.

python scripts/trace_states.py cb_2016_us_state_500k.shp
"""

import gzip
import json
import sys
from pathlib import Path

import geopandas as gpd
import shapely

_DETAIL_DEGREES = 0.003
_SMALLEST_SQUARE_DEGREES = 2e-4  # a smaller island goes to the nearest state


def outline(shape: shapely.Geometry) -> str:
    parts = [part for part in shapely.get_parts(shape) if part.area > _SMALLEST_SQUARE_DEGREES]
    simple = shapely.set_precision(shapely.MultiPolygon(parts).simplify(_DETAIL_DEGREES), 0.001)
    return shapely.to_wkt(simple, rounding_precision=3)


if __name__ == "__main__":
    states = gpd.read_file(sys.argv[1])
    outlines = dict(zip(states["STUSPS"], map(outline, states.geometry), strict=True))
    target = Path(__file__).parent.parent / "config" / "state_outlines.json.gz"
    target.write_bytes(gzip.compress(json.dumps(outlines, sort_keys=True).encode(), mtime=0))
