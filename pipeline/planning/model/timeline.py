"""The times of a trip, and the slack of a POD or a plan, for the solvers and the outputs."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import Pod, Problem
from pipeline.planning.model.rules import runs_out, stop_complete

_ROUNDING = 0.002  # minutes, since starts are written with three decimals


class Timeline(NamedTuple):
    arrive: list[float]  # by stop, before any wait at the gate
    complete: list[float]
    back: float


def timeline(problem: Problem, base: str, sites: Sequence[str], start: float = 0.0) -> Timeline:
    clock, here = start + problem.bases[base].load_minutes, base
    arrive, complete = [], []
    for site in sites:
        drive = problem.drive(here, site)
        arrive.append(clock + drive)
        clock = float(
            stop_complete(clock, drive, problem.receives_from_of(site), problem.unload_minutes[site])
        )
        complete.append(clock)
        here = site
    return Timeline(arrive, complete, clock + problem.drive(here, base))


def times_of(problem: Problem, trip: Trip) -> Timeline:
    if trip.recorded:
        *complete, back = trip.recorded
        return Timeline(
            [at - problem.unload_minutes[site] for site, at in zip(trip.sites, complete, strict=True)],
            complete,
            back,
        )
    return timeline(problem, trip.base, trip.sites, trip.start)


def round_up(minute: float) -> float:
    """To the three decimals that are written, and never earlier."""
    return math.ceil(minute * 1000 - 1e-5) / 1000


def dry_at(pod: Pod, received: float = 0) -> float:
    """When its stock on hand, and this much more, is gone."""
    return float(runs_out(pod.rate_per_minute, pod.opens, pod.on_hand + received))


def pod_slack(pod: Pod, deliveries: Iterable[tuple[float, int]]) -> float:
    """The least slack that these deliveries, as (minute, regimens), decide, but for what is excused."""
    events = [(at, regimens, False, True) for at, regimens in deliveries]
    events += [(one.at, one.regimens, True, one.counts) for one in pod.promised]
    least, received, planned = math.inf, 0, 0
    for at, regimens, promised, counts in sorted(events):
        slack = dry_at(pod, received) - at
        excused = (not planned or pod.has_needed_by) and slack >= pod.excused - _ROUNDING
        if counts and not excused and not (promised and planned >= pod.need):
            least = min(least, slack)
        received += regimens
        planned += 0 if promised else regimens
    return least


def plan_slack(problem: Problem, plan: Plan) -> float:
    deliveries: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for trip in plan.trips:
        for stop, at in zip(trip.stops, times_of(problem, trip).complete, strict=True):
            deliveries[stop.site].append((at, stop.regimens))
    return min(pod_slack(pod, deliveries[site]) for site, pod in problem.pods.items())
