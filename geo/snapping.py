"""Finds where each site meets the roads."""

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from geo.earth import Floats, Ints, flattener, metres_between
from geo.errors import GeoError
from geo.roads import Roads


@dataclass(frozen=True, eq=False)
class Snaps:
    """By site: a point on the roads from which every other site's can be reached."""

    segment: Ints  # the vertex that its segment starts from
    share: Floats  # how far along that segment
    distance_m: Floats
    any_road_m: Floats  # to the nearest road to stop on, reachable or not


def snap(roads: Roads, sites: Floats, reach_m: float) -> Snaps:
    """Snap to the nearest point of one strongly connected network: the one with most sites in reach.

    No site is refused here. The caller decides what to make of a long distance.
    """
    part = _strong_parts(roads)
    segments = roads.segments()
    segments = segments[roads.can_stop[roads.road[segments]]]
    flatten = flattener(roads.points)
    flat = flatten(roads.points)
    lines = np.asarray(shapely.linestrings(np.stack([flat[segments], flat[segments + 1]], axis=1)))
    spots = np.asarray(shapely.points(flatten(sites)))

    segment_part = np.where(
        part[roads.node[segments]] == part[roads.node[segments + 1]], part[roads.node[segments]], -1
    )
    if not (segment_part >= 0).any():
        raise GeoError("has no road that a truck can both reach and leave", "give an extract of a wider area")
    every_road = shapely.STRtree(lines)
    usable = np.flatnonzero(segment_part == _busiest_part(every_road, segment_part, spots, reach_m))

    nearest = usable[shapely.STRtree(lines[usable]).query_nearest(spots, all_matches=False)[1]]
    # Rounded, so that sites at one place, or at a junction, get one and the same vertex.
    share = np.nan_to_num(shapely.line_locate_point(lines[nearest], spots, normalized=True)).round(4)
    return Snaps(
        segment=segments[nearest],
        share=share,
        distance_m=metres_between(sites, _along(roads, segments[nearest], share)),
        any_road_m=every_road.query_nearest(spots, all_matches=False, return_distance=True)[1],
    )


def _strong_parts(roads: Roads) -> Ints:
    """By node: a label shared by nodes that can all reach each other."""
    segments = roads.segments()
    allowed = roads.speed_kph[roads.road[segments]] > 0
    ends = np.column_stack([roads.node[segments], roads.node[segments + 1]])
    arcs = np.concatenate([ends[allowed[:, 0]], ends[allowed[:, 1], ::-1]])
    size = int(roads.node.max()) + 1
    graph = csr_array((np.ones(len(arcs)), (arcs[:, 0], arcs[:, 1])), shape=(size, size))
    return connected_components(graph, connection="strong")[1].astype(np.int64)


def _busiest_part(tree: shapely.STRtree, segment_part: Ints, spots: np.ndarray, reach_m: float) -> int:
    """Not simply the largest: a state's extract may hold a larger island than the one being planned."""
    sizes = np.bincount(segment_part[segment_part >= 0])
    sites_in_reach = np.zeros(len(sizes))
    for spot in spots:
        near = np.unique(segment_part[tree.query(spot, "dwithin", distance=reach_m)])
        sites_in_reach[near[near >= 0]] += 1
    return int(np.lexsort((sizes, sites_in_reach))[-1])


def _along(roads: Roads, segment: Ints, share: Floats) -> Floats:
    start, end = roads.points[segment], roads.points[segment + 1]
    return start + (end - start) * share[:, None]


def with_site_nodes(roads: Roads, snaps: Snaps) -> tuple[Roads, Ints]:
    """The roads with a vertex at each snapped point, and each site's node."""
    site_nodes = roads.node[snaps.segment + (snaps.share == 1)]
    inside = (snaps.share > 0) & (snaps.share < 1)
    cuts, cut_of_site = np.unique(
        np.column_stack([snaps.segment, snaps.share])[inside], axis=0, return_inverse=True
    )
    segment = cuts[:, 0].astype(np.int64)
    new_nodes = roads.node.max() + 1 + np.arange(len(cuts))
    site_nodes[inside] = new_nodes[cut_of_site.ravel()]
    cut_roads = replace(
        roads,
        points=np.insert(roads.points, segment + 1, _along(roads, segment, cuts[:, 1]), axis=0),
        node=np.insert(roads.node, segment + 1, new_nodes),
        road=np.insert(roads.road, segment + 1, roads.road[segment]),
    )
    return cut_roads, site_nodes
