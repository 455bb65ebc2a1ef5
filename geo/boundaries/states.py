"""The US states and territories, from `config/states.csv` and `config/state_outlines.json.gz`."""

import csv
import gzip
import json
from collections import Counter
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from geo.geodesy import Box, Floats

_OUTLINES = "state_outlines.json.gz"
_OFFSHORE_DEGREES = 0.3


class State(NamedTuple):
    code: str
    name: str
    fips: str
    box: Box  # rough, and overlapping its neighbours'
    geofabrik: str


@cache
def states() -> tuple[State, ...]:
    table = files("podroute_config").joinpath("states.csv").read_text(encoding="utf-8")
    return tuple(
        State(
            row["code"],
            row["name"],
            row["fips"],
            Box(*(float(row[side]) for side in Box._fields)),
            row["geofabrik"],
        )
        for row in csv.DictReader(table.splitlines())
    )


def in_the_us(longitude: float, latitude: float) -> bool:
    return any(state.box.holds(longitude, latitude) for state in states())


def geofabrik_extracts(points: Floats) -> list[str]:
    """Those of the states that hold the points, the one with the most first. They are cut by outline."""
    import shapely

    outlines = json.loads(gzip.decompress(files("podroute_config").joinpath(_OUTLINES).read_bytes()))
    tree = shapely.STRtree(shapely.from_wkt([outlines[state.code] for state in states()]))
    held = tree.query_nearest(np.asarray(shapely.points(points)), _OFFSHORE_DEGREES)[1]
    names = Counter(states()[row].geofabrik for row in held.tolist())
    return [f"https://download.geofabrik.de/{name}-latest.osm.pbf" for name, _ in names.most_common()]
