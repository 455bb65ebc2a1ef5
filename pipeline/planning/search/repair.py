"""Brings a plan up to a target slack while changing few of its routes."""

import numpy as np

from pipeline.planning.search.kernels.annealing_loop import MET, aim, anneal
from pipeline.planning.search.kernels.state import State
from pipeline.planning.search.least_workload import LeastWorkload

# In minutes of an average POD's dispensing, for each route that a driver must be told of.
_DEAREST_NEWS, _CHEAPEST_NEWS = 12.0, 0.02
_TEMPERATURE, _REPEAT_COST, _MINUTE_COST = 0.4, 1.0, 0.02
_MENDING_SHARE, _TIDYING_BLOCKS = 0.9, 60
_LATE_WEIGHT, _OVERTIME_COST, _LATENESS_GROWTH, _MOST_LATENESS_WEIGHT = 3.0, 100.0, 1.1, 100


class Repairer(LeastWorkload):
    """A change starts out dear and gets cheaper, until the target is met. So those that gain most come first.

    A route that has changed already is free to change again. Once the target is met, only those are tidied.
    """

    def __init__(self, state: State, target: float, seed: int) -> None:
        super().__init__(state, target, seed)
        c = self.state.control[0]
        c["minute_cost"], c["vehicle_cost"], c["repeat_cost"], c["thrift"] = _MINUTE_COST, 0, _REPEAT_COST, 0
        c["overtime_cost"], c["goal"], self.state.epochs["weight"][0] = _OVERTIME_COST, np.inf, _LATE_WEIGHT
        self.best, self.least, self._tidied = None, np.inf, 0

    def run(self, work: int, progress: float) -> None:
        s, c = self.state, self.state.control[0]
        if self.best is None and aim(s, self.target, 1.0) > MET:
            c["news_cost"] = _DEAREST_NEWS * (_CHEAPEST_NEWS / _DEAREST_NEWS) ** min(
                progress / _MENDING_SHARE, 1
            )
            accounts = s.accounts[: len(s.sites)]
            accounts["lateness_weight"] = np.where(
                accounts["late"] > 0, accounts["lateness_weight"] * _LATENESS_GROWTH + 0.1, 0
            ).clip(max=_MOST_LATENESS_WEIGHT)
            missing = s.epochs["excess"] > 0
            s.epochs["focus"] = 0.6 * missing / max(missing.sum(), 1)
            aim(s, self.target, 1.0)
            anneal(s, work, _TEMPERATURE, False)
        if aim(s, self.target, 1.0) <= MET and self._tidied < _TIDYING_BLOCKS:
            c["news_cost"], c["minute_cost"], c["goal"], s.epochs["focus"] = 1000, 1, -np.inf, 0
            aim(s, self.target, 1.0)
            anneal(s, work, 2.0 * (1 - self._tidied / _TIDYING_BLOCKS), True)
            self._tidied += 1
            self.done = self._tidied == _TIDYING_BLOCKS
            self._keep()
