"""Every named street and facility, for a planner who is looking for a site."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from geo.geodesy import Floats, Ints, Point
from geo.name_normalization import normalize
from pipeline.stages.geocode.offline_sources import gazetteer_of, named_ranges
from pipeline.stages.load.data_sources import Sources

_MOST_FOUND = 8
_MOST_SHOWN = 20_000
_APART_DEGREES = 0.02  # namesakes nearer than this are offered once


class Named(NamedTuple):
    name: str
    points: list[list[float]]  # longitude and latitude; one for a facility


class StreetMap:
    def __init__(self, names: Sequence[str], shapes: Sequence[shapely.Geometry]) -> None:
        self._names, self._tree = names, shapely.STRtree(shapes)
        self._rows: dict[str, list[int]] = {}
        for row, name in enumerate(names):
            self._rows.setdefault(name, []).append(row)
        self._words = {name: f" {normalize(name)}" for name in self._rows}

    @property
    def bounds(self) -> list[float] | None:
        """West, south, east and north."""
        return list(map(float, shapely.total_bounds(self._tree.geometries))) if self._names else None

    def within(self, west: float, south: float, east: float, north: float) -> list[Named]:
        return list(map(self._named, self._tree.query(shapely.box(west, south, east, north))[:_MOST_SHOWN]))

    def search(self, text: str, near: Point) -> list[Named]:
        """Those whose words start with the words typed, the nearest first."""
        words = [f" {word}" for word in normalize(text).split()]
        names = [name for name, own in self._words.items() if words and all(word in own for word in words)]
        rows = np.array([row for name in names for row in self._rows[name]], dtype=int)
        shapes, kept = self._tree.geometries, list[int]()
        for row in rows[np.argsort(shapely.distance(shapes[rows], shapely.Point(near)))][:2000].tolist():
            namesakes = (one for one in kept if self._names[one] == self._names[row])
            if len(kept) < _MOST_FOUND and all(
                shapes[row].distance(shapes[one]) > _APART_DEGREES for one in namesakes
            ):
                kept.append(row)
        return list(map(self._named, kept))

    def _named(self, row: int) -> Named:
        return Named(self._names[row], shapely.get_coordinates(self._tree.geometries[row]).round(6).tolist())


def street_map(sources: Sources) -> StreetMap:
    """From the roads' extracts, or else from the address ranges. With neither it is empty."""
    names, shapes = list[str](), list[shapely.Geometry]()
    if data := sources.with_addresses():
        known = gazetteer_of(data, sources.log)
        names += known.street_names.column(0) + known.facilities.column(0)
        shapes += [
            *_lines(known.street_points, known.street_first),
            *np.asarray(shapely.points(known.facilities.points)),
        ]
    else:
        for given in sources.scenario.settings.geocoding.address_ranges or ():
            ranges = named_ranges(given, sources)
            names += ranges.names.column(0)
            shapes += _lines(ranges.points, ranges.first)
    return StreetMap([name.partition(";")[0] for name in names], shapes)


def _lines(points: Floats, first: Ints) -> list[shapely.Geometry]:
    line = np.repeat(np.arange(len(first) - 1), np.diff(first))
    return list(np.asarray(shapely.linestrings(points, indices=line))) if len(points) else []
