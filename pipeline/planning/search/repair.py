"""The annealing chain that repairs a plan up to a target slack while changing few of its routes."""

import numpy as np

from pipeline.planning.search.kernels.annealing_loop import FEAS_TOL, anneal, evaluate_at
from pipeline.planning.search.kernels.state import State
from pipeline.planning.search.least_workload import LeastWorkload

# In minutes of an average POD's dispensing, for each route that a driver must be told of.
_FIRST_PENALTY, _LAST_PENALTY = 12.0, 0.02
_TEMPERATURE, _REPEAT_COST, _MINUTE_COST = 0.4, 1.0, 0.02
_REPAIR_SHARE, _POLISH_BLOCKS = 0.9, 60
_LATE_WEIGHT, _OVERTIME_COST, _LATENESS_GROWTH, _MOST_LATENESS_WEIGHT = 3.0, 100.0, 1.1, 100


class Repairer(LeastWorkload):
    """A change starts out costly and gets cheaper, until the target is met, so the best come first.

    A route that has changed already is free to change again. Once the target is met, only those are polished.
    """

    def __init__(self, state: State, target: float, seed: int) -> None:
        super().__init__(state, target, seed)
        c = self.state.control[0]
        c["minute_cost"], c["repeat_cost"] = _MINUTE_COST, _REPEAT_COST
        c["vehicle_cost"] = c["removal_share"] = 0
        c["overtime_cost"], c["goal"], self.state.epochs["weight"][0] = _OVERTIME_COST, np.inf, _LATE_WEIGHT
        self.best, self.least, self._polished = None, np.inf, 0

    def run(self, work: int, phase: float) -> None:
        s, c = self.state, self.state.control[0]
        if self.best is None and evaluate_at(s, self.target, 1.0) > FEAS_TOL:
            cooled = min(phase / _REPAIR_SHARE, 1)
            c["disruption_cost"] = _FIRST_PENALTY * (_LAST_PENALTY / _FIRST_PENALTY) ** cooled
            site_evals = s.site_evals[: len(s.sites)]
            site_evals["lateness_weight"] = np.where(
                site_evals["late"] > 0, site_evals["lateness_weight"] * _LATENESS_GROWTH + 0.1, 0
            ).clip(max=_MOST_LATENESS_WEIGHT)
            missing = s.epochs["excess"] > 0
            s.epochs["focus"] = 0.6 * missing / max(missing.sum(), 1)
            evaluate_at(s, self.target, 1.0)
            anneal(s, work, _TEMPERATURE, False)
        if evaluate_at(s, self.target, 1.0) <= FEAS_TOL and self._polished < _POLISH_BLOCKS:
            c["disruption_cost"], c["minute_cost"], c["goal"], s.epochs["focus"] = 1000, 1, -np.inf, 0
            evaluate_at(s, self.target, 1.0)
            anneal(s, work, 2.0 * (1 - self._polished / _POLISH_BLOCKS), True)
            self._polished += 1
            self.done = self._polished == _POLISH_BLOCKS
            self._record_best()
