"""The most that the rest of an itinerary could still gain, which lets pricing drop hopeless beginnings.

A dynamic programme, backwards over coarse steps of time. It forbids only going straight back to a POD.
"""

import numpy as np

from pipeline.planning.bound.pricing import NONE, TICKS_PER_STEP, PricingGraph, Table, net_cost
from pipeline.planning.jit import inner, kernel

# The least cost from here on, the POD that comes next for it, and the least with any other next.
PROSPECT = np.dtype([("least", "f8"), ("second", "f8"), ("next", "i8")])


@inner
def _consider(table: Table, step: int, stops: int, pod: int, cost: float, following: int) -> None:
    cell = table[step, stops, pod]
    if cost < cell.least:
        if following != cell.next:
            cell.second = cell.least
        cell.least, cell.next = cost, following
    elif cost < cell.second and following != cell.next:
        cell.second = cost


@kernel("pricing")
def fill_prospects(net: PricingGraph, table: Table, from_base: Table) -> None:
    """`table` is by step, stops made on this trip less one, and POD, and counts that POD's own cost.

    `from_base` is by step, for a vehicle that starts loading then. Every leg must take at least one step.
    """
    steps, capacity, size = table.shape
    for step in range(steps - 1, -1, -1):
        for pod in range(size):
            facts, own = net.pods[pod], net_cost(net, pod, step * TICKS_PER_STEP)
            if step < facts.first // TICKS_PER_STEP < steps:  # it waits at the gate
                for stops in range(capacity):
                    table[step, stops, pod] = table[facts.first // TICKS_PER_STEP, stops, pod]
                continue
            in_time = max(step * TICKS_PER_STEP, facts.first) <= facts.last
            for stops in range(capacity):
                cell = table[step, stops, pod]
                cell.least = cell.second = np.inf if not in_time else own
                cell.next = NONE
            if in_time:
                _look_ahead(net, table, from_base, step, pod)


@inner
def _set_out(net: PricingGraph, table: Table, from_base: Table, step: int) -> float:
    if np.isnan(from_base[step]):
        from_base[step] = 0.0
        for pod in range(len(net.pods)):
            later = step + net.pods[pod].out // TICKS_PER_STEP
            if later < len(table):
                from_base[step] = min(from_base[step], table[later, 0, pod].least)
    return float(from_base[step])


@inner
def _look_ahead(net: PricingGraph, table: Table, from_base: Table, step: int, pod: int) -> None:
    steps, capacity, size = table.shape
    facts, own = net.pods[pod], net_cost(net, pod, step * TICKS_PER_STEP)
    home = step + facts.back // TICKS_PER_STEP
    counted = int(facts.back != NONE)
    for rank in range(size - 1):
        later, other = step + net.ticks[pod, rank] // TICKS_PER_STEP, net.nearest[pod, rank]
        if later >= steps:
            break
        for stops in range(capacity - counted):
            ahead = table[later, stops + counted, other]
            _consider(
                table,
                step,
                stops,
                pod,
                own + (ahead.second if ahead.next == pod else ahead.least),
                other,
            )
    if counted and home < steps:
        for stops in range(capacity):
            _consider(table, step, stops, pod, own + _set_out(net, table, from_base, home), size)
