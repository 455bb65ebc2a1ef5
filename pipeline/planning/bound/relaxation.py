"""A problem that is no harder than any choice of bases, so that its bound holds for them all."""

from dataclasses import replace

import numpy as np

from pipeline.planning.model.problem import Base, Problem

_ANY_LOAD = 10**9  # pallets


def relaxed(problem: Problem) -> Problem:
    """Every vehicle works from the depot, with no queue for docks. An LDC's never needs to reload.

    A drive may go by way of an LDC for the least of its handling times, so whatever an LDC's vehicle could
    do with the stock of a wave, it can still do as soon.
    """
    travel = problem.travel
    for ldc, base in problem.bases.items():
        if ldc != problem.depot:
            row, handling = problem.index[ldc], min(base.load_minutes, problem.unload_minutes[ldc])
            travel = np.minimum(travel, travel[:, row, None] + handling + travel[row])
    working = {problem.depot, *problem.ldcs, *problem.choices.values()}
    return replace(
        problem.without_ldcs(),
        bases={problem.depot: Base(problem.bases[problem.depot].load_minutes)},
        travel=travel,
        fleet=tuple(
            group if group.base == problem.depot else replace(group, base=problem.depot, pallets=_ANY_LOAD)
            for group in problem.fleet
            if group.base in working
        ),
    )
