"""The water that may lie between a site and a road."""

from array import array
from dataclasses import dataclass
from enum import IntEnum
from itertools import chain, pairwise

import numpy as np
import shapely

from geo.files.osm_reader import Extract, Tags, Way, whole_pieces, with_tags
from geo.geodesy import Box, Flags, FlatMap, Floats, Ints

_AREAS = [("natural", "water"), ("waterway", "riverbank"), ("waterway", "dock"), ("landuse", "reservoir")]
_LINES = [("natural", "coastline"), *(("waterway", kind) for kind in ("river", "tidal_channel", "canal"))]
WATER_TAGS = [*_AREAS, *_LINES]

_SLIGHT = ("basin", "ditch", "drain", "fountain", "reflecting_pool", "stream", "wastewater")
_POND_KM = 0.3  # water no longer than this is simply gone round
_ASHORE_M = 0.5


class Edge(IntEnum):
    SHORE = 0  # it takes two to part a site from a road, since a site on a pier is beyond one
    RIVER = 1  # its middle
    CANAL = 2  # its middle or its side; drives and yards often cross one by a bridge that is not mapped


@dataclass(frozen=True, eq=False)
class Water:
    segments: Floats
    edge: Ints  # by segment

    @classmethod
    def of(cls, rows: object) -> "Water":
        """From five numbers for each segment: its two ends, and its kind of edge."""
        table = np.asarray(rows, dtype=float).reshape(-1, 5)
        return cls(table[:, :4].reshape(-1, 2, 2).copy(), table[:, 4].astype(np.int64))

    @property
    def rows(self) -> Floats:
        return np.column_stack([self.segments.reshape(-1, 4), self.edge])


def _edge_of(tags: Tags) -> Edge | None:
    if tags.get("natural") == "coastline":
        return Edge.SHORE
    dry_or_covered = any(
        tags.get(key, "no") != "no" for key in ("tunnel", "covered", "intermittent", "bridge")
    )
    if dry_or_covered or tags.get("water") in _SLIGHT or tags.get("location") == "underground":
        return None
    if not any(tags.get(key) == value for key, value in WATER_TAGS):
        return None
    if "canal" in (tags.get("waterway"), tags.get("water")):
        return Edge.CANAL
    return Edge.SHORE if any(tags.get(key) == value for key, value in _AREAS) else Edge.RIVER


class WaterReader:
    """Is shown the ways that have one of WATER_TAGS, and those among its `outlines`."""

    def __init__(self, extract: Extract) -> None:
        self._rows = array("d")
        # A large lake or river is a relation, whose ways have no tags of their own.
        self.outlines = {
            ref: edge
            for area in extract.relations(with_tags(_AREAS))
            if (edge := _edge_of(area.tags)) is not None
            for kind, ref, _ in area.members
            if kind == "w"
        }

    def add(self, way: Way) -> None:
        edge = self.outlines.get(way.id, _edge_of(way.tags))
        if edge is None:
            return
        # A river's surface is drawn in stretches, which may be short.
        still = (
            way.tags.get("water") != "river" and "waterway" not in way.tags and way.id not in self.outlines
        )
        for nodes, points in whole_pieces(way):
            ring = nodes[0] == nodes[-1] and way.tags.get("natural") != "coastline"
            if not (still and ring and max(Box.around(points).sides_km) < _POND_KM):
                self._rows.extend(chain.from_iterable((*a, *b, edge) for a, b in pairwise(points)))

    def water(self) -> Water:
        return Water.of(self._rows)


class Crossings:
    """Judges gaps between points of a flat map."""

    def __init__(self, water: Water, flat: FlatMap) -> None:
        ends = flat.flatten(water.segments.reshape(-1, 2)).reshape(-1, 2, 2)
        self._tree, self._edge = shapely.STRtree(np.asarray(shapely.linestrings(ends))), water.edge

    def of(self, starts: Floats, ends: Floats) -> tuple[Flags, Flags]:
        """By gap: whether it crosses the sea, a lake or a river, and whether it crosses a canal."""
        gaps = np.asarray(shapely.linestrings(np.stack(np.broadcast_arrays(starts, ends), axis=1)))
        gap, segment = self._tree.query(gaps, "intersects")
        meeting = shapely.centroid(shapely.intersection(gaps[gap], self._tree.geometries[segment]))
        along = np.asarray(shapely.line_locate_point(gaps[gap], meeting))
        within = (along > _ASHORE_M) & (along < shapely.length(gaps[gap]) - _ASHORE_M)
        gap, along, edge = gap[within], along[within], self._edge[segment[within]]

        # By distance and not by count, since segments meet at their ends and two waters may share an edge.
        first, last = np.full(len(gaps), np.inf), np.full(len(gaps), -np.inf)
        np.minimum.at(first, gap[edge == Edge.SHORE], along[edge == Edge.SHORE])
        np.maximum.at(last, gap[edge == Edge.SHORE], along[edge == Edge.SHORE])
        river, canal = (np.isin(np.arange(len(gaps)), gap[edge == one]) for one in (Edge.RIVER, Edge.CANAL))
        return (last - first > _ASHORE_M) | river, canal
