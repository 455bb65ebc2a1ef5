"""The rules that the paper's method does not know."""

import math

from pipeline.messages import Message
from pipeline.planning.model.problem import Problem


def rules_beyond_paper(problem: Problem) -> list[Message]:
    """Those that this problem uses."""
    pods, bases = problem.pods.values(), problem.bases.values()
    used = {
        "receives_from": any(problem.receives_from.values()),
        "regimens_on_hand": any(pod.on_hand for pod in pods) or any(base.own_stock for base in bases),
        "shifts": any(group.shift_from or group.shift_until < math.inf for group in problem.fleet),
        "allowed_fleets": problem.allowed_fleets,
        "cases": any(group.cases for group in problem.fleet),
        "needed_by": any(pod.has_needed_by for pod in pods),
        "short": problem.shortage,
        "settled": any(pod.promised for pod in pods) or any(group.vehicle for group in problem.fleet),
    }
    return [Message(f"rule.{rule}") for rule, found in used.items() if found]
