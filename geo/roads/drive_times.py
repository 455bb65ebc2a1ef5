"""The quickest drives between sites: their times, and on request their lines."""

import os
import threading
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from geo.geodesy import Flags, Floats, Ints, Texts, meters_between
from geo.roads.dijkstra import Anchors, Scratch, search
from geo.roads.road_network import FERRY, Label, RoadNetwork
from geo.roads.snapping import Snaps, stretch
from geo.roads.turn_costs import ENTRY_COST, find_turns

Answer = TypeVar("Answer")

_MOST_THREADS = 8  # each has working arrays the size of the network


class Leg(NamedTuple):
    """From one site's place on the road to another's."""

    points: Floats
    roads: list[tuple[Label, float]]  # in order, with the metres on each


class Router:
    def __init__(self, network: RoadNetwork, snaps: Snaps) -> None:
        self.network = network
        self.turns = find_turns(network)
        self.sites = len(snaps.road)
        self.anchors, self._share = self._anchor(snaps)

    def _anchor(self, snaps: Snaps) -> tuple[Anchors, Floats]:
        roads, link_of = self.network.roads, self.turns.link
        seconds = roads.seconds.ravel()
        at_node = (snaps.share == 0) | (snaps.share == 1)
        nodes = roads.ends[snaps.road, (snaps.share == 1).astype(int)]
        leaving = _grouped(roads.ends.ravel(), nodes[at_node])
        remembering = _grouped(link_of, link_of[len(seconds) :])

        rows = []
        for site, (road, share) in enumerate(zip(snaps.road.tolist(), snaps.share.tolist(), strict=True)):
            # Each link on which the site lies, with its share; it lies on that link's twin as well.
            places = [(link, 0.0) for link in leaving[nodes[site]]] if at_node[site] else [(2 * road, share)]
            places += [(link ^ 1, 1 - at) for link, at in places]
            places = [(link, at) for link, at in places if np.isfinite(seconds[link])]
            public = not all(roads.restricted.flat[link] for link, _ in places)
            for link, at in places:
                toll = ENTRY_COST if public and roads.restricted.flat[link] else 0
                rows += [
                    (site, one, at, toll if one == link else np.inf) for one in remembering[link] or [link]
                ]
        site_of, state, shares, tolls = (np.array(column) for column in zip(*rows, strict=True))
        link = link_of[state]
        driven = seconds[link] * shares
        return Anchors(site_of, state, driven, driven * roads.weight[link // 2], tolls.astype(float)), shares

    def matrix(self, progress: Callable[[float], None], origins: int | None = None) -> tuple[Floats, Flags]:
        """Minutes from each site to each, infinite where there is no way; and by road, whether it is used.

        With `origins`, only that many of the first sites get a row.
        """
        origins = origins or self.sites
        everyone, driven = np.ones(self.sites, bool), {}

        def row(_origin: int, work: Scratch) -> Floats:
            driven[id(work)] = work.driven
            return work.site_seconds / 60

        minutes = np.empty((origins, self.sites))
        for origin, found in enumerate(self._searching(dict.fromkeys(range(origins), everyone), row)):
            minutes[origin] = found
            progress((origin + 1) / origins)
        used = np.zeros(len(self.network), bool)
        used[self.turns.link[np.logical_or.reduce(list(driven.values()))] // 2] = True
        return minutes, used

    def routes(
        self, pairs: Iterable[tuple[int, int]]
    ) -> dict[tuple[int, int], list[tuple[int, float, float]]]:
        """For each pair of sites the links driven, with the shares of each at which it is joined and left."""
        wanted: dict[int, Flags] = defaultdict(lambda: np.zeros(self.sites, bool))
        for origin, destination in pairs:
            wanted[origin][destination] = True

        def trace(origin: int, work: Scratch) -> dict[tuple[int, int], list[tuple[int, float, float]]]:
            ends = np.flatnonzero(wanted[origin] & np.isfinite(work.site_cost)).tolist()
            return {(origin, end): self._trace(end, work) for end in ends}

        return {pair: route for found in self._searching(wanted, trace) for pair, route in found.items()}

    def _trace(self, site: int, work: Scratch) -> list[tuple[int, float, float]]:
        end, start = work.site_anchor[site], work.site_start[site]
        states = [self.anchors.state[end]]
        if start < 0:
            while (before := work.before[states[-1]]) >= 0:
                states.append(before)
            start = -1 - before
            states.append(self.anchors.state[start])
        links = self.turns.link[states[::-1]].tolist()
        whole = len(links) - 1
        return list(
            zip(links, [self._share[start], *[0.0] * whole], [*[1.0] * whole, self._share[end]], strict=True)
        )

    def _searching(
        self, wanted: dict[int, Flags], read: Callable[[int, Scratch], Answer]
    ) -> Iterator[Answer]:
        own = threading.local()

        def one(origin: int) -> Answer:
            if not hasattr(own, "work"):
                own.work = Scratch.sized(self.turns, self.anchors)
            search(self.turns, self.anchors, origin, wanted[origin], own.work)
            return read(origin, own.work)

        pool = ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS))
        try:
            yield from pool.map(one, list(wanted))
        finally:
            pool.shutdown(cancel_futures=True)


def _grouped(keys: np.ndarray, wanted: np.ndarray) -> dict[int, list[int]]:
    """Where each wanted key occurs."""
    groups = defaultdict(list)
    for row in np.flatnonzero(np.isin(keys, wanted)).tolist():
        groups[keys[row]].append(row)
    return groups


@dataclass(frozen=True, eq=False)
class Closed:
    """The stretches of road that were taken out, for the map."""

    points: Floats
    line: Ints  # by point
    titles: Texts  # by line


@dataclass(frozen=True, eq=False)
class Drives:
    """The matrix, with what it takes to find any drive's line again."""

    network: RoadNetwork
    snaps: Snaps
    minutes: Floats
    used: Flags  # by road
    closed: Closed

    @classmethod
    def between(
        cls, network: RoadNetwork, snaps: Snaps, closed: Closed, progress: Callable[[float], None]
    ) -> "Drives":
        return cls(network, snaps, *Router(network, snaps).matrix(progress), closed)

    @property
    def ferries(self) -> list[str]:
        """The names of those that some drive takes."""
        labels = self.network.labels[np.unique(self.network.roads.label[self.used])].tolist()
        return sorted({name or "an unnamed ferry" for kind, name, *_ in labels if kind == FERRY})

    @property
    def cautions(self) -> list[str]:
        """What may be shut on some drive. A drive that stays on one road does not mark it as used."""
        roads = self.network.roads
        ways = np.append(roads.way[self.used], roads.way[self.snaps.road])
        return self.network.cautions.on(ways, roads.ends[self.used])

    def legs(self, pairs: Iterable[tuple[int, int]]) -> dict[tuple[int, int], Leg]:
        routes = Router(self.network, self.snaps).routes(pairs)
        return {pair: self._leg(route) for pair, route in routes.items()}

    def _leg(self, route: list[tuple[int, float, float]]) -> Leg:
        network = self.network
        lines = [
            network.line(link) if (start, end) == (0, 1) else stretch(network.line(link), start, end)
            for link, start, end in route
        ]
        points = np.concatenate(lines)
        steps = np.append(meters_between(points[:-1], points[1:]), 0)
        labels = network.roads.label[[link // 2 for link, _, _ in route]]
        changes = np.flatnonzero(np.diff(labels, prepend=-1))
        begins = np.cumsum([0, *map(len, lines)])[changes]
        meters = np.add.reduceat(steps, begins).tolist()
        roads = [
            (network.label(route[at][0] // 2), far) for at, far in zip(changes, meters, strict=True) if far
        ]
        return Leg(points[np.append(steps[:-1] > 0, True)], roads)
