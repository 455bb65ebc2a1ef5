"""Cuts the needs of a level into parts that its fleet can carry, and shows one way to carry them."""

from collections.abc import Callable
from typing import NamedTuple

from pipeline.messages import NoPlanError
from pipeline.planning.model.problem import Problem
from pipeline.planning.paper.echelon import Cases, Echelon, Part, share_waves

# Routing holds a matrix over the parts.
_MOST_PARTS = 10_000


class Packing(NamedTuple):
    parts: list[Part]
    shares: Cases  # by part and wave
    pallets: list[int]  # by part: the capacity to keep for it
    loads: list[list[list[int]]]  # by vehicle of the fleet: the parts in each of its loads


def pack(problem: Problem, level: Echelon, heaviest: Callable[[Cases], Cases], *, reload: bool) -> Packing:
    """Cut as little as possible. Without `reload`, every part must be aboard some vehicle at once."""
    sizes = [group.pallets for group in level.fleet for _ in range(group.vehicles)]
    for largest in sorted({*sizes, 1}, reverse=True):
        parts, shares, pallets = _cut(problem, level, heaviest, largest)
        if loads := _first_fit(pallets, sizes, reload=reload):
            return Packing(parts, shares, pallets, loads)

    more = -((sum(sizes) - sum(pallets)) // max(sizes))
    fields = {"pallets": sum(pallets), "hold": sum(sizes), "more": more, "size": max(sizes)}
    raise NoPlanError.of("round_too_large", base=level.base, **fields)


def _cut(
    problem: Problem, level: Echelon, heaviest: Callable[[Cases], Cases], largest: int
) -> tuple[list[Part], Cases, list[int]]:
    """Slice full loads off each need, until no part takes more than `largest` pallets at a time."""
    capacity = problem.cases_on(largest)
    parts, margin = list(level.needs), 0
    while True:
        shares = share_waves(problem, level, parts)
        loads: list[int] = heaviest(shares).tolist()
        if max(loads) <= capacity:
            return parts, shares, [problem.pallets_for(load * problem.regimens_per_case) for load in loads]
        if sum(-(-load // capacity) for load in loads) > _MOST_PARTS:
            raise NoPlanError.of("round_too_long", base=level.base, most=_MOST_PARTS)
        # Rounding can push a full load a case or two over. If so, start again with smaller slices.
        if margin == 0:
            whole = loads
        parts = []
        for (site, cases), load in zip(level.needs, whole, strict=True):
            piece = cases if load <= capacity - margin else max(cases * (capacity - margin) // load, capacity)
            parts += [Part(site, min(piece, cases - done)) for done in range(0, cases, piece)]
        margin = 2 * margin or 1


def _first_fit(pallets: list[int], sizes: list[int], *, reload: bool) -> list[list[list[int]]] | None:
    loads: list[list[list[int]]] = [[[]] for _ in sizes]
    free = list(sizes)
    for part in sorted(range(len(pallets)), key=lambda part: -pallets[part]):
        fits = [vehicle for vehicle, capacity in enumerate(free) if capacity >= pallets[part]]
        if fits:
            vehicle = min(fits, key=free.__getitem__)
        elif reload:
            vehicle = min(
                (v for v, size in enumerate(sizes) if size >= pallets[part]), key=lambda v: len(loads[v])
            )
            loads[vehicle].append([])
            free[vehicle] = sizes[vehicle]
        else:
            return None
        loads[vehicle][-1].append(part)
        free[vehicle] -= pallets[part]
    return loads
