"""Distances, boxes and flat local coordinates. Every point in this package is (longitude, latitude)."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]
Texts = NDArray[np.str_]
Point = tuple[float, float]

_RADIUS_M = 6_371_008.8
KM_PER_DEGREE = math.radians(_RADIUS_M) / 1000
_BOX_STEPS_PER_DEGREE = 20


def meters_between(a: ArrayLike, b: ArrayLike) -> Floats:
    """Great-circle distance between points, whose arrays broadcast."""
    start, end = np.radians(a), np.radians(b)
    half = np.sin((end - start) / 2) ** 2
    haversine = half[..., 1] + np.cos(start[..., 1]) * np.cos(end[..., 1]) * half[..., 0]
    return np.asarray(2 * _RADIUS_M * np.arcsin(np.sqrt(haversine.clip(max=1))))


def straight_line_minutes(points: Floats, speed_kph: float) -> Floats:
    return meters_between(points[:, None], points[None, :]) / 1000 / speed_kph * 60


def bearings(a: Floats, b: Floats) -> Floats:
    """Degrees clockwise from north, for short steps."""
    east, north = (b - a).T
    return np.asarray(np.degrees(np.arctan2(east * np.cos(np.radians(a[:, 1])), north)))


def middle(points: Floats) -> Floats:
    """A centre that a few strays do not move."""
    return np.asarray(np.quantile(points, 0.5, axis=0, method="lower"))


class FlatMap:
    """A projection to metres that is true near the middle of some points."""

    def __init__(self, points: Floats) -> None:
        longitude, latitude = middle(points) if len(points) else (0, 0)
        self._project = Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, R=_RADIUS_M)

    def flatten(self, lonlat: Floats) -> Floats:
        # pyproj takes an array of one number for a scalar.
        return np.column_stack(self._project(*(lonlat.T if len(lonlat) > 1 else lonlat.T.tolist())))

    def lonlat(self, xy: Floats) -> Point:
        longitude, latitude = self._project(float(xy[0]), float(xy[1]), inverse=True)
        return round(longitude, 7), round(latitude, 7)


class Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, points: ArrayLike) -> "Box":
        return cls(*np.min(points, axis=0).tolist(), *np.max(points, axis=0).tolist())

    @property
    def corners(self) -> Floats:
        return np.reshape(self, (2, 2))

    @property
    def sides_km(self) -> tuple[float, float]:
        """Its width and height."""
        narrowing = math.cos(math.radians((self.south + self.north) / 2))
        return (self.east - self.west) * KM_PER_DEGREE * narrowing, (self.north - self.south) * KM_PER_DEGREE

    @property
    def square_km(self) -> float:
        return math.prod(self.sides_km)

    def holds(self, longitude: float, latitude: float) -> bool:
        return self.west <= longitude <= self.east and self.south <= latitude <= self.north

    def widened(self, km: float) -> "Box":
        """Wider by at least this on every side, and on a grid, so that moving a site seldom changes it."""
        up = km / KM_PER_DEGREE
        across = up / math.cos(math.radians(min(max(-self.south, self.north), 85)))
        steps = _BOX_STEPS_PER_DEGREE
        return Box(
            max(math.floor((self.west - across) * steps) / steps, -180),
            max(math.floor((self.south - up) * steps) / steps, -90),
            min(math.ceil((self.east + across) * steps) / steps, 180),
            min(math.ceil((self.north + up) * steps) / steps, 90),
        )
