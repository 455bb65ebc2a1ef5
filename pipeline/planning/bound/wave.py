"""Can the stock from before one wave carry every POD until that wave's vehicles arrive?

A linear programme, grown by column generation, suggests prizes. Every proof is a Lagrangian bound worked
out from those prizes by exact pricing, so none rests on the solver.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pipeline.planning.bound.pricing_network import Table
from pipeline.planning.bound.programme import Column, Programme, margins
from pipeline.planning.bound.region import Demand, Itinerary, Region
from pipeline.planning.model.problem import Problem

# Left alone, the programme's prizes swing wildly. So pricing is done part of the way from the best prices
# so far, and no prize may rise by more than some minutes of its POD's dispensing at a time.
_SMOOTHING = 0.6
_LEASH_MINUTES = 5.0
_MARGIN = 1e-5  # cases by which a proof must clear the stock


class Verdict(Enum):
    IMPOSSIBLE = auto()
    UNPROVABLE = auto()
    OPEN = auto()


class _Kind(NamedTuple):
    """Like vehicles at one base, and their rows in the programme."""

    region: Region
    kind: int
    row: int
    turns: slice

    def column(self, itinerary: Itinerary) -> Column:
        return Column(itinerary, self.row, self.turns.start + itinerary.turn)


class WaveQuestion:
    def __init__(self, problem: Problem, regions: Sequence[Region], at: float) -> None:
        self.at, self.regions = at, regions
        self.stock = sum(wave.regimens for wave in problem.waves if wave.at < at) // problem.regimens_per_case
        pods = [problem.pods[name] for region in regions for name in region.names]
        self._size = len(pods)
        self._opens = np.array([pod.opens for pod in pods])
        self._rate = np.array([pod.rate_per_minute for pod in pods]) / problem.regimens_per_case
        self._most = np.array([pod.need // problem.regimens_per_case for pod in pods], float)
        if self.stock == 0:  # then all that counts is whether a POD is reached in time
            self._rate, self._most = np.full(self._size, 1e3), np.ones(self._size)

        limits = [0] * self._size
        self._kinds: list[_Kind] = []
        for region in regions:
            turns = slice(len(limits), len(limits) + region.turns)
            limits += [region.docks if region.turns > 1 else region.docks + 1] * region.turns
            for kind, vehicles in region.vehicles.items():
                self._kinds.append(_Kind(region, kind, len(limits), turns))
                limits.append(vehicles)
        self._programme = Programme(self._size, limits[self._size :])
        self._limits = np.array(limits, float)

        self.slack, self._pricing_work = 0.0, 0
        self._demand = self._demand_at(0)
        self._centre = np.zeros(0)  # the best prices so far
        self._leasts: list[float] = []  # at those, by kind: the cheapest itinerary known
        self._leash, self._leashed = _LEASH_MINUTES, False

    @property
    def work(self) -> int:
        return self._pricing_work + self._programme.work

    def _demand_at(self, slack: float) -> Demand:
        # The shave keeps rounding from ever making a delivery look later than it is.
        return Demand(self._rate, self._rate * (slack + self.at - self._opens - 1e-6), self._most)

    def ask(self, slack: float) -> None:
        """Turn to another slack, keeping what has been learnt."""
        self._demand = self._demand_at(slack)
        self._programme.reprice(self._demand)
        if not len(self._centre):
            # As if every POD were worth reaching somewhat later than a vehicle of its own would.
            soonest = np.concatenate([region.lead + region.out for region in self.regions])
            self._centre = np.zeros(len(self._limits))
            first = self._demand.cost(slice(None), soonest + np.median(soonest))
            self._centre[: self._size] = first if self.stock else 1 / self._size
        elif self.stock:
            prizes = self._centre[: self._size]
            prizes[:] = np.clip(prizes + self._rate * (slack - self.slack) * (prizes > 0), 0, self._most)
        self.slack, self._leasts, self._leash = slack, [], _LEASH_MINUTES

    def suggest(self, region: Region, itineraries: Sequence[Itinerary]) -> None:
        kinds = {kind.kind: kind for kind in self._kinds if kind.region is region}
        self._programme.add([kinds[one.kind].column(one) for one in itineraries], self._demand)

    def step(self) -> Verdict:
        """One round of solving and pricing."""
        duals = self._solve()
        if duals is None:
            return Verdict.UNPROVABLE
        columns = len(self._programme.columns)
        self._leasts = self._with_known(self._centre, self._leasts or self._price(self._centre, duals, None))
        # With no stock only the prizes' proportions matter, and small ones must not pass for good ones.
        towards = duals if self.stock else duals / duals[: self._size].sum()
        for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0):
            prices = smoothing * self._centre + (1 - smoothing) * towards
            leasts = self._with_known(prices, self._price(prices, duals, None))
            if self._excess(prices, leasts) > _MARGIN:
                leasts = self._price(prices, duals, leasts)
                if self._excess(prices, leasts) > _MARGIN:
                    self._centre = prices
                    return Verdict.IMPOSSIBLE
            if self._excess(prices, leasts) > self._excess(self._centre, self._leasts):
                self._centre, self._leasts = prices, leasts
            if len(self._programme.columns) > columns:
                return Verdict.OPEN
        return Verdict.OPEN if self._loosen() else Verdict.UNPROVABLE

    def _solve(self) -> Table | None:
        """The programme's prices, or None if it has found a way to live on the stock."""
        while True:
            offers = np.minimum(self._centre[: self._size] + self._rate * self._leash, self._most)
            solution = self._programme.solve(offers)
            if solution is None:
                return None
            self._leashed = bool(solution.left_out @ (self._most - offers) > _MARGIN)
            if solution.cost > self.stock + _MARGIN:
                return solution.prices
            if not self._loosen():
                return None

    def _loosen(self) -> bool:
        self._leash *= 2 if self._leashed else 1
        return self._leashed

    def _excess(self, prices: Table, leasts: Sequence[float]) -> float:
        """The Lagrangian bound on the cases needed, less the stock. It is a proof if `leasts` are exact."""
        turns = {
            kind.turns.start: float(prices[kind.turns] @ self._limits[kind.turns]) for kind in self._kinds
        }
        vehicles = sum(
            self._limits[kind.row] * least for kind, least in zip(self._kinds, leasts, strict=True)
        )
        return float(prices[: self._size].sum() - sum(turns.values()) + vehicles - self.stock)

    def _with_known(self, prices: Table, leasts: list[float]) -> list[float]:
        """Estimates put right by the programme's own itineraries, which a quick pass may have missed."""
        columns = self._programme.columns
        if not columns:
            return leasts
        costs = margins(columns, self._demand, prices) + prices[[column.turn_row for column in columns]]
        rows = np.array([column.vehicle_row for column in columns])
        return [
            float(costs[rows == kind.row].min(initial=least))
            for kind, least in zip(self._kinds, leasts, strict=True)
        ]

    def _price(self, prices: Table, duals: Table, estimates: list[float] | None) -> list[float]:
        """By kind, the least that an itinerary costs: an estimate, or given `estimates`, a proved figure.

        Itineraries that would help at the programme's own prices, `duals`, are added to it.
        """
        leasts = []
        for number, kind in enumerate(self._kinds):
            known = estimates[number] if estimates else None
            least, found, work = kind.region.cheapest(
                kind.kind, self._demand, prices, prices[kind.turns], known
            )
            self._pricing_work += work
            leasts.append(least)
            if columns := [kind.column(itinerary) for itinerary in found]:
                reduced = (
                    margins(columns, self._demand, duals)
                    + duals[kind.row]
                    + duals[[c.turn_row for c in columns]]
                )
                helpful = np.flatnonzero(reduced < -1e-6)[: len(kind.region.names) // 2 + 5]
                self._programme.add([columns[index] for index in helpful], self._demand)
        return leasts
