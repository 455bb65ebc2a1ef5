"""What a planner must be told about a plan."""

import math
from collections import defaultdict

import numpy as np

from pipeline.phrases import count, listing, span
from pipeline.planning.model.checker import Delivery, Score
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import times_of
from pipeline.planning.model.workload import shared_pods
from pipeline.planning.solving.solver import PlanOptions, Solved
from pipeline.progress import RunLog
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.time.clock import when

FALSE_BOUND = (
    "No bound is given, since a valid plan has more slack than the proof allowed. The plan stands. "
    "This is a fault in podroute, so please report it."
)
_LONG_DAY_MINUTES = 720
_SHORT_CUT_MINUTES, _MOST_SITES_FOR_SHORT_CUTS = 10, 300


def warn_of_stockouts(scenario: Scenario, score: Score, log: RunLog, mend: str = "") -> None:
    late: dict[str, list[Delivery]] = defaultdict(list)
    for one in sorted(score.deliveries, key=lambda one: one.complete + (one.slack or 0)):
        if one.slack and round(one.slack, 3) < 0:
            late[one.site].append(one)
    labels, dry = scenario.labels, []
    for site, own in late.items():
        spells: list[list[float]] = []  # one may outlast several deliveries
        for one in own:
            since = one.complete + (one.slack or 0)
            if spells and since <= spells[-1][1]:
                spells[-1][1] = max(spells[-1][1], one.complete)
            else:
                spells.append([since, one.complete])
        total, first = sum(until - since for since, until in spells), when(spells[0][0], scenario.clock)
        many = f"from {first} for {total:,.1f} minutes in {len(spells)} spells"
        dry.append(f"{labels[site]} {many if spells[1:] else f'at {first} for {total:,.1f} minutes'}")
    if dry:
        log.warn(f"NEGATIVE SLACK: {count(len(dry), 'POD')} will be without stock: {listing(dry)}.{mend}")


def later_hours(problem: Problem, slack: float, bound: float | None) -> str:
    """What follows a warning of stockouts."""
    deadlines = ", with every deadline as much later," * any(
        pod.has_needed_by for pod in problem.pods.values()
    )
    proved = " No plan can avoid this." * (bound is not None and bound < 0)
    return (
        f"{proved} Opening and closing every POD {math.ceil(round(-slack, 3)):,} minutes later{deadlines} "
        "would mend it."
    )


def warn_of_long_days(problem: Problem, plan: Plan, log: RunLog) -> None:
    days: dict[str, list[float]] = defaultdict(list)
    for trip in plan.trips:
        if math.isinf(plan.vehicles[trip.vehicle].shift_until):
            days[trip.vehicle] += [trip.start, times_of(problem, trip).back]
    if long := [
        minutes for times in days.values() if (minutes := max(times) - min(times)) > _LONG_DAY_MINUTES
    ]:
        log.warn(
            f"{count(len(long), 'driver')} will be on duty for over 12 hours, from first loading to "
            f"last return: up to {span(max(long))}. "
            "To limit that, give each [[fleet]] a shift, with from and until."
        )


def warn_of_unmet_options(
    scenario: Scenario, solved: Solved, options: PlanOptions, slack: float, bound: float | None, log: RunLog
) -> None:
    enough, steady = options.enough, solved.most.rest.steady if solved.most else None
    if enough and not enough.is_share and slack < enough.amount - 0.005:
        proof = (
            "The bound does not rule it out."
            if bound is None or bound >= enough.amount
            else "The bound rules it out."
        )
        log.warn(
            f"No plan was found with the {enough.amount:,g} minutes of slack asked for, so this has "
            f"the most that was found. {proof}"
        )
    if steady and (shared := shared_pods(solved.problem, solved.plan)):
        labels = scenario.labels
        if heavy := [labels[site] for site in shared if site in steady.shared]:
            why = (
                "No steady plan was found, so these PODs have more than one driver"
                if len(steady.shared) == len(solved.problem.pods) > 1
                else "One vehicle could not keep these PODs supplied, so each has more than one driver"
            )
            log.warn(f"{why}: {listing(heavy)}.")
        if handed := len(shared) - len(heavy):
            log.warn(
                f"One shift is too short to keep every POD supplied, so at {count(handed, 'POD')} the "
                "round passes to another driver "
                "when a shift ends."
            )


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
        first, hub, last = (scenario.labels[site] for site in way)
        log.warn(
            f"The matrix has short cuts: from {first} to {last} is {saving:,.0f} minutes quicker with "
            f"a stop at {hub}. The search stops at a "
            "site at most once on a trip, so it may miss plans that use them. Give each drive its "
            "quickest time."
        )
