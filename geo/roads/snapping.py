"""Finds where each site meets the roads, and which roads join them all."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from geo.exceptions import GeoError
from geo.geodesy import Flags, FlatMap, Floats, Ints, meters_between
from geo.roads.road_network import RoadNetwork
from geo.roads.turn_costs import find_parts, find_turns
from geo.roads.water_barriers import Crossings

# A road this much further from a site than the nearest is as likely to be the one that serves it.
AS_NEAR_M = 100
_AT_THE_NODE_M = 0.5
_OWN_BANK_M = 1000  # a road on a site's own side of the water is looked for at least this far off
_STEP_M = 25
_TRIED_AT_ONCE = 256


@dataclass(frozen=True, eq=False)
class Snaps:
    """By site: a point on the roads from which every other site's can be reached."""

    road: Ints
    share: Floats  # how far along that road
    point: Floats
    distance_m: Floats
    stranded: Flags  # its own roads do not join the others', or water lies between
    over_canal: Flags  # no road is in reach on its own side of a canal


def snap(network: RoadNetwork, sites: Floats, depot: int, reach_m: float) -> tuple[RoadNetwork, Snaps]:
    """The part of the network that serves most sites, and the nearest point of it to each.

    No site is refused here. The caller decides what to make of a stranded one, or of a long distance.
    """
    stops = np.flatnonzero(network.roads.can_stop)
    if not len(stops):
        raise GeoError("only_highways")
    strong, land = find_parts(network, find_turns(network))
    if not (strong[stops] >= 0).any():
        raise GeoError("no_connected_roads")
    flat = FlatMap(network.points)
    flatten, crossings = flat.flatten, Crossings(network.water, flat)
    lines = np.asarray(shapely.linestrings(flatten(network.points), indices=network.road_of_point))
    spots = np.asarray(shapely.points(flatten(sites)))

    tree = shapely.STRtree(lines[stops])
    nearest = _nearest_on_own_bank(tree, spots, crossings, max(reach_m, _OWN_BANK_M))
    own, own_m = stops[nearest.line], np.asarray(shapely.distance(spots, nearest.point))
    site, near = tree.query(spots, "dwithin", distance=np.minimum(own_m, reach_m) + AS_NEAR_M)
    kept = strong == _busiest(strong, stops, site, strong[stops[near]], depot)
    usable = stops[kept[stops]]
    chosen = _nearest_on_own_bank(shapely.STRtree(lines[usable]), spots, crossings, max(reach_m, _OWN_BANK_M))
    road = usable[chosen.line]

    along, length = shapely.line_locate_point(lines[road], chosen.point), shapely.length(lines[road])
    # Rounded, so that sites at one place, or at a junction, get one and the same point.
    share = (along / length.clip(min=_AT_THE_NODE_M)).round(7)
    share[length - along < _AT_THE_NODE_M] = 1
    share[along < _AT_THE_NODE_M] = 0
    point = np.array([stretch(network.line(2 * one), at, at)[0] for one, at in zip(road, share, strict=True)])
    distance_m = meters_between(sites, point)

    # A car park that a mapper left unjoined is no island, and nor is a one-way stub.
    streets = np.isin(land[own], land[network.labels[network.roads.label, 0] != "service"])
    apart = ~np.isin(land[own], land[kept]) & (streets | (distance_m > reach_m))
    apart |= (land[own] == land[road]) & (distance_m > reach_m)
    stranded = apart & (own_m <= reach_m) & (distance_m > own_m + AS_NEAR_M)
    stranded |= (distance_m <= reach_m) & chosen.over_water
    snaps = Snaps(np.cumsum(kept)[road] - 1, share, point, distance_m, stranded, chosen.over_canal)
    return network.only(kept), snaps


def _busiest(strong: Ints, stops: Ints, site: Ints, near_part: Ints, depot: int) -> int:
    """Not simply the largest part: a state's extract may hold a larger island than the one being planned."""
    parts, sizes = np.unique(strong[stops][strong[stops] >= 0], return_counts=True)
    site, near_part = np.unique(np.column_stack([site, near_part])[near_part >= 0], axis=0).T
    sites_served = np.bincount(np.searchsorted(parts, near_part), minlength=len(parts))
    return int(parts[np.lexsort((sizes, np.isin(parts, near_part[site == depot]), sites_served))[-1]])


class _Nearest(NamedTuple):
    """By site."""

    line: Ints
    point: np.ndarray  # of shapely's points
    over_water: Flags
    over_canal: Flags


def _nearest_on_own_bank(
    tree: shapely.STRtree, spots: np.ndarray, crossings: Crossings, within_m: float
) -> _Nearest:
    """The nearest point of the lines with no water in the gap, or if none is in reach, simply the nearest."""
    line = tree.query_nearest(spots, all_matches=False)[1].astype(np.int64)
    xy, ends = shapely.get_coordinates(spots), _feet(tree.geometries[line], spots)
    water, canal = crossings.of(xy, ends)
    for site in np.flatnonzero((water | canal) & (np.hypot(*(ends - xy).T) <= within_m)):
        near = tree.query(spots[site], "dwithin", distance=within_m + 1)
        steps, of = shapely.get_coordinates(
            shapely.segmentize(tree.geometries[near], _STEP_M), return_index=True
        )
        options = np.concatenate([_feet(tree.geometries[near], spots[site]), steps])
        lines, meters = np.append(near, near[of]), np.hypot(*(options - xy[site]).T)
        order = np.argsort(meters, kind="stable")[: (meters <= within_m).sum()]
        for some in np.split(order, range(_TRIED_AT_ONCE, len(order), _TRIED_AT_ONCE)):
            wet, ditched = crossings.of(xy[site], options[some])
            dry = some[~wet & ~ditched]
            if len(dry) or (water[site] and not wet.all()):
                best = dry[0] if len(dry) else some[~wet][0]
                line[site], ends[site], water[site], canal[site] = (
                    lines[best],
                    options[best],
                    False,
                    not len(dry),
                )
            if len(dry):
                break
    return _Nearest(line, np.asarray(shapely.points(ends)), water, canal)


def _feet(lines: np.ndarray, spots: np.ndarray) -> Floats:
    """The point of each line that is nearest to its spot."""
    return shapely.get_coordinates(shapely.shortest_line(lines, spots))[::2].copy()


def stretch(line: Floats, start: float, end: float) -> Floats:
    """The part of a line between two shares of its length."""
    along = np.concatenate([[0], np.cumsum(meters_between(line[:-1], line[1:]))])
    low, high = start * along[-1], end * along[-1]
    marks = np.concatenate([[low], along[(along > low) & (along < high)], [high]])
    return np.column_stack([np.interp(marks, along, line[:, axis]) for axis in (0, 1)])
