"""The plan, checked, with a bound on how much better any plan could be."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import pandas as pd

from pipeline.errors import NoPlanError
from pipeline.planning.model.checker import Delivery, Score, vouched_slack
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
from pipeline.scenario.deliveries import WrittenPlan
from pipeline.scenario.model import Scenario
from pipeline.scenario.times import when
from pipeline.stages.assign.assigned import Assigned
from pipeline.stages.plan import cautions
from pipeline.stages.plan.from_file import valid_written
from pipeline.stages.plan.history import cells_of
from pipeline.stages.plan.scored import Scored, from_the_start
from pipeline.stages.plan.shortfall import Shortfall, shortage_line
from pipeline.stages.plan.to_problem import make_problem

GIVEN = "given"  # the strategy of a plan from a file


class Request(NamedTuple):
    """How to come by a plan."""

    strategy: Schedules | str
    limits: RouteLimits | None
    seed: int
    effort: Effort
    wishes: Wishes
    written: WrittenPlan | None = None  # a plan from a file, in place of a strategy


@dataclass(frozen=True, eq=False)
class Planned(Assigned):
    solved: Solved
    scored: Scored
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
        return self.scored.problem

    @property
    def plan(self) -> Plan:
        return self.scored.plan

    @property
    def score(self) -> Score:
        return self.scored.score

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        return deliveries_table(self.plan, self.score)

    @cached_property
    def workload(self) -> Workload:
        return workload(self.problem, self.plan)

    @cached_property
    def shortfalls(self) -> dict[str, Shortfall]:
        return self.scored.shortfalls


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
    if plan.event:
        # The log goes beside the first deliveries, which no dispatcher will have to delete.
        cells = cells_of(plan.event)
        log = pd.Series(cells, table["complete_minute"].nsmallest(len(cells)).index, dtype=object)
        kept = pd.Series(["yes" if one.trip.kept else None for one in score.deliveries], dtype=object)
        table = table.assign(actual_minute=math.nan, keep=kept, now_minute=plan.event.now, event_log=log)
    return table


def make_plan(assigned: Assigned, request: Request, report: Report) -> Planned:
    if request.written is not None:
        scored = valid_written(request.written, assigned, report)
        given = request._replace(strategy=GIVEN, wishes=Wishes())
        return accept(assigned, Solved(scored.left, scored.rest, GIVEN), given, report, scored)
    if request.strategy != BEST and any(request.wishes):
        report.warn("The paper's strategies aim at the most slack, so [plan] is not used.")
        request = request._replace(wishes=Wishes())
    with in_own_words(assigned.scenario):
        solver = Solver(make_problem(assigned), request.seed, request.limits, request.wishes)
        solved = solver.solve(request.strategy, report.progress, request.effort)
    return accept(assigned, solved, request, report)


def accept(
    assigned: Assigned, solved: Solved, request: Request, report: Report, scored: Scored | None = None
) -> Planned:
    """The one way to a plan that can be written. In mid-event, `solved` is only the rest of `scored`."""
    scenario, scored = assigned.scenario, scored or from_the_start(solved.problem, solved.plan)
    problem, score = scored.problem, scored.score
    if not score.broken and not score.counted:
        raise NoPlanError("every POD has its need, or has it on the way, so there is nothing left to plan")
    slack, most = vouched_slack(score), solved.most.whole if solved.most else None
    most_slack = max(slack, most.slack) if most else slack
    proved = most.bound if most else slack  # which is so where every later trip is kept
    if not most and solved.problem.pods:
        proved = prove_bound(solved.problem, solved.plan, request.effort.part(1, 1), report.progress)
    if (bound := claimable(proved, most_slack)) is None:
        report.warn(cautions.FALSE_BOUND)
    if scored.left.shortage:
        report.warn(shortage_line(scored.left, scored.shortfalls))
    mend = "" if scored.plan.event else cautions.later_hours(problem, slack, bound)
    cautions.warn_of_stockouts(scenario, score, report, mend)
    cautions.warn_of_unmet_wishes(scenario, solved, request.wishes, slack, bound, report)
    cautions.warn_of_long_days(problem, scored.plan, report)
    if most:
        cautions.warn_of_short_cuts(scenario, problem, most.bound - most_slack, report)
    assert score.tightest
    return Planned(
        **vars(replace(assigned, assignment=assigned.assignment.as_in(problem))),
        solved=solved,
        scored=scored,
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
