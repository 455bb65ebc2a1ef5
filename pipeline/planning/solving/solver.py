"""From a strategy's name to its plan."""

from typing import NamedTuple

from pipeline.errors import NoPlanError
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.paper.method import PaperMethod
from pipeline.planning.paper.strategies import BEST, RouteLimits, Schedules
from pipeline.planning.solving.base_choice import best_plan
from pipeline.planning.solving.effort import Effort
from pipeline.progress import Progress


class Solved(NamedTuple):
    problem: Problem  # with the bases that the plan uses
    plan: Plan
    strategy: str  # for `paper`, the one that won
    route_limits: str | None = None  # as `--route-limits` takes them
    bound: float | None = None  # the search proves one as it goes
    pinch: float | None = None  # see `Optimum`


class Solver:
    """Plans one problem by any strategy."""

    def __init__(self, problem: Problem, seed: int, limits: RouteLimits | None = None) -> None:
        self.problem, self.seed = problem, seed
        self._paper = PaperMethod(problem, seed, limits)

    def solve(self, strategy: Schedules | str, progress: Progress, effort: Effort | None = None) -> Solved:
        if strategy == BEST:
            found = best_plan(self.problem, self.seed, effort or Effort(), progress)
            return Solved(found.problem, found.plan, BEST, None, found.bound, found.pinch)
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
        return Solved(
            self.problem, solution.plan, solution.name, "/".join(f"{limit:g}min" for limit in limits)
        )
