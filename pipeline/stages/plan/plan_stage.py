"""The plan, checked, with a bound on how much better any plan could be."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from pipeline.messages import Message, RunLog
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import Delivery, Score, vouched_slack
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.workload import Workload, workload
from pipeline.planning.paper.strategy_names import BEST, RouteLimits, Schedules
from pipeline.planning.replanning.replanner import Replanned
from pipeline.planning.solving.enough_slack import Enough
from pipeline.planning.solving.limited_by import limited_by, not_searched
from pipeline.planning.solving.optimizer import claimable, prove_bound
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import PlanOptions, Solved, Solver
from pipeline.scenario.plans.plan_reader import WrittenPlan
from pipeline.scenario.scenario import Scenario
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.plan import plan_warnings
from pipeline.stages.plan.build_problem import make_problem
from pipeline.stages.plan.history.saved_event import log_cells
from pipeline.stages.plan.mid_event_limits import Figures, limits_in_mid_event
from pipeline.stages.plan.plan_from_file import valid_written
from pipeline.stages.plan.scored_plan import Scored, from_the_start
from pipeline.stages.plan.shortfall import Shortfall, shortage_line

GIVEN = "given"  # the strategy of a plan from a file


class Request(NamedTuple):
    """How to come by a plan."""

    strategy: Schedules | str
    limits: RouteLimits | None
    seed: int
    effort: Effort
    options: PlanOptions
    written: WrittenPlan | None = None  # a plan from a file, in place of a strategy


@dataclass(frozen=True, eq=False)
class Planned(Assigned):
    solved: Solved
    scored: Scored
    # In mid-event these cover every stop that is not yet complete, and are None once there is no such stop.
    tightest: Delivery | None
    min_slack: float | None
    most_slack: float | None  # that the search found, if there was one
    upper_bound: float | None  # None if a valid plan shows the bound to be false
    from_now: Figures  # the same three, for the trips that have not started
    limited_by: Message
    options: PlanOptions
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
        return deliveries_table(self.plan, self.score, self.scored.ledger)

    @cached_property
    def workload(self) -> Workload:
        return workload(self.problem, self.plan)

    @cached_property
    def shortfalls(self) -> dict[str, Shortfall]:
        return self.scored.shortfalls


def plan_options(
    scenario: Scenario, steady: bool | None = None, enough: tuple[float, bool] | None = None
) -> PlanOptions:
    """The scenario's, unless an option says otherwise."""
    own = scenario.settings.plan
    enough = enough or own.enough
    return PlanOptions(own.steady if steady is None else steady, enough and Enough(*enough))


def deliveries_table(plan: Plan, score: Score, ledger: Ledger | None = None) -> pd.DataFrame:
    """As `deliveries.csv` has it."""
    table = pd.DataFrame([delivery.as_row() for delivery in score.deliveries])
    groups = {vehicle: group.name for vehicle, group in plan.vehicles.items()}
    table.insert(1, "fleet", [groups.get(vehicle, "") for vehicle in table["vehicle"]])
    if ledger:
        # The log goes beside the first deliveries, which no dispatcher will have to delete.
        cells = log_cells(ledger)
        log = pd.Series(cells, table["complete_minute"].nsmallest(len(cells)).index, dtype=object)
        kept = pd.Series(["yes" if one.trip.kept else None for one in score.deliveries], dtype=object)
        table = table.assign(actual_minute=math.nan, keep=kept, now_minute=ledger.now, event_log=log)
    return table


def make_plan(assigned: Assigned, request: Request, log: RunLog) -> Planned:
    if request.written is not None:
        scored = valid_written(request.written, assigned, log)
        given = request._replace(strategy=GIVEN, options=PlanOptions())
        return accept(assigned, Solved(scored.left, scored.rest, GIVEN), given, log, scored)
    if request.strategy != BEST and any(request.options):
        log.add("plan_options_unused")
        request = request._replace(options=PlanOptions())
    solver = Solver(make_problem(assigned), request.seed, request.limits, request.options)
    solved = solver.solve(request.strategy, log.progress, request.effort)
    return accept(assigned, solved, request, log)


def accept(
    assigned: Assigned,
    solved: Solved,
    request: Request,
    log: RunLog,
    scored: Scored | None = None,
    replanned: Replanned | None = None,
) -> Planned:
    """The one way to a plan that can be written. In mid-event, `solved` is only the rest of `scored`."""
    scenario, scored = assigned.scenario, scored or from_the_start(solved.problem, solved.plan)
    problem, score = scored.problem, scored.score
    if score.broken or not scored.ledger:
        vouched_slack(score)
    most = solved.most.whole if solved.most else None
    proved = most.bound if most else math.inf
    if not most and solved.problem.pods:
        proved = prove_bound(solved.problem, solved.plan, request.effort.part(1, 1), log.progress)
    if scored.ledger:
        shown, from_now, limit = limits_in_mid_event(scored.ledger, score, proved, replanned, log)
    else:
        slack = vouched_slack(score)
        most_slack = max(slack, most.slack) if most else slack
        shown = from_now = Figures(slack, most_slack if most else None, claimable(proved, most_slack))
        limit = None
        if shown.bound is None:
            log.add("false_bound")
    if scored.left.shortage:
        log.keep(shortage_line(scored.left, scored.shortfalls))
    if scored.ledger or shown.slack is None:
        plan_warnings.warn_of_stockouts(score, log)
    else:
        plan_warnings.warn_of_stockouts(
            score, log, plan_warnings.later_hours(problem, shown.slack, shown.bound)
        )
        plan_warnings.warn_of_unsteadiness(solved, log)
    plan_warnings.warn_of_too_little(request.options.enough, shown, log)
    plan_warnings.warn_of_long_days(problem, scored.plan, log)
    if most:
        plan_warnings.warn_of_short_cuts(scenario, problem, most.bound - most.slack, log)
    if not limit:
        limit = (
            limited_by(most, request.effort).message if most else not_searched(shown.slack or 0, shown.bound)
        )
    return Planned(
        **vars(replace(assigned, assignment=assigned.assignment.as_in(problem))),
        solved=solved,
        scored=scored,
        tightest=score.tightest,
        min_slack=shown.slack,
        most_slack=shown.most,
        upper_bound=shown.bound,
        from_now=from_now,
        limited_by=limit,
        options=request.options,
        asked_for=request.strategy.name if isinstance(request.strategy, Schedules) else request.strategy,
        seed=request.seed,
    )
