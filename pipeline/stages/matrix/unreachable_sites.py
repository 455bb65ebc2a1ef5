"""Says why a site cannot be driven to, and what would mend it."""

from collections.abc import Callable, Sequence

import numpy as np

from geo.boundaries.states import in_the_us
from geo.geodesy import Box, Floats, middle
from geo.roads.closures import Closure, culprits, cut_off
from geo.roads.road_network import RoadNetwork
from geo.roads.snapping import Snaps
from pipeline.errors import Fault, InputError
from pipeline.phrases import listing
from pipeline.scenario.scenario import Scenario

_NEAR_THE_ROADS_KM = 20


class UnreachableError(InputError):
    """The sites are on roads that do not join. A wider area might join them."""


def _slip(longitude: float, latitude: float, is_plausible: Callable[[float, float], bool]) -> str:
    """What slip of the pen would put a point where it is, and not somewhere plausible."""
    slips = {
        (latitude, longitude): "latitude and longitude look swapped",
        (-longitude, latitude): "longitude seems to have the wrong sign",
        (longitude, -latitude): "latitude seems to have the wrong sign",
        (-latitude, longitude): "latitude and longitude look swapped, and the longitude lacks its sign",
    }
    return next((words for point, words in slips.items() if is_plausible(*point)), "")


def slip_in_all(points: Floats) -> str:
    longitude, latitude = middle(points).tolist()
    slip = "" if in_the_us(longitude, latitude) else _slip(longitude, latitude, in_the_us)
    return slip and f"the sites' {slip}"


def refuse_off_road(scenario: Scenario, points: Floats, snaps: Snaps, network: RoadNetwork) -> None:
    reach_m = scenario.settings.roads.max_snap_m
    extent = Box.around(network.points)
    faults = []
    for index in np.flatnonzero(snaps.stranded | (snaps.distance_m > reach_m)):
        site, (x, y) = scenario.sites[index], points[index].tolist()
        problem = f"{site.label} is {snaps.distance_m[index] / 1000:,.2f} km from the nearest usable road"
        if snaps.stranded[index]:
            problem = (
                f"{site.label} is unreachable: no road or car ferry that the vehicle may use leads both to "
                "it and away from it"
            )
            mend = (
                "look for water, a barrier, or a limit that [roads.truck] exceeds; then move the site to "
                "where a truck can meet it, or give road data that holds the way there"
            )
        elif not extent.holds(x, y) and (slip := _slip(x, y, extent.widened(_NEAR_THE_ROADS_KM).holds)):
            mend = f"its {slip}"
        elif extent.widened(1).holds(x, y):
            mend = f"correct its coordinates, or raise max_snap_m from {reach_m:g} under [roads]"
        else:
            mend = "correct its coordinates, or give an extract that covers it"
        faults.append(Fault(site.place, problem, mend))
    if faults:
        raise (UnreachableError if snaps.stranded.any() else InputError)(faults)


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
        mend = "open a way to it, or move or remove the site"
        raise UnreachableError(
            Fault(
                scenario.sites[row].place, f"{scenario.sites[row].label} is cut off by {listing(named)}", mend
            )
            for row, named in culprits(network, points, before, lost, depot, closures).items()
        )
