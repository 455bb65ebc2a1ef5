"""A plan after one edit, with its times and quantities worked out again and its rules checked."""

import math
from typing import NamedTuple

from pipeline.planning.hand_edits.edit_operations import (
    MovePod,
    MoveStop,
    PlanEdit,
    rearrange,
    spare_vehicles,
)
from pipeline.planning.hand_edits.retime import retime, to_drafts
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.fleet_inference import as_chosen
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.quantities.refill import refill


class EditedPlan(NamedTuple):
    """A plan that may break rules."""

    problem: Problem  # with the bases that the plan uses
    plan: Plan
    score: Score


def apply_edit(problem: Problem, plan: Plan, edit: PlanEdit) -> EditedPlan:
    vehicles = {**plan.vehicles, **spare_vehicles(problem, plan)}
    receiver = vehicles.get(edit.to_vehicle) if isinstance(edit, MoveStop | MovePod) else None
    drafts = rearrange(problem, to_drafts(problem, plan), edit, receiver)
    if problem.choices:
        problem = as_chosen(problem, retime(problem, drafts, vehicles, wait_for_stock=False).trips)
        idle = problem.bases.keys() - problem.ldcs
        for draft in drafts:
            draft.stops = [stop for stop in draft.stops if stop.site not in idle]
        drafts = [draft for draft in drafts if draft.stops]
    timings = [retime(problem, drafts, vehicles, wait_for_stock=wait) for wait in (False, True)]
    filled = [refill(problem, timed) for timed in timings[: 1 + (timings[0] != timings[1])]]
    return min((EditedPlan(problem, one, check_plan(problem, one)) for one in filled), key=_rank)


def _rank(scored: EditedPlan) -> tuple[int, float]:
    slack = scored.score.min_slack
    return len(scored.score.broken), math.inf if slack is None else -slack
