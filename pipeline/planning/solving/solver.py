"""From a strategy's name to its plan."""

from collections.abc import Collection
from typing import NamedTuple

from pipeline.messages import Message, NoPlanError, Progress
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.paper.strategy_names import BEST, RouteLimits, Schedules
from pipeline.planning.paper.strategy_sweep import PaperMethod
from pipeline.planning.paper.unsupported_rules import rules_beyond_paper
from pipeline.planning.solving.capped_pods import Levels, level_by_level, under_a_rule
from pipeline.planning.solving.enough_slack import Enough, least_work
from pipeline.planning.solving.ldc_choice import best_plan
from pipeline.planning.solving.optimizer import Optimum, SearchConfig
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.steady_plans import steadiest_plan

_SLACK_SHARE = 0.65  # of a time limit, where the work is to be cut afterwards


class PlanOptions(NamedTuple):
    """What is asked of the search beyond the rules."""

    steady: bool = False
    enough: Enough | None = None


class Solved(NamedTuple):
    problem: Problem  # with the bases that the plan uses
    plan: Plan
    strategy: str  # for `paper`, the one that won
    route_limits: str | None = None  # as `--route-limits` takes them
    most: Levels | None = None  # what the search found before any slack was given up


def most_slack(
    problem: Problem,
    seed: int,
    effort: Effort,
    progress: Progress,
    known: Optimum | None,
    config: SearchConfig,
    *,
    steady: bool,
) -> Optimum:
    return (steadiest_plan if steady else best_plan)(problem, seed, effort, progress, known, config)


def search_levels(
    problem: Problem,
    seed: int,
    effort: Effort,
    progress: Progress,
    config: SearchConfig,
    *,
    steady: bool,
    excusable: Collection[str] | None = None,
    known: Optimum | None = None,
) -> Levels:
    def solve(problem: Problem, effort: Effort, known: Optimum | None) -> Optimum:
        return most_slack(problem, seed, effort, progress, known, config, steady=steady)

    return level_by_level(
        problem, effort, solve, under_a_rule(problem) if excusable is None else excusable, known
    )


class Solver:
    """Plans one problem by any strategy."""

    def __init__(
        self,
        problem: Problem,
        seed: int,
        limits: RouteLimits | None = None,
        options: PlanOptions | None = None,
    ) -> None:
        self.problem, self.seed, self.options = problem, seed, options or PlanOptions()
        self._paper = PaperMethod(problem, seed, limits)

    def solve(self, strategy: Schedules | str, progress: Progress, effort: Effort | None = None) -> Solved:
        if strategy == BEST:
            return self._search(effort or Effort(), progress)
        name = strategy.name if isinstance(strategy, Schedules) else strategy
        if rules := rules_beyond_paper(self.problem):
            raise NoPlanError.of(
                "beyond_paper", strategy=name, reason=Message("unsupported_rules", rules=rules)
            )
        try:
            if isinstance(strategy, Schedules):
                progress(Message("scheduling"), None)
                solution = self._paper.named(strategy)
            else:
                solution = self._paper.best(lambda share: progress(Message("trying_schedules"), share))
        except NoPlanError as error:
            raise NoPlanError.of("fleet_too_small", strategy=name, reason=error.faults[0]) from error
        limits = dict.fromkeys([solution.recipe.depot.limit, solution.recipe.ldcs.limit])
        return Solved(
            self.problem, solution.plan, solution.name, "/".join(f"{limit:g}min" for limit in limits)
        )

    def _search(self, effort: Effort, progress: Progress) -> Solved:
        steady, enough = self.options
        first = effort.part(_SLACK_SHARE, 1) if enough else effort
        levels = search_levels(
            self.problem, self.seed, first, progress, SearchConfig(polish=not enough), steady=steady
        )
        found = least_work(levels.rest, enough, self.seed, effort.rest(), progress) if enough else levels.rest
        return Solved(found.problem, found.plan, BEST, None, levels)
