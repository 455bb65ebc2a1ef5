"""Warns of a given matrix whose times cannot be minutes of driving."""

from collections.abc import Iterator

import numpy as np

from geo.geodesy import Flags, Floats, meters_between
from pipeline.messages import Message
from pipeline.scenario.plausibility import FASTEST_KPH
from pipeline.stages.geocode.geocode_stage import Placed

_APART_KM = 2  # nearer than this, rounding and parking lots decide the speed
_SLOWEST_KPH = 3
_SAME_PLACE_MINUTES = 5
_LONG_MINUTES = 600
_ZEROS_COMPARED = 2000


def matrix_warnings(placed: Placed, minutes: Floats) -> Iterator[Message]:
    ids = [site.id for site in placed.scenario.sites]
    points = np.array([one.point or (np.nan, np.nan) for one in placed.placements])
    km = np.array([meters_between(point, points) / 1000 for point in points])
    between = ~np.eye(len(ids), dtype=bool)
    driven = between & (minutes > 0)

    def examples(pairs: Flags) -> Message:
        origin, destination = np.unravel_index(pairs.argmax(), pairs.shape)
        return Message(
            "drives_such_as", drives=int(pairs.sum()), origin=ids[origin], destination=ids[destination]
        )

    if (zeros := _zeros_between_places(minutes, km, between)).any():
        yield Message("matrix_zeros", drives=examples(zeros))
    if not driven.any():
        return
    measured, usual = driven & (km > _APART_KM), float(np.median(minutes[driven]))
    speed = float(np.median(km[measured] / minutes[measured])) * 60 if measured.any() else None
    if speed is not None and not _SLOWEST_KPH <= speed <= FASTEST_KPH:
        yield Message("matrix_speed", kph=speed, fast=speed > FASTEST_KPH)
    elif speed is None and not (km[driven] <= _APART_KM).all() and (minutes[driven].max() < 3 or usual < 1):
        yield Message("matrix_maybe_hours", minutes=usual)
    elif speed is None and usual > _LONG_MINUTES:
        yield Message("matrix_maybe_seconds", minutes=usual)
    else:
        # A minute is added for rounding.
        if (fast := measured & (km > FASTEST_KPH * (minutes + 1) / 60)).any():
            yield Message("matrix_too_fast", kph=FASTEST_KPH, drives=examples(fast))
        if (slow := driven & (minutes > max(_LONG_MINUTES, 20 * usual)) & ~(km > minutes / 6)).any():
            yield Message("matrix_too_slow", drives=examples(slow))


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
