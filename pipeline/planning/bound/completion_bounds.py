"""Completion bounds: the most that the rest of an itinerary could gain, by which pricing prunes labels.

A dynamic program, backwards over coarse steps of time. It forbids only going straight back to a POD.
"""

import numpy as np

from pipeline.planning.bound.pricing import NONE, TICKS_PER_STEP, PricingGraph, Table, reduced_cost
from pipeline.planning.jit import inner, kernel

# The least cost from here on, the POD that comes next for it, and the least with any other next.
COMPLETION_BOUND = np.dtype([("least", "f8"), ("second", "f8"), ("next", "i8")])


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
def fill_completion_bounds(graph: PricingGraph, table: Table, from_base: Table) -> None:
    """`table` is by step, stops made on this trip less one, and POD, and counts that POD's own cost.

    `from_base` is by step, for a vehicle that starts loading then. Every leg must take at least one step.
    """
    steps, capacity, size = table.shape
    for step in range(steps - 1, -1, -1):
        for pod in range(size):
            data, own = graph.pods[pod], reduced_cost(graph, pod, step * TICKS_PER_STEP)
            if step < data.first // TICKS_PER_STEP < steps:  # it waits at the gate
                for stops in range(capacity):
                    table[step, stops, pod] = table[data.first // TICKS_PER_STEP, stops, pod]
                continue
            in_time = max(step * TICKS_PER_STEP, data.first) <= data.last
            for stops in range(capacity):
                cell = table[step, stops, pod]
                cell.least = cell.second = np.inf if not in_time else own
                cell.next = NONE
            if in_time:
                _look_ahead(graph, table, from_base, step, pod)


@inner
def _least_from_base(graph: PricingGraph, table: Table, from_base: Table, step: int) -> float:
    if np.isnan(from_base[step]):
        from_base[step] = 0.0
        for pod in range(len(graph.pods)):
            later = step + graph.pods[pod].out // TICKS_PER_STEP
            if later < len(table):
                from_base[step] = min(from_base[step], table[later, 0, pod].least)
    return float(from_base[step])


@inner
def _look_ahead(graph: PricingGraph, table: Table, from_base: Table, step: int, pod: int) -> None:
    steps, capacity, size = table.shape
    data, own = graph.pods[pod], reduced_cost(graph, pod, step * TICKS_PER_STEP)
    home = step + data.back // TICKS_PER_STEP
    counted = int(data.back != NONE)
    for rank in range(size - 1):
        later, other = step + graph.ticks[pod, rank] // TICKS_PER_STEP, graph.nearest[pod, rank]
        if later >= steps:
            break
        for stops in range(capacity - counted):
            ahead = table[later, stops + counted, other]
            rest = ahead.second if ahead.next == pod else ahead.least
            _consider(table, step, stops, pod, own + rest, other)
    if counted and home < steps:
        for stops in range(capacity):
            _consider(table, step, stops, pod, own + _least_from_base(graph, table, from_base, home), size)
