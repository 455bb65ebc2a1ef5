"""The quickest drives between all sites, with the line of each."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geo.earth import Floats, Ints, metres_between
from geo.roads import Roads
from geo.snapping import Snaps, with_site_nodes


@dataclass(frozen=True, eq=False)
class Drives:
    """The matrix, and enough of each site's shortest-path tree to draw any leg without searching again."""

    minutes: Floats
    points: Floats  # by vertex
    link_vertices: Ints  # by link: its first and last vertex, in the direction driven
    link_junctions: Ints  # by link: where it starts and ends
    site_junction: Ints
    tree_links: Ints  # the links that lead from each site to the others, one site after another
    tree_start: Ints  # by site, and one more: where its links begin

    def line(self, origin: int, destination: int) -> Floats:
        """The points driven through, from one site's place on the road to another's."""
        tree = self.tree_links[self.tree_start[origin] : self.tree_start[origin + 1]]
        ends = self.link_junctions[tree, 1]  # ascending, since links are numbered by where they end
        stretches = [np.empty((0, 2))]
        junction = self.site_junction[destination]
        while junction != self.site_junction[origin]:
            link = tree[np.searchsorted(ends, junction)]
            first, last = self.link_vertices[link]
            stretches.append(
                self.points[first : last + 1] if first < last else self.points[last : first + 1][::-1]
            )
            junction = self.link_junctions[link, 0]
        line = np.concatenate(stretches[::-1])
        return line[np.diff(line, axis=0, prepend=np.nan).any(axis=1)]


class _Links(NamedTuple):
    """One-way stretches between junctions, sorted by where they end and then start."""

    vertices: Ints
    junctions: Ints
    minutes: Floats
    cost: Floats


def find_drives(roads: Roads, snaps: Snaps, progress: Callable[[float], None]) -> Drives:
    roads, site_nodes = with_site_nodes(roads, snaps)
    is_junction = np.bincount(roads.node) > 1
    is_junction[site_nodes] = True
    road_ends = np.flatnonzero(np.diff(roads.road, prepend=-1) | np.diff(roads.road, append=-1))
    is_junction[roads.node[road_ends]] = True
    junction_of_node = np.cumsum(is_junction) - 1
    size = int(is_junction.sum())

    links = _links(roads, np.flatnonzero(is_junction[roads.node]), junction_of_node)
    starts, ends = links.junctions.T
    graph = csr_array((links.cost, (starts, ends)), shape=(size, size))
    keys = ends * size + starts
    sites = junction_of_node[site_nodes]

    minutes = np.zeros((len(sites), len(sites)))
    trees = []
    for row, origin in enumerate(sites):
        before = dijkstra(graph, indices=[origin], return_predecessors=True)[1][0]
        used = np.zeros(len(keys), dtype=bool)
        # Walk back from every site at once. The true minutes differ from the cost on restricted roads.
        walkers = np.flatnonzero(sites != origin)
        at = sites[walkers]
        while len(walkers):
            step = np.searchsorted(keys, at * size + before[at])
            used[step] = True
            minutes[row, walkers] += links.minutes[step]
            at = starts[step]
            walkers, at = walkers[at != origin], at[at != origin]
        trees.append(np.flatnonzero(used))
        progress((row + 1) / len(sites))

    return Drives(
        minutes=minutes,
        points=roads.points,
        link_vertices=links.vertices,
        link_junctions=links.junctions,
        site_junction=sites,
        tree_links=np.concatenate(trees),
        tree_start=np.cumsum([0, *map(len, trees)]),
    )


def _links(roads: Roads, junction_vertices: Ints, junction_of_node: Ints) -> _Links:
    drawn = np.column_stack([junction_vertices[:-1], junction_vertices[1:]])
    drawn = drawn[roads.road[drawn[:, 0]] == roads.road[drawn[:, 1]]]
    steps = metres_between(roads.points[:-1], roads.points[1:]) * (roads.road[:-1] == roads.road[1:])
    along = np.concatenate([[0], np.cumsum(steps)])

    vertices = np.concatenate([drawn, drawn[:, ::-1]])
    direction = np.repeat([0, 1], len(drawn))
    road = roads.road[vertices[:, 0]]
    allowed = roads.speed_kph[road, direction] > 0
    vertices, direction, road = vertices[allowed], direction[allowed], road[allowed]
    kilometres = np.abs(along[vertices[:, 1]] - along[vertices[:, 0]]) / 1000
    minutes = kilometres / roads.speed_kph[road, direction] * 60
    # Never zero, which a sparse matrix may take for no link.
    cost = np.maximum(minutes * roads.weight[road, direction], 1e-9)
    junctions = junction_of_node[roads.node[vertices]]

    # Of parallel links keep the cheapest: a sparse matrix would add them up.
    order = np.lexsort((cost, junctions[:, 0], junctions[:, 1]))
    keep = order[np.diff(junctions[order], axis=0, prepend=-1).any(axis=1)]
    return _Links(vertices[keep], junctions[keep], minutes[keep], cost[keep])
