"""Solves for `enough`: the least workload that keeps a given slack."""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from pipeline.messages import Message, Progress
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import plan_slack
from pipeline.planning.search.kernels.state import TOTAL, State
from pipeline.planning.search.least_workload import LeastWorkload
from pipeline.planning.search.state_conversion import to_state
from pipeline.planning.solving.optimizer import BLOCKS, Optimum, cores, final_plan, run_together, search_work
from pipeline.planning.solving.search_budget import Effort

_CHAINS = 2
_WORK = 1.2  # for each, against a chain of the search for slack
_ROUNDS = 5
_SELECT_FROM_ROUND = 2
MARGIN = 0.002  # minutes, since starts are written with three decimals


class Enough(NamedTuple):
    """Minutes, or else a share of the most that the search finds."""

    amount: float
    is_share: bool = False
    spare: float = 0  # minutes that may be given up in any case, unless that misses the amount or zero

    def of(self, most: float) -> float:
        """The slack to keep. A share of a negative slack is all of it."""
        if not self.is_share and self.amount <= most:
            return self.amount
        return min(self.amount * most if self.is_share else most, max(most - self.spare, 0), most)


def eased(most: Optimum, enough: Enough) -> tuple[Problem, float]:
    """The problem with each level of excused PODs held to enough, and the slack to keep at the rest."""
    pods = {
        site: replace(pod, excused=enough.of(pod.excused)) if pod.excused < math.inf else pod
        for site, pod in most.problem.pods.items()
    }
    return replace(most.problem, pods=pods), enough.of(most.slack)


def least_work(
    most: Optimum, enough: Enough, seed: int, effort: Effort, progress: Progress, start: Optimum | None = None
) -> Optimum:
    """From the plan with most slack, or from `start`, which must have enough too."""
    (problem, target), start = eased(most, enough), start or most
    if target < 0:  # the polish has seen to it that no more PODs run dry than must
        return most
    state = to_state(problem, start.plan, start.steady)
    search_target = min(target + MARGIN, start.slack - MARGIN)
    seeds = np.random.default_rng(seed).integers(
        2**63, size=max(_CHAINS, cores()) if effort.seconds else _CHAINS
    )
    chains = [LeastWorkload(state, search_target, own) for own in seeds]

    def show(best: State | None, share: float) -> None:
        hours = None if best is None else best.vehicle_evals["minutes"][TOTAL] / 60
        progress(Message("saving_work", slack=target, hours=hours), share)

    if (best := run_chains(chains, start, effort, show, select=True)) is None:
        return start
    plan = final_plan(problem, best, exact=False)
    slack = plan_slack(problem, plan)
    return start._replace(problem=problem, plan=plan, slack=slack) if slack >= target - 2 * MARGIN else start


def run_chains(
    chains: list[LeastWorkload],
    start: Optimum,
    effort: Effort,
    show: Callable[[State | None, float], None],
    *,
    select: bool = False,
) -> State | None:
    """Gives the cheapest state that meets the target. With `select`, the leader replaces the last."""
    work = _WORK * search_work(len(start.problem.pods), start.steady)

    def cool(chain: LeastWorkload, since: float, until: float) -> None:
        for block, place in effort.blocks(work, BLOCKS, since, until):
            if chain.done:
                return
            chain.run(block, place)

    def leader() -> LeastWorkload:
        return min(chains, key=lambda chain: chain.least)

    with ThreadPoolExecutor(len(chains)) as pool:
        try:
            for done in range(_ROUNDS):
                since, until = done / _ROUNDS, (done + 1) / _ROUNDS
                tasks = [partial(cool, chain, since, until) for chain in chains]
                run_together(pool, tasks, partial(lambda share: show(leader().best, share), until))
                if select and done >= _SELECT_FROM_ROUND:
                    last = max(range(len(chains)), key=lambda index: chains[index].least)
                    chains[last] = leader().fork(chains[last].state.control["random"][0] + 1)
        except BaseException:
            effort.interrupted.set()
            raise
    return leader().best
