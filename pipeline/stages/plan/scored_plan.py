"""A whole plan with its score, and the part of it that could still be otherwise."""

import math
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import NoPlanError
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.plan import Plan, with_shipments
from pipeline.planning.model.problem import Pod, Problem
from pipeline.planning.replanning.mid_event_checker import Checked
from pipeline.planning.replanning.remaining_problem import remainder, with_bases_of, within_remainder
from pipeline.scenario.scenario import Scenario
from pipeline.stages.plan.build_problem import refuse_short_supply
from pipeline.stages.plan.shortfall import Shortfall, shortfalls


class Scored(NamedTuple):
    problem: Problem
    plan: Plan
    score: Score
    # In mid-event, what is left to do and the trips that do it. Otherwise these are the whole.
    left: Problem
    rest: Plan
    ledger: Ledger | None = None  # in mid-event

    @property
    def shortfalls(self) -> dict[str, Shortfall]:
        found = shortfalls(self.left, self.rest)
        for site, one in found.items():
            if self.ledger and one.ends_minute is not None:  # only the ledger knows every rate
                account = self.ledger.accounts[site]
                ends = account.demand.runs_out(account.had)
                found[site] = one._replace(ends_minute=round(ends, 3) if math.isfinite(ends) else None)
        return found


def from_the_start(problem: Problem, plan: Plan) -> Scored:
    plan = with_shipments(plan)
    return Scored(problem, plan, check_plan(problem, plan), problem, plan)


def in_mid_event(checked: Checked, scenario: Scenario) -> Scored:
    ledger, left = checked.ledger, checked.left
    refuse_short_supply(left, scenario, "supply_short_now")
    problem = ledger.problem.with_pods(lambda site, pod: replace(pod, base=left.served_by(site) or pod.base))
    return Scored(problem, checked.plan, checked.score, left, checked.rest, ledger)


def still_to_come(scored: Scored) -> tuple[Problem, Plan]:
    """The trips that have not started, kept or not, and the problem for the PODs that still expect stock."""
    problem, plan = scored.left, scored.rest
    if ledger := scored.ledger:
        problem = with_bases_of(remainder(ledger), ledger.pending)
        plan, _ = within_remainder(problem, ledger.pending)
    served = {site for trip in plan.trips for site in trip.sites}
    every = {**problem.stocked, **(problem.shortage.claims if problem.shortage else {}), **problem.pods}
    pods = {
        site: pod for site, pod in every.items() if pod.rate_per_minute and (site in served or pod.promised)
    }
    if ledger:
        pods = {site: pod for site, pod in pods.items() if ledger.accounts[site].can_run_out}
    if not served & pods.keys():
        raise NoPlanError.of("nothing_to_replay")
    if ledger:
        pods = {site: _from_now(pod, ledger.now) for site, pod in pods.items()}
    return replace(problem, pods=pods), plan


def _from_now(pod: Pod, now: float) -> Pod:
    """Those who have come already are known, so a busier day is busier only from now."""
    if pod.has_needed_by or pod.opens >= now:
        return pod
    served = min(pod.rate_per_minute * (now - pod.opens), pod.on_hand)
    opens = pod.opens + served / pod.rate_per_minute
    return replace(pod, opens=opens, on_hand=pod.on_hand - served, whole=pod.whole - served)
