"""Maximizes slack: the search raises it and the prover lowers the bound, until they meet or work ends.

The work is cut into rounds, and threads exchange nothing within one. So the result does not depend on how
many cores there are, or on which thread is quicker.
"""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple

import numba
import numpy as np

from pipeline.messages import Message, Progress
from pipeline.planning.bound.prover import Prover
from pipeline.planning.bound.relaxation import any_choice, relax, visits_of
from pipeline.planning.jit import is_loaded
from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import plan_slack
from pipeline.planning.quantities.volume_improvement import improve_quantities
from pipeline.planning.search.annealing_chain import NO_SLACK, Chain
from pipeline.planning.search.delayed_departures import delay_departures
from pipeline.planning.search.initial_plans import starting_plans
from pipeline.planning.search.kernels.annealing_loop import anneal, evaluate_at
from pipeline.planning.search.kernels.state import State
from pipeline.planning.search.polish import Polisher
from pipeline.planning.search.state_conversion import to_plan, to_state
from pipeline.planning.search.vehicle_pool import Steadiness
from pipeline.planning.solving.infeasibility import NotFoundError, refuse_impossible
from pipeline.planning.solving.search_budget import Effort

CLOSED = 0.05  # minutes between slack and bound at which there is no more to gain
BLOCKS = 400
_CHAINS = 4
_ROUNDS = 12
_SPRINT_SHARE, _SPRINT_BLOCKS = 0.07, 60
_PODS_PER_LDC = 8  # the work that an LDC adds to a small problem, where gains take two trips at once
_CYCLE_PODS = 40  # a small problem needs less than its work, so all chains but the first cool several times
_SEARCH_SHARE = 0.88  # of the effort; the rest is for polishing
_SELECT_FROM_ROUND = 3
_MOST_STOPS_FOR_EXACT_QUANTITIES = 300
_STEADY_WORK = 0.6  # since each unit takes longer
_ROUNDING = 0.005  # minutes


class Optimum(NamedTuple):
    problem: Problem  # with the bases that the plan uses
    plan: Plan
    slack: float
    bound: float  # as the prover gave it: see `claimable`
    bottleneck: float  # the time of the wave whose deliveries held the search back most
    steady: Steadiness | None = None


class SearchConfig(NamedTuple):
    """How to search."""

    steady: Steadiness | None = None
    polish: bool = True
    prove: bool = True  # or else the bound is the direct one


def claimable(bound: float, slack: float) -> float | None:
    """The bound to report beside a valid plan. None if that plan shows it to be false."""
    return max(bound, slack) if bound >= slack - _ROUNDING else None


def search_work(pods: int, steady: Steadiness | None = None) -> float:
    """For each chain. Middling problems get as much as a large county, since they can use them."""
    return max(min(420_000 * pods + 600_000, 2.95e7), 150_000 * pods) * (_STEADY_WORK if steady else 1)


def _proof_work(pods: int) -> float:
    return max(min(15e6 * pods, 1.1e9), 4e6 * pods)


def cores() -> int:
    return int(vars(numba.config)["NUMBA_NUM_THREADS"])


def prove_bound(problem: Problem, plan: Plan, effort: Effort, progress: Progress) -> float:
    """The bound alone, for a plan that is made. It holds for every choice of bases."""
    prover, work = Prover(any_choice(problem)), _proof_work(len(problem.pods)) / 2
    prover.set_incumbent(visits_of(problem, plan), check_plan(problem, plan).min_slack or 0)
    for done in range(_ROUNDS):
        progress(Message("proving", bound=prover.bound), done / _ROUNDS)
        prover.advance(effort.work(work * (done + 1) / _ROUNDS), partial(effort.over, (done + 1) / _ROUNDS))
    prover.cross_check()
    return prover.bound


