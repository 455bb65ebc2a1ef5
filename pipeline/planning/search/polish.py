"""The last annealing run, which cuts driving, stops and changes of driver without giving up slack."""

import numpy as np

from pipeline.planning.search.kernels.annealing_loop import FEAS_TOL, anneal, evaluate_at
from pipeline.planning.search.kernels.state import State

# In minutes of driving.
_REPEAT_COST, _HANDOVER_COST, _DRY_MINUTE_COST = 5.0, 4.0, 30.0
_HOTTEST, _COLDEST = 3.0, 0.1
# For each minute of a POD's dispensing that leaves the depot a wave early. Stock that is still there can go
# wherever it is needed when a wave is late.
_EARLY_STOCK_COST = 0.12


class Polisher:
    """Anneals the minutes on the road, the stops and the changes of driver, keeping the slack.

    With negative slack that alone would let more PODs run dry to save driving, so their waits count too.
    """

    def __init__(self, state: State, slack: float) -> None:
        self._state, self._slack = state.copy(), slack
        c = self._state.control[0]
        c["minute_cost"], c["repeat_cost"], c["handover_cost"] = 1, _REPEAT_COST, _HANDOVER_COST
        c["stock_cost"] = _EARLY_STOCK_COST
        c["goal"] = -np.inf if slack >= 0 else np.inf
        self._state.epochs["focus"], self._state.epochs["weight"] = 0, _DRY_MINUTE_COST
        self._state.site_evals["lateness_weight"] = 0
        self._least = np.inf
        self._record_best()

    def run(self, work: int, phase: float) -> None:
        temperature = _HOTTEST * (_COLDEST / _HOTTEST) ** phase
        if self._slack >= 0:
            anneal(self._state, work, temperature, True)
        else:
            step = 2000 + 20 * len(self._state.customers)
            for _ in range(0, work, 2 * step):
                self._relieve(step, temperature)
        self._record_best()

    def _relieve(self, work: int, temperature: float) -> None:
        """A few moves towards no POD running dry, taken back if they lose any of the slack."""
        before = self._state.copy()
        evaluate_at(self._state, 0.0, 1.0)
        anneal(self._state, work, temperature, False)
        if evaluate_at(self._state, self._slack, 1.0) > FEAS_TOL:
            before.control["random"] = self._state.control["random"]
            self._state = before

    def _record_best(self) -> None:
        evaluate_at(self._state, max(self._slack, 0.0), 1.0)
        cost = self._state.control["cost"][0]
        evaluate_at(self._state, self._slack, 1.0)
        if cost < self._least:
            self.best, self._least = self._state.copy(), cost
