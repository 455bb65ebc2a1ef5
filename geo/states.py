"""The US states and territories, from `config/states.csv`."""

import csv
from functools import cache
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from geo.earth import Box, Floats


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
    """The fewest and smallest states whose boxes hold the points."""
    holds = {state: np.array([state.box.holds(*point) for point in points]) for state in states()}
    left = np.ones(len(points), bool)
    urls: list[str] = []
    while True:
        state = max(holds, key=lambda one: ((holds[one] & left).sum(), -one.box.square_km))
        if not (holds[state] & left).any():
            return urls
        urls.append(f"https://download.geofabrik.de/{state.geofabrik}-latest.osm.pbf")
        left &= ~holds[state]
