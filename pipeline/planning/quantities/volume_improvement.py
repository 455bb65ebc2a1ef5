"""Delivery volume improvement: the quantities that give a plan's trips the most slack."""

import math
from bisect import bisect_right
from collections.abc import Callable
from itertools import pairwise

from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.quantities.delivery_slots import Slots
from pipeline.planning.quantities.integer_program import solve_quantities
from pipeline.planning.quantities.just_in_time import just_in_time

PRECISION = 0.001  # minutes

Attempt = Callable[[float], list[int] | None]


def improve_quantities(problem: Problem, plan: Plan, *, exact: bool = True) -> Plan:
    """A valid plan's trips with the best quantities. Stops left with nothing are dropped."""
    slots = Slots(problem, plan)
    cases = best_cases(slots, exact=exact)
    # Dropping a stop brings the later ones forward, which may allow more slack.
    while not all(cases):
        slots = Slots(problem, slots.filled(cases))
        cases = best_cases(slots, exact=exact)
    return slots.filled(_send_spare_early(slots, cases))


def could_reach(slots: Slots, slack: float) -> bool:
    """A quick test that is never wrong when it says no."""
    return slack <= slots.ceiling() and _greedy(slots, share_vehicles=False)(slack) is not None


def best_cases(
    slots: Slots, *, exact: bool = True, worth: float = -math.inf, precision: float = PRECISION
) -> list[int]:
    """Cases by slot, no worse than the plan's own.

    Without `exact`, no integer program is solved. With `worth`, none is solved for less slack than that.
    """
    own = slots.cases()
    most = slots.slack(_bisect(slots, _greedy(slots, share_vehicles=False), own, slots.ceiling(), precision))
    best = _bisect(slots, _greedy(slots, share_vehicles=True), own, most, precision)
    floor = max(slots.slack(best) + precision, worth)
    if exact and floor <= most and (better := solve_quantities(slots, floor)):
        best = _bisect(slots, lambda slack: solve_quantities(slots, slack), better, most, precision)
    return best


def _greedy(slots: Slots, *, share_vehicles: bool) -> Attempt:
    """Without `share_vehicles` each stop may fill the whole vehicle, so a failure is a proof."""
    capacities = (
        None
        if share_vehicles
        else [
            slots.problem.capacity(group)
            for group, stops in zip(slots.groups, slots.of_trip, strict=True)
            for _ in stops
        ]
    )
    return lambda slack: just_in_time(slots, [slack] * len(slots.site), capacities=capacities)


def _bisect(slots: Slots, attempt: Attempt, best: list[int], high: float, precision: float) -> list[int]:
    """Bisect on the slack, trying the top first since it is often reached."""
    low, target = slots.slack(best), high
    while high - low > precision / 2:
        if cases := attempt(target):
            best, low = cases, max(target, slots.slack(cases))
        else:
            high = target
        target = (low + high) / 2
    return best


def capacity_used(slots: Slots, cases: list[int]) -> list[int]:
    problem = slots.problem
    return [
        cases[slot]
        if group.cases
        else problem.cases_on(problem.pallets_for(cases[slot] * problem.regimens_per_case))
        for group, stops in zip(slots.groups, slots.of_trip, strict=True)
        for slot in stops
    ]


def _send_spare_early(slots: Slots, cases: list[int]) -> list[int]:
    """Keep the least slack, and raise that of each later wave's deliveries as far as the stock allows."""
    floor = min(slots.slack(cases), slots.longest)
    targets = [floor] * len(slots.site)
    # A delivery's slack rests on what came before it, and so on the wave of the delivery before.
    times = [wave.at for wave in slots.problem.supply(slots.problem.depot)]
    wave_of = [bisect_right(times, trip.start + 1e-7) for trip in slots.trips for _ in trip.stops]
    all_at_once = {site for site, pod in slots.problem.pods.items() if pod.has_needed_by}
    supplied_by = {
        slot: wave_of[before]
        for site, visits in slots.of_site.items()
        if site not in all_at_once
        for before, slot in pairwise(visits)
    }
    # Where full vehicles need just the right sharing, each stop keeps the capacity that it has.
    capacities = None if just_in_time(slots, targets) else capacity_used(slots, cases)

    for wave in sorted(set(supplied_by.values())):
        later = {slot for slot, supplier in supplied_by.items() if supplier >= wave}
        high = slots.longest
        while high - floor > 0.25:
            middle = (floor + high) / 2
            raised = [middle if slot in later else target for slot, target in enumerate(targets)]
            if found := just_in_time(slots, raised, capacities=capacities):
                cases, targets, floor = found, raised, middle
            else:
                high = middle
    return cases
