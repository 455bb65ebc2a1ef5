"""The answer of a run or a check in a few sentences, for the terminal and the map."""

import math
from collections import Counter

from pipeline.messages import BLANK, Message, table
from pipeline.planning.model.checker import Delivery, Score
from pipeline.planning.paper.strategy_names import PAPER
from pipeline.planning.replanning.replanner import WORTH_MINUTES
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.replan_stage import Revised
from pipeline.stages.plan.shortfall import shortage_line
from pipeline.stages.publish.mid_event import plan_changes

_MOST_ROWS, _TIGHTEST_ROWS, _FEW_PODS = 30, 10, 3


def headline(outcome: Placed) -> list[Message]:
    lines = _planned(outcome) if isinstance(outcome, Planned) else _so_far(outcome)
    if isinstance(outcome, Assigned) and (people := outcome.people):
        lines.append(Message("people_served", people=people.counted, far=people.over_30_minutes))
    return lines


def _planned(planned: Planned) -> list[Message]:
    solved, work = planned.solved, planned.workload
    fleet = sum(group.vehicles for group in planned.problem.fleet)
    lines = plan_changes.first_lines(planned)
    lines += [shortage_line(planned.scored.left, planned.shortfalls)] if planned.shortfalls else []
    lines += [*slack_lines(planned.score), *_capped(planned), *_given_up(planned)]
    if planned.upper_bound is not None:
        lines.append(Message("bound", minutes=planned.upper_bound))
    lines += [
        Message("limited_by", limit=planned.limited_by),
        Message("vehicles_used", used=work.vehicles_used, vehicles=fleet, trips=work.trips),
        Message(
            "workload", stops=work.stops, routes=work.routes, hours=work.vehicle_hours, steady=work.steady
        ),
    ]
    for site in (one for one in planned.scenario.sites if one.kind == "ldc"):
        if open_to_it := [pod.base for pod in planned.problem.pods.values() if pod.optional_ldc == site.id]:
            lines.append(
                Message("ldc_share", site=site, serves=open_to_it.count(site.id), pods=len(open_to_it))
            )
    if isinstance(planned, Revised):
        lines += plan_changes.last_lines(planned)
    if limits := solved.route_limits:
        lines.append(
            Message("strategy_used", best=planned.asked_for == PAPER, strategy=solved.strategy, limits=limits)
        )
    return lines


def _given_up(planned: Planned) -> list[Message]:
    most, replanned = planned.most_slack, bool(planned.plan.event)
    gap = 0 if most is None or planned.min_slack is None else most - planned.min_slack
    if not (planned.options.enough or replanned) or gap < 0.05:
        return []
    return [Message("slack_given_up", most=most, minutes=gap, replanned=replanned)]


def _capped(planned: Planned) -> list[Message]:
    held = [site for site, pod in planned.solved.problem.pods.items() if pod.excused < math.inf]
    if planned.plan.event:  # where a few PODs are far worse off than the rest
        near = (planned.min_slack or 0) + WORTH_MINUTES
        held = list(dict.fromkeys(one.site for one in planned.score.counted if (one.slack or 0) < near))
        held = held if len(held) <= _FEW_PODS else []
    rest = [one.slack for one in planned.score.counted if one.slack is not None and one.site not in held]
    if not held or not rest:
        return []
    return [Message("other_slack", sites=held, minutes=min(rest))]


def slack_lines(score: Score) -> list[Message]:
    if (one := score.tightest) is None:
        return [Message("no_slack", started=math.isfinite(score.now))]
    return [
        Message("min_slack", minutes=score.min_slack),
        Message(
            "tightest", site=one.site, trip=one.trip.number, vehicle=one.trip.vehicle, minute=one.complete
        ),
    ]


def _so_far(outcome: Placed) -> list[Message]:
    placements = outcome.placements
    placed = sum(placement.point is not None for placement in placements)
    review = sum(bool(placement.doubt) for placement in placements)
    lines = [Message("sites_placed", placed=placed, sites=len(placements), to_review=review)]
    if isinstance(outcome, Timed):
        lines.append(Message("longest_drive", minutes=outcome.travel.minutes.max()))
    if isinstance(outcome, Assigned):
        served = Counter(
            outcome.assignment.served_by[site.id] for site in outcome.scenario.sites if site.kind == "pod"
        )
        bases = [Message("base_serves", base=base, pods=pods) for base, pods in served.most_common()]
        lines.append(Message("bases_serve", bases=bases))
    return lines


def verdict_lines(score: Score) -> list[Message]:
    lines = [*_deliveries_table(score), BLANK, *slack_lines(score)]
    if not score.broken:
        return [*lines, Message("no_rule_broken")]
    lines.append(Message("broken_rules", violations=len(score.broken)))
    return lines + [Message("broken_rule", violation=one.message) for one in score.broken]


def _deliveries_table(score: Score) -> list[Message]:
    shown: list[Delivery] = list(score.deliveries)
    title = []
    if len(shown) > _MOST_ROWS:
        shown = sorted((d for d in shown if d.slack is not None), key=lambda d: d.slack or 0)[:_TIGHTEST_ROWS]
        title = [Message("tightest_deliveries", deliveries=len(score.deliveries))]
    rows = [
        (
            d.trip.vehicle,
            d.trip.number,
            float(d.trip.start),
            d.site,
            d.complete,
            d.regimens,
            d.pallets,
            d.slack,
        )
        for d in shown
    ]
    return title + table(
        ("vehicle", "trip", "start", "site", "complete", "regimens", "pallets", "slack"), rows
    )
