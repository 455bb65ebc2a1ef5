"""The relaxed problem that the bound works on. Whatever a valid plan does, a plan for this one can do.

Nothing else in this package sees the real problem. Every field of the model must be listed in `_TREATMENT`,
so a new rule is either relaxed here or stops the bound, and cannot be passed over. Stock is in cases.
"""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Shortage
from pipeline.planning.model.timeline import dry_at, times_of

Floats = NDArray[np.float64]

_KEPT = "kept"
_TREATMENT: dict[type, dict[str, str]] = {
    Problem: {
        **dict.fromkeys(("depot", "bases", "pods", "unload_minutes", "travel", "waves", "fleet"), _KEPT),
        **dict.fromkeys(
            ("regimens_per_pallet", "regimens_per_case", "receives_from", "allowed_fleets", "shortage"), _KEPT
        ),
        "stocked": "no plan stops there",
    },
    Pod: {
        **dict.fromkeys(("base", "opens", "need", "on_hand"), _KEPT),
        "rate_per_minute": "a deadline is spread over a thousandth of a minute",
        "optional_ldc": "see `any_choice`",
        "whole": "only the shares of a short supply rest on it",
        "closes": "its need says the same",
        "promised": "counted as on hand",
        "excused": "such a POD needs nothing",
    },
    Base: {**dict.fromkeys(("load_minutes", "docks", "own_stock"), _KEPT), "loadings": "they take no dock"},
    FleetGroup: dict.fromkeys(
        ("name", "base", "vehicles", "pallets", "cases", "shift_from", "shift_until", "vehicle"), _KEPT
    ),
    Shortage: {"claims": _KEPT, "least": "each POD needs only this"},
}
_ANY_LOAD = 10**9


class RelaxedPod(NamedTuple):
    base: str
    rate: float  # finite
    dry_at: float  # with no delivery
    cases: int  # may be 0, for a site that is still a way to others


class RelaxedBase(NamedTuple):
    load: float
    docks: int | None
    supply: tuple[tuple[float, float], ...]  # (minute, cases), whatever the plan does


class RelaxedGroup(NamedTuple):
    base: str
    number: int
    stops: int  # the most on one load
    cases: float  # likewise
    loose: bool
    shift_from: float
    shift_until: float
    barred: frozenset[str]


class PlannedVisit(NamedTuple):
    """One stop of a real plan."""

    vehicle: str
    group: RelaxedGroup
    start: float  # of its trip
    site: str
    complete: float


class ShortestPaths(NamedTuple):
    """By site that a base serves: the least minutes from loading until it is done, and then until back."""

    sites: list[str]
    out: Floats
    back: Floats


@dataclass(frozen=True, eq=False)
class Relaxed:
    depot: str
    bases: Mapping[str, RelaxedBase]
    pods: Mapping[str, RelaxedPod]
    index: Mapping[str, int]  # of each site in the arrays
    unload: Floats
    receives_from: Floats
    travel: Floats
    fleet: tuple[RelaxedGroup, ...]
    cases_per_pallet: float

    def pods_of(self, base: str) -> list[str]:
        return [site for site, need in self.pods.items() if need.base == base and need.cases]

    @cached_property
    def working(self) -> list[str]:
        """The depot, and the LDCs whose PODs need anything."""
        return [self.depot, *(base for base in self.bases if base != self.depot and self.pods_of(base))]

    @cached_property
    def quickest(self) -> dict[str, ShortestPaths]:
        """By base. A way through other stops counts too: on a given matrix it may beat the direct drive."""
        found = {}
        for base in self.bases:
            sites = [site for site, need in self.pods.items() if need.base == base]
            sites += [ldc for ldc in self.bases if base == self.depot != ldc]
            rows, home = np.array([self.index[site] for site in sites], int), self.index[base]
            legs = self.travel[np.ix_(rows, rows)] + self.unload[rows]
            out = _dijkstra(self.bases[base].load + self.travel[home, rows] + self.unload[rows], legs)
            found[base] = ShortestPaths(sites, out, _dijkstra(self.travel[rows, home], legs.T))
        return found


