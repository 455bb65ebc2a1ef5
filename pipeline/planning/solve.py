"""From a strategy's name to its plan."""

from collections.abc import Callable
from typing import NamedTuple

from pipeline.errors import NoPlanError
from pipeline.planning.first_plan import first_plan
from pipeline.planning.paper.method import PaperMethod
from pipeline.planning.plan import Plan
from pipeline.planning.problem import Problem
from pipeline.planning.strategy import BEST, RouteLimits, Schedules


class Solved(NamedTuple):
    plan: Plan
    strategy: str  # for `paper`, the one that won
    route_limits: str | None = None  # as `--route-limits` takes them


class Solver:
    """Plans one problem by any strategy."""

    def __init__(self, problem: Problem, seed: int, limits: RouteLimits | None = None) -> None:
        self.problem, self.seed = problem, seed
        self._paper = PaperMethod(problem, seed, limits)

    def solve(self, strategy: Schedules | str, progress: Callable[[str, float | None], None]) -> Solved:
        if strategy == BEST:
            return Solved(first_plan(self.problem, self.seed, lambda share: progress("Routing", share)), BEST)
        try:
            if isinstance(strategy, Schedules):
                progress("Routing and scheduling", None)
                solution = self._paper.named(strategy)
            else:
                solution = self._paper.best(lambda share: progress("Trying the paper's schedules", share))
        except NoPlanError as error:
            name = strategy.name if isinstance(strategy, Schedules) else strategy
            raise NoPlanError(f"{name} cannot fit the fleet: {error}") from error
        limits = dict.fromkeys([solution.recipe.depot.limit, solution.recipe.ldcs.limit])
        return Solved(solution.plan, solution.name, "/".join(f"{limit:g}min" for limit in limits))
