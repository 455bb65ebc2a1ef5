"""Finds the cheapest itineraries from one base, when each POD reached earns a prize.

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
    [
        *(
            (name, "f8")
            for name in ("rate", "offset", "prize", "weight", "next_rate", "next_offset", "next_prize")
        ),
        *((name, "i8") for name in ("first", "last", "out", "back")),
    ]
)
# The beginning of an itinerary. A first stop's `parent` is minus one, less its turn at the docks.
LABEL = np.dtype(
    [("cost", "f8"), *((name, "i4") for name in ("pod", "tick", "parent", "next", "memory", "stops"))]
)
# Only itineraries cheaper than `cutoff` are wanted. A quick pass is no proof: it tries only the `reach`
# nearest PODs, compares labels without their memories, and drops any that is not `gain` better.
PASS = np.dtype(
    [
        ("cutoff", "f8"),
        ("gain", "f8"),
        ("home_cost", "f8"),
        ("home_tick", "i8"),
        *((name, "i8") for name in ("exact", "reach", "used", "free", "settled", "work", "most_work")),
    ]
)


class PricingGraph(NamedTuple):
    pods: Table
    nearest: Table  # by POD: the others, nearest first
    ticks: Table  # likewise: the drive there, and the unloading
    remembered: Table  # by POD: the PODs it remembers
    bit: Table  # by POD and POD: the second's bit in the first's memory, or 0


class Workspace(NamedTuple):
    waiting: Table  # labels not yet reached, in linked lists
    first: Table  # by tick: the head of its list
    settled: Table  # labels that no earlier one beats
    least: Table  # by POD, stops and memory: the cheapest settled label that is no more hindered
    newest: Table  # by POD: the cheapest label put in waiting for it
    best: Table  # by POD: the cheapest settled label
    prospects: Table  # empty where they are not known
    control: Table  # one PASS


@inner
def net_cost(net: PricingGraph, pod: int, tick: int) -> float:
    """The cases that a POD draws from earlier stock if it is reached at this tick, less its prize.

    With a second wave in question, the visit may count for either wave or for both.
    """
    facts = net.pods[pod]
    cost = facts.weight * max(np.ceil(facts.rate * tick + facts.offset), 0.0) - facts.prize
    if facts.next_prize > 0:
        cost = min(cost, 0.0) + min(
            max(np.ceil(facts.next_rate * tick + facts.next_offset), 0.0) - facts.next_prize, 0.0
        )
    return float(cost)


@inner
def _offer(
    net: PricingGraph, w: Workspace, pod: int, tick: int, cost: float, parent: int, stops: int
) -> bool:
    """Queue a label unless it is known to be beaten. False if there is no room."""
    c = w.control[0]
    if len(w.prospects) and cost + w.prospects[tick // TICKS_PER_STEP, stops, pod].least >= c.cutoff:
        return True
    cost += net_cost(net, pod, tick)
    if cost >= w.least[pod, stops, 1]:
        return True
    memory = 1
    if parent >= 0:
        for slot in range(MEMORY):
            if w.settled[parent].memory >> slot & 1:
                memory |= net.bit[pod, net.remembered[w.settled[parent].pod, slot]]
    rival = w.newest[pod]
    if rival.cost <= cost and rival.tick <= tick and rival.stops <= stops and not rival.memory & ~memory:
        return True

    index = c.free
    if index != NONE:
        c.free = w.waiting[index].next
    elif c.used < len(w.waiting):
        index = c.used
        c.used += 1
    else:
        return False
    label = w.waiting[index]
    label.cost, label.pod, label.tick, label.parent = cost, pod, tick, parent
    label.memory, label.stops, label.next = memory, stops, w.first[tick]
    w.first[tick] = index
    c.work += 10
    if cost < rival.cost:
        w.newest[pod] = label
    return True


@inner
def _settle(w: Workspace, index: int) -> int:
    """Move a label from waiting to settled, and give its place there, or NONE if it is beaten."""
    c, label = w.control[0], w.waiting[index]
    label.next, c.free = c.free, index
    own = np.int64(label.memory) if c.exact else 1
    if label.cost >= w.least[label.pod, label.stops, own]:
        return NONE
    place = c.settled
    c.settled += 1
    w.settled[place] = label
    for stops in range(label.stops, w.least.shape[1]):
        memory = own
        while memory < w.least.shape[2]:  # every memory that holds this one's
            w.least[label.pod, stops, memory] = min(w.least[label.pod, stops, memory], label.cost - c.gain)
            memory = (memory + 1) | own
    if w.best[label.pod] == NONE or label.cost < w.settled[w.best[label.pod]].cost:
        w.best[label.pod] = place
    return int(place)


@inner
def _worth_reloading(net: PricingGraph, w: Workspace, place: int) -> bool:
    """Whether no itinerary is known to be home sooner for clearly less."""
    c, label = w.control[0], w.settled[place]
    home = label.tick + net.pods[label.pod].back
    if label.cost < c.home_cost:
        c.home_cost, c.home_tick = label.cost, home
    return bool(home <= c.home_tick or label.cost < c.home_cost + 5 * c.gain)


@inner
def _extend(net: PricingGraph, w: Workspace, place: int) -> bool:
    c, label = w.control[0], w.settled[place]
    here = net.pods[label.pod]
    counted = int(here.back != NONE)
    for reloading in range(1 + counted):
        stops = 0 if reloading else label.stops + counted
        if stops == w.least.shape[1] or (reloading and not c.exact and not _worth_reloading(net, w, place)):
            continue
        for rank in range(len(net.pods) - 1 if reloading else c.reach):
            pod: Any = np.int64(net.nearest[label.pod, rank])
            tick = label.tick + (here.back + net.pods[pod].out if reloading else net.ticks[label.pod, rank])
            if tick >= len(w.first) and not reloading:
                break
            c.work += 1
            tick = max(tick, net.pods[pod].first)
            open_to_it = tick <= net.pods[pod].last and not label.memory & net.bit[label.pod, pod]
            if open_to_it and not _offer(net, w, pod, tick, label.cost, place, stops):
                return False
    return True


@kernel()
def price(net: PricingGraph, w: Workspace, starts: Table, start_costs: Table) -> bool:
    """Fill `w.best`. A vehicle may set out at any of `starts`, for its cost.

    False if the room or the work allowed ran out.
    """
    c = w.control[0]
    for turn in range(len(starts)):
        for pod in range(len(net.pods)):
            tick = max(starts[turn] + net.pods[pod].out, net.pods[pod].first)
            if tick <= net.pods[pod].last and not _offer(net, w, pod, tick, start_costs[turn], -1 - turn, 0):
                return False
    for tick in range(len(w.first)):
        while w.first[tick] != NONE:
            if c.settled == len(w.settled) or c.work > c.most_work:
                return False
            index: Any = np.int64(w.first[tick])
            w.first[tick] = w.waiting[index].next
            place = _settle(w, index)
            if place != NONE and not _extend(net, w, place):
                return False
    return True
