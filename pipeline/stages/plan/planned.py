"""The plan, checked, with a bound on how much better any plan could be."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd

from pipeline.errors import NoPlanError
from pipeline.planning.model.checker import Delivery, Score, check_plan, vouched_slack
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.workload import Workload, workload
from pipeline.planning.paper.strategies import BEST, RouteLimits, Schedules
from pipeline.planning.solving.effort import Effort
from pipeline.planning.solving.enough import Enough
from pipeline.planning.solving.limited_by import limited_by, not_searched
from pipeline.planning.solving.no_plan import StuckError
from pipeline.planning.solving.optimiser import claimable, prove_bound
from pipeline.planning.solving.solver import Solved, Solver, Wishes
from pipeline.planning.solving.wording import Wording
from pipeline.progress import Report
from pipeline.scenario.deliveries import WrittenTrip
from pipeline.scenario.model import Scenario
from pipeline.scenario.times import when
from pipeline.stages.assign.assigned import Assigned
from pipeline.stages.plan import cautions
from pipeline.stages.plan.from_file import as_valid_plan
from pipeline.stages.plan.shortfall import Shortfall, shortage_line, shortfalls
from pipeline.stages.plan.to_problem import make_problem

GIVEN = "given"  # the strategy of a plan from a file


class Request(NamedTuple):
    """How to come by a plan."""

    strategy: Schedules | str
    limits: RouteLimits | None
    seed: int
    effort: Effort
    wishes: Wishes
    written: list[WrittenTrip] | None = None  # a plan from a file, in place of a strategy


@dataclass(frozen=True, eq=False)
class Planned(Assigned):
    solved: Solved
    score: Score
    tightest: Delivery
    min_slack: float
    most_slack: float | None  # that the search found, if there was one
    upper_bound: float | None  # None if a valid plan shows the bound to be false
    limited_by: str
    wishes: Wishes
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

    @cached_property
    def workload(self) -> Workload:
        return workload(self.problem, self.plan)

    @cached_property
    def shortfalls(self) -> dict[str, Shortfall]:
        return shortfalls(self.problem, self.score)


def wishes_of(
    scenario: Scenario, steady: bool | None = None, enough: tuple[float, bool] | None = None
) -> Wishes:
    """The scenario's, unless an option says otherwise."""
    own = scenario.settings.plan
    enough = enough or own.enough
    return Wishes(own.steady if steady is None else steady, enough and Enough(*enough))


def wording(scenario: Scenario) -> Wording:
    return Wording(scenario.labels, partial(when, clock=scenario.clock))


@contextmanager
def in_own_words(scenario: Scenario) -> Iterator[None]:
    """Where there is no plan, says why with the scenario's names and clock."""
    try:
        yield
    except StuckError as error:
        raise NoPlanError(error.worded(wording(scenario))) from error


def deliveries_table(plan: Plan, score: Score) -> pd.DataFrame:
    """As `deliveries.csv` has it."""
    table = pd.DataFrame([delivery.as_row() for delivery in score.deliveries])
    table.insert(1, "fleet", [plan.vehicles[vehicle].name for vehicle in table["vehicle"]])
    return table


def make_plan(assigned: Assigned, request: Request, report: Report) -> Planned:
    problem, strategy = make_problem(assigned), request.strategy
    if request.written is not None:
        solved = Solved(*as_valid_plan(request.written, problem, report), GIVEN)
        return accept(assigned, solved, request._replace(strategy=GIVEN, wishes=Wishes()), report)
    if strategy != BEST and any(request.wishes):
        report.warn("The paper's strategies aim at the most slack, so [plan] is not used.")
        request = request._replace(wishes=Wishes())
    with in_own_words(assigned.scenario):
        solver = Solver(problem, request.seed, request.limits, request.wishes)
        solved = solver.solve(strategy, report.progress, request.effort)
    return accept(assigned, solved, request, report)


def accept(assigned: Assigned, solved: Solved, request: Request, report: Report) -> Planned:
    """The one way to a plan that can be written."""
    scenario, problem = assigned.scenario, solved.problem
    score = check_plan(problem, solved.plan)
    slack, most = vouched_slack(score), solved.most.whole if solved.most else None
    most_slack = max(slack, most.slack) if most else slack
    proved = (
        most.bound if most else prove_bound(problem, solved.plan, request.effort.part(1, 1), report.progress)
    )
    if (bound := claimable(proved, most_slack)) is None:
        report.warn(cautions.FALSE_BOUND)
    if problem.shortage:
        report.warn(shortage_line(problem, shortfalls(problem, score)))
    cautions.warn_of_stockouts(scenario, score, report, cautions.later_hours(problem, slack, bound))
    cautions.warn_of_unmet_wishes(scenario, solved, request.wishes, slack, bound, report)
    cautions.warn_of_long_days(problem, solved.plan, report)
    assert score.tightest
    return Planned(
        **vars(replace(assigned, assignment=assigned.assignment.as_in(problem))),
        solved=solved,
        score=score,
        tightest=score.tightest,
        min_slack=slack,
        most_slack=most_slack if most else None,
        upper_bound=bound,
        limited_by=limited_by(most, wording(scenario), request.effort).text
        if most
        else not_searched(slack, bound),
        wishes=request.wishes,
        asked_for=request.strategy.name if isinstance(request.strategy, Schedules) else request.strategy,
        seed=request.seed,
    )
