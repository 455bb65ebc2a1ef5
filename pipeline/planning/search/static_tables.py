"""The tables of the annealer's state that no move changes."""

from collections import defaultdict

import numpy as np

from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import dry_at
from pipeline.planning.search.kernels import state as layout
from pipeline.planning.search.kernels.state import NONE, Table
from pipeline.planning.search.vehicle_pool import Steadiness, crews, vehicles_of, working_bases

_NEIGHBOURS = 30


def merged_waves(problem: Problem) -> dict[float, int]:
    """The depot's supply. Waves at one instant are one, and those after the need is covered are of no use."""
    waves: dict[float, int] = defaultdict(int)
    supply = problem.supply(problem.depot)
    need = sum(wave.regimens for wave in supply) - problem.spare
    for at, regimens in supply:
        if sum(waves.values()) < need:
            waves[at] += regimens
    return waves or {0.0: 0}


def site_facts(problem: Problem, steady: Steadiness | None) -> tuple[Table, Table, Table]:
    """The sites, their neighbours, and those that get deliveries."""
    bases, case = working_bases(problem), problem.regimens_per_case
    sites = np.zeros(len(problem.index), layout.SITE)
    sites["base"] = sites["feeds"] = NONE
    sites["unload"], sites["receives_from"] = (
        list(problem.unload_minutes.values()),
        list(map(problem.receives_from_of, problem.index)),
    )
    for name, pod in problem.pods.items():
        row = sites[problem.index[name]]
        row["base"], row["rate"] = bases.index(pod.base), pod.rate_per_minute / case
        row["dry_at"], row["need"], row["excused"] = dry_at(pod), pod.need // case, pod.excused
        row["promises"], row["shared"] = len(pod.promised), bool(steady and name in steady.shared)
    for base, name in enumerate(problem.ldcs, start=1):
        row = sites[problem.index[name]]
        row["base"], row["feeds"], row["need"] = 0, base, problem.need_of(name) // case
        row["promises"], row["shared"] = len(problem.supply(name)), True
    sites["urgency"] = sites["need"] / sites["need"][sites["rate"] > 0].mean()
    largest = max(group.pallets for group in problem.fleet)
    sites["most_pallets"] = np.ceil(sites["need"] * case / problem.regimens_per_pallet).clip(
        1, max(largest, 1)
    )

    neighbours = np.zeros((len(sites), _NEIGHBOURS), np.int64)
    for base in range(len(bases)):
        members = np.flatnonzero(sites["base"] == base)
        apart = problem.travel[np.ix_(members, members)]
        apart = np.minimum(apart, apart.T) + 0.0
        # A site is its own last neighbour, so that its deliveries can be exchanged with each other.
        np.fill_diagonal(apart, np.inf)
        nearest = members[np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURS]]
        neighbours[members, : nearest.shape[1]] = nearest
        sites["choices"][members] = nearest.shape[1]
    pickable = np.array([problem.index[name] for name in (*problem.pods, *problem.ldcs)], np.int64)
    return sites, neighbours, pickable


def vehicle_facts(problem: Problem, steady: Steadiness | None) -> tuple[Table, Table]:
    """The vehicles, with one more row for the unused trips, and where each group may stop."""
    groups = vehicles_of(problem)
    kinds = {group.name: group for group in groups}
    vehicles = np.zeros(len(groups) + 1, layout.VEHICLE)
    vehicles["relief"] = NONE
    for row, group in zip(vehicles, groups, strict=False):
        row["units"], row["loose"] = group.cases or group.pallets, bool(group.cases)
        row["group"], row["starts"], row["ends"] = list(kinds).index(group.name), group.starts, group.ends
    for crew in crews(problem, steady):
        vehicles["lead"][crew], vehicles["relief"][crew[:-1]] = crew[0], crew[1:]
    allowed = [[problem.may_stop(group, site) for site in problem.index] for group in kinds.values()]
    return vehicles, np.array(allowed, bool)
