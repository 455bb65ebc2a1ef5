"""Quantities for trips that were changed by hand, whose old quantities may no longer serve."""

from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.plan import Plan, renumbered
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import dry_at
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.integer_program import solve_quantities
from pipeline.planning.quantities.just_in_time import just_in_time
from pipeline.planning.quantities.volume_improvement import best_cases, capacity_used, could_reach

_OF_QUANTITIES = {"stock", "capacity", "cases", "need", "share"}  # the rules that quantities can repair
_ANY_SLACK = -1e9
_PRECISION, _COARSE = 0.02, 0.25  # minutes
_MOST_STOPS_FOR_EXACT = 60  # an edit has to be answered at once


def refill(problem: Problem, plan: Plan) -> Plan:
    """The same stops, with the best quantities found. Where none serve, the plan is left as it is.

    No stop is dropped, since somebody chose it. The old quantities stay unless new ones gain slack.
    """
    if not _stops_fit(problem, plan):
        return plan
    plan = Plan(renumbered(plan.trips), plan.vehicles)  # as `filled` orders them, so slots keep their numbers
    slots = old = _keeping_every_stop(problem, plan)
    broken = [one for one in check_plan(problem, plan).broken if one.rule in _OF_QUANTITIES]
    own = old.cases()
    if broken or any(sum(own[slot] for slot in old.of_site[site]) != old.need[site] for site in problem.pods):
        if not could_reach(old, _ANY_SLACK):
            return plan
        first = just_in_time(old, [_ANY_SLACK] * len(own)) or solve_quantities(old, _ANY_SLACK)
        if not first:
            return plan
        slots = _keeping_every_stop(problem, old.filled(first))
    cases = best_cases(slots, exact=len(own) <= _MOST_STOPS_FOR_EXACT, precision=_PRECISION)
    if not broken and slots.slack(cases) <= old.slack(own) + _PRECISION:
        return plan
    return old.filled(_closest_to_old(old, cases, {one.vehicle for one in broken}))


def _closest_to_old(slots: Slots, cases: list[int], violating: set[str | None]) -> list[int]:
    """Keeps the least slack of `cases`, and takes as little as it can from any other delivery's.

    Otherwise one late delivery would leave every POD as short as its own. The troubled vehicles' sites
    come last, since their old quantities cannot all be kept.
    """
    floor, had = slots.slack(cases), _slack_by_slot(slots, slots.cases())
    last = {site for trip in slots.trips if trip.vehicle in violating for site in trip.sites}
    targets = [floor] * len(cases)
    for sites in filter(None, [{*slots.site} - last, last]):
        settled, capacity = targets, capacity_used(slots, cases)
        low, high, loss = 0.0, max(had.values()) - floor, 0.0
        while high - low > _COARSE:
            trial = [
                max(floor, had.get(slot, floor) - loss) if site in sites else settled[slot]
                for slot, site in enumerate(slots.site)
            ]
            if found := just_in_time(slots, trial) or just_in_time(slots, trial, capacities=capacity):
                cases, targets, high = found, trial, loss
            else:
                low = loss
            loss = (low + high) / 2
    return cases


def _slack_by_slot(slots: Slots, cases: list[int]) -> dict[int, float]:
    found = {}
    for site, pod in slots.problem.pods.items():
        received = 0
        for slot in slots.of_site[site]:
            found[slot] = dry_at(pod, received) - slots.complete[slot]
            received += cases[slot] * slots.problem.regimens_per_case
    return found


def _keeping_every_stop(problem: Problem, plan: Plan) -> Slots:
    slots = Slots(problem, plan)
    slots.least = [1] * len(slots.site)
    return slots


def _stops_fit(problem: Problem, plan: Plan) -> bool:
    """What `Slots` takes on trust: each stop is its base's to serve, and can have a case."""
    wanted, visited = {*problem.pods, *problem.ldcs}, {site for trip in plan.trips for site in trip.sites}
    return (
        {*problem.pods} <= visited <= wanted
        and all(problem.served_by(site) == trip.base for trip in plan.trips for site in trip.sites)
        and all(
            (group := plan.vehicles.get(trip.vehicle))
            and len({*trip.sites}) == len(trip.sites) <= (group.cases or group.pallets)
            for trip in plan.trips
        )
    )
