"""The paper's named solutions, and the best of them all."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from pipeline.messages import NoPlanError
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import plan_slack
from pipeline.planning.paper.strategy_names import ROUTES_OF, RouteLimits, Schedules, every_schedule
from pipeline.planning.paper.two_stage_builder import LevelSpec, Recipe, TwoStageBuilder
from pipeline.planning.paper.vehicle_routing import find_routes
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.volume_improvement import (
    PRECISION,
    best_cases,
    could_reach,
    improve_quantities,
)

SWEEP_MINUTES = (60, 75, 90, 105, 120, 135, 150, 180, 210, 240, 300, 360, 480)
# Turning routes round costs about the same for each vehicle of each plan. This many are tried in a sweep.
_TURNS_IN_SWEEP = 400


class PaperSolution(NamedTuple):
    plan: Plan
    slack: float
    recipe: Recipe
    dvi: bool

    @property
    def name(self) -> str:
        return Schedules(self.recipe.depot.schedule, self.recipe.ldcs.schedule, self.dvi).name


class PaperMethod:
    """Solutions of one problem. They share their routes, so asking for many costs little more than one."""

    def __init__(self, problem: Problem, seed: int, limits: RouteLimits | None = None) -> None:
        self.problem, self.limits = problem, limits
        self._builder = TwoStageBuilder(problem, partial(find_routes, seed=seed))
        self._solved: dict[tuple[Recipe, bool], PaperSolution] = {}

    def named(self, schedules: Schedules) -> PaperSolution:
        """Raises NoPlanError if the fleet cannot carry what the schedule asks."""
        return self._solve(self._recipe(schedules), dvi=schedules.dvi)

    def best(self, progress: Callable[[float], None]) -> PaperSolution:
        """Every pair of schedules with improvement, at the limits given or else over a sweep of limits."""
        pairs = [pair for pair in every_schedule(mixed=bool(self.problem.ldcs)) if pair.dvi]
        named = [self._recipe(pair) for pair in pairs]
        sweep = [] if self.limits else self._sweep()
        swept = [
            Recipe(LevelSpec(p.depot, limit), LevelSpec(p.ldcs, limit)) for limit in sweep for p in pairs
        ]
        scores = self._scores([*named, *swept], -math.inf, lambda share: progress(0.8 * share))
        if not scores:
            return self._solve(named[0], dvi=True)  # raises, with the reason for the lightest schedule

        leader = max(scores, key=scores.__getitem__)
        if self.problem.ldcs:
            others = [leader._replace(ldcs=LevelSpec(name, limit)) for limit in sweep for name in ROUTES_OF]
            scores |= self._scores(others, scores[leader], lambda _: None)

        ranked = sorted(scores, key=lambda recipe: -scores[recipe])
        most = max(3, _TURNS_IN_SWEEP // sum(group.vehicles for group in self.problem.fleet))
        finalists = dict.fromkeys([*ranked[:3], *[recipe for recipe in ranked if recipe in named][:most]])
        solutions = []
        for done, recipe in enumerate(finalists):
            progress(0.8 + 0.2 * done / len(finalists))
            solutions.append(self._solve(recipe, dvi=True))
        return max(solutions, key=lambda solution: round(solution.slack, 3))

    def _recipe(self, schedules: Schedules) -> Recipe:
        limits = self.limits or RouteLimits()
        depot = LevelSpec(schedules.depot, limits.depot[ROUTES_OF[schedules.depot]])
        ldcs = LevelSpec(schedules.ldcs, limits.ldcs[ROUTES_OF[schedules.ldcs]])
        return Recipe(depot, ldcs if self.problem.ldcs else depot)

    def _sweep(self) -> list[float]:
        """The usual gap between waves is worth trying too: a route of that length catches every wave."""
        gaps = sorted(later.at - earlier.at for earlier, later in pairwise(self.problem.waves))
        return sorted(
            {*SWEEP_MINUTES, *(gap for gap in gaps[len(gaps) // 2 :][:1] if gap > SWEEP_MINUTES[0])}
        )

    def _scores(
        self, recipes: Iterable[Recipe], top: float, progress: Callable[[float], None]
    ) -> dict[Recipe, float]:
        """Slack with improved quantities. It is exact only for recipes that could be the best."""
        scores, contenders = {}, []
        distinct = list(dict.fromkeys(recipes))
        for done, recipe in enumerate(distinct):
            progress(done / len(distinct))
            with suppress(NoPlanError):
                slots = Slots(self.problem, self._builder.build(recipe))
                scores[recipe] = slots.slack(best_cases(slots, exact=False, precision=0.2))
                top = max(top, scores[recipe])
                if could_reach(slots, top):
                    contenders.append(recipe)
        for recipe in sorted(contenders, key=lambda recipe: -scores[recipe]):
            scores[recipe] = max(scores[recipe], self._slack_if_over(recipe, top, dvi=True))
            top = max(top, scores[recipe])
        return scores

    def _slack_if_over(self, recipe: Recipe, slack: float, *, dvi: bool) -> float:
        """The recipe's slack if it is more than `slack`. Otherwise no more than `slack`."""
        slots = Slots(self.problem, self._builder.build(recipe))
        if not dvi:
            return slots.slack(slots.cases())
        if not could_reach(slots, slack + PRECISION):
            return -math.inf
        return slots.slack(best_cases(slots, worth=slack + PRECISION))

    def _solve(self, recipe: Recipe, *, dvi: bool) -> PaperSolution:
        if (recipe, dvi) not in self._solved:
            # Improvement starts from the unimproved solution's trips, so that it can only gain.
            starts = [self._solve(recipe, dvi=False).recipe] if dvi else [recipe]
            solutions = []
            for directed in dict.fromkeys([*starts, self._turn_routes(starts[0], dvi=dvi)]):
                plan = self._builder.build(directed)
                plan = improve_quantities(self.problem, plan) if dvi else plan
                solutions.append(PaperSolution(plan, plan_slack(self.problem, plan), directed, dvi))
            self._solved[recipe, dvi] = max(solutions, key=lambda solution: solution.slack)
        return self._solved[recipe, dvi]

    def _turn_routes(self, recipe: Recipe, *, dvi: bool) -> Recipe:
        """Turn round, one at a time, any route that gives more slack the other way."""
        slack = self._slack_if_over(recipe, -1e9, dvi=dvi)
        vehicles = {trip.vehicle for trip in self._builder.build(recipe).trips if len(trip.stops) > 1}
        untried = sorted(vehicles)
        while untried:
            vehicle = untried.pop()
            other = recipe._replace(turned=recipe.turned ^ {vehicle})
            with suppress(NoPlanError):
                if (more := self._slack_if_over(other, slack, dvi=dvi)) > slack + PRECISION:
                    recipe, slack = other, more
                    untried = sorted(vehicles - {vehicle} - set(untried)) + untried
        return recipe
