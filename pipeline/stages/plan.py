"""Stage 4: the plan, checked, with a bound on how much better any plan could be."""

import math
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pipeline.planning.checker import TOLERANCE, Delivery, Score, check_plan, vouched_slack
from pipeline.planning.effort import Effort
from pipeline.planning.limits import limited_by
from pipeline.planning.optimiser import prove_bound
from pipeline.planning.plan import Plan
from pipeline.planning.problem import Problem
from pipeline.planning.solve import Solved
from pipeline.report import Report
from pipeline.scenario.model import Scenario
from pipeline.scenario.times import when
from pipeline.words import count, listing


@dataclass(frozen=True)
class Planned:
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


def accept(scenario: Scenario, solved: Solved, asked_for: str, seed: int, report: Report) -> Planned:
    """The one way to a plan that can be written."""
    problem = solved.problem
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
    return Planned(solved, score, score.tightest, slack, max(bound, slack), limit, asked_for, seed)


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
