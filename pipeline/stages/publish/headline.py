"""A run's answer in a few sentences, for the terminal and the map."""

import math
from collections import Counter

from pipeline.phrases import count, listing, span
from pipeline.planning.model.checker import Score
from pipeline.planning.paper.strategy_names import PAPER
from pipeline.planning.replanning.replanner import NEARLY_MINUTES
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.time.clock import when
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import Planned, wording
from pipeline.stages.plan.replan_stage import Revised
from pipeline.stages.plan.shortfall import shortage_line
from pipeline.stages.publish import plan_changes


def headline(outcome: Placed) -> list[str]:
    lines = _planned(outcome) if isinstance(outcome, Planned) else _so_far(outcome)
    if isinstance(outcome, Assigned) and (people := outcome.people):
        lines.append(
            f"The PODs serve {people.counted:,} people, of whom {people.over_30_minutes:,} are over 30 "
            "minutes "
            "from any POD."
        )
    return lines


def _planned(planned: Planned) -> list[str]:
    solved, work = planned.solved, planned.workload
    fleet = sum(group.vehicles for group in planned.problem.fleet)
    lines = plan_changes.first_lines(planned)
    lines += [shortage_line(planned.scored.left, planned.shortfalls)] if planned.shortfalls else []
    lines += [*slack_lines(planned.scenario, planned.score), *_capped(planned), *_given_up(planned)]
    if planned.upper_bound is not None:
        lines.append(f"No plan can have more than {planned.upper_bound:z,.1f} minutes.")
    lines += [
        f"Limited by: {planned.limited_by}",
        f"{work.vehicles_used:,} of {count(fleet, 'vehicle')} used, on {count(work.trips, 'trip')}.",
        f"That is {count(work.stops, 'stop')} on {count(work.routes, 'route')}, in "
        f"{work.vehicle_hours:,.1f} vehicle-hours."
        + " Each POD has one driver, who keeps to one round."
        * work.steady,
    ]
    for site in (one for one in planned.scenario.sites if one.kind == "ldc"):
        if open_to_it := [pod.base for pod in planned.problem.pods.values() if pod.optional_ldc == site.id]:
            lines.append(
                f"{site.label} serves {open_to_it.count(site.id):,} of the {count(len(open_to_it), 'POD')} "
                "left open to it."
            )
    if isinstance(planned, Revised):
        lines += plan_changes.last_lines(planned)
    if solved.route_limits:
        how = "The best of the paper's strategies is" if planned.asked_for == PAPER else "The strategy is"
        lines.append(f"{how} {solved.strategy}, with route limits of {solved.route_limits}.")
    return lines


def _given_up(planned: Planned) -> list[str]:
    if (
        not (planned.options.enough or planned.plan.event)
        or planned.most_slack is None
        or planned.most_slack - planned.min_slack < 0.05
    ):
        return []
    return [
        (
            f"The search found up to {planned.most_slack:z,.1f} minutes, and gave up "
            f"{planned.most_slack - planned.min_slack:,.1f} of them to "
            f"{'change less' if planned.plan.event else 'save work'}."
        )
    ]


def _capped(planned: Planned) -> list[str]:
    held = [site for site, pod in planned.solved.problem.pods.items() if pod.excused < math.inf]
    rest = [one.slack for one in planned.score.counted if one.slack is not None and one.site not in held]
    if not held or not rest or (planned.plan.event and min(rest) - planned.min_slack < NEARLY_MINUTES):
        return []
    them = wording(planned.scenario).sites(held)
    return [f"Apart from {them}, the least slack is {min(rest):z,.1f} minutes."]


def slack_lines(scenario: Scenario, score: Score) -> list[str]:
    tightest, slack = score.tightest, score.min_slack
    if tightest is None or slack is None:
        return ["There is no slack to measure, since no POD receives anything."]
    site = next(site for site in scenario.sites if site.id == tightest.site)
    trip = f"trip {tightest.trip.number} of {tightest.trip.vehicle}"
    return [
        f"Minimum slack: {slack:z,.1f} minutes ({span(slack)})",
        f"It falls at {site.label}, on {trip}, complete at {when(tightest.complete, scenario.clock)}.",
    ]


def _so_far(outcome: Placed) -> list[str]:
    placements = outcome.placements
    placed = sum(placement.point is not None for placement in placements)
    review = sum(bool(placement.doubt) for placement in placements)
    lines = [f"{placed:,} of {count(len(placements), 'site')} placed, {review:,} to review."]
    if isinstance(outcome, Timed):
        lines.append(f"The longest drive between two sites takes {span(outcome.travel.minutes.max())}.")
    if isinstance(outcome, Assigned):
        served = Counter(
            outcome.assignment.served_by[site.id] for site in outcome.scenario.sites if site.kind == "pod"
        )
        lines.append(
            listing(f"{base} serves {count(pods, 'POD')}" for base, pods in served.most_common()) + "."
        )
    return lines
