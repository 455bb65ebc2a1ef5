"""The labeling algorithm that finds the cheapest itineraries from one base, when each POD earns a prize.

An itinerary may return to a POD only after passing one that does not count it among its nearest (the
ng-route relaxation). That admits every itinerary with no repeats, so the least cost is a lower bound.
Times are whole ticks, rounded down.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.planning.jit import inner, kernel

Table = NDArray[Any]

MEMORY = 8  # PODs that each POD remembers, itself first
NONE = -1
TICKS_PER_STEP = 8  # of the completion bounds
# A POD cannot be done before tick `first`, for its gate, and is not worth reaching after tick `last`.
# `out` is the ticks to it from the start of loading, and
# `back` those home from it, or NONE for a vehicle whose stops are not counted and that never reloads.
POD = np.dtype(
    [(name, "f8") for name in ("rate", "offset", "prize", "weight", "next_rate", "next_offset", "next_prize")]
    + [(name, "i8") for name in ("first", "last", "out", "back")]
)
# The beginning of an itinerary. A first stop's `parent` is minus one, less its turn at the docks.
LABEL = np.dtype(
    [("cost", "f8"), *((name, "i4") for name in ("pod", "tick", "parent", "next", "memory", "stops"))]
)
# Only itineraries cheaper than `cutoff` are wanted. A quick pass is no proof: it tries only the `reach`
# nearest PODs, compares labels without their memories, and drops any that is not `gain` better.
PASS = np.dtype(
    [(name, "f8") for name in ("cutoff", "gain", "home_cost")]
    + [(name, "i8") for name in ("home_tick", "exact", "reach", "used", "free", "kept", "work", "most_work")]
)


class PricingGraph(NamedTuple):
    pods: Table
    nearest: Table  # by POD: the others, nearest first
    ticks: Table  # likewise: the drive there, and the unloading
    remembered: Table  # by POD: the PODs it remembers
    bit: Table  # by POD and POD: the second's bit in the first's memory, or 0


class LabelPool(NamedTuple):
    waiting: Table  # labels not yet reached, in linked lists
    first: Table  # by tick: the head of its list
    permanent: Table  # labels that no earlier one dominates
    least: Table  # by POD, stops and memory: the cheapest permanent label that is no more constrained
    newest: Table  # by POD: the cheapest label put in waiting for it
    best: Table  # by POD: the cheapest permanent label
    completion: Table  # the completion bounds, or empty where they are not known
    control: Table  # one PASS


@inner
def reduced_cost(graph: PricingGraph, pod: int, tick: int) -> float:
    """The cases that a POD draws from earlier stock if it is reached at this tick, less its prize.

    With a second wave in question, the visit may count for either wave or for both.
    """
    data = graph.pods[pod]
    cost = data.weight * max(np.ceil(data.rate * tick + data.offset), 0.0) - data.prize
    if data.next_prize > 0:
        later = max(np.ceil(data.next_rate * tick + data.next_offset), 0.0) - data.next_prize
        cost = min(cost, 0.0) + min(later, 0.0)
    return float(cost)


@inner
def _push_label(
    graph: PricingGraph, pool: LabelPool, pod: int, tick: int, cost: float, parent: int, stops: int
) -> bool:
    """Queue a label unless it is known to be dominated. False if the pool is full."""
    c = pool.control[0]
    if len(pool.completion) and cost + pool.completion[tick // TICKS_PER_STEP, stops, pod].least >= c.cutoff:
        return True
    cost += reduced_cost(graph, pod, tick)
    if cost >= pool.least[pod, stops, 1]:
        return True
    memory = 1
    if parent >= 0:
        for slot in range(MEMORY):
            if pool.permanent[parent].memory >> slot & 1:
                memory |= graph.bit[pod, graph.remembered[pool.permanent[parent].pod, slot]]
    rival = pool.newest[pod]
    if rival.cost <= cost and rival.tick <= tick and rival.stops <= stops and not rival.memory & ~memory:
        return True

    index = c.free
    if index != NONE:
        c.free = pool.waiting[index].next
    elif c.used < len(pool.waiting):
        index = c.used
        c.used += 1
    else:
        return False
    label = pool.waiting[index]
    label.cost, label.pod, label.tick, label.parent = cost, pod, tick, parent
    label.memory, label.stops, label.next = memory, stops, pool.first[tick]
    pool.first[tick] = index
    c.work += 10
    if cost < rival.cost:
        pool.newest[pod] = label
    return True


@inner
def _make_permanent(pool: LabelPool, index: int) -> int:
    """Move a label from waiting to permanent, and give its place there, or NONE if it is dominated."""
    c, label = pool.control[0], pool.waiting[index]
    label.next, c.free = c.free, index
    own = np.int64(label.memory) if c.exact else 1
    if label.cost >= pool.least[label.pod, label.stops, own]:
        return NONE
    place = c.kept
    c.kept += 1
    pool.permanent[place] = label
    for stops in range(label.stops, pool.least.shape[1]):
        memory = own
        while memory < pool.least.shape[2]:  # every memory that holds this one's
            cell = label.pod, stops, memory
            pool.least[cell] = min(pool.least[cell], label.cost - c.gain)
            memory = (memory + 1) | own
    if pool.best[label.pod] == NONE or label.cost < pool.permanent[pool.best[label.pod]].cost:
        pool.best[label.pod] = place
    return int(place)


@inner
def _worth_reloading(graph: PricingGraph, pool: LabelPool, place: int) -> bool:
    """Whether no itinerary is known to be home sooner for clearly less."""
    c, label = pool.control[0], pool.permanent[place]
    home = label.tick + graph.pods[label.pod].back
    if label.cost < c.home_cost:
        c.home_cost, c.home_tick = label.cost, home
    return bool(home <= c.home_tick or label.cost < c.home_cost + 5 * c.gain)


@inner
def _extend(graph: PricingGraph, pool: LabelPool, place: int) -> bool:
    c, label = pool.control[0], pool.permanent[place]
    here = graph.pods[label.pod]
    counted = int(here.back != NONE)
    for reloading in range(1 + counted):
        stops = 0 if reloading else label.stops + counted
        if stops == pool.least.shape[1] or (
            reloading and not c.exact and not _worth_reloading(graph, pool, place)
        ):
            continue
        for rank in range(len(graph.pods) - 1 if reloading else c.reach):
            pod: Any = np.int64(graph.nearest[label.pod, rank])
            leg = here.back + graph.pods[pod].out if reloading else graph.ticks[label.pod, rank]
            tick = label.tick + leg
            if tick >= len(pool.first) and not reloading:
                break
            c.work += 1
            tick = max(tick, graph.pods[pod].first)
            open_to_it = tick <= graph.pods[pod].last and not label.memory & graph.bit[label.pod, pod]
            if open_to_it and not _push_label(graph, pool, pod, tick, label.cost, place, stops):
                return False
    return True


@kernel()
def label_setting(graph: PricingGraph, pool: LabelPool, starts: Table, start_costs: Table) -> bool:
    """Fill `pool.best`. A vehicle may set out at any of `starts`, for its cost.

    False if the pool or the work allowed ran out.
    """
    c = pool.control[0]
    for turn in range(len(starts)):
        for pod in range(len(graph.pods)):
            data = graph.pods[pod]
            tick = max(starts[turn] + data.out, data.first)
            if tick <= data.last and not _push_label(graph, pool, pod, tick, start_costs[turn], -1 - turn, 0):
                return False
    for tick in range(len(pool.first)):
        while pool.first[tick] != NONE:
            if c.kept == len(pool.permanent) or c.work > c.most_work:
                return False
            index: Any = np.int64(pool.first[tick])
            pool.first[tick] = pool.waiting[index].next
            place = _make_permanent(pool, index)
            if place != NONE and not _extend(graph, pool, place):
                return False
    return True
