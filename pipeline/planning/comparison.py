"""Every strategy side by side, with the LDCs and without."""

from collections.abc import Callable
from typing import NamedTuple

from pipeline.errors import NoPlanError
from pipeline.planning.checker import vouch_for
from pipeline.planning.problem import Problem
from pipeline.planning.solve import Solver
from pipeline.planning.strategy import BEST, PAPER, RouteLimits, Schedules, every_schedule


class Entry(NamedTuple):
    """One row of `comparison.csv`."""

    strategy: str
    ldcs: bool
    min_slack_minutes: float | None
    vehicles_used: int | None
    trips: int | None
    note: str  # why there is no plan
    vehicles_left_out: int
    winner: str | None = None  # for `paper`
    route_limits: str | None = None


def compare_strategies(
    problem: Problem, seed: int, limits: RouteLimits | None, progress: Callable[[str, float | None], None]
) -> list[Entry]:
    """The most slack first, and those with no plan last."""
    entries = []
    for version in [problem, problem.without_ldcs()][not problem.ldcs :]:
        left_out = sum(group.vehicles for group in problem.fleet if group not in version.fleet)
        solver = Solver(version, seed, limits)
        strategies: list[Schedules | str] = [*every_schedule(mixed=bool(version.ldcs)), PAPER, BEST]
        task = f"Comparing {'with' if version.ldcs else 'without'} LDCs"
        for done, strategy in enumerate(strategies):
            entries.append(_entry(solver, strategy, left_out, task, done / len(strategies), progress))
    return sorted(
        entries, key=lambda entry: (entry.min_slack_minutes is None, -(entry.min_slack_minutes or 0))
    )


def _entry(
    solver: Solver,
    strategy: Schedules | str,
    left_out: int,
    task: str,
    share: float,
    progress: Callable[[str, float | None], None],
) -> Entry:
    name = strategy.name if isinstance(strategy, Schedules) else strategy
    ldcs = bool(solver.problem.ldcs)
    try:
        solved = solver.solve(strategy, lambda *_: progress(f"{task}: {name}", share))
    except NoPlanError as error:
        return Entry(name, ldcs, None, None, None, str(error), left_out)
    plan, winner = solved.plan, solved.strategy if strategy == PAPER else None
    slack = round(vouch_for(solver.problem, plan), 3)
    return Entry(
        name, ldcs, slack, plan.vehicles_used, len(plan.trips), "", left_out, winner, solved.route_limits
    )
