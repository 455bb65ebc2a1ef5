"""Plans to start the search from. Their vehicles may reload, so there always is one."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from pipeline.planning.bound.direct_bound import cuts, direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem, Wave
from pipeline.planning.model.workload import one_order, shared_pods
from pipeline.planning.paper.bin_packing import Packing
from pipeline.planning.paper.echelon import Level
from pipeline.planning.paper.two_stage_builder import Builder, Choice, Recipe
from pipeline.planning.paper.unsupported_rules import rules_beyond_paper
from pipeline.planning.paper.vehicle_routing import Route, find_punctual_routes, find_routes
from pipeline.planning.search.cheapest_insertion import first_plan
from pipeline.planning.search.vehicle_pool import Steadiness

_MOST_PARTS_FOR_DEADLINES = 400
_MOST_PODS_FOR_ROUTING = 1500
_MOST_STOPS = 20_000
_FIRST_STEP_MINUTES = 40
_TRIES = 7


def starting_plans(
    problem: Problem, seed: int, hurried: Callable[[], bool], steady: Steadiness | None = None
) -> list[Plan]:
    """They may break a rule only where `first_plan` may."""
    problem = with_fewer_waves(problem)
    if rules_beyond_paper(problem) or (len(problem.pods) > _MOST_PODS_FOR_ROUTING):
        return [first_plan(problem, steady)]
    plans = _routed_plans(problem, seed, hurried)
    if steady:
        return [plan for plan in plans if is_steady(problem, plan, steady)] or [first_plan(problem, steady)]
    return plans


def with_fewer_waves(problem: Problem) -> Problem:
    """A first plan may call at every POD after every wave. Where that is too much, waves are joined."""
    most = max(_MOST_STOPS // len(problem.pods), 2)
    if len(problem.waves) <= most:
        return problem
    first, *later = problem.waves
    runs = np.array_split(np.arange(len(later)), most - 1)
    joined = (Wave(later[run[-1]].at, sum(later[n].regimens for n in run)) for run in runs)
    return replace(problem, waves=(first, *joined))


def is_steady(problem: Problem, plan: Plan, steady: Steadiness) -> bool:
    """As the search means it: the LDCs keep their places in the order too."""
    routes: dict[str, list[list[str]]] = defaultdict(list)
    for trip in plan.trips:
        routes[trip.vehicle].append(list(trip.sites))
    return set(shared_pods(problem, plan)) <= steady.shared and all(map(one_order, routes.values()))


def _routed_plans(problem: Problem, seed: int, hurried: Callable[[], bool]) -> list[Plan]:
    """One with short routes, and where the first round is tight, one that reaches the last POD soon.

    Annealing is slow to learn how many vehicles each outlying town needs, and routing to deadlines is quick.
    """
    gaps = [later.at - earlier.at for earlier, later in pairwise(problem.waves) if later.at > earlier.at]
    choice = Choice("single-pure", float(np.clip(np.median(gaps or [180]), 120, 240)))
    rough = partial(find_routes, seed=seed, iterations=30)
    relaxed = relax(problem)
    first, top = cuts(relaxed)[0], direct_bound(relaxed)

    def punctual(problem: Problem, level: Level, packing: Packing, limit: float) -> list[Route]:
        best, low, high, slack = None, None, top, top
        slow = len(packing.parts) > _MOST_PARTS_FOR_DEADLINES or any(
            len(loads) > 1 for loads in packing.loads
        )
        for attempt in range(0 if slow else _TRIES):
            if hurried():
                break
            due = [
                problem.pods[site].opens - slack - level.wave_times[0]
                if site in problem.pods
                else first.reached[site] - first.at + (top - slack) / 4 + 1
                for site, _ in packing.parts
            ]
            if found := find_punctual_routes(problem, level, packing, due, seed):
                if attempt == 0:
                    break
                best, low = found, slack
            else:
                high = slack
            slack = high - _FIRST_STEP_MINUTES * 2**attempt if low is None else (low + high) / 2
        return best or rough(problem, level, packing, limit)

    plans = [
        Builder(problem, router, reload=True).build(Recipe(choice, choice)) for router in (rough, punctual)
    ]
    return plans[: 1 + (plans[0] != plans[1])]
