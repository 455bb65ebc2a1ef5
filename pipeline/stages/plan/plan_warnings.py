"""What a planner must be told about a plan."""

import math
from collections import defaultdict

import numpy as np

from pipeline.messages import Message, RunLog
from pipeline.planning.model.checker import Delivery, Score
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import times_of
from pipeline.planning.model.workload import shared_pods
from pipeline.planning.solving.enough_slack import Enough
from pipeline.planning.solving.solver import Solved
from pipeline.scenario.scenario import Scenario
from pipeline.stages.plan.mid_event_limits import Figures

_LONG_DAY_MINUTES = 720
_SHORT_CUT_MINUTES, _MOST_SITES_FOR_SHORT_CUTS = 10, 300


def warn_of_stockouts(score: Score, log: RunLog, fix: Message | None = None) -> None:
    coming = score.counted
    if dry := _dry_pods(coming):
        log.add("stockouts", pods=dry, first=dry[0], fix=fix)
    ahead = {(one.trip.vehicle, one.trip.number, one.stop) for one in coming}
    if dry := _dry_pods(
        [one for one in score.deliveries if (one.trip.vehicle, one.trip.number, one.stop) not in ahead]
    ):
        log.add("past_stockouts", pods=dry)


def _dry_pods(deliveries: list[Delivery]) -> list[Message]:
    late: dict[str, list[Delivery]] = defaultdict(list)
    for one in sorted(deliveries, key=lambda one: one.complete + (one.slack or 0)):
        if one.slack and round(one.slack, 3) < 0:
            late[one.site].append(one)
    dry = []
    for site, own in late.items():
        spells: list[list[float]] = []  # one may outlast several deliveries
        for one in own:
            since = one.complete + (one.slack or 0)
            if spells and since <= spells[-1][1]:
                spells[-1][1] = max(spells[-1][1], one.complete)
            else:
                spells.append([since, one.complete])
        total = sum(until - since for since, until in spells)
        dry.append(Message("dry_pod", site=site, minute=spells[0][0], minutes=total, spells=len(spells)))
    return dry


def later_hours(problem: Problem, slack: float, bound: float | None) -> Message:
    """What follows a warning of stockouts."""
    needed_by, proved = (
        any(pod.has_needed_by for pod in problem.pods.values()),
        bound is not None and bound < 0,
    )
    return Message("open_later", proved=proved, minutes=math.ceil(round(-slack, 3)), needed_by=needed_by)


def warn_of_long_days(problem: Problem, plan: Plan, log: RunLog) -> None:
    days: dict[str, list[float]] = defaultdict(list)
    for trip in plan.trips:
        if trip.vehicle in plan.vehicles and math.isinf(plan.vehicles[trip.vehicle].shift_until):
            days[trip.vehicle] += [trip.start, times_of(problem, trip).back]
    if long := [
        minutes for times in days.values() if (minutes := max(times) - min(times)) > _LONG_DAY_MINUTES
    ]:
        log.add("long_days", drivers=len(long), minutes=max(long))


def warn_of_too_little(enough: Enough | None, found: Figures, log: RunLog) -> None:
    slack, most, bound = found
    if not enough or enough.is_share or slack is None or slack >= enough.amount - 0.005:
        return
    if most is not None and most > slack + 0.05:
        log.add("less_than_enough", minutes=enough.amount, most=most)
    else:
        log.add(
            "not_enough_slack", minutes=enough.amount, ruled_out=bound is not None and bound < enough.amount
        )


def warn_of_unsteadiness(solved: Solved, log: RunLog) -> None:
    steady = solved.most.rest.steady if solved.most else None
    if steady and (shared := shared_pods(solved.problem, solved.plan)):
        if heavy := [site for site in shared if site in steady.shared]:
            every = len(steady.shared) == len(solved.problem.pods) > 1
            log.add("no_steady_plan" if every else "shared_pods", sites=heavy)
        if handed := len(shared) - len(heavy):
            log.add("handovers", pods=handed)


def warn_of_short_cuts(scenario: Scenario, problem: Problem, gap: float, log: RunLog) -> None:
    """Where the plan is well below the bound, and a site is a much quicker way between two others."""
    if gap < _SHORT_CUT_MINUTES or scenario.given_minutes is None:
        return
    names, travel, (saving, way) = list(problem.index), problem.travel, (0.0, ("", "", ""))
    for base in problem.bases:
        sites = [site for site in problem.index if problem.served_by(site) == base][
            :_MOST_SITES_FOR_SHORT_CUTS
        ]
        rows = np.array([problem.index[site] for site in (base, *sites)])
        for hub in sites:
            row = problem.index[hub]
            saved = (
                travel[np.ix_(rows, rows)]
                - travel[rows, row, None]
                - problem.unload_minutes[hub]
                - travel[row, rows]
            )
            origin, destination = np.unravel_index(saved.argmax(), saved.shape)
            saving, way = max(
                (saving, way), (float(saved.max()), (names[rows[origin]], hub, names[rows[destination]]))
            )
    if saving > _SHORT_CUT_MINUTES:
        log.add("shortcuts", origin=way[0], site=way[1], destination=way[2], minutes=saving)
