"""Can the stock from before one wave carry every POD until that wave's vehicles arrive?

A linear programme chooses itineraries, and is grown by column generation. It only suggests prizes: every
proof is a Lagrangian bound worked out from those prizes by exact pricing, so none rests on the solver.
"""

from collections.abc import Sequence
from enum import Enum, auto

import highspy
import numpy as np

from pipeline.planning.bound.network import Table
from pipeline.planning.bound.region import Demand, Itinerary, Region
from pipeline.planning.problem import Problem

_SMOOTHING = 0.7  # how far prizes stay with the best so far, which keeps them from swinging
_MARGIN = 1e-5  # cases by which a proof must clear the stock


class Verdict(Enum):
    IMPOSSIBLE = auto()
    UNPROVABLE = auto()
    OPEN = auto()


class WaveQuestion:
    def __init__(self, problem: Problem, regions: Sequence[Region], at: float, stock: int) -> None:
        """`stock` is the cases that arrive before minute `at`."""
        self.at, self.stock, self.regions = at, stock, regions
        self.work = 0
        pods = [problem.pods[name] for region in regions for name in region.names]
        self._size = len(pods)
        self._opens = np.array([pod.opens for pod in pods])
        self._rate = np.array([pod.rate_per_minute for pod in pods]) / problem.regimens_per_case
        self._most = np.array([pod.need // problem.regimens_per_case for pod in pods], float)
        if stock == 0:  # with no stock at all, what counts is only whether a POD is reached in time
            self._rate, self._most = np.full(self._size, 1e3), np.ones(self._size)

        limits: list[int] = []
        self._kind_row: dict[tuple[int, int], int] = {}
        self._turn_rows: list[slice] = []
        for number, region in enumerate(regions):
            for kind, vehicles in region.vehicles.items():
                self._kind_row[number, kind] = self._size + len(limits)
                limits.append(vehicles)
            self._turn_rows.append(slice(self._size + len(limits), self._size + len(limits) + region.turns))
            limits += [region.docks if region.turns > 1 else region.docks + 1] * region.turns
        self._limits = np.array([0] * self._size + limits, float)

        self._lp = highspy.Highs()
        for option, value in (("output_flag", False), ("presolve", "off"), ("simplex_strategy", 4)):
            self._lp.setOptionValue(option, value)
        lower = np.array([1.0] * self._size + [-np.inf] * len(limits))
        upper = np.array([np.inf] * self._size + limits)
        self._lp.addRows(
            len(lower), lower, upper, 0, np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0)
        )
        every = np.arange(self._size, dtype=np.int32)  # the first columns leave a POD out
        self._add_columns(self._most, every, every, np.ones(self._size))
        self._columns: list[Itinerary] = []
        self._known: set[bytes] = set()

        self.slack = 0.0
        self._demand = self._demand_at(0)
        self._centre: Table | None = None  # the best prices so far: prizes by POD, then costs by row
        self._centre_value = -np.inf

    def _demand_at(self, slack: float) -> Demand:
        # The shave keeps rounding from ever making a delivery look later than it is.
        return Demand(self._rate, self._rate * (slack + self.at - self._opens - 1e-6), self._most)

    def ask(self, slack: float) -> None:
        """Turn to another slack, keeping what has been learnt."""
        if self._centre is not None and self.stock:
            prizes = self._centre[: self._size]
            prizes[:] = np.clip(prizes + self._rate * (slack - self.slack) * (prizes > 0), 0, self._most)
        self.slack, self._demand, self._centre_value = slack, self._demand_at(slack), -np.inf
        if self._columns:
            indices = np.arange(len(self._columns), dtype=np.int32) + self._size
            self._lp.changeColsCost(len(indices), indices, self._costs(self._columns))

    def suggest(self, itineraries: Sequence[tuple[int, Itinerary]]) -> int:
        """Add itineraries, each with its region's number, and say how many were new."""
        fresh, starts, rows, values = [], [], [], []
        for number, itinerary in itineraries:
            if (key := _key(itinerary)) not in self._known:
                self._known.add(key)
                fresh.append(itinerary)
                counts = dict.fromkeys(
                    [self._kind_row[number, itinerary.kind], self._turn_rows[number].start + itinerary.turn],
                    1,
                )
                for pod in itinerary.pods.tolist():
                    counts[pod] = counts.get(pod, 0) + 1
                starts.append(len(rows))
                rows += counts
                values += counts.values()
        if fresh:
            self._add_columns(
                self._costs(fresh),
                np.array(starts, np.int32),
                np.array(rows, np.int32),
                np.array(values, float),
            )
            self._columns += fresh
        return len(fresh)

    def _add_columns(self, costs: Table, starts: Table, rows: Table, values: Table) -> None:
        self._lp.addCols(
            len(costs),
            costs,
            np.zeros(len(costs)),
            np.full(len(costs), np.inf),
            len(rows),
            starts,
            rows,
            values,
        )

    def _costs(self, itineraries: Sequence[Itinerary]) -> Table:
        each = self._demand.cost(
            np.concatenate([i.pods for i in itineraries]), np.concatenate([i.minutes for i in itineraries])
        )
        return np.add.reduceat(each, np.cumsum([0, *(len(i.pods) for i in itineraries[:-1])]))

    def step(self) -> Verdict:
        """One round of solving and pricing."""
        self._lp.run()
        info, solution = self._lp.getInfo(), self._lp.getSolution()
        self.work += (info.simplex_iteration_count + 10) * (len(self._columns) + 10 * self._size) * 3
        if self._lp.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return Verdict.UNPROVABLE
        if info.objective_function_value <= self.stock + _MARGIN:
            return Verdict.UNPROVABLE
        duals = np.abs(solution.row_dual)
        duals[: self._size] = np.minimum(duals[: self._size], self._most)
        self._forget(np.array(solution.col_dual[self._size :]))

        if self._centre is None:
            self._centre = self._first_prices()
        early = 0
        if self._centre_value == -np.inf:
            self._centre_value, early, _ = self._price(self._centre, duals, None)
        # With no stock only the prizes' proportions matter, and small ones must not pass for good ones.
        towards = duals if self.stock else duals / duals[: self._size].sum()
        for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0):
            prices = smoothing * self._centre + (1 - smoothing) * towards
            value, added, estimates = self._price(prices, duals, None)
            if value > self.stock + _MARGIN:
                value, more, _ = self._price(prices, duals, estimates)
                added += more
            if value > self.stock + _MARGIN:
                self._centre = prices
                return Verdict.IMPOSSIBLE
            if value > self._centre_value:
                self._centre, self._centre_value = prices, value
            if added or early:
                return Verdict.OPEN
        return Verdict.UNPROVABLE

    def _first_prices(self) -> Table:
        """As if every POD were worth reaching a little later than a vehicle of its own would."""
        prices = np.zeros(len(self._limits))
        soonest = np.concatenate([region.lead + region.out for region in self.regions])
        prices[: self._size] = (
            self._demand.cost(slice(None), soonest + np.median(soonest)) if self.stock else 1 / self._size
        )
        return prices

    def _price(
        self, prices: Table, duals: Table, estimates: list[float] | None
    ) -> tuple[float, int, list[float]]:
        """The Lagrangian bound at these prices, how many itineraries were added, and each kind's least cost.

        The bound is an estimate unless the least costs are given back as `estimates`, to be made exact.
        """
        value, wanted = float(prices[: self._size].sum()), []
        leasts: list[float] = []
        for number, region in enumerate(self.regions):
            turns = self._turn_rows[number]
            turn_costs = prices[turns] * (region.turns > 1)
            value -= float(turn_costs.sum()) * region.docks
            for kind, vehicles in region.vehicles.items():
                known = estimates[len(leasts)] if estimates else None
                least, found, work = region.cheapest(kind, self._demand, prices, turn_costs, known)
                self.work += work
                leasts.append(least)
                value += vehicles * least
                if found:
                    reduced = self._costs(found) + duals[self._kind_row[number, kind]]
                    reduced += [duals[turns.start + one.turn] - duals[one.pods].sum() for one in found]
                    wanted += [
                        (number, found[i])
                        for i in np.flatnonzero(reduced < -1e-6)[: len(region.names) // 2 + 5]
                    ]
        return value, self.suggest(wanted), leasts

    def _forget(self, reduced_costs: Table) -> None:
        """Drop the least promising itineraries once there are many."""
        if len(self._columns) > 8 * self._size + 200:
            dropped = reduced_costs > max(np.sort(reduced_costs)[4 * self._size + 100], 1e-6)
            self._lp.deleteCols(int(dropped.sum()), np.flatnonzero(dropped).astype(np.int32) + self._size)
            self._columns = [column for column, gone in zip(self._columns, dropped, strict=True) if not gone]
            self._known = set(map(_key, self._columns))


def _key(itinerary: Itinerary) -> bytes:
    return b"%d %d " % itinerary[:2] + itinerary.pods.tobytes() + itinerary.minutes.tobytes()
