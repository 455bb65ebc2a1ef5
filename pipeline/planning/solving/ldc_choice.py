"""Chooses which of an LDC's PODs it serves, where the scenario leaves that open.

The search cannot move a POD between bases, so choices are tried briefly in turn, and the best in full.
"""

import math
from contextlib import suppress
from itertools import combinations

from pipeline.messages import Message, Progress, within
from pipeline.planning.bound.direct_bound import direct_bound
from pipeline.planning.bound.relaxation import any_choice, relax
from pipeline.planning.model.problem import Problem
from pipeline.planning.solving.infeasibility import StuckError
from pipeline.planning.solving.optimizer import CLOSED, Optimum, SearchConfig, optimize, prove_bound
from pipeline.planning.solving.search_budget import Effort

LdcChoice = frozenset[str]  # the PODs that go through their LDCs

_BRIEF = 0.1  # of the usual work
_FEW_PODS = 3  # for these, every choice is tried
_CLOSE_CALL_MINUTES = 3


def best_plan(
    problem: Problem,
    seed: int,
    effort: Effort,
    progress: Progress,
    known: Optimum | None = None,
    config: SearchConfig | None = None,
) -> Optimum:
    """No worse than `known`, nor than every LDC serving all its PODs. The bound holds for every choice."""
    if not problem.choices:
        return optimize(problem.choosing(()), seed, effort, progress, known and known.plan, config)
    return _Chooser(problem, seed, effort, progress, config).run(known)


def choice_of(problem: Problem) -> LdcChoice:
    return frozenset(site for site in problem.choices if problem.pods[site].base != problem.depot)


class _Chooser:
    def __init__(
        self, problem: Problem, seed: int, effort: Effort, progress: Progress, config: SearchConfig | None
    ) -> None:
        self.config = config
        self.problem, self.seed, self.effort, self.progress = problem, seed, effort, progress
        # By LDC: its PODs, those that are nearest to it and furthest from the depot first.
        self.ranked: dict[str, list[str]] = {}
        for site, ldc in sorted(
            problem.choices.items(),
            key=lambda p: problem.drive(p[1], p[0]) - problem.drive(problem.depot, p[0]),
        ):
            self.ranked.setdefault(ldc, []).append(site)
        self.tried: dict[LdcChoice, Optimum] = {}
        self.bounds: dict[LdcChoice, float] = {}
        self.to_beat = float("-inf")

    def run(self, known: Optimum | None) -> Optimum:
        problem, effort = self.problem, self.effort
        first = choice_of(known.problem) if known else frozenset(problem.choices)
        first, best = self._any_plan(first, known)
        self.to_beat, bound = best.slack + CLOSED, direct_bound(any_choice(problem))
        if bound > self.to_beat:
            self._screen(first)
        for choice in self._finalists(first):
            found = self._solve(choice, effort.part(0.15, 1), self.tried[choice])
            best = found if found.slack > best.slack + CLOSED else best
        if len(self.bounds) == 2 ** len(problem.choices):
            bound = min(bound, max(self.bounds.values()))
        elif bound > best.slack + CLOSED:
            bound = prove_bound(best.problem, best.plan, effort.part(0.1, 1), self.progress)
        return best._replace(bound=bound)

    def _any_plan(self, first: LdcChoice, known: Optimum | None) -> tuple[LdcChoice, Optimum]:
        """A shift may rule out one choice and not another."""
        try:
            return first, self._solve(first, self.effort.part(0.3, 1), known)
        except StuckError as error:
            for choice in {frozenset(), frozenset(self.problem.choices)} - {first}:
                with suppress(StuckError):
                    return choice, self._solve(choice, self.effort.part(0.3, 1), None)
            raise StuckError(
                error.reason, proved=direct_bound(any_choice(self.problem)) == -math.inf
            ) from error

    def _solve(self, choice: LdcChoice, effort: Effort, known: Optimum | None) -> Optimum:
        task = Message("choosing_ldc_pods", pods=len(choice), total=len(self.problem.choices))
        found = optimize(
            self.problem.choosing(choice),
            self.seed,
            effort,
            within(self.progress, task),
            known and known.plan,
            self.config,
        )
        self.bounds[choice] = min(found.bound, self.bounds.get(choice, found.bound))
        return found

    def _try(self, choice: LdcChoice) -> float:
        """Its slack after a brief search, unless it is proved no better than the first choice."""
        if choice not in self.tried and not self.effort.over(0.65):
            self.bounds.setdefault(choice, direct_bound(relax(self.problem.choosing(choice))))
            if self.bounds[choice] > self.to_beat:
                with suppress(StuckError):
                    self.tried[choice] = self._solve(
                        choice, self.effort.part(0.05 / len(self.ranked), _BRIEF), None
                    )
        return self.tried[choice].slack if choice in self.tried else float("-inf")

    def _screen(self, first: LdcChoice) -> None:
        """Each LDC in turn keeps the top so many of its PODs: by thirds, and then by sixths."""
        free = list(self.problem.choices)
        if len(free) <= _FEW_PODS:
            for some in (some for size in range(len(free) + 1) for some in combinations(free, size)):
                self._try(frozenset(some))
            return
        self._try(frozenset())
        leader = first
        for pods in self.ranked.values():
            options = [
                leader.difference(pods).union(pods[: round(len(pods) * sixths / 6)]) for sixths in range(7)
            ]
            top = max((6, 4, 2, 0), key=lambda sixths: self._try(options[sixths]))
            leader = max([leader, *options[max(top - 1, 0) : top + 2]], key=self._try)

    def _finalists(self, first: LdcChoice) -> list[LdcChoice]:
        """The best of the other choices, and doing without the LDCs if that is a close call."""
        others = [choice for choice in self.tried if choice != first and self.bounds[choice] > self.to_beat]
        if not others:
            return []
        top = max(others, key=self._try)
        close = [
            choice
            for choice in others
            if not choice and self._try(choice) > self._try(top) - _CLOSE_CALL_MINUTES
        ]
        return list(dict.fromkeys([top, *close]))
