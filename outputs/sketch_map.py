"""The sketch map on a driver's sheet: the round's roads and numbered stops, in a frame of fixed size."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

Points = NDArray[np.float64]

WIDTH, HEIGHT = 300, 250
_MARGIN, _MARK_GAP = 24, 17
_MILES_PER_DEGREE = 69.09
_LEAST_MILES = 1.5  # across the frame, so that one stop still shows the roads round it
_MOST_SHRINK = 1.8  # of the stops, for the sake of showing the base too


class Mark(NamedTuple):
    at: tuple[float, float]
    drawn: tuple[float, float]  # moved, where it would hide another


class Sketch(NamedTuple):
    """In the frame's own units, with north up. Lines are SVG paths."""

    size: tuple[int, int]
    ground: list[tuple[str, str]]  # each kind of line under the round, and its path
    out: str
    home: str
    stops: list[Mark]
    base: Mark
    base_beyond: bool  # its mark is then where its road comes into the frame
    miles: float
    bar: float  # the length of those miles


class _Frame:
    def __init__(self, points: Points) -> None:
        low, high = points.min(axis=0), points.max(axis=0)
        self.middle = (low + high) / 2
        miles = _MILES_PER_DEGREE * np.array([math.cos(math.radians(self.middle[1])), 1])
        room = np.array([WIDTH, HEIGHT]) - 2 * _MARGIN
        self.per_mile = float((room / np.maximum((high - low) * miles, _LEAST_MILES)).min())
        self.scale = miles * self.per_mile * [1, -1]

    def place(self, points: Points) -> Points:
        return np.asarray((points - self.middle) * self.scale + [WIDTH / 2, HEIGHT / 2])

    def path(self, shape: shapely.Geometry) -> str:
        reach = np.abs([WIDTH, HEIGHT] / self.scale) / 2
        seen = shapely.clip_by_rect(shape, *(self.middle - reach), *(self.middle + reach))
        lines = shapely.get_parts(shapely.transform(seen, self.place).simplify(0.5, preserve_topology=False))
        return "".join(
            "M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in shapely.get_coordinates(line).tolist())
            for line in lines
            if line.length > 1
        )


def sketch(
    base: Points,
    stops: Points,
    out: Sequence[Points],
    home: Sequence[Points],
    backdrop: gpd.GeoDataFrame | None,
) -> Sketch:
    """The first of the drives `out` starts at the base. A far base is left off, so the stops can be read."""
    close, wide = _Frame(stops), _Frame(np.vstack([stops, base]))
    frame = wide if len(stops) == 1 or close.per_mile <= _MOST_SHRINK * wide.per_mile else close
    way_in = _in_steps(frame.place(out[0]))
    edge = np.array([_MARGIN, _MARGIN / 2]) - 1
    entry = int(((way_in >= edge) & (way_in <= [WIDTH, HEIGHT] - edge)).all(axis=1).argmax())
    *marks, base_mark = _spread([*frame.place(stops), way_in[entry]])
    miles = max(
        length
        for power in range(-1, 4)
        for digit in (1, 2, 5)
        if (length := digit * 10.0**power) * frame.per_mile <= WIDTH / 4
    )
    lines = [] if backdrop is None else zip(backdrop["kind"], backdrop.geometry, strict=True)
    return Sketch(
        (WIDTH, HEIGHT),
        [(kind, frame.path(shape)) for kind, shape in lines if kind != "town"],
        out=frame.path(shapely.MultiLineString(list(out))),
        home=frame.path(shapely.MultiLineString(list(home))),
        stops=marks,
        base=base_mark,
        base_beyond=entry > 0,
        miles=miles,
        bar=round(miles * frame.per_mile, 1),
    )


def _in_steps(line: Points) -> Points:
    """With a point at least every two units, so that a long straight has one at the frame's edge."""
    along = np.concatenate([[0], np.linalg.norm(np.diff(line, axis=0), axis=1).cumsum()])
    steps = np.linspace(0, along[-1], int(along[-1] / 2) + 2)
    return np.column_stack([np.interp(steps, along, axis) for axis in line.T])


def _spread(points: Iterable[Points]) -> list[Mark]:
    """Each mark at the nearest free place along a spiral round its own."""
    turns = np.arange(400)
    spiral = 3 * np.sqrt(turns)[:, None] * np.column_stack([np.cos(turns * 2.4), np.sin(turns * 2.4)])
    marks: list[Mark] = []
    for point in points:
        places = np.clip(point + spiral, _MARK_GAP / 2, np.array([WIDTH, HEIGHT]) - _MARK_GAP / 2)
        taken = np.array([mark.drawn for mark in marks]).reshape(-1, 1, 2)
        free = (np.linalg.norm(places - taken, axis=2) >= _MARK_GAP).all(axis=0)
        marks.append(Mark(tuple(point.round(1).tolist()), tuple(places[free.argmax()].round(1).tolist())))
    return marks
