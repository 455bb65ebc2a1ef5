"""The rules that the paper's method does not know."""

import math

from pipeline.planning.model.problem import Problem


def rules_beyond_paper(problem: Problem) -> list[str]:
    """Those that this problem uses, each with its key."""
    pods, bases = problem.pods.values(), problem.bases.values()
    used = {
        "gates (receives_from)": any(problem.receives_from.values()),
        "stock on hand (regimens_on_hand)": any(pod.on_hand for pod in pods)
        or any(base.own_stock for base in bases),
        "shifts (from, until)": any(
            group.shift_from or group.shift_until < math.inf for group in problem.fleet
        ),
        "limits on access (allowed_fleets)": problem.allowed_fleets,
        "loose cases (cases)": any(group.cases for group in problem.fleet),
        "deadlines (needed_by)": any(pod.has_needed_by for pod in pods),
        "a short supply (short)": problem.shortage,
        "trips that are settled already": any(pod.promised for pod in pods)
        or any(group.vehicle for group in problem.fleet),
    }
    return [rule for rule, found in used.items() if found]
