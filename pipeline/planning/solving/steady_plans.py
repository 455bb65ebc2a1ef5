"""The most slack from a steady plan, and which exceptions that takes."""

import math
from collections.abc import Iterator
from itertools import accumulate

from pipeline.messages import Progress
from pipeline.planning.bound.direct_bound import cuts, direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.rules import trip_start
from pipeline.planning.model.timeline import pod_slack, timeline
from pipeline.planning.search.initial_plans import is_steady
from pipeline.planning.search.vehicle_pool import Steadiness, relays
from pipeline.planning.solving.infeasibility import StuckError
from pipeline.planning.solving.ldc_choice import best_plan
from pipeline.planning.solving.optimizer import Optimum, SearchConfig
from pipeline.planning.solving.search_budget import Effort

_SCREENING = 0.25  # of the effort, for each way that may have to be given up
_MOST_LOADS = 2000


def steadiest_plan(
    problem: Problem,
    seed: int,
    effort: Effort,
    progress: Progress,
    known: Optimum | None,
    config: SearchConfig,
) -> Optimum:
    """A POD counts as kept supplied if it has half the direct bound, or all of a negative one."""
    top = direct_bound(relax(problem))
    wanted = min(top / 2, top - 1e-3)
    alone = frozenset(_beyond_one_vehicle(problem, wanted))
    if known and known.steady:
        return best_plan(problem, seed, effort, progress, known, config._replace(steady=known.steady))
    known = known if known and is_steady(problem, known.plan, Steadiness(alone)) else None
    if all(math.isinf(group.shift_until) for group in problem.fleet):
        return best_plan(problem, seed, effort, progress, known, config._replace(steady=Steadiness(alone)))

    # Where shifts end, one crew may be unable to do it all. Each way gives up more than the one before.
    ways = [Steadiness(alone), Steadiness(alone, relays=True)][
        : 1 + any(crew[1:] for crew in relays(problem))
    ]
    tried: list[Optimum] = []
    for way in ways:
        brief, start = SearchConfig(way, polish=False, prove=False), None if way.relays else known
        part = effort.part(_SCREENING / 2, _SCREENING)
        try:
            tried.append(best_plan(problem, seed, part, progress, start, brief))
        except StuckError as error:
            if error.proved:
                raise
        if tried and tried[-1].slack >= wanted:
            break
    chosen = max(tried, key=lambda one: one.slack, default=None)
    steady = chosen.steady if chosen else Steadiness(frozenset(problem.pods))
    return best_plan(problem, seed, effort.rest(), progress, chosen, config._replace(steady=steady))


def _beyond_one_vehicle(problem: Problem, wanted: float) -> Iterator[str]:
    """Those that a vehicle of their own would leave with less slack, for want of capacity or of shift."""
    starts = cuts(relax(problem))[0].starts
    for site, pod in problem.pods.items():
        here = [one for one in problem.fleet if one.base == pod.base and one.vehicles]
        groups = [one for one in here if problem.may_stop(one, site)]
        if all(_shuttle_slack(problem, site, group, starts[pod.base]) < wanted for group in groups):
            yield site


def _shuttle_slack(problem: Problem, site: str, group: FleetGroup, stocked: float) -> float:
    """The slack of one vehicle that does nothing else, and has first call on the stock."""
    pod, case = problem.pods[site], problem.regimens_per_case
    waves = problem.supply(problem.depot)
    own = sum(wave.regimens for wave in problem.supply(pod.base)) * (pod.base != problem.depot)
    due = [
        min((own + total) // case * case, pod.need) for total in accumulate(wave.regimens for wave in waves)
    ]
    arrivals = [(stocked + wave.at - waves[0].at, part) for wave, part in zip(waves, due, strict=False)]
    deliveries: list[tuple[float, int]] = []
    back, sent = group.shift_from, 0
    while sent < pod.need and len(deliveries) < _MOST_LOADS:
        start = float(
            trip_start(back, next((at for at, part in arrivals if part > sent), stocked), -math.inf)
        )
        there = max([part for at, part in arrivals if at <= start] or [pod.need])
        load = min(math.ceil((there - sent) / case), problem.capacity(group)) * case
        _, (complete,), back = timeline(problem, pod.base, [site], start)
        if back > group.shift_until:
            return -math.inf
        deliveries.append((complete, load))
        sent += load
    return pod_slack(pod, deliveries)
