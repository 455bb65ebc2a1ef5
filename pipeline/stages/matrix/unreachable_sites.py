"""Says why a site cannot be driven to, and what would fix it."""

from collections.abc import Callable, Sequence

import numpy as np

from geo.boundaries.states import in_the_us
from geo.geodesy import Box, Floats, middle
from geo.roads.closures import Closure, closures_cutting_off, cut_off
from geo.roads.road_network import RoadNetwork
from geo.roads.snapping import Snaps
from pipeline.messages import InputError, Message
from pipeline.scenario.scenario import Scenario

_NEAR_THE_ROADS_KM = 20


class UnreachableError(InputError):
    """The sites are on roads that do not join. A wider area might join them."""


def _slip(longitude: float, latitude: float, is_plausible: Callable[[float, float], bool]) -> Message | None:
    """What slip of the pen would put a point where it is, and not somewhere plausible."""
    slips = {
        (latitude, longitude): Message("swapped"),
        (-longitude, latitude): Message("longitude_sign"),
        (longitude, -latitude): Message("latitude_sign"),
        (-latitude, longitude): Message("swapped_unsigned"),
    }
    return next((words for point, words in slips.items() if is_plausible(*point)), None)


def slip_in_all(points: Floats) -> Message | None:
    longitude, latitude = middle(points).tolist()
    slip = None if in_the_us(longitude, latitude) else _slip(longitude, latitude, in_the_us)
    return slip and Message("slip_in_sites", slip=slip)


def refuse_off_road(scenario: Scenario, points: Floats, snaps: Snaps, network: RoadNetwork) -> None:
    reach_m = scenario.settings.roads.max_snap_m
    extent = Box.around(network.points)
    faults = []
    for index in np.flatnonzero(snaps.stranded | (snaps.distance_m > reach_m)):
        site, (x, y) = scenario.sites[index], points[index].tolist()
        if snaps.stranded[index]:
            faults.append(Message("site_unreachable", site.place, site=site))
            continue
        if not extent.holds(x, y) and (slip := _slip(x, y, extent.widened(_NEAR_THE_ROADS_KM).holds)):
            fix = Message("slip_in_site", slip=slip)
        else:
            fix = (
                Message("raise_max_snap", meters=reach_m)
                if extent.widened(1).holds(x, y)
                else Message("widen_extract")
            )
        faults.append(
            Message("site_off_road", site.place, site=site, km=snaps.distance_m[index] / 1000, fix=fix)
        )
    if faults:
        raise (UnreachableError if snaps.stranded.any() else InputError)(*faults)


def refuse_cut_off(
    scenario: Scenario,
    points: Floats,
    network: RoadNetwork,
    before: Snaps,
    after: Snaps,
    closures: Sequence[Closure],
) -> None:
    """`before` is on `network`, which has nothing closed."""
    reach_m, depot = scenario.settings.roads.max_snap_m, scenario.sites.index(scenario.depot)
    lost = cut_off(points, before, after, closures) | (after.distance_m > reach_m)
    if lost.any():
        cut = closures_cutting_off(network, points, before, lost, depot, closures)
        sites = [(scenario.sites[row], named) for row, named in cut.items()]
        raise UnreachableError(
            *(Message("site_cut_off", one.place, site=one, closures=by) for one, by in sites)
        )
