"""Dijkstra's search from link to link. It is compiled, and runs on every core at once.

scipy's cannot start or end part of the way along a link, stop at the last site, or add up the true seconds
beside the cost that it minimises.

States wait in buckets of nearly equal cost, which is about twice as quick as a heap. The order within a
bucket is loose, but a state whose cost falls is filed again, so every answer is exact.
"""

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from geo.geodesy import Flags, Floats, Ints
from geo.roads.turn_costs import Turns

Function = TypeVar("Function", bound=Callable[..., Any])

_BUCKETS = 8192
_BUCKET_COST = 2.0


class Anchors(NamedTuple):
    """The places on links at which sites can be left or reached. A site at a junction has several."""

    site: Ints
    state: Ints
    seconds: Floats  # from the link's start
    cost: Floats
    toll: Floats  # the cost of setting out from here; infinite for a state that can only be arrived in


class Scratch(NamedTuple):
    """One thread's working arrays, and after a search its answers."""

    cost: Floats  # by state: to the start of its link
    seconds: Floats
    before: Ints  # by state; -1 - anchor for a state entered straight from an anchor of the origin
    ahead: Ints  # by state and then by bucket: each bucket is a ring, linked both ways
    behind: Ints
    sought: Flags  # by state
    site_cost: Floats
    site_seconds: Floats
    site_anchor: Ints  # where it is reached
    site_start: Ints  # the origin's anchor, if the site is further along the same link; else -1
    driven: Flags  # by state: on a route found with this scratch

    @classmethod
    def sized(cls, turns: Turns, anchors: Anchors) -> "Scratch":
        states, sites = len(turns.link), int(anchors.site.max()) + 1
        return cls(
            cost=np.empty(states),
            seconds=np.empty(states),
            before=np.empty(states, np.int64),
            ahead=np.empty(states + _BUCKETS, np.int64),
            behind=np.empty(states + _BUCKETS, np.int64),
            sought=np.zeros(states, np.bool_),
            site_cost=np.empty(sites),
            site_seconds=np.empty(sites),
            site_anchor=np.empty(sites, np.int64),
            site_start=np.empty(sites, np.int64),
            driven=np.zeros(states, np.bool_),
        )


def _compiled(function: Function) -> Function:
    options: dict[str, Any] = {"_nrt": False, "nogil": True, "no_cfunc_wrapper": True, "forceinline": True}
    try:
        return cast("Function", numba.njit(cache=True, **options)(function))
    except RuntimeError:  # there is nowhere to keep it
        return cast("Function", numba.njit(**options)(function))


@_compiled
def _take_out(work: Scratch, state: int) -> None:
    """A state that is in no bucket is a ring of its own."""
    ahead, behind = work.ahead[state], work.behind[state]
    work.ahead[behind], work.behind[ahead] = ahead, behind
    work.ahead[state] = work.behind[state] = state


@_compiled
def _file(work: Scratch, state: int, floor: float) -> None:
    """Into the bucket for its cost. The first bucket starts at `floor`, and the last has no end."""
    _take_out(work, state)
    bucket = len(work.cost) + int(min((work.cost[state] - floor) / _BUCKET_COST, _BUCKETS - 1))
    last = work.behind[bucket]
    work.ahead[last], work.behind[state] = state, last
    work.ahead[state], work.behind[bucket] = bucket, state


@_compiled
def _move_on(
    turns: Turns, work: Scratch, state: int, cost: float, seconds: float, came_from: int, floor: float
) -> None:
    for move in range(turns.first[state], turns.first[state + 1]):
        to, total = turns.to[move], cost + turns.cost[move]
        if total < work.cost[to]:
            work.cost[to], work.seconds[to], work.before[to] = total, seconds + turns.seconds[move], came_from
            _file(work, to, floor)


@_compiled
def _refile_the_last_bucket(work: Scratch) -> float:
    """Gives the new floor, which is infinite if nothing is left."""
    bucket, floor, count = len(work.ahead) - 1, np.inf, 0
    state = work.ahead[bucket]
    while state != bucket:
        floor, count, state = min(floor, work.cost[state]), count + 1, work.ahead[state]
    for _ in range(count):
        _file(work, work.ahead[bucket], floor)
    return floor


@_compiled
def _spread_out(turns: Turns, anchors: Anchors, origin: int, sought: int, work: Scratch) -> None:
    floor = 0.0
    for anchor in range(len(anchors.site)):
        if anchors.site[anchor] == origin:
            cost = anchors.toll[anchor] - anchors.cost[anchor]
            _move_on(turns, work, anchors.state[anchor], cost, -anchors.seconds[anchor], -1 - anchor, floor)
    while floor < np.inf:
        for bucket in range(len(work.cost), len(work.ahead) - 1):
            while work.ahead[bucket] != bucket:
                state = work.ahead[bucket]
                _take_out(work, state)
                sought -= work.sought[state]
                work.sought[state] = False
                _move_on(turns, work, state, work.cost[state], work.seconds[state], state, floor)
            if not sought:
                return
        floor = _refile_the_last_bucket(work)


@_compiled
def _arrive(anchors: Anchors, origin: int, work: Scratch) -> None:
    for end in range(len(anchors.site)):
        site, state = anchors.site[end], anchors.state[end]
        if work.cost[state] + anchors.cost[end] < work.site_cost[site]:
            work.site_cost[site] = work.cost[state] + anchors.cost[end]
            work.site_seconds[site] = work.seconds[state] + anchors.seconds[end]
            work.site_anchor[site], work.site_start[site] = end, -1
    for start in range(len(anchors.site)):
        for end in range(len(anchors.site) if anchors.site[start] == origin else 0):
            site, ahead = anchors.site[end], anchors.cost[end] - anchors.cost[start]
            cost = ahead + anchors.toll[start]
            if anchors.state[end] == anchors.state[start] and ahead >= 0 and cost <= work.site_cost[site]:
                work.site_cost[site] = cost
                work.site_seconds[site] = anchors.seconds[end] - anchors.seconds[start]
                work.site_anchor[site], work.site_start[site] = end, start


@_compiled
def _mark_routes(anchors: Anchors, work: Scratch) -> None:
    """`sought` is free by now, and serves to walk each branch of the tree once."""
    for site in range(len(work.site_cost)):
        if work.site_cost[site] < np.inf and work.site_start[site] < 0:
            state = anchors.state[work.site_anchor[site]]
            while state >= 0 and not work.sought[state]:
                work.sought[state] = work.driven[state] = True
                state = work.before[state]


def search(turns: Turns, anchors: Anchors, origin: int, wanted: Flags, work: Scratch) -> None:
    """Find the best drive from one site to each that is wanted. The answers for the others may be wrong."""
    work.cost.fill(np.inf)
    work.ahead[:] = work.behind[:] = np.arange(len(work.ahead))
    work.site_cost.fill(np.inf)
    work.site_seconds.fill(np.inf)
    work.sought.fill(False)
    work.sought[anchors.state[wanted[anchors.site]]] = True
    _spread_out(turns, anchors, origin, int(np.count_nonzero(work.sought)), work)
    _arrive(anchors, origin, work)
    work.sought.fill(False)
    _mark_routes(anchors, work)