def relax(problem: Problem) -> Relaxed:
    """With each POD served by the base that it has."""
    for model_class, treated in _TREATMENT.items():
        if unknown := [field.name for field in fields(model_class) if field.name not in treated]:
            raise NotImplementedError(
                f"The bound does not know {model_class.__name__}.{unknown[0]}. Relax it first."
            )
    case, short = problem.regimens_per_case, problem.shortage
    pods = {}
    for site, pod in {**(short.claims if short else {}), **problem.pods}.items():
        cases = 0 if pod.excused < math.inf else (short.least[site] if short else pod.need) // case
        rate = 1000.0 * pod.need if pod.has_needed_by else pod.rate_per_minute
        pods[site] = RelaxedPod(
            pod.base, rate / case, dry_at(pod, sum(one.regimens for one in pod.promised)), cases
        )
    fleet: Counter[RelaxedGroup] = Counter()
    for group in problem.fleet:
        fleet[_relax_group(problem, group)._replace(number=0)] += group.vehicles
    return Relaxed(
        depot=problem.depot,
        bases={
            name: RelaxedBase(
                base.load_minutes, base.docks, tuple((at, n / case) for at, n in problem.supply(name))
            )
            for name, base in problem.bases.items()
        },
        pods=pods,
        index=problem.index,
        unload=np.array(list(problem.unload_minutes.values()), float),
        receives_from=np.array(list(map(problem.receives_from_of, problem.index))),
        travel=problem.travel,
        fleet=tuple(one._replace(number=number) for one, number in fleet.items() if number),
        cases_per_pallet=problem.regimens_per_pallet / case,
    )


def _relax_group(problem: Problem, group: FleetGroup) -> RelaxedGroup:
    return RelaxedGroup(
        base=group.base,
        number=group.vehicles,
        stops=group.cases or group.pallets,
        cases=group.cases or group.pallets * problem.regimens_per_pallet / problem.regimens_per_case,
        loose=bool(group.cases),
        shift_from=group.shift_from,
        shift_until=group.shift_until + 2 * TOLERANCE,
        barred=frozenset(site for site in problem.allowed_fleets if not problem.may_stop(group, site)),
    )


def visits_of(problem: Problem, plan: Plan) -> list[PlannedVisit]:
    groups = {group: _relax_group(problem, group) for group in set(plan.vehicles.values())}
    return [
        PlannedVisit(trip.vehicle, groups[plan.vehicles[trip.vehicle]], trip.start, site, complete)
        for trip in plan.trips
        for site, complete in zip(trip.sites, times_of(problem, trip).complete, strict=True)
    ]


def any_choice(problem: Problem) -> Relaxed:
    """No harder than any choice of bases: every vehicle works from the depot, with no queue for docks.

    A drive may go by way of an LDC for the least of its handling times, and an LDC's vehicles never reload.
    They and its stock are at the depot soon enough to be at the LDC when they really are.
    """
    fixed, depot = relax(problem), problem.depot
    if not problem.choices:
        return fixed
    travel, head_start = fixed.travel, {depot: 0.0}
    for ldc, facility in fixed.bases.items():
        if ldc != depot:
            row = fixed.index[ldc]
            handling = min(facility.load, fixed.unload[row])
            travel = np.minimum(travel, travel[:, row, None] + handling + travel[row])
            head_start[ldc] = fixed.bases[depot].load + problem.drive(depot, ldc)
    supply = sorted(
        (at - head_start[name], cases) for name in fixed.bases for at, cases in fixed.bases[name].supply
    )
    working = {depot, *problem.ldcs, *problem.choices.values()}
    return replace(
        fixed,
        bases={depot: RelaxedBase(fixed.bases[depot].load, None, tuple(supply))},
        pods={site: need._replace(base=depot) for site, need in fixed.pods.items()},
        travel=travel,
        fleet=tuple(
            one
            if one.base == depot
            else one._replace(
                base=depot,
                stops=_ANY_LOAD,
                cases=_ANY_LOAD,
                shift_from=one.shift_from - head_start[one.base],
                shift_until=math.inf,
            )
            for one in fixed.fleet
            if one.base in working
        ),
    )


def _dijkstra(best: Floats, legs: Floats) -> Floats:
    """From a first time for each site."""
    waiting = np.ones(len(best), dtype=bool)
    for _ in range(len(best)):
        nearest = int(np.where(waiting, best, np.inf).argmin())
        waiting[nearest] = False
        best = np.minimum(best, best[nearest] + legs[nearest])
    return best
