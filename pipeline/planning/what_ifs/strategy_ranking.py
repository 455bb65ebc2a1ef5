"""Every strategy side by side, with the LDCs and without."""

from contextlib import suppress
from typing import NamedTuple

from pipeline.messages import Message, NoPlanError, Progress, within
from pipeline.planning.model.checker import TOLERANCE, vouch_for
from pipeline.planning.model.problem import Problem
from pipeline.planning.paper.strategy_names import BEST, PAPER, RouteLimits, Schedules, every_schedule
from pipeline.planning.solving.optimizer import claimable
from pipeline.planning.solving.solver import PlanOptions, Solved, Solver


class Entry(NamedTuple):
    """One row of `comparison.csv`."""

    strategy: str
    ldcs: bool
    min_slack_minutes: float | None
    vehicles_used: int | None
    trips: int | None
    note: Message | None  # why there is no plan
    vehicles_left_out: int
    winner: str | None = None  # for `paper`
    route_limits: str | None = None


class Worth(NamedTuple):
    """One row of `ldcs.csv`."""

    ldc: str
    pods: int  # that it serves in the best plan
    vehicles: int
    with_minutes: float
    without_minutes: float | None  # None where no plan does without it
    gain_minutes: float | None
    proved: bool  # the better plan beats the other's bound


def compare_strategies(
    problem: Problem, seed: int, limits: RouteLimits | None, progress: Progress, *, steady: bool = False
) -> tuple[list[Entry], list[Worth]]:
    """The strategies, with the most slack first and those with no plan last; and what each LDC is worth."""
    entries, options = [], PlanOptions(steady)
    searched: dict[bool, Solved] = {}  # by whether the LDCs are in it
    for version in [problem, problem.without_ldcs()][not problem.ldcs :]:
        left_out = sum(group.vehicles for group in problem.fleet if group not in version.fleet)
        solver, ldcs = Solver(version, seed, limits, options), bool(version.ldcs)
        strategies: list[Schedules | str] = [*every_schedule(mixed=ldcs), PAPER, BEST]
        for done, strategy in enumerate(strategies):
            name = strategy.name if isinstance(strategy, Schedules) else strategy
            task = Message("comparing", ldcs=ldcs, strategy=name)
            try:
                solved = solver.solve(strategy, within(progress, task, done / len(strategies)))
            except NoPlanError as error:
                entries.append(Entry(name, ldcs, None, None, None, error.faults[0], left_out))
                continue
            plan, winner = solved.plan, solved.strategy if strategy == PAPER else None
            entries.append(
                Entry(
                    name,
                    ldcs,
                    _slack(solved),
                    plan.vehicles_used,
                    len(plan.trips),
                    None,
                    left_out,
                    winner,
                    solved.route_limits,
                )
            )
            if strategy == BEST:
                searched[ldcs] = solved

    worth = []
    for ldc in problem.ldcs if True in searched else ():
        without = searched.get(False)
        if len(problem.ldcs) > 1:
            without, shown = None, within(progress, Message("doing_without", site=ldc))
            with suppress(NoPlanError):
                without = Solver(problem.without_ldc(ldc), seed, None, options).solve(BEST, shown)
        worth.append(_worth(ldc, searched[True], without))
    entries.sort(key=lambda entry: (entry.min_slack_minutes is None, -(entry.min_slack_minutes or 0)))
    return entries, worth


def _slack(solved: Solved) -> float:
    return round(vouch_for(solved.problem, solved.plan), 3)


def _worth(ldc: str, with_it: Solved, without: Solved | None) -> Worth:
    pods, slack_with = len(with_it.problem.pods_of(ldc)), _slack(with_it)
    vehicles = sum(group.vehicles for group in with_it.problem.fleet if group.base == ldc)
    if without is None:
        return Worth(ldc, pods, vehicles, slack_with, None, None, proved=False)
    slack_without = _slack(without)
    worse = with_it if slack_with <= slack_without else without
    assert worse.most
    bound = claimable(worse.most.whole.bound, min(slack_with, slack_without))
    proved = bound is not None and max(slack_with, slack_without) > bound + TOLERANCE
    return Worth(ldc, pods, vehicles, slack_with, slack_without, round(slack_with - slack_without, 3), proved)
