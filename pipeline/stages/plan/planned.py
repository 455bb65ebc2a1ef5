"""The plan, checked, with a bound on how much better any plan could be."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from pipeline.phrases import count, listing
from pipeline.planning.model.checker import TOLERANCE, Delivery, Score, check_plan, vouched_slack
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.paper.strategies import RouteLimits, Schedules
from pipeline.planning.solving.effort import Effort
from pipeline.planning.solving.limited_by import limited_by
from pipeline.planning.solving.optimiser import prove_bound
from pipeline.planning.solving.solver import Solved, Solver
from pipeline.progress import Report
from pipeline.scenario.deliveries import WrittenTrip
from pipeline.scenario.model import Scenario
from pipeline.scenario.times import when
from pipeline.stages.assign.assigned import Assigned
from pipeline.stages.plan.from_file import as_valid_plan
from pipeline.stages.plan.to_problem import make_problem

GIVEN = "given"  # the strategy of a plan from a file


class Request(NamedTuple):
    """How to come by a plan."""

    strategy: Schedules | str
    limits: RouteLimits | None
    seed: int
    effort: Effort
    written: list[WrittenTrip] | None  # a plan from a file, in place of a strategy


@dataclass(frozen=True, eq=False)
class Planned(Assigned):
    solved: Solved
    score: Score
    tightest: Delivery
    min_slack: float
    upper_bound: float
    limited_by: str
    asked_for: str  # the strategy
    seed: int

    @property
    def problem(self) -> Problem:
        return self.solved.problem

    @property
    def plan(self) -> Plan:
        return self.solved.plan

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        return deliveries_table(self.plan, self.score)


def deliveries_table(plan: Plan, score: Score) -> pd.DataFrame:
    """As `deliveries.csv` has it."""
    table = pd.DataFrame([delivery.as_row() for delivery in score.deliveries])
    table.insert(1, "fleet", [plan.vehicles[vehicle].name for vehicle in table["vehicle"]])
    return table


def make_plan(assigned: Assigned, request: Request, report: Report) -> Planned:
    problem, strategy = make_problem(assigned), request.strategy
    if request.written is not None:
        solved, asked_for = Solved(*as_valid_plan(request.written, problem, report), GIVEN), GIVEN
    else:
        solved = Solver(problem, request.seed, request.limits).solve(
            strategy, report.progress, request.effort
        )
        asked_for = strategy.name if isinstance(strategy, Schedules) else strategy
    return _accept(assigned, solved, asked_for, request.seed, report)


def _accept(assigned: Assigned, solved: Solved, asked_for: str, seed: int, report: Report) -> Planned:
    """The one way to a plan that can be written."""
    scenario, problem = assigned.scenario, solved.problem
    score = check_plan(problem, solved.plan)
    slack, bound = vouched_slack(score), solved.bound
    if bound is None:
        bound = prove_bound(problem, solved.plan, Effort(), report.progress)
    # A given plan may use the tolerance once at the depot and once at an LDC.
    if bound < slack - 2 * TOLERANCE:
        raise AssertionError(
            f"The bound {bound} is below a valid plan's slack {slack}. This is a bug in podroute."
        )
    assert score.tightest
    limit = limited_by(problem, solved.plan, score, solved.pinch, scenario.labels)
    mend = f"Opening and closing every POD {math.ceil(round(-slack, 3)):,} minutes later would mend it."
    warn_of_stockouts(
        scenario, score, report, f" No plan can avoid this. {mend}" if bound < 0 else f" {mend}"
    )
    return Planned(
        **vars(replace(assigned, assignment=assigned.assignment.as_in(problem))),
        solved=solved,
        score=score,
        tightest=score.tightest,
        min_slack=slack,
        upper_bound=max(bound, slack),
        limited_by=limit,
        asked_for=asked_for,
        seed=seed,
    )


def warn_of_stockouts(scenario: Scenario, score: Score, report: Report, mend: str = "") -> None:
    labels = scenario.labels
    dry: dict[str, str] = {}
    late = [
        (d.complete + d.slack, d.site, -d.slack)
        for d in score.deliveries
        if d.slack and round(d.slack, 3) < 0
    ]
    for runs_out, site, wait in sorted(late):
        dry.setdefault(site, f"{labels[site]} at {when(runs_out, scenario.clock)} for {wait:,.1f} minutes")
    if dry:
        report.warn(
            f"NEGATIVE SLACK: {count(len(dry), 'POD')} will be without stock: {listing(dry.values())}.{mend}"
        )