def optimize(
    problem: Problem,
    seed: int,
    effort: Effort,
    progress: Progress,
    known: Plan | None = None,
    config: SearchConfig | None = None,
) -> Optimum:
    """For the bases as they are. The result is no worse than `known`, a plan to start from, if that is valid.

    Raises `NoPlanError` if no valid plan is found.
    """
    progress(Message("first_plan"), None)
    config, relaxed = config or SearchConfig(), relax(problem)
    refuse_impossible(problem, relaxed)
    # A known plan is a better start than routing to time windows would give.
    starts = starting_plans(
        problem, seed, (lambda: True) if known else partial(effort.over, 0.1), config.steady
    )
    starts = [known, *starts] if known else starts
    return _Optimizer(problem, Prover(relaxed), starts, config, seed, effort, progress).run()


def final_plan(problem: Problem, state: State, *, exact: bool) -> Plan:
    """The state's trips, with no needless wait at a gate, and with their best quantities."""
    plan = delay_departures(problem, to_plan(problem, state))
    stops = sum(len(trip.stops) for trip in plan.trips)
    return improve_quantities(problem, plan, exact=exact and stops <= _MOST_STOPS_FOR_EXACT_QUANTITIES)


def run_together(
    pool: ThreadPoolExecutor, tasks: Sequence[Callable[[], None]], show: Callable[[], None]
) -> None:
    futures = [pool.submit(task) for task in tasks]
    while True:
        show()
        if not wait(futures, timeout=0.1).not_done:
            break
    for future in futures:
        future.result()


