"""The search's two compiled entry points: full evaluation at a target, and the annealing loop."""

import numpy as np

from pipeline.planning.jit import inner, kernel
from pipeline.planning.search.kernels.by_reference import by_reference
from pipeline.planning.search.kernels.evaluation import evaluate_plan, evaluate_site
from pipeline.planning.search.kernels.move_primitives import finish_edited_trips, measure_edits, uniform
from pipeline.planning.search.kernels.move_selection import propose
from pipeline.planning.search.kernels.state import TOTAL, State
from pipeline.planning.search.kernels.steady_rounds import enforce_rounds
from pipeline.planning.search.kernels.time_propagation import propagate
from pipeline.planning.search.kernels.undo_log import begin_move, undo

FEAS_TOL = 1e-6  # a violation below this is rounding


@kernel("state", "by_reference", "evaluation")
def evaluate_at(state: State, target: float, integrality: float) -> float:
    """Work out every quantity afresh for a target slack, and give the violation."""
    s = by_reference(state)
    c, total = s.control[0], s.vehicle_evals[TOTAL]
    c.target, c.integrality, total.late, total.stop_cost, total.overtime = target, integrality, 0.0, 0.0, 0.0
    for vehicle in range(c.unused):
        total.overtime += s.vehicle_evals[vehicle].overtime
    for base in range(len(s.bases)):
        for epoch in range(s.outflow.shape[1]):
            s.outflow[base, epoch] = 0.0
    for site in s.customers:  # PODs come before LDCs
        evaluate_site(s, site)
    c.cost, c.violation = evaluate_plan(s)
    return float(c.violation)


@inner
def _passes_filter(s: State) -> bool:
    """Most moves make the routes plainly worse, and are refused before the costly part.

    The tail of the threshold is long, so that no move is ruled out.
    """
    c = s.control[0]
    threshold = c.threshold * (1 / uniform(s) - 0.9)
    for step in range(1 + (c.steady > 0)):
        if step and not enforce_rounds(s):
            return False
        if not measure_edits(s) <= (np.inf if step else threshold):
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
    """Try moves until this much work is done, and say how much was. A unit is about one site evaluated.

    It stops on meeting the target for less than the goal. With `keep_target` it takes no move that misses.
    """
    s = by_reference(state)
    c = s.control[0]
    c.work = 0
    while c.work < work:
        begin_move(s)
        allowed = propose(s) and _passes_filter(s)
        if allowed:
            finish_edited_trips(s)
            allowed = propagate(s)
        c.work += 2 + c.saved_sites * (1 + s.site_evals[s.undo_log[0, 0]].visits // 8)
        c.work += c.saved_trips * (c.steady > 0) // 2
        if allowed:
            cost, violation = evaluate_plan(s)
            allowed = cost <= c.cost or cost < c.cost - temperature * np.log(uniform(s))
            if allowed and not (keep_target and violation > FEAS_TOL):
                c.cost, c.violation = cost, violation
                if violation <= FEAS_TOL and cost < c.goal:
                    break
                continue
        undo(s)
    return int(c.work)
