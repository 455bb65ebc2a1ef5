"""The annealing chain that minimizes vehicle time and vehicles while it keeps a given slack."""

import copy

import numpy as np

from pipeline.planning.search.kernels.annealing_loop import FEAS_TOL, anneal, evaluate_at
from pipeline.planning.search.kernels.state import TOTAL, State

# Costs and temperatures are in minutes of a vehicle's time.
_VEHICLE_MINUTES = 15.0
_HOTTEST, _COLDEST = 8.0, 0.3
_THRESHOLD_FACTOR = 6  # for moves that lengthen the routes, against that of the search for slack
_STRICT_FROM = 0.92
_REMOVAL_SHARE = 0.004
_LEAST_WEIGHT, _MOST_WEIGHT, _STEP = 0.005, 100.0, 1.25


class LeastWorkload:
    """Anneals the vehicles' time and number. It may miss the target on the way, at a price that adapts."""

    def __init__(self, state: State, target: float, seed: int) -> None:
        self.state, self.target = state.copy(), target
        c = self.state.control[0]
        c["random"], c["removal_share"], c["stock_cost"] = seed, _REMOVAL_SHARE, 0
        c["minute_cost"], c["vehicle_cost"] = 1, _VEHICLE_MINUTES
        c["repeat_cost"], c["handover_cost"], c["overtime_cost"] = 0, 0, 5
        c["base_threshold"] *= _THRESHOLD_FACTOR
        self.state.epochs["focus"], self.state.epochs["weight"] = 0, 1
        self.state.site_evals["lateness_weight"] = 0
        self.best: State | None = None
        self.least, self.done = np.inf, False
        self._record_best()

    def fork(self, seed: int) -> "LeastWorkload":
        clone = copy.copy(self)
        clone.state = self.state.copy()
        clone.state.control["random"] = seed
        return clone

    def run(self, work: int, phase: float) -> None:
        s, temperature = self.state, _HOTTEST * (_COLDEST / _HOTTEST) ** phase
        if phase >= _STRICT_FROM and self.best is not None:
            self._run_strictly(work, temperature)
            return
        step = 50 * len(s.customers) + 2000
        while work > 0:
            # Early on, a plan must be clearly better to be worth stopping for.
            s.control["goal"] = self.least - temperature * (1 - phase) ** 2 * 20 - 1e-3
            work -= max(anneal(s, min(work, step), temperature, False), step // 10)
            self._record_best()
            self._reweigh()

    def _run_strictly(self, work: int, temperature: float) -> None:
        """To end with, go on from the best plan, and take no move that misses the target."""
        if self.state.control["goal"][0] > -np.inf and self.best is not None:
            random, self.state = self.state.control["random"], self.best.copy()
            self.state.control["random"], self.state.control["goal"] = random, -np.inf
        anneal(self.state, work, temperature, True)
        self._record_best()

    def _record_best(self) -> None:
        if (
            evaluate_at(self.state, self.target, 1.0) <= FEAS_TOL
            and self.state.control["cost"][0] < self.least
        ):
            self.best, self.least = self.state.copy(), float(self.state.control["cost"][0])

    def _reweigh(self) -> None:
        s, total = self.state, self.state.vehicle_evals[TOTAL]
        missed = s.epochs["excess"] > FEAS_TOL
        missed[0] |= total["late"] > FEAS_TOL
        weights = s.epochs["weight"] * np.where(missed, _STEP, _STEP**-0.25)
        s.epochs["weight"] = weights.clip(_LEAST_WEIGHT, _MOST_WEIGHT)
        factor = _STEP if total["overtime"] > FEAS_TOL else _STEP**-0.25
        s.control["overtime_cost"] = (s.control["overtime_cost"] * factor).clip(1, _MOST_WEIGHT)
        evaluate_at(s, self.target, 1.0)
