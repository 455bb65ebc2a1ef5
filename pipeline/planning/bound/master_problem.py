"""The restricted master problem: a linear program that chooses among the itineraries found so far.

It has a row for each POD, which must be reached or left out, and rows that limit vehicles and turns at the
docks. A price is kept for each row: a POD's prize, or what a vehicle or a turn costs.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import highspy
import numpy as np

from pipeline.planning.bound.per_base_subproblem import CostCurve, Itinerary
from pipeline.planning.bound.pricing import Table


class Column(NamedTuple):
    itinerary: Itinerary
    vehicle_row: int
    turn_row: int

    @property
    def key(self) -> bytes:
        return b"%d %d " % self[1:] + self.itinerary.pods.tobytes() + self.itinerary.minutes.tobytes()


class MasterSolution(NamedTuple):
    cost: float
    left_out: Table  # by POD, from 0 to 1
    prices: Table
    chosen: list[tuple[Column, float]]


def net_costs(columns: Sequence[Column], curve: CostCurve, prizes: Table | None = None) -> Table:
    """What each column costs, less its prizes."""
    pods = np.concatenate([column.itinerary.pods for column in columns])
    each = curve.cost(pods, np.concatenate([column.itinerary.minutes for column in columns]))
    starts = np.cumsum([0, *(len(column.itinerary.pods) for column in columns[:-1])])
    return np.add.reduceat(each if prizes is None else each - prizes[pods], starts)


class MasterProblem:
    def __init__(self, pods: int, limits: Sequence[int]) -> None:
        self.pods, self.work = pods, 0
        self.columns: list[Column] = []
        self._known: set[bytes] = set()
        self._lp = highspy.Highs()
        self._lp.setOptionValue("output_flag", False)
        self._lp.setOptionValue("presolve", "off")
        self._lp.setOptionValue("simplex_strategy", 4)  # primal, which goes on from where it was
        lower, upper = np.array([1.0] * pods + [-np.inf] * len(limits)), np.array([np.inf] * pods + [*limits])
        self._lp.addRows(
            len(lower), lower, upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        self._append(np.zeros(pods), [Counter([pod]) for pod in range(pods)])  # these leave a POD out

    def add(self, columns: Sequence[Column], curve: CostCurve) -> int:
        """Says how many were new."""
        fresh = {key: column for column in columns if (key := column.key) not in self._known}
        if new := list(fresh.values()):
            self._append(net_costs(new, curve), [Counter([*c.itinerary.pods.tolist(), *c[1:]]) for c in new])
            self._known |= fresh.keys()
            self.columns += new
        return len(new)

    def _append(self, costs: Table, entries: list[Counter[int]]) -> None:
        starts = np.cumsum([0, *map(len, entries[:-1])], dtype=np.int32)
        rows = np.array([row for entry in entries for row in entry], np.int32)
        values = np.array([value for entry in entries for value in entry.values()], float)
        size = len(entries)
        self._lp.addCols(size, costs, np.zeros(size), np.full(size, np.inf), len(rows), starts, rows, values)

    def reprice(self, curve: CostCurve) -> None:
        if self.columns:
            self._set_costs(self.pods, net_costs(self.columns, curve))

    def _set_costs(self, first: int, costs: Table) -> None:
        self._lp.changeColsCost(len(costs), np.arange(first, first + len(costs), dtype=np.int32), costs)

    def solve(self, skip_costs: Table) -> MasterSolution | None:
        """`skip_costs` is the cost of that for each POD. None if the solver fails."""
        self._set_costs(0, skip_costs)
        self._lp.run()
        info, solution = self._lp.getInfo(), self._lp.getSolution()
        self.work += (info.simplex_iteration_count + 100) * (len(self.columns) + 10 * self.pods)
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        prices = np.abs(solution.row_dual)
        prices[: self.pods] = np.minimum(prices[: self.pods], skip_costs)
        values = np.array(solution.col_value)
        chosen = [
            (self.columns[n], values[self.pods + n]) for n in np.flatnonzero(values[self.pods :] > 1e-9)
        ]
        result = MasterSolution(info.objective_function_value, values[: self.pods], prices, chosen)
        self._drop_columns(np.array(solution.col_dual[self.pods :]))
        return result

    def _drop_columns(self, reduced_costs: Table) -> None:
        """Drop the least promising itineraries once there are many."""
        if len(self.columns) > 8 * self.pods + 400:
            dropped = reduced_costs > max(np.sort(reduced_costs)[4 * self.pods + 200], 1e-6)
            self._lp.deleteCols(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32) + self.pods)
            self.columns = [column for column, gone in zip(self.columns, dropped, strict=True) if not gone]
            self._known = {column.key for column in self.columns}
