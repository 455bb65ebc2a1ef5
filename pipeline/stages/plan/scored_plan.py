"""A whole plan with its score, and the part of it that could still be otherwise."""

from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import NoPlanError
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.replanning.mid_event_checker import check_event
from pipeline.planning.replanning.remaining_problem import remainder, within_remainder
from pipeline.scenario.scenario import Scenario
from pipeline.stages.plan.build_problem import with_supply_settled
from pipeline.stages.plan.shortfall import Shortfall, shortfalls


class Scored(NamedTuple):
    problem: Problem
    plan: Plan
    score: Score
    # In mid-event, what is left to do and the trips that do it. Otherwise these are the whole.
    left: Problem
    rest: Plan

    @property
    def shortfalls(self) -> dict[str, Shortfall]:
        return shortfalls(self.left, self.rest)


def from_the_start(problem: Problem, plan: Plan) -> Scored:
    return Scored(problem, plan, check_plan(problem, plan), problem, plan)


def what_is_left(problem: Problem, plan: Plan, scenario: Scenario) -> Problem:
    return with_supply_settled(remainder(problem, plan), scenario, in_mid_event=True)


def in_mid_event(problem: Problem, plan: Plan, scenario: Scenario) -> Scored:
    left = what_is_left(problem, plan, scenario)
    rest, _ = within_remainder(left, [trip for trip in plan.trips if not (trip.recorded or trip.kept)])
    return Scored(problem, plan, check_event(problem, left, plan), left, rest)


def still_to_come(scored: Scored) -> tuple[Problem, Plan]:
    """The trips that have not started, kept or not, and the problem for just the PODs that they serve."""
    problem, plan = scored.left, scored.rest
    if scored.plan.event:
        trips = tuple(replace(trip, kept=False) for trip in scored.plan.trips)
        problem = remainder(scored.problem, replace(scored.plan, trips=trips))
        plan, _ = within_remainder(problem, [trip for trip in trips if not trip.recorded])
    served = {site for trip in plan.trips for site in trip.sites}
    every = {**problem.stocked, **(problem.shortage.claims if problem.shortage else {}), **problem.pods}
    if not (pods := {site: pod for site, pod in every.items() if site in served}):
        raise NoPlanError.of("nothing_to_replay")
    return replace(problem, pods=pods), plan
