"""Finds where each site meets the roads, and which roads join them all."""

from dataclasses import dataclass

import numpy as np
import shapely

from geo.earth import Flags, FlatMap, Floats, Ints, metres_between
from geo.errors import GeoError
from geo.roads.network import Network
from geo.roads.turns import find_parts, find_turns

# A road this much further from a site than the nearest is as likely to be the one that serves it.
AS_NEAR_M = 100
_AT_THE_NODE_M = 0.5


@dataclass(frozen=True, eq=False)
class Snaps:
    """By site: a point on the roads from which every other site's can be reached."""

    road: Ints
    share: Floats  # how far along that road
    point: Floats
    distance_m: Floats
    stranded: Flags  # its own roads do not join the others', or water lies between


def snap(network: Network, sites: Floats, depot: int, reach_m: float) -> tuple[Network, Snaps]:
    """The part of the network that serves most sites, and the nearest point of it to each.

    No site is refused here. The caller decides what to make of a stranded one, or of a long distance.
    """
    stops = np.flatnonzero(network.roads.can_stop)
    if not len(stops):
        raise GeoError("has only motorways, bridges and tunnels", "give one with the sites' own streets")
    strong, land = find_parts(network, find_turns(network))
    if not (strong[stops] >= 0).any():
        raise GeoError("has no road that the vehicle can both reach and leave", "give one of a wider area")
    flatten = FlatMap(network.points).flatten
    lines = np.asarray(shapely.linestrings(flatten(network.points), indices=network.road_of_point))
    spots = np.asarray(shapely.points(flatten(sites)))

    tree = shapely.STRtree(lines[stops])
    (_, own), own_m = tree.query_nearest(spots, all_matches=False, return_distance=True)
    own = stops[own]
    site, near = tree.query(spots, "dwithin", distance=np.minimum(own_m, reach_m) + AS_NEAR_M)
    kept = strong == _busiest(strong, stops, site, strong[stops[near]], depot)
    usable = stops[kept[stops]]
    road = usable[shapely.STRtree(lines[usable]).query_nearest(spots, all_matches=False)[1]]

    along, length = shapely.line_locate_point(lines[road], spots), shapely.length(lines[road])
    # Rounded, so that sites at one place, or at a junction, get one and the same point.
    share = (along / length.clip(min=_AT_THE_NODE_M)).round(7)
    share[length - along < _AT_THE_NODE_M] = 1
    share[along < _AT_THE_NODE_M] = 0
    point = np.array([stretch(network.line(2 * one), at, at)[0] for one, at in zip(road, share, strict=True)])
    distance_m = metres_between(sites, point)

    # A car park that a mapper left unjoined is no island, and nor is a one-way stub.
    streets = np.isin(land[own], land[network.labels[network.roads.label, 0] != "service"])
    apart = ~np.isin(land[own], land[kept]) & (streets | (distance_m > reach_m))
    apart |= (land[own] == land[road]) & (distance_m > reach_m)
    stranded = apart & (own_m <= reach_m) & (distance_m > own_m + AS_NEAR_M)
    stranded |= (distance_m <= reach_m) & _over_water(network, sites, point)
    return network.only(kept), Snaps(np.cumsum(kept)[road] - 1, share, point, distance_m, stranded)


def _busiest(strong: Ints, stops: Ints, site: Ints, near_part: Ints, depot: int) -> int:
    """Not simply the largest part: a state's extract may hold a larger island than the one being planned."""
    parts, sizes = np.unique(strong[stops][strong[stops] >= 0], return_counts=True)
    site, near_part = np.unique(np.column_stack([site, near_part])[near_part >= 0], axis=0).T
    sites_served = np.bincount(np.searchsorted(parts, near_part), minlength=len(parts))
    return int(parts[np.lexsort((sizes, np.isin(parts, near_part[site == depot]), sites_served))[-1]])


def _over_water(network: Network, sites: Floats, points: Floats) -> Flags:
    """The gap leaves one shore and reaches another. A site on a pier crosses only one."""
    gaps = shapely.linestrings(np.stack([sites, points], axis=1))
    crossings = shapely.STRtree(np.asarray(shapely.linestrings(network.shore))).query(gaps, "crosses")[0]
    return np.bincount(crossings, minlength=len(sites)) > 1


def stretch(line: Floats, start: float, end: float) -> Floats:
    """The part of a line between two shares of its length."""
    along = np.concatenate([[0], np.cumsum(metres_between(line[:-1], line[1:]))])
    low, high = start * along[-1], end * along[-1]
    marks = np.concatenate([[low], along[(along > low) & (along < high)], [high]])
    return np.column_stack([np.interp(marks, along, line[:, axis]) for axis in (0, 1)])
