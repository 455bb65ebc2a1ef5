"""Every move from one link to the next, with its time.

Routes are searched from link to link, since a search from node to node cannot obey a turn restriction. A
state is a link. Where a restriction runs through ways, those ways' links get further states, each of which
remembers how it was entered.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from geo.geodesy import Flags, Floats, Ints, bearings
from geo.roads.road_network import RoadNetwork, spread, starts

# Entering a restricted road outweighs any drive, so it is done only to reach a site.
ENTRY_COST = 1e7


class Turns(NamedTuple):
    """A move's seconds and cost run from the start of one link to the start of the next."""

    link: Ints  # by state
    first: Ints  # by state, and one more: where its moves begin
    to: Ints  # by move: a state
    seconds: Floats
    cost: Floats


@dataclass(frozen=True, eq=False)
class _Moves:
    source: Ints  # a state
    target: Ints  # a state
    link: Ints  # by state


def find_turns(network: RoadNetwork) -> Turns:
    roads = network.roads
    if np.isnan(roads.seconds).any() or (roads.seconds < 0).any():
        raise ValueError("every link needs a travel time of 0 or more, or else routes would count hops")
    node = np.unique(roads.ends, return_inverse=True)[1].reshape(-1, 2)
    tail, head = node.ravel(), node[:, ::-1].ravel()
    moves = _obeying(network.banned_runs, _all_moves(tail, head, np.isfinite(roads.seconds).ravel()))
    before, after = moves.link[moves.source], moves.link[moves.target]

    turning = np.interp(
        _angles(network, before, after), np.linspace(-180, 180, len(network.turn_s)), network.turn_s
    )
    turning[np.bincount(tail)[head[before]] <= 2] = 0  # a bend, not a junction
    back = after == before ^ 1
    turning[back] = network.turn_back_s[0]
    waiting = turning + roads.delay_s.ravel()[before] * ~back

    restricted = roads.restricted.ravel()
    entering = ~restricted[before] & ~back & (restricted[after] | roads.gated.ravel()[before])
    has_way_on = np.bincount(moves.source[~back & ~entering], minlength=len(moves.link)) > 0
    reluctance = entering * ENTRY_COST + (back & has_way_on[moves.source]) * network.turn_back_s[1]
    driving = roads.seconds.ravel()[before]
    return Turns(
        link=moves.link,
        first=starts(np.bincount(moves.source, minlength=len(moves.link))),
        to=moves.target,
        seconds=driving + waiting,
        cost=driving * roads.weight[before // 2] + waiting + reluctance,
    )


def _all_moves(tail: Ints, head: Ints, drivable: Flags) -> _Moves:
    links = np.flatnonzero(drivable)
    leaving = links[np.argsort(tail[links], kind="stable")]
    first = starts(np.bincount(tail[links], minlength=tail.max() + 1))
    choices = np.diff(first)[head[links]]
    return _Moves(
        np.repeat(links, choices), leaving[spread(first[head[links]], choices)], np.arange(len(tail))
    )


def _obeying(banned_runs: list[tuple[int, ...]], moves: _Moves) -> _Moves:
    """Without the banned moves. A state stands for the longest start of a banned run just driven."""
    banned = set(banned_runs)
    memories = sorted({run[:size] for run in banned for size in range(2, len(run))})
    state = {memory: len(moves.link) + number for number, memory in enumerate(memories)}
    state |= {run[:1]: run[0] for run in banned}
    first = starts(np.bincount(moves.source, minlength=len(moves.link)))

    redone = []
    for memory, source in state.items():
        for link in moves.target[first[memory[-1]] : first[memory[-1] + 1]].tolist():
            endings = [(*memory[skip:], link) for skip in range(len(memory))]
            if banned.isdisjoint(endings):
                redone.append((source, next((state[one] for one in endings if one in state), link)))
    kept = ~np.isin(moves.source, list(state.values()))
    sources, targets = np.array(redone, dtype=np.int64).reshape(-1, 2).T
    sources, targets = np.append(moves.source[kept], sources), np.append(moves.target[kept], targets)
    order = np.argsort(sources, kind="stable")
    links = np.append(moves.link, np.array([memory[-1] for memory in memories], dtype=np.int64))
    return _Moves(sources[order], targets[order], links)


def _angles(network: RoadNetwork, before: Ints, after: Ints) -> Floats:
    """Degrees to the right."""
    begin, end = network.first[:-1], network.first[1:] - 1
    points = network.points
    setting_out = np.column_stack(
        [bearings(points[begin], points[begin + 1]), bearings(points[end], points[end - 1])]
    ).ravel()
    # A link arrives on the opposite bearing to that on which its twin sets out.
    return np.asarray((setting_out[after] - setting_out[before ^ 1]) % 360 - 180)


def find_parts(network: RoadNetwork, turns: Turns) -> tuple[Ints, Ints]:
    """By road: a label shared by roads that can each be driven to the others, or -1 for a road that cannot be
    both reached and left; and a label shared by roads that meet at all."""
    size = len(turns.link)
    graph = csr_array((np.ones(len(turns.to), np.int8), turns.to, turns.first), shape=(size, size))
    part = connected_components(graph, connection="strong")[1]
    states = np.bincount(part)[part]
    loops = turns.to[turns.to == np.repeat(np.arange(size), np.diff(turns.first))]
    circulating = np.union1d(np.flatnonzero(states > 1), loops)
    strong = np.full(len(network), -1)
    largest_last = circulating[np.argsort(states[circulating], kind="stable")]
    strong[turns.link[largest_last] // 2] = part[largest_last]

    node = np.unique(network.roads.ends, return_inverse=True)[1].reshape(-1, 2)
    nodes = int(node.max()) + 1
    meeting = csr_array((np.ones(len(node), bool), (node[:, 0], node[:, 1])), shape=(nodes, nodes))
    return strong, connected_components(meeting, directed=False)[1][node[:, 0]].astype(np.int64)
