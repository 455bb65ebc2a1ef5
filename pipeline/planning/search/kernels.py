"""The compiled loops of the search."""

import numpy as np

from pipeline.planning.compiling import kernel
from pipeline.planning.search.accounts import price, settle
from pipeline.planning.search.editing import chance, measure, tidy
from pipeline.planning.search.journal import begin, undo
from pipeline.planning.search.moves import propose
from pipeline.planning.search.state import State
from pipeline.planning.search.timing import follow_through

MET = 1e-6  # a violation below this is rounding


@kernel("state", "accounts")
def aim(s: State, target: float, grain: float) -> float:
    """Work out every quantity afresh for a target slack, and give the violation."""
    c = s.control[0]
    c.target, c.grain, c.late, c.upkeep = target, grain, 0.0, 0.0
    for base in range(len(s.bases)):
        for epoch in range(s.draws.shape[1]):
            s.draws[base, epoch] = 0.0
    for site in s.pickable:  # PODs come before LDCs
        settle(s, site)
    c.cost, c.violation = price(s)
    return float(c.violation)


@kernel("state", "accounts", "journal", "editing", "moves", "timing")
def anneal(s: State, work: int, temperature: float, keep_target: bool) -> int:
    """Try moves until this much work is done, and say how much was. A unit is about one site settled.

    It stops on meeting the target, or else with `keep_target` takes no move that misses it.
    """
    c = s.control[0]
    c.work = 0
    while c.work < work:
        begin(s)
        # Most moves make the routes plainly worse, and are refused before the costly part. The tail of
        # this threshold is long, so that no move is ruled out.
        allowed = propose(s) and measure(s) <= c.leeway * (1 / chance(s) - 0.9)
        if allowed:
            tidy(s)
            allowed = follow_through(s)
        c.work += 2 + c.saved_sites * (1 + s.accounts[s.journal[0, 0]].visits // 8)
        if allowed:
            cost, violation = price(s)
            allowed = cost <= c.cost or cost < c.cost - temperature * np.log(chance(s))
            if allowed and not (keep_target and violation > MET):
                c.cost, c.violation = cost, violation
                if violation <= MET and not keep_target:
                    break
                continue
        undo(s)
    return int(c.work)
