"""A plan after one edit, with its times and quantities worked out again and its rules checked."""

import math
from typing import NamedTuple

from pipeline.planning.hand_edits.edit_operations import Edit, MovePod, MoveStop, rearrange, spare_vehicles
from pipeline.planning.hand_edits.retime import loosened, retime
from pipeline.planning.model.checker import Score, check_plan
from pipeline.planning.model.fleet_inference import as_chosen
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.quantities.refill import refill


class Amended(NamedTuple):
    """A plan that may break rules."""

    problem: Problem  # with the bases that the plan uses
    plan: Plan
    score: Score


def amend(problem: Problem, plan: Plan, edit: Edit) -> Amended:
    vehicles = {**plan.vehicles, **spare_vehicles(problem, plan)}
    gainer = vehicles.get(edit.to_vehicle) if isinstance(edit, MoveStop | MovePod) else None
    outings = rearrange(problem, loosened(problem, plan), edit, gainer)
    if problem.choices:
        problem = as_chosen(problem, retime(problem, outings, vehicles, patient=False).trips)
        idle = problem.bases.keys() - problem.ldcs
        for outing in outings:
            outing.stops = [stop for stop in outing.stops if stop.site not in idle]
        outings = [outing for outing in outings if outing.stops]
    timings = [retime(problem, outings, vehicles, patient=patient) for patient in (False, True)]
    filled = [refill(problem, timed) for timed in timings[: 1 + (timings[0] != timings[1])]]
    return min((Amended(problem, one, check_plan(problem, one)) for one in filled), key=_badness)


def _badness(scored: Amended) -> tuple[int, float]:
    slack = scored.score.min_slack
    return len(scored.score.broken), math.inf if slack is None else -slack
