"""Makes a plan easier to carry out, without giving up any of its slack."""

import numpy as np

from pipeline.planning.search.kernels import aim, anneal
from pipeline.planning.search.state import State

# In minutes of driving.
_REPEAT_COST, _CHANGE_OF_DRIVER_COST = 5.0, 4.0
_HOTTEST, _COLDEST = 3.0, 0.1


class Polisher:
    """Anneals the minutes on the road, the stops and the changes of driver. No move may miss the slack."""

    def __init__(self, state: State, slack: float) -> None:
        self._state, self._slack = state.copy(), slack
        c = self._state.control[0]
        c["minute_cost"], c["repeat_cost"], c["change_cost"] = 1, _REPEAT_COST, _CHANGE_OF_DRIVER_COST
        self._state.epochs["focus"] = 0
        self._least = np.inf
        self._keep()

    def run(self, work: int, progress: float) -> None:
        anneal(self._state, work, _HOTTEST * (_COLDEST / _HOTTEST) ** progress, True)
        self._keep()

    def _keep(self) -> None:
        aim(self._state, self._slack, 1.0)
        if self._state.control["cost"][0] < self._least:
            self.best, self._least = self._state.copy(), self._state.control["cost"][0]
