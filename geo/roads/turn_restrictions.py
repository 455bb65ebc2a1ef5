"""Turns OpenStreetMap's turn restrictions into runs of links that may not be driven."""

from collections.abc import Collection, Iterator

import numpy as np

from geo.files.osm_reader import Extract, Relation, with_keys
from geo.geodesy import bearings
from geo.roads.osm_tags import Rules
from geo.roads.road_network import RoadNetwork

Run = tuple[int, ...]

_ANGLES = {"left_turn": -90, "straight_on": 0, "right_turn": 90, "u_turn": 180}


class _Links:
    """Finds the drivable links of a way, and those that leave a node."""

    def __init__(self, network: RoadNetwork) -> None:
        self.network = network
        self.way = np.repeat(network.roads.way, 2)
        self.tail, self.head = network.roads.ends.ravel(), network.roads.ends[:, ::-1].ravel()
        links = np.flatnonzero(np.isfinite(network.roads.seconds).ravel())
        by_way, by_tail = (links[np.argsort(key[links], kind="stable")] for key in (self.way, self.tail))
        self._by_way, self._by_tail = (by_way, self.way[by_way]), (by_tail, self.tail[by_tail])

    def of_way(self, way: int) -> list[int]:
        return _found(*self._by_way, way)

    def after(self, link: int) -> list[int]:
        return _found(*self._by_tail, self.head[link])

    def angle(self, run: Run) -> float:
        arriving, leaving = self.network.line(run[0])[-2:], self.network.line(run[-1])[:2]
        before, after = bearings(np.array([arriving[0], leaving[0]]), np.array([arriving[1], leaving[1]]))
        return float(after - before)


def _found(links: np.ndarray, keys: np.ndarray, key: int) -> list[int]:
    found: list[int] = links[keys.searchsorted(key) : keys.searchsorted(key, side="right")].tolist()
    return found


def banned_runs(
    extract: Extract, network: RoadNetwork, rules: Rules, closed_ways: Collection[int]
) -> list[Run]:
    """A restriction that lacks a member, or whose members do not meet, is passed over."""
    links = _Links(network)
    banned: set[Run] = set()
    for relation in extract.relations(with_keys("type")):
        if relation.tags["type"].startswith("restriction") and (
            rule := rules.turn_restriction(relation.tags)
        ):
            banned.update(_bans(relation, rule, links, closed_ways))
    return sorted(banned)


def _bans(relation: Relation, rule: str, links: _Links, closed_ways: Collection[int]) -> Iterator[Run]:
    def members(kind: str, role: str) -> set[int]:
        return {ref for its_kind, ref, its_role in relation.members if (its_kind, its_role) == (kind, role)}

    via_nodes, via_ways, to_ways = members("n", "via"), members("w", "via"), members("w", "to")
    entries = [link for way in members("w", "from") for link in links.of_way(way)]
    if via_ways:
        approaches = [run for link in entries for run in _through((link,), via_ways, links)]
    else:
        approaches = [(link,) for link in entries if links.head[link] in via_nodes]
    moves = [
        (*run, link) for run in approaches for link in links.after(run[-1]) if links.way[link] in to_ways
    ]

    # A way that was not split at the junction meets it twice, and the rule's own word tells which is meant.
    meant = _ANGLES.get(rule.partition("_")[2])
    if meant is not None and len(moves) > 1:
        off = [abs((links.angle(move) - meant + 180) % 360 - 180) for move in moves]
        moves = [move for move, degrees in zip(moves, off, strict=True) if degrees <= max(min(off), 45)]
    if rule.startswith("no_"):
        yield from moves
        return
    allowed = {move[:size] for move in moves for size in range(1, len(move) + 1)}
    forks = allowed - {*moves}
    if not moves and to_ways and all(way in closed_ways for way in to_ways):
        forks = {*approaches}  # the only turn allowed is one that this vehicle cannot take
    yield from (
        run for fork in forks for link in links.after(fork[-1]) if (run := (*fork, link)) not in allowed
    )


def _through(run: Run, via_ways: set[int], links: _Links) -> Iterator[Run]:
    """Every way to drive on from this run along the via ways, and take in all of them."""
    if {int(links.way[link]) for link in run[1:]} == via_ways:
        yield run
    visited = {links.head[link] for link in run}
    for link in links.after(run[-1]):
        if links.way[link] in via_ways and links.head[link] not in visited:
            yield from _through((*run, link), via_ways, links)
