"""Stage 4 in mid-event: history stays, and the rest is planned afresh."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline.messages import InputError, Message, RunLog
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.plan import Event, Plan
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.replanning.plan_diff import SiteDelivery, TripPair, paired
from pipeline.planning.replanning.plan_merge import merge_plans
from pipeline.planning.replanning.replanner import replan
from pipeline.planning.solving.capped_pods import own_caps
from pipeline.planning.solving.solver import Solved
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.plan import recorded_history
from pipeline.stages.plan.build_problem import whole_problem
from pipeline.stages.plan.plan_from_file import as_plan
from pipeline.stages.plan.plan_stage import Planned, Request, accept
from pipeline.stages.plan.scored_plan import in_mid_event, what_is_left


class Actuals(NamedTuple):
    """What the dispatcher gives, beside the scenario and the plan in force."""

    now: float
    lost: Collection[str]
    counts: Mapping[str, int]
    replaces: str  # the number of the plan in force


@dataclass(frozen=True, eq=False)
class Revised(Planned):
    pairs: list[TripPair]  # every trip from now on, old and new
    carried_on: Score  # of the old plan's later trips, if they just waited
    expected: list[SiteDelivery]  # the deliveries that the plan in force still promised
    doomed: list[str]  # PODs that run dry whatever is done


def revise(assigned: Assigned, request: Request, actuals: Actuals, log: RunLog) -> Revised:
    written, scenario = request.written, assigned.scenario
    assert written
    event = recorded_history.event_of(written.log) if written.log else Event(actuals.now)
    if actuals.now < event.now:
        raise InputError.of("now_too_early", "--now", minute=event.now, file=written.file)
    problem, old = as_plan(written.trips, whole_problem(assigned), log)
    old = recorded_history.with_history(
        problem, old, written, replace(event, now=actuals.now, replaces=actuals.replaces)
    )
    if rows := recorded_history.retimed_rows(problem, old, written, actuals.now):
        log.add(
            "written_times_kept", file=written.file, rows=[Message("row", row=row, text="") for row in rows]
        )
    expected = recorded_history.still_expected(problem, old, written)
    old = recorded_history.keeping_feeders(
        problem, recorded_history.with_actuals(problem, old, actuals.lost, actuals.counts, log), log
    )
    recorded_history.refuse_what_cannot_be(problem, old, written)

    left = what_is_left(problem, old, scenario)
    later = [trip for trip in old.trips if not (trip.recorded or trip.kept)]
    solved, waiting = Solved(left, Plan((), {}), BEST), Plan((), {})
    if left.pods:
        found = replan(left, later, request.options, request.seed, request.effort, log.progress)
        solved, waiting = Solved(found.problem, found.plan, BEST, None, found.most), found.carried_on
    scored = in_mid_event(problem, merge_plans(problem, old, solved.plan), scenario)
    fresh = [trip for trip in scored.plan.trips if not (trip.recorded or trip.kept)]
    caps = own_caps(left) if left.pods else {}
    on_its_way = [
        one.site
        for one in scored.score.deliveries
        if one.trip.recorded and one.complete > actuals.now and (one.slack or 0) < -5e-4
    ]
    return Revised(
        **vars(accept(assigned, solved, request, log, scored)),
        pairs=paired(recorded_history.as_told(problem, old, written), fresh),
        expected=expected,
        carried_on=check_plan(left, waiting),
        doomed=list(
            dict.fromkeys(
                [*sorted((site for site in caps if caps[site] < -5e-4), key=caps.__getitem__), *on_its_way]
            )
        ),
    )
