"""`--strategy best`: the search raises the slack while the prover lowers the bound, until they meet or tire.

The work is cut into rounds, and threads exchange nothing within one. So the result does not depend on how
many cores there are, or on which thread is quicker.
"""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple

import numba
import numpy as np

from pipeline.planning.bound.prover import Prover
from pipeline.planning.bound.relaxation import relaxed
from pipeline.planning.model.checker import min_slack
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.quantities.improve import improve_quantities
from pipeline.planning.search.chain import Chain
from pipeline.planning.search.convert import to_plan, to_state
from pipeline.planning.search.kernels import anneal
from pipeline.planning.search.polish import Polisher
from pipeline.planning.search.starts import starting_plans
from pipeline.planning.solving.effort import Effort
from pipeline.progress import Progress

CLOSED = 0.05  # minutes between slack and bound at which there is no more to gain
_CHAINS = 4
_ROUNDS = 12
_BLOCKS = 400
_SEARCH_SHARE = 0.88  # of the effort; the rest is for polishing
_SELECT_FROM_ROUND = 3
_MOST_STOPS_FOR_EXACT_QUANTITIES = 300


class Optimum(NamedTuple):
    problem: Problem  # with the bases that the plan uses
    plan: Plan
    slack: float
    bound: float
    pinch: float  # the time of the wave whose deliveries held the search back most


def _search_work(pods: int) -> float:
    """For each chain. Middling problems get as much as a large county, since they can use them."""
    return max(min(700_000 * pods, 3.6e7), 170_000 * pods)


def _proof_work(pods: int) -> float:
    return max(min(15e6 * pods, 1.1e9), 4e6 * pods)


def _cores() -> int:
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


def prove_bound(problem: Problem, plan: Plan, effort: Effort, progress: Progress) -> float:
    """The bound alone, for a plan that is made. It holds for every choice of bases."""
    prover, work = (
        Prover(relaxed(problem) if problem.choices else problem),
        _proof_work(len(problem.pods)) / 2,
    )
    prover.show(plan, min_slack(problem, plan))
    for done in range(_ROUNDS):
        progress(f"Proving the bound: {prover.bound:,.1f}", done / _ROUNDS)
        prover.advance(effort.work(work * (done + 1) / _ROUNDS), partial(effort.over, (done + 1) / _ROUNDS))
    return prover.bound


def optimise(
    problem: Problem, seed: int, effort: Effort, progress: Progress, known: Plan | None = None
) -> Optimum:
    """For the bases as they are. The result is no worse than `known`, a valid plan to start from."""
    progress("Making a first plan", None)
    # A known plan is a better start than routing to deadlines would give.
    starts = starting_plans(problem, seed, (lambda: True) if known else partial(effort.over, 0.1))
    starts = [known, *starts] if known else starts
    return _Optimiser(problem, starts, seed, effort, progress).run()


class _Optimiser:
    def __init__(
        self, problem: Problem, starts: list[Plan], seed: int, effort: Effort, progress: Progress
    ) -> None:
        self.problem, self.effort, self.progress = problem, effort, progress
        self.random = np.random.default_rng(seed)
        self.search_work, self.proof_work = _search_work(len(problem.pods)), _proof_work(len(problem.pods))
        self.prover = Prover(problem)
        slacks = [min_slack(problem, plan) for plan in starts]
        self.floor, self.start = max(slacks), starts[slacks.index(max(slacks))]
        states = [to_state(problem, plan) for plan in starts]
        if not getattr(anneal, "signatures", None):
            progress("Loading the search, which is compiled on its first use", None)
            began = time.monotonic()
            anneal(states[0], 0, 1.0, False)
            effort.pause(time.monotonic() - began)
        chains = max(2, _cores()) if effort.seconds else _CHAINS
        self.chains = [
            Chain.start(states[n % len(states)], self.floor - 0.01, self._seed()) for n in range(chains)
        ]

    def _seed(self) -> int:
        return int(self.random.integers(2**63))

    @property
    def leader(self) -> Chain:
        return max(self.chains, key=lambda chain: chain.slack)

    def run(self) -> Optimum:
        # Under a time limit every task must be running at once, or the last would find its time gone.
        with ThreadPoolExecutor(len(self.chains) + 1 if self.effort.seconds else _cores()) as self.pool:
            try:
                self._search()
                plan = self._polish()
            except BaseException:
                self.effort.interrupted.set()
                raise
        if (slack := min_slack(self.problem, plan)) < self.floor:
            plan, slack = self.start, self.floor
        return Optimum(self.problem, plan, slack, max(self.prover.bound, slack), self.leader.pinch)

    def _search(self) -> None:
        for done in range(_ROUNDS):
            start, end = (_SEARCH_SHARE * rounds / _ROUNDS for rounds in (done, done + 1))
            if self._closed() or self.effort.interrupted.is_set():
                break
            tasks = [partial(self._cool, chain, start, end, self.prover.bound) for chain in self.chains]
            self._together("Searching", tasks, end)
            if done >= _SELECT_FROM_ROUND:
                last = min(range(len(self.chains)), key=lambda index: self.chains[index].slack)
                self.chains[last] = self.leader.fork(self._seed())

    def _cool(self, chain: Chain, start: float, end: float, bound: float) -> None:
        for work, place in self.effort.blocks(self.search_work, _BLOCKS, start, end):
            if chain.slack >= bound - CLOSED / 10:
                break
            chain.run(work, place / _SEARCH_SHARE, bound)

    def _polish(self) -> Plan:
        for chain in self.chains:
            chain.record(self.prover.bound)  # a first plan that met the bound has not been through a round
        leader = self.leader
        if leader.best is None:  # the search found nothing to match the first plan
            return improve_quantities(self.problem, self.start, exact=False)
        polisher = Polisher(leader.best, leader.slack)
        # Its own stretch of effort, since the search may have ended early or been interrupted.
        seconds = self.effort.seconds and min(
            self.effort.seconds * (1 - _SEARCH_SHARE) * 0.7, len(self.problem.pods) / 20
        )
        own = Effort(seconds, self.effort.scale * (0.1 if self.effort.interrupted.is_set() else 1))

        def polish() -> None:
            for work, place in own.blocks(self.search_work * 0.3, _BLOCKS // 4, 0, 1):
                polisher.run(work, place)

        self._together("Polishing", [polish], 0.96)
        plan = to_plan(self.problem, polisher.best)
        stops = sum(len(trip.stops) for trip in plan.trips)
        exact = stops <= _MOST_STOPS_FOR_EXACT_QUANTITIES and not self.effort.over(1)
        return improve_quantities(self.problem, plan, exact=exact)

    def _closed(self) -> bool:
        return self.prover.bound - self.leader.slack <= CLOSED

    def _together(self, name: str, tasks: Sequence[Callable[[], None]], end: float) -> None:
        """Run the tasks beside the prover, whose effort is taken up to the share `end`."""
        leader = self.leader
        if not self._closed():
            plan = to_plan(self.problem, leader.best) if leader.best is not None else self.start
            self.prover.show(plan, leader.slack, leader.pinch)
            prove = partial(
                self.prover.advance, self.effort.work(self.proof_work * end), partial(self.effort.over, end)
            )
            tasks = [prove, *tasks]
        futures = [self.pool.submit(task) for task in tasks]
        while True:
            self.progress(f"{name}: slack {self.leader.slack:,.1f}, bound {self.prover.bound:,.1f}", end)
            if not wait(futures, timeout=0.25).not_done:
                break
        for future in futures:
            future.result()
