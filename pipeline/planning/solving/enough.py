"""Turns the question round: keep enough slack, with the least work."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline.planning.model.timeline import plan_slack
from pipeline.planning.search.convert import to_state
from pipeline.planning.search.state import TOTAL
from pipeline.planning.search.thrift import Thrift
from pipeline.planning.solving.effort import Effort
from pipeline.planning.solving.optimiser import BLOCKS, Optimum, cores, finished, run_together, search_work
from pipeline.progress import Progress

_CHAINS = 2
_WORK = 1.0  # for each, against a chain of the search for slack
_ROUNDS = 5
_SELECT_FROM_ROUND = 2
_MARGIN = 0.002  # minutes, since starts are written with three decimals


class Enough(NamedTuple):
    """Minutes, or else a share of the most that the search finds."""

    amount: float
    is_share: bool = False

    def of(self, most: float) -> float:
        """The slack to keep. A share of a negative slack is all of it."""
        return min(self.amount * most if self.is_share else self.amount, most)


def least_work(
    most: Optimum, enough: Enough, seed: int, effort: Effort, progress: Progress, start: Optimum | None = None
) -> Optimum:
    """From the plan with most slack, or from `start`, which must have enough too."""
    target, start = enough.of(most.slack), start or most
    if target < 0:  # the polish has seen to it that no more PODs run dry than must
        return most
    pods = {
        site: replace(pod, excused=enough.of(pod.excused)) if pod.excused < math.inf else pod
        for site, pod in most.problem.pods.items()
    }
    problem, seeds = (
        replace(most.problem, pods=pods),
        np.random.default_rng(seed).integers(2**63, size=64 + cores()),
    )
    state = to_state(problem, start.plan, start.steady)
    aim = min(target + _MARGIN, start.slack - _MARGIN)
    chains = [
        Thrift(state, aim, seeds[n]) for n in range(max(_CHAINS, cores()) if effort.seconds else _CHAINS)
    ]

    def cool(chain: Thrift, since: float, until: float) -> None:
        for work, place in effort.blocks(_WORK * search_work(len(pods), start.steady), BLOCKS, since, until):
            chain.run(work, place)

    def leader() -> Thrift:
        return min(chains, key=lambda chain: chain.least)

    def show(share: float) -> None:
        best = leader().best
        hours = "" if best is None else f", {best.duties['minutes'][TOTAL] / 60:,.0f} vehicle-hours"
        progress(f"Saving work: slack {target:,.1f}{hours}", share)

    with ThreadPoolExecutor(len(chains)) as pool:
        try:
            for done in range(_ROUNDS):
                since, until = done / _ROUNDS, (done + 1) / _ROUNDS
                run_together(
                    pool, [partial(cool, chain, since, until) for chain in chains], partial(show, until)
                )
                if done >= _SELECT_FROM_ROUND:
                    last = max(range(len(chains)), key=lambda index: chains[index].least)
                    chains[last] = leader().fork(seeds[-1 - done])
        except BaseException:
            effort.interrupted.set()
            raise
    if (best := leader().best) is None:
        return start
    plan = finished(problem, best, exact=False)
    slack = plan_slack(problem, plan)
    return start._replace(problem=problem, plan=plan, slack=slack) if slack >= target - 2 * _MARGIN else start
