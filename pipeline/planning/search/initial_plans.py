"""Plans to start the search from. Their vehicles may reload, so there always is one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import pairwise

import numpy as np

from pipeline.planning.bound.direct_bound import cuts, direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.plan import Plan, trips_by_vehicle
from pipeline.planning.model.problem import Problem, Wave
from pipeline.planning.model.workload import one_order, shared_pods
from pipeline.planning.paper.bin_packing import Packing
from pipeline.planning.paper.echelon import Echelon
from pipeline.planning.paper.two_stage_builder import LevelSpec, Recipe, TwoStageBuilder
from pipeline.planning.paper.unsupported_rules import rules_beyond_paper
from pipeline.planning.paper.vehicle_routing import Route, find_routes, find_time_window_routes
from pipeline.planning.search.cheapest_insertion import insertion_plan
from pipeline.planning.search.vehicle_pool import Steadiness

_MOST_PARTS_FOR_WINDOWS = 400
_MOST_PODS_FOR_ROUTING = 1500
_MOST_STOPS = 20_000
_FIRST_STEP_MINUTES = 40
_TRIES = 7


def starting_plans(
    problem: Problem, seed: int, out_of_time: Callable[[], bool], steady: Steadiness | None = None
) -> list[Plan]:
    """They may break a rule only where `insertion_plan` may."""
    problem = with_fewer_waves(problem)
    if rules_beyond_paper(problem) or (len(problem.pods) > _MOST_PODS_FOR_ROUTING):
        return [insertion_plan(problem, steady)]
    plans = _routed_plans(problem, seed, out_of_time)
    usable = [plan for plan in plans if not steady or is_steady(problem, plan, steady)]
    return usable or [insertion_plan(problem, steady)]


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
    routes = [[list(trip.sites) for trip in own] for own in trips_by_vehicle(plan.trips).values()]
    return set(shared_pods(problem, plan)) <= steady.shared and all(map(one_order, routes))


def _routed_plans(problem: Problem, seed: int, out_of_time: Callable[[], bool]) -> list[Plan]:
    """One with short routes, and where the first round is tight, one that reaches the last POD soon.

    Annealing is slow to learn how many vehicles each outlying town needs. Routing to time windows is quick.
    """
    gaps = [later.at - earlier.at for earlier, later in pairwise(problem.waves) if later.at > earlier.at]
    spec = LevelSpec("single-pure", float(np.clip(np.median(gaps or [180]), 120, 240)))
    rough = partial(find_routes, seed=seed, iterations=30)
    relaxed = relax(problem)
    first, top = cuts(relaxed)[0], direct_bound(relaxed)

    def windowed(problem: Problem, level: Echelon, packing: Packing, limit: float) -> list[Route]:
        best, low, high, slack = None, None, top, top
        slow = len(packing.parts) > _MOST_PARTS_FOR_WINDOWS or any(len(loads) > 1 for loads in packing.loads)
        for attempt in range(0 if slow else _TRIES):
            if out_of_time():
                break
            due = [
                problem.pods[site].opens - slack - level.wave_times[0]
                if site in problem.pods
                else first.reached[site] - first.at + (top - slack) / 4 + 1
                for site, _ in packing.parts
            ]
            if found := find_time_window_routes(problem, level, packing, due, seed):
                if attempt == 0:
                    break
                best, low = found, slack
            else:
                high = slack
            slack = high - _FIRST_STEP_MINUTES * 2**attempt if low is None else (low + high) / 2
        return best or rough(problem, level, packing, limit)

    plans = [
        TwoStageBuilder(problem, router, reload=True).build(Recipe(spec, spec))
        for router in (rough, windowed)
    ]
    return plans[: 1 + (plans[0] != plans[1])]
