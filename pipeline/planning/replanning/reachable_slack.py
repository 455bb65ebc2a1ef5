"""What a new trip can still do for a POD whose next deliveries are settled."""

import math
from collections.abc import Iterator
from dataclasses import replace

from pipeline.planning.bound.direct_bound import cuts
from pipeline.planning.bound.relaxation import any_choice
from pipeline.planning.model.problem import Pod, Problem, Promise
from pipeline.planning.model.timeline import dry_at
from pipeline.planning.replanning.remaining_problem import with_more

_RESCUE_MINUTES = 60  # the slack that stock beyond a POD's need may give a late delivery


def soonest_stock(left: Problem) -> dict[str, float]:
    """By POD: no new trip can be done there sooner."""
    open_ones = [site for site, pod in left.stocked.items() if pod.rate_per_minute]
    every = with_more(replace(left, shortage=None), dict.fromkeys(open_ones, left.regimens_per_case))
    reached = cuts(any_choice(every))[0].reached if every.pods else {}
    return {site: reached.get(site, math.inf) for site in left.every_pod}


def promised_slacks(pod: Pod) -> Iterator[tuple[Promise, float]]:
    """Each settled delivery's slack if nothing else comes first."""
    had = 0
    for one in pod.promised if pod.rate_per_minute else ():
        if pod.on_hand + had < pod.whole:
            yield one, dry_at(pod, had) - one.at
        had += one.regimens


def rescue_loads(left: Problem) -> dict[str, int]:
    """By POD: the most that it may get beyond its need, to last until a settled delivery that is too late."""
    loads, case = {}, left.regimens_per_case
    for site, pod in left.every_pod.items():
        worst = min((slack for _, slack in promised_slacks(pod)), default=0)
        if worst < -5e-4 and not pod.has_needed_by:
            bridge = math.ceil((_RESCUE_MINUTES - worst) * pod.rate_per_minute / case) * case
            loads[site] = bridge - pod.need
    return {site: regimens for site, regimens in loads.items() if regimens > 0}


def with_rescues(left: Problem) -> Problem:
    """Stock that nobody else needs goes to PODs that would run dry waiting, if it can get there first."""
    loads, extra = rescue_loads(left), dict[str, int]()
    reached, case = soonest_stock(left) if loads else {}, left.regimens_per_case
    for site, regimens in loads.items():
        pod = left.every_pod[site]
        if any(slack < 0 and reached[site] < one.at - 1 for one, slack in promised_slacks(pod)):
            lacking = max(-with_more(left, extra | {site: regimens}).spare, 0)
            if (spared := regimens - math.ceil(lacking / case) * case) > 0:
                extra[site] = spared
    return with_more(left, extra)


def aimed(left: Problem) -> Problem:
    """For the search, which is not asked for the slack of a delivery that nothing can get ahead of."""
    reached = soonest_stock(left)
    return left.with_pods(
        lambda site, pod: replace(
            pod,
            promised=tuple(
                one._replace(counts=one.at > reached.get(site, math.inf) and not pod.has_needed_by)
                for one in pod.promised
            ),
        )
    )


def settled_slacks(left: Problem) -> list[tuple[float, str, float]]:
    """The slack, POD and minute of each settled delivery that no plan can help, the tightest first."""
    reached, helped = soonest_stock(left), with_rescues(left).pods
    return sorted(
        (slack, site, one.at)
        for site, pod in left.every_pod.items()
        for one, slack in promised_slacks(pod)
        if one.at <= reached[site] or pod.has_needed_by or site not in helped
    )


def bound_to_run_dry(left: Problem) -> list[str]:
    """The PODs that run out before any new trip could be there, from the first."""
    reached, first = soonest_stock(left), dict[str, float]()
    for site, pod in left.every_pod.items():
        soon = [(one, slack) for one, slack in promised_slacks(pod) if one.at <= reached[site]]
        had = sum(one.regimens for one, _ in soon)
        dry = [one.at + slack for one, slack in soon if slack < -5e-4]
        if pod.on_hand + had < pod.whole and dry_at(pod, had) < reached[site] - 5e-4:
            dry.append(dry_at(pod, had))
        first |= {site: min(dry)} if dry else {}
    return sorted(first, key=first.__getitem__)
