"""The compiled loops of the search."""

import numpy as np

from pipeline.planning.jit import inner, kernel
from pipeline.planning.search.kernels.by_reference import by_reference
from pipeline.planning.search.kernels.evaluation import evaluate_plan, evaluate_site
from pipeline.planning.search.kernels.move_primitives import chance, finish_edited_trips, measure
from pipeline.planning.search.kernels.move_selection import propose
from pipeline.planning.search.kernels.state import TOTAL, State
from pipeline.planning.search.kernels.steady_rounds import conform
from pipeline.planning.search.kernels.time_propagation import follow_through
from pipeline.planning.search.kernels.undo_log import begin, undo

MET = 1e-6  # a violation below this is rounding


@kernel("state", "by_reference", "evaluation")
def aim(state: State, target: float, grain: float) -> float:
    """Work out every quantity afresh for a target slack, and give the violation."""
    s = by_reference(state)
    c, total = s.control[0], s.duties[TOTAL]
    c.target, c.grain, total.late, total.upkeep, total.overtime = target, grain, 0.0, 0.0, 0.0
    for vehicle in range(c.unused):
        total.overtime += s.duties[vehicle].overtime
    for base in range(len(s.bases)):
        for epoch in range(s.draws.shape[1]):
            s.draws[base, epoch] = 0.0
    for site in s.pickable:  # PODs come before LDCs
        evaluate_site(s, site)
    c.cost, c.violation = evaluate_plan(s)
    return float(c.violation)


@inner
def _promising(s: State) -> bool:
    """Most moves make the routes plainly worse, and are refused before the costly part.

    The tail of the threshold is long, so that no move is ruled out.
    """
    c = s.control[0]
    threshold = c.leeway * (1 / chance(s) - 0.9)
    for step in range(1 + (c.steady > 0)):
        if step and not conform(s):
            return False
        if not measure(s) <= (np.inf if step else threshold):
            return False
    return True


@kernel(
    "state",
    "by_reference",
    "evaluation",
    "undo_log",
    "move_primitives",
    "capacity",
    "neighbor_lookup",
    "moves",
    "move_selection",
    "steady_rounds",
    "time_propagation",
)
def anneal(state: State, work: int, temperature: float, keep_target: bool) -> int:
    """Try moves until this much work is done, and say how much was. A unit is about one site settled.

    It stops on meeting the target for less than the goal. With `keep_target` it takes no move that misses.
    """
    s = by_reference(state)
    c = s.control[0]
    c.work = 0
    while c.work < work:
        begin(s)
        allowed = propose(s) and _promising(s)
        if allowed:
            finish_edited_trips(s)
            allowed = follow_through(s)
        c.work += 2 + c.saved_sites * (1 + s.accounts[s.journal[0, 0]].visits // 8)
        c.work += c.saved_trips * (c.steady > 0) // 2
        if allowed:
            cost, violation = evaluate_plan(s)
            allowed = cost <= c.cost or cost < c.cost - temperature * np.log(chance(s))
            if allowed and not (keep_target and violation > MET):
                c.cost, c.violation = cost, violation
                if violation <= MET and cost < c.goal:
                    break
                continue
        undo(s)
    return int(c.work)
