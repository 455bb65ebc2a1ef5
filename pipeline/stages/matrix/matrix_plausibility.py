"""Warns of a given matrix whose times cannot be minutes of driving."""

from collections.abc import Iterator

import numpy as np

from geo.geodesy import Flags, Floats, metres_between
from pipeline.phrases import count
from pipeline.scenario.plausibility import FASTEST_KPH
from pipeline.stages.geocode.geocode_stage import Placed

_APART_KM = 2  # nearer than this, rounding and parking lots decide the speed
_SLOWEST_KPH = 3
_SAME_PLACE_MINUTES = 5
_LONG_MINUTES = 600
_ZEROS_COMPARED = 2000


def matrix_warnings(placed: Placed, minutes: Floats) -> Iterator[str]:
    ids = [site.id for site in placed.scenario.sites]
    points = np.array([one.point or (np.nan, np.nan) for one in placed.placements])
    km = np.array([metres_between(point, points) / 1000 for point in points])
    between = ~np.eye(len(ids), dtype=bool)
    driven = between & (minutes > 0)

    def examples(pairs: Flags) -> str:
        origin, destination = np.unravel_index(pairs.argmax(), pairs.shape)
        return f"{count(int(pairs.sum()), 'drive')}, such as {ids[origin]} to {ids[destination]}"

    if (zeros := _zeros_between_places(minutes, km, between)).any():
        yield f"The matrix gives 0 minutes between different places for {examples(zeros)}. Fill in both ways."
    if not driven.any():
        return
    measured, usual = driven & (km > _APART_KM), float(np.median(minutes[driven]))
    speed = float(np.median(km[measured] / minutes[measured])) * 60 if measured.any() else None
    if speed is not None and not _SLOWEST_KPH <= speed <= FASTEST_KPH:
        unit = "hours" if speed > FASTEST_KPH else "seconds or metres"
        yield (
            f"The matrix has trucks cover {speed:,.1f} km an hour. Its times must be minutes; are "
            f"they {unit}?"
        )
    elif speed is None and not (km[driven] <= _APART_KM).all() and (minutes[driven].max() < 3 or usual < 1):
        yield f"The median drive in the matrix is only {usual:g} minutes. Are its times hours?"
    elif speed is None and usual > _LONG_MINUTES:
        yield f"The median drive in the matrix is {usual:,.0f} minutes. Are its times seconds or metres?"
    else:
        # A minute is added for rounding.
        if (fast := measured & (km > FASTEST_KPH * (minutes + 1) / 60)).any():
            yield (
                f"The matrix needs over {FASTEST_KPH} km/h for {examples(fast)}. Check the times and "
                "the coordinates."
            )
        if (slow := driven & (minutes > max(_LONG_MINUTES, 20 * usual)) & ~(km > minutes / 6)).any():
            yield (
                f"The matrix gives over 10 hours for {examples(slow)}. A code for no route is read "
                "as minutes."
            )


def _zeros_between_places(minutes: Floats, km: Floats, between: Flags) -> Flags:
    """With no coordinates, two sites at one place still have the same times to the rest."""
    zeros = between & (minutes == 0)
    apart = zeros & ((km > _APART_KM) | (minutes.T > _SAME_PLACE_MINUTES))
    for a, b in np.argwhere(zeros & ~apart & np.isnan(km))[:_ZEROS_COMPARED]:
        others = between[a] & between[b]
        apart[a, b] = (np.abs(minutes[a] - minutes[b])[others] > _SAME_PLACE_MINUTES).any()
    if zeros.sum() == between.sum() > 2:
        apart |= zeros & np.isnan(km)
    return np.asarray(apart)
