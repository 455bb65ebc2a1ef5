"""Can the stock from before one wave carry every POD until that wave's vehicles arrive?

A linear programme, grown by column generation, suggests prizes. Every proof is a Lagrangian bound worked
out from those prizes by exact pricing, so none rests on the solver.
"""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pipeline.planning.bound.direct import Cut
from pipeline.planning.bound.pricing_network import Table
from pipeline.planning.bound.programme import Column, Programme, margins
from pipeline.planning.bound.region import Demand, Itinerary, Kind, Region
from pipeline.planning.bound.relaxation import Relaxed, Vehicles

# Left alone, the programme's prizes swing wildly. So pricing is done part of the way from the best prices
# so far, and no prize may rise by more than some minutes of its POD's dispensing at a time.
_SMOOTHING = 0.6
_LEASH_MINUTES = 5.0
_MARGIN = 1e-5  # cases by which a proof must clear the stock


class Verdict(Enum):
    IMPOSSIBLE = auto()
    UNPROVABLE = auto()
    OPEN = auto()


class _Rows(NamedTuple):
    """Like vehicles at one base, and their rows in the programme."""

    region: Region
    kind: Kind
    pods: slice
    row: int
    turns: slice

    def column(self, itinerary: Itinerary) -> Column:
        placed = itinerary._replace(pods=itinerary.pods + self.pods.start)
        return Column(placed, self.row, self.turns.start + itinerary.turn)


class WaveQuestion:
    def __init__(self, relaxed: Relaxed, regions: Sequence[Region], cut: Cut) -> None:
        """Any set of regions gives a true bound, with their LDCs' own stock pooled with the depot's."""
        self.cut, self.regions = cut, regions
        self.stock = cut.stock + sum(cut.own.get(region.base, 0) for region in regions)
        names = [name for region in regions for name in region.names]
        self._size = len(names)
        self._rate, self._dry_at, self._most = np.array(
            [relaxed.pods[name][1:] for name in names], float
        ).T.copy()
        self._soonest = np.array([cut.reached[name] for name in names])
        if self.stock == 0:  # then all that counts is whether a POD is reached in time
            self._rate, self._most = np.full(self._size, 1e3), np.ones(self._size)

        # How fast a prize may move. A deadline's own rate would swing it from nothing to all.
        self._pace = np.minimum(self._rate, self._most / 60) if self.stock else self._rate

        limits = [0] * self._size
        self._kinds: list[_Rows] = []
        pods = slice(0, 0)
        for region in regions:
            pods, turns = (
                slice(pods.stop, pods.stop + len(region.names)),
                slice(len(limits), len(limits) + region.turns),
            )
            limits += [region.docks if region.turns > 1 else region.docks + 1] * region.turns
            for kind, vehicles in region.kinds(cut.starts[region.base]).items():
                self._kinds.append(_Rows(region, kind, pods, len(limits), turns))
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
        return Demand(self._rate, self._rate * (slack - self._dry_at - 1e-6), self._most)

    def ask(self, slack: float) -> None:
        """Turn to another slack, keeping what has been learnt."""
        self._demand = self._demand_at(slack)
        self._programme.reprice(self._demand)
        if not len(self._centre):
            # As if every POD were worth reaching somewhat later than a vehicle of its own would.
            typical = np.median(
                np.concatenate([self.cut.starts[one.base] - self.cut.at + one.out for one in self.regions])
            )
            self._centre = np.zeros(len(self._limits))
            first = self._demand.cost(slice(None), self._soonest + typical)
            self._centre[: self._size] = first if self.stock else 1 / self._size
        elif self.stock:
            prizes = self._centre[: self._size]
            prizes[:] = np.clip(prizes + self._pace * (slack - self.slack) * (prizes > 0), 0, self._most)
        self.slack, self._leasts, self._leash = slack, [], _LEASH_MINUTES

    def suggest(self, region: Region, itineraries: Sequence[tuple[Vehicles, Itinerary]]) -> None:
        columns = []
        for vehicles, itinerary in itineraries:
            rows = [
                one
                for one in self._kinds
                if one.region is region and region.includes(one.kind, vehicles, self.cut.starts[region.base])
            ]
            if rows:
                columns.append(max(rows, key=lambda one: one.kind.starts).column(itinerary))
        self._programme.add(columns, self._demand)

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
            offers = np.minimum(self._centre[: self._size] + self._pace * self._leash, self._most)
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
            start, demand = (
                self.cut.starts[kind.region.base],
                Demand(*(one[kind.pods] for one in self._demand)),
            )
            least, found, work = kind.region.cheapest(
                kind.kind, start, demand, prices[kind.pods], prices[kind.turns], known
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
