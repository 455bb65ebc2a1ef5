"""Reads the drivable roads of an extract into arrays."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geo.earth import Flags, Floats, Ints
from geo.errors import GeoError
from geo.extract import Point, read_ways, whole_pieces
from geo.profile import Passage, Profile, can_stop_on


@dataclass(frozen=True, eq=False)
class Roads:
    """Every road's vertices in order, one road after another."""

    points: Floats  # by vertex
    node: Ints  # by vertex: numbered from 0, and the same where roads meet
    road: Ints  # by vertex
    speed_kph: Floats  # by road: along it and against it, 0 where that is forbidden
    weight: Floats  # by road, likewise
    can_stop: Flags  # by road

    def segments(self) -> Ints:
        """The vertices from which a road goes on to the next vertex."""
        return np.flatnonzero(self.road[:-1] == self.road[1:])


def read_roads(extract: Path, profile: Profile) -> Roads:
    points: list[Point] = []
    nodes: list[int] = []
    sizes: list[int] = []
    passages: list[tuple[Passage, Passage]] = []
    can_stop: list[bool] = []
    for way in read_ways(extract, "highway"):
        both = profile.passages(way.tags)
        if not any(passage.speed_kph for passage in both):
            continue
        for piece_nodes, piece_points in whole_pieces(way):
            nodes += piece_nodes
            points += piece_points
            sizes.append(len(piece_nodes))
            passages.append(both)
            can_stop.append(can_stop_on(way.tags))
    if not sizes:
        raise GeoError("holds no road that a truck can drive", "give an extract with the area's roads")

    by_direction = np.array(passages, dtype=float)
    return Roads(
        points=np.array(points),
        node=np.unique(nodes, return_inverse=True)[1],
        road=np.repeat(np.arange(len(sizes)), sizes),
        speed_kph=by_direction[:, :, 0],
        weight=by_direction[:, :, 1],
        can_stop=np.array(can_stop),
    )
