"""Keeps a given slack with the least work."""

import copy

import numpy as np

from pipeline.planning.search.kernels.annealing_loop import MET, aim, anneal
from pipeline.planning.search.kernels.state import TOTAL, State

# Costs and temperatures are in minutes of a vehicle's time.
_VEHICLE_MINUTES = 15.0
_HOTTEST, _COLDEST = 8.0, 0.3
_PATIENCE = 6  # with moves that lengthen the routes, against that of the search for slack
_STRICT_FROM = 0.92
_EMPTYING_MOVES = 0.004
_LEAST_WEIGHT, _MOST_WEIGHT, _STEP = 0.005, 100.0, 1.25


class LeastWorkload:
    """Anneals the vehicles' time and number. It may miss the target on the way, at a price that adapts."""

    def __init__(self, state: State, target: float, seed: int) -> None:
        self.state, self.target = state.copy(), target
        c = self.state.control[0]
        c["random"], c["thrift"], c["stock_cost"] = seed, _EMPTYING_MOVES, 0
        c["minute_cost"], c["vehicle_cost"] = 1, _VEHICLE_MINUTES
        c["repeat_cost"], c["change_cost"], c["overtime_cost"] = 0, 0, 5
        c["patience"] *= _PATIENCE
        self.state.epochs["focus"], self.state.epochs["weight"] = 0, 1
        self.state.accounts["lateness_weight"] = 0
        self.best: State | None = None
        self.least, self.done = np.inf, False
        self._keep()

    def fork(self, seed: int) -> "LeastWorkload":
        twin = copy.copy(self)
        twin.state = self.state.copy()
        twin.state.control["random"] = seed
        return twin

    def run(self, work: int, progress: float) -> None:
        s, temperature = self.state, _HOTTEST * (_COLDEST / _HOTTEST) ** progress
        if progress >= _STRICT_FROM and self.best is not None:
            self._run_strictly(work, temperature)
            return
        step = 50 * len(s.pickable) + 2000
        while work > 0:
            # Early on, a plan must be clearly better to be worth stopping for.
            s.control["goal"] = self.least - temperature * (1 - progress) ** 2 * 20 - 1e-3
            work -= max(anneal(s, min(work, step), temperature, False), step // 10)
            self._keep()
            self._reweigh()

    def _run_strictly(self, work: int, temperature: float) -> None:
        """To end with, go on from the best plan, and take no move that misses the target."""
        if self.state.control["goal"][0] > -np.inf and self.best is not None:
            random, self.state = self.state.control["random"], self.best.copy()
            self.state.control["random"], self.state.control["goal"] = random, -np.inf
        anneal(self.state, work, temperature, True)
        self._keep()

    def _keep(self) -> None:
        if aim(self.state, self.target, 1.0) <= MET and self.state.control["cost"][0] < self.least:
            self.best, self.least = self.state.copy(), float(self.state.control["cost"][0])

    def _reweigh(self) -> None:
        s, total = self.state, self.state.duties[TOTAL]
        missed = s.epochs["excess"] > MET
        missed[0] |= total["late"] > MET
        weights = s.epochs["weight"] * np.where(missed, _STEP, _STEP**-0.25)
        s.epochs["weight"] = weights.clip(_LEAST_WEIGHT, _MOST_WEIGHT)
        dearer = _STEP if total["overtime"] > MET else _STEP**-0.25
        s.control["overtime_cost"] = (s.control["overtime_cost"] * dearer).clip(1, _MOST_WEIGHT)
        aim(s, self.target, 1.0)
