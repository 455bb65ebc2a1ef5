"""Distances and flat local coordinates. Every point in this package is (longitude, latitude)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pyproj import Proj

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_RADIUS_M = 6_371_008.8


def metres_between(a: ArrayLike, b: ArrayLike) -> Floats:
    """Great-circle distance between points, whose arrays broadcast."""
    start, end = np.radians(a), np.radians(b)
    half = np.sin((end - start) / 2) ** 2
    haversine = half[..., 1] + np.cos(start[..., 1]) * np.cos(end[..., 1]) * half[..., 0]
    return np.asarray(2 * _RADIUS_M * np.arcsin(np.sqrt(haversine.clip(max=1))))


def straight_line_minutes(points: Floats, speed_kph: float) -> Floats:
    return metres_between(points[:, None], points[None, :]) / 1000 / speed_kph * 60


def flattener(points: Floats) -> Callable[[Floats], Floats]:
    """A projection to metres that is true near the middle of these points."""
    longitude, latitude = np.quantile(points, 0.5, axis=0, method="lower")
    project = Proj(proj="aeqd", lon_0=longitude, lat_0=latitude, R=_RADIUS_M)
    return lambda lonlat: np.column_stack(project(lonlat[:, 0].tolist(), lonlat[:, 1].tolist()))