class _Optimizer:
    def __init__(
        self,
        problem: Problem,
        prover: Prover,
        starts: list[Plan],
        config: SearchConfig,
        seed: int,
        effort: Effort,
        progress: Progress,
    ) -> None:
        self.problem, self.prover, self.config = problem, prover, config
        self.effort, self.progress, self.random = effort, progress, np.random.default_rng(seed)
        size = len(problem.pods) + _PODS_PER_LDC * len(problem.ldcs) * (len(problem.pods) < 5 * _PODS_PER_LDC)
        self.search_work = search_work(size, config.steady)
        self.proof_work = _proof_work(len(problem.pods))
        slacks = [NO_SLACK if check_plan(problem, one).broken else plan_slack(problem, one) for one in starts]
        self.floor, self.start = max(slacks), starts[slacks.index(max(slacks))]
        states = [to_state(problem, plan, config.steady) for plan in starts]
        if not is_loaded(anneal):
            progress(Message("compiling"), None)
            began = time.monotonic()
            anneal(states[0], 0, 1.0, False)
            evaluate_at(states[0], 0.0, 1.0)
            effort.pause(time.monotonic() - began)
        chains = max(2, cores()) if effort.seconds else _CHAINS
        self.sprinters = [
            Chain.start(states[n % len(states)], self.floor - 0.01, self._seed()) for n in range(2)
        ]
        self.chains = [
            Chain.start(
                states[n % len(states)],
                self.floor - 0.01,
                self._seed(),
                1 + _CYCLE_PODS * n // max(len(problem.pods), 8),
            )
            for n in range(chains)
        ]

    def _seed(self) -> int:
        return int(self.random.integers(2**63))

    @property
    def leader(self) -> Chain:
        return max([*self.chains, *self.sprinters], key=lambda chain: chain.slack)

    def run(self) -> Optimum:
        # Under a time limit every task must be running at once, or the last would find its time gone.
        with ThreadPoolExecutor(len(self.chains) + 1 if self.effort.seconds else cores()) as self.pool:
            try:
                self._search()
                plan = self._polish()
            except NotFoundError:  # every task has ended, and the caller may go on to another search
                raise
            except BaseException:
                self.effort.interrupted.set()
                raise
        if (slack := plan_slack(self.problem, plan)) < self.floor:
            plan, slack = self.start, self.floor
        if self.config.prove and not self.effort.over(1):
            self.prover.set_incumbent(visits_of(self.problem, plan), slack)
            self.prover.cross_check()
        return Optimum(
            self.problem, plan, slack, self.prover.bound, self.leader.bottleneck, self.config.steady
        )

    def _sprint(self, chain: Chain) -> None:
        """A whole cooling in a moment, so that there is a good plan soon, for whoever stops the search."""
        for block in range(_SPRINT_BLOCKS):
            if self.effort.over(2 * _SPRINT_SHARE) or chain.slack >= self.prover.bound - CLOSED / 10:
                break
            work = self.search_work * min(self.effort.scale, 1) * _SPRINT_SHARE / _SPRINT_BLOCKS
            chain.run(math.ceil(work), block / _SPRINT_BLOCKS, self.prover.bound)

    def _search(self) -> None:
        if not self._closed():
            self._together([partial(self._sprint, chain) for chain in self.sprinters], 0)
        for done in range(_ROUNDS):
            start, end = (_SEARCH_SHARE * rounds / _ROUNDS for rounds in (done, done + 1))
            if self._closed() or self.effort.interrupted.is_set():
                break
            tasks = [partial(self._cool, chain, start, end, self.prover.bound) for chain in self.chains]
            self._together(tasks, end)
            if done >= _SELECT_FROM_ROUND and self.leader.slack > NO_SLACK:
                last = min(range(len(self.chains)), key=lambda index: self.chains[index].slack)
                cycles = self.chains[last].cycles
                self.chains[last] = max(self.chains, key=lambda one: one.slack).fork(self._seed())
                self.chains[last].cycles = cycles

    def _cool(self, chain: Chain, start: float, end: float, bound: float) -> None:
        for work, place in self.effort.blocks(self.search_work, BLOCKS, start, end):
            if chain.slack >= bound - CLOSED / 10:
                break
            chain.run(work, place / _SEARCH_SHARE, bound)

    def _polish(self) -> Plan:
        for chain in self.chains:
            chain.record(self.prover.bound)  # a first plan that met the bound has not been through a round
        leader = self.leader
        if leader.best is None and self.floor == NO_SLACK:
            raise NotFoundError(self.problem, [chain.state for chain in self.chains])
        if leader.best is None:  # the search found nothing to match the first plan
            return improve_quantities(self.problem, delay_departures(self.problem, self.start), exact=False)
        polisher = Polisher(leader.best, leader.slack)
        # Its own stretch of effort, since the search may have ended early or been interrupted.
        seconds = self.effort.seconds and min(
            self.effort.seconds * (1 - _SEARCH_SHARE) * 0.7, len(self.problem.pods) / 20
        )
        own = Effort(seconds, self.effort.scale * (0.1 if self.effort.interrupted.is_set() else 1))

        def polish() -> None:
            for work, place in own.blocks(self.search_work * 0.3, BLOCKS // 4, 0, 1):
                polisher.run(work, place)

        if self.config.polish or leader.slack < 0:
            self._together([polish], 0.96, polishing=True)
        return final_plan(self.problem, polisher.best, exact=not self.effort.over(1))

    def _closed(self) -> bool:
        return self.prover.bound - self.leader.slack <= CLOSED

    def _together(self, tasks: Sequence[Callable[[], None]], end: float, *, polishing: bool = False) -> None:
        """Run the tasks beside the prover, whose effort is taken up to the share `end`."""
        leader = self.leader
        if end and self.config.prove and not self._closed() and leader.slack > NO_SLACK:
            plan = to_plan(self.problem, leader.best) if leader.best is not None else self.start
            self.prover.set_incumbent(visits_of(self.problem, plan), leader.slack, leader.bottleneck)
            prove = partial(
                self.prover.advance, self.effort.work(self.proof_work * end), partial(self.effort.over, end)
            )
            tasks = [prove, *tasks]

        def show() -> None:
            slack, bound = self.leader.slack, self.prover.bound
            step = Message("searching", polishing=polishing, slack=slack, bound=bound)
            self.progress(step if slack > NO_SLACK else Message("searching_no_plan", bound=bound), end)

        run_together(self.pool, tasks, show)
