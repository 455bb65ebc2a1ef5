"""Shares the people of each place among the PODs nearest to it."""

from collections.abc import Callable

import numpy as np

from geo.geodesy import Floats, Ints, meters_between
from geo.roads.drive_times import Router
from geo.roads.road_network import RoadNetwork
from geo.roads.snapping import snap

NEAREST = 3
OFF_ROAD_KPH = 40
# Added to every drive before it is weighed, so that next door does not count for infinitely more than the
# next street.
_SETTING_OUT_MINUTES = 3


def minutes_by_road(
    network: RoadNetwork, pods: Floats, places: Floats, progress: Callable[[float], None]
) -> Floats:
    """From each POD to each home, with the gap from the road to the home."""
    served, snaps = snap(network, np.concatenate([pods, places]), 0, 0)
    minutes = Router(served, snaps).matrix(progress, origins=len(pods))[0][:, len(pods) :]
    return minutes + snaps.distance_m[len(pods) :] / 1000 / OFF_ROAD_KPH * 60


def minutes_in_a_line(pods: Floats, places: Floats, kph: float) -> Floats:
    return np.array([meters_between(pod, places) for pod in pods]) / 1000 / kph * 60


def allocate_people(minutes: Floats, people: Floats, capacity: Floats) -> Ints:
    """Whole people by POD, adding up to all of them.

    `room` is how many each POD can take, which is infinite for at least one. Those who find a POD full go
    on to the PODs that have no limit.
    """
    shares = _nearest(minutes) * people
    taken = np.minimum(1, capacity / shares.sum(axis=1).clip(min=1e-9))
    exact, unlimited = taken * shares.sum(axis=1), np.isinf(capacity)
    exact[unlimited] += _nearest(minutes[unlimited]) @ ((1 - taken) @ shares)
    whole: Ints = np.floor(exact).astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: round(people.sum()) - whole.sum()]] += 1
    return whole


def _nearest(minutes: Floats) -> Floats:
    """Each POD's share of each home. PODs that tie for the last place all get one."""
    minutes, last = minutes.round(2), min(NEAREST, len(minutes)) - 1
    weights = (minutes <= np.partition(minutes, last, axis=0)[last]) / (minutes + _SETTING_OUT_MINUTES)
    return np.asarray(weights / weights.sum(axis=0))
