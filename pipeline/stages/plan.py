"""Stage 4: the plan, checked, with a bound on how much better any plan could be."""

from dataclasses import dataclass

from pipeline.planning.checker import TOLERANCE, Delivery, Score, check_plan
from pipeline.planning.direct_bound import direct_bound
from pipeline.planning.first_plan import first_plan
from pipeline.planning.plan import Plan
from pipeline.planning.problem import Problem
from pipeline.report import Report
from pipeline.scenario.model import Scenario
from pipeline.scenario.times import when
from pipeline.words import count, listing


@dataclass(frozen=True)
class Planned:
    problem: Problem
    plan: Plan
    score: Score
    tightest: Delivery
    min_slack: float
    upper_bound: float
    strategy: str
    seed: int


def make_plan(scenario: Scenario, problem: Problem, seed: int, report: Report) -> Planned:
    plan = first_plan(problem, seed, lambda share: report.progress("Routing the vehicles", share))
    bound = direct_bound(problem)

    score = check_plan(problem, plan)
    tightest, slack = score.tightest, score.min_slack
    if score.broken or tightest is None or slack is None or bound < slack - TOLERANCE:
        found = (
            listing(broken.message for broken in score.broken) or f"slack {slack} is over the bound {bound}"
        )
        raise AssertionError(
            f"podroute's plan failed its own check, so it was not written. This is a bug: {found}"
        )
    _warn_of_stockouts(scenario, score, report)
    return Planned(problem, plan, score, tightest, slack, max(bound, slack), "single-pure+dvi", seed)


def _warn_of_stockouts(scenario: Scenario, score: Score, report: Report) -> None:
    labels = {site.id: site.label for site in scenario.sites}
    dry: dict[str, str] = {}
    late = [
        (d.complete + d.slack, d.site, -d.slack)
        for d in score.deliveries
        if round(d.slack or 0, 3) < 0 and d.slack
    ]
    for runs_out, site, wait in sorted(late):
        dry.setdefault(site, f"{labels[site]} at {when(runs_out, scenario.clock)} for {wait:,.1f} minutes")
    if dry:
        report.warn(
            f"NEGATIVE SLACK: {count(len(dry), 'POD')} will be without stock: {listing(dry.values())}."
        )
