"""The search in mid-event: the most slack for what remains, and then nearly as much with less change."""

from collections.abc import Sequence
from dataclasses import replace

from pipeline.messages import Message, Progress
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.integer_program import nearest_quantities
from pipeline.planning.replanning.baseline_plan import carried_on, patched
from pipeline.planning.replanning.plan_diff import paired
from pipeline.planning.replanning.reachable_slack import aimed
from pipeline.planning.replanning.remaining_problem import with_bases_of, within_remainder
from pipeline.planning.search.annealing_chain import NO_SLACK
from pipeline.planning.search.delayed_departures import delay_departures
from pipeline.planning.search.initial_plans import is_steady
from pipeline.planning.search.least_workload import LeastWorkload
from pipeline.planning.search.repair import Repairer
from pipeline.planning.search.state_conversion import to_plan, to_state
from pipeline.planning.solving.capped_pods import Levels
from pipeline.planning.solving.enough_slack import MARGIN, Enough, eased, run_chains
from pipeline.planning.solving.infeasibility import StuckError, refuse_impossible
from pipeline.planning.solving.optimizer import Optimum, SearchConfig
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import search_levels


def search_from(
    left: Problem,
    trips: Sequence[Trip],
    seed: int,
    effort: Effort,
    progress: Progress,
    *,
    steady: bool,
    prove: bool,
) -> Levels:
    """The most slack, starting from the old trips. Raises `StuckError` if it finds no valid plan."""
    left = _feasible(aimed(left), trips)
    old, orphans = within_remainder(left, trips)
    valid = (
        plan
        for plan in (old, carried_on(left, old))
        if not check_plan(left, plan).broken and _fits_the_search(left, plan)
    )
    known = Optimum(left, next(valid, None) or patched(left, old, orphans), NO_SLACK, 0, 0)
    config = SearchConfig(polish=False, prove=prove)
    return search_levels(
        left, seed, effort, progress, config, steady=steady, excusable=list(left.pods), known=known
    )


def _feasible(left: Problem, trips: Sequence[Trip]) -> Problem:
    """With the old trips' choice of bases, or else with one that is not ruled out."""
    errors = []
    for problem in (with_bases_of(left, trips), left, left.choosing(()))[: 3 if left.choices else 1]:
        try:
            refuse_impossible(problem, relax(problem))
        except StuckError as error:
            errors.append(error)
        else:
            return problem
    raise errors[0]


def repairs(
    best: Optimum, trips: Sequence[Trip], enough: Enough, seed: int, effort: Effort, progress: Progress
) -> list[Plan]:
    """Plans that aim at enough of the best one's slack, and stay near the old trips. They may be invalid."""
    problem, target = eased(best, enough)
    old, orphans = within_remainder(problem, trips)
    start, target = patched(problem, old, orphans), min(target + MARGIN, best.slack - MARGIN)
    # The second chain only polishes the best plan, in case the first never gets there.
    starts = [start if not best.steady or is_steady(problem, start, best.steady) else best.plan, best.plan]
    chains: list[LeastWorkload] = [
        Repairer(to_state(problem, plan, best.steady, old), target, seed) for plan in starts
    ]
    run_chains(chains, best, effort, lambda _, share: progress(Message("changing_little"), share))
    found = next((chain.best for chain in chains if chain.best is not None), None)
    repaired = best.plan if found is None else delay_departures(problem, to_plan(problem, found))
    return [_with_old_quantities(problem, repaired, old, target), repaired]


def _fits_the_search(left: Problem, plan: Plan) -> bool:
    """It cannot hold a trip that stops at one site twice, or at an LDC that needs nothing."""
    return all(len(set(filter(left.need_of, trip.sites))) == len(trip.sites) for trip in plan.trips)


def _with_old_quantities(problem: Problem, plan: Plan, old: Plan, target: float) -> Plan:
    """With the old quantities on as many drivers' trips as the target allows."""
    pairs = paired(old.trips, plan.trips)
    before = {pair.new: pair for pair in pairs if pair.new}
    unsettled = {pair.trip.vehicle for pair in pairs if pair.change not in ("", "load")}
    slots, case = Slots(problem, plan), problem.regimens_per_case
    wanted: dict[int, tuple[int, float]] = {}
    for trip, own in zip(slots.trips, slots.of_trip, strict=True):
        was = dict(pair.old.stops) if (pair := before[trip]).old else {}
        weight = 1.0 if trip.vehicle not in unsettled else 0.1 if pair.change in ("", "load") else 0.01
        wanted |= {slot: (was[slots.site[slot]] // case, weight) for slot in own if slots.site[slot] in was}
    cases = nearest_quantities(slots, target, wanted)
    return replace(slots.filled(cases), vehicles=plan.vehicles) if cases else plan
