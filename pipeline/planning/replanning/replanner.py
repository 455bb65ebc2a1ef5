"""Replanning: the best plan for the remaining problem, and then one nearly as good that changes less."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import Message, Progress
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import plan_slack
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.integer_program import nearest_quantities
from pipeline.planning.replanning.baseline_plan import carried_on, patched
from pipeline.planning.replanning.plan_diff import paired
from pipeline.planning.replanning.remaining_problem import within_remainder
from pipeline.planning.search.annealing_chain import NO_SLACK
from pipeline.planning.search.delayed_departures import delay_departures
from pipeline.planning.search.initial_plans import is_steady
from pipeline.planning.search.least_workload import LeastWorkload
from pipeline.planning.search.repair import Repairer
from pipeline.planning.search.state_conversion import to_plan, to_state
from pipeline.planning.solving.capped_pods import Levels
from pipeline.planning.solving.enough_slack import MARGIN, Enough, eased, run_chains
from pipeline.planning.solving.infeasibility import refuse_impossible
from pipeline.planning.solving.optimizer import Optimum, SearchConfig
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import PlanOptions, search_levels

NEARLY_MINUTES = 5.0
_SLACK_SHARE, _REPAIR_WORK = 0.7, 0.4  # of the usual effort; the rest of a time limit is for changing less


class Replanned(NamedTuple):
    problem: Problem
    plan: Plan
    most: Levels
    carried_on: Plan  # which may break rules, or leave PODs short


def replan(
    left: Problem, later: Sequence[Trip], options: PlanOptions, seed: int, effort: Effort, progress: Progress
) -> Replanned:
    """`later` are the old plan's trips that may change."""
    refuse_impossible(left, relax(left))
    old, orphans = within_remainder(left, later)
    waiting, start = carried_on(left, old), patched(left, old, orphans)
    known = next(
        (plan for plan in (old, waiting) if _has_no_repeats(plan) and not check_plan(left, plan).broken),
        start,
    )
    first, config = effort.part(_SLACK_SHARE, _SLACK_SHARE), SearchConfig(polish=False)
    most = search_levels(
        left,
        seed,
        first,
        progress,
        config,
        steady=options.steady,
        excusable=list(left.pods),
        known=Optimum(left, known, NO_SLACK, 0, 0),
    )
    best, enough = most.rest, options.enough or Enough(1, is_share=True)
    problem, target = _targets(best, enough._replace(spare=NEARLY_MINUTES), check_plan(left, waiting))

    def acceptable(plan: Plan) -> bool:
        fits = not best.steady or is_steady(left, plan, best.steady)
        return fits and not check_plan(problem, plan).broken and plan_slack(problem, plan) >= target - MARGIN

    if acceptable(old) and not orphans:
        return Replanned(problem, old, most, waiting)
    search_target = min(target + MARGIN, best.slack - MARGIN)
    candidates = [waiting]
    if not acceptable(waiting):
        # The second chain only polishes the best plan, in case the first never gets there.
        starts = [start if not best.steady or is_steady(left, start, best.steady) else best.plan, best.plan]
        chains: list[LeastWorkload] = [
            Repairer(to_state(problem, plan, best.steady, old), search_target, seed) for plan in starts
        ]
        own = effort.rest().part(1, _REPAIR_WORK)
        run_chains(chains, best, own, lambda _, share: progress(Message("changing_little"), share))
        found = next((chain.best for chain in chains if chain.best is not None), None)
        repaired = best.plan if found is None else delay_departures(problem, to_plan(problem, found))
        candidates = [_with_old_quantities(problem, repaired, old, search_target), repaired]
    return Replanned(problem, next(filter(acceptable, candidates), best.plan), most, waiting)


def _targets(best: Optimum, enough: Enough, waiting: Score) -> tuple[Problem, float]:
    """Changes that are made for the other PODs' sake leave the tightest no worse off than carrying on."""
    problem, target = eased(best, enough)
    if waiting.broken or (floor := waiting.min_slack) is None:
        return problem, target
    pods = {
        site: replace(pod, excused=max(pod.excused, min(floor, best.problem.pods[site].excused)))
        for site, pod in problem.pods.items()
    }
    return replace(problem, pods=pods), target


def _has_no_repeats(plan: Plan) -> bool:
    """The search cannot hold a trip that stops at one site twice."""
    return all(len(set(trip.sites)) == len(trip.sites) for trip in plan.trips)


def _with_old_quantities(problem: Problem, plan: Plan, old: Plan, target: float) -> Plan:
    """With the old quantities on as many drivers' trips as the target allows."""
    before = {pair.new: pair for pair in paired(old.trips, plan.trips) if pair.new}
    unsettled = {
        pair.trip.vehicle for pair in paired(old.trips, plan.trips) if pair.change not in ("", "load")
    }
    slots, case = Slots(problem, plan), problem.regimens_per_case
    wanted: dict[int, tuple[int, float]] = {}
    for trip, own in zip(slots.trips, slots.of_trip, strict=True):
        was = dict(pair.old.stops) if (pair := before[trip]).old else {}
        weight = 1.0 if trip.vehicle not in unsettled else 0.1 if pair.change in ("", "load") else 0.01
        wanted |= {slot: (was[slots.site[slot]] // case, weight) for slot in own if slots.site[slot] in was}
    cases = nearest_quantities(slots, target, wanted)
    return replace(slots.filled(cases), vehicles=plan.vehicles) if cases else plan
