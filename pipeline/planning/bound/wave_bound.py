"""Can the stock from before one wave carry every POD until that wave's vehicles arrive?

A linear programme, grown by column generation, suggests prizes. Every proof is a Lagrangian bound worked
out from those prizes by exact pricing, so none rests on the solver.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pipeline.planning.bound.base_subproblem import Demand, Itinerary, Kind, Offer, Priced, Region
from pipeline.planning.bound.direct_bound import Cut
from pipeline.planning.bound.master_problem import Column, MasterProblem, Solution, margins
from pipeline.planning.bound.pricing import Table
from pipeline.planning.bound.relaxation import Call, Relaxed

# Left alone, the programme's prizes swing wildly. So pricing is done part of the way from the best prices
# so far, and no prize may rise by more than some minutes of its POD's dispensing at a time.
_SMOOTHING = 0.6
_LEASH_MINUTES = 5.0
_IN_TIME_PACE = 4  # for a wave with no stock before it, beside one with some
_IN_TIME_RATE = 1e3  # with no stock, all that counts is whether a POD is reached in time
MARGIN = 1e-5  # cases by which a proof must clear the stock


class Verdict(Enum):
    IMPOSSIBLE = auto()
    UNPROVABLE = auto()
    OPEN = auto()


class Rows(NamedTuple):
    """Like vehicles at one base, and their rows in the programme."""

    region: Region
    kind: Kind
    pods: slice  # the region's PODs, once for each cut
    row: int
    turns: slice

    def column(self, itinerary: Itinerary) -> Column:
        placed = itinerary._replace(pods=itinerary.pods + self.pods.start)
        return Column(placed, self.row, self.turns.start + itinerary.turn)


class WaveQuestion:
    """Each POD has a row for each of `cuts`. This class prices one cut, and `PairQuestion` two."""

    def __init__(self, relaxed: Relaxed, regions: Sequence[Region], cuts: Sequence[Cut]) -> None:
        """Any set of regions gives a true bound, with their LDCs' own stock pooled with the depot's."""
        self.cuts, self.regions = cuts, regions
        self.stocks = np.array([cut.stock + sum(cut.own.get(one.base, 0) for one in regions) for cut in cuts])
        self.weights = np.ones(len(cuts))
        rows = [(number, name) for region in regions for number in range(len(cuts)) for name in region.names]
        self.size, self.cut_of = len(rows), np.array([number for number, _ in rows])
        rate, self._dry_at, most = np.array([relaxed.pods[name][1:] for _, name in rows], float).T
        self._soonest = np.array([cuts[number].reached[name] for number, name in rows])
        self._stocked = self.stocks[self.cut_of] > 0
        self._rate, self._most = (
            np.where(self._stocked, rate, _IN_TIME_RATE),
            np.where(self._stocked, most, 1),
        )
        # How fast a prize may move. A deadline's own rate would swing it from nothing to all.
        self._own_pace = np.minimum(rate, most / 60) if self.stocks.any() else self._rate

        limits = [0] * self.size
        self._kinds: list[Rows] = []
        pods = slice(0, 0)
        for region in regions:
            pods, turns = (
                slice(pods.stop, pods.stop + len(cuts) * len(region.names)),
                slice(len(limits), len(limits) + region.turns),
            )
            queues = region.turns > 1 and len(cuts) == 1
            limits += [region.docks if queues else region.docks * region.turns + 1] * region.turns
            for kind, vehicles in region.kinds(cuts[0].starts[region.base]).items():
                self._kinds.append(Rows(region, kind, pods, len(limits), turns))
                limits.append(vehicles)
        self.programme = MasterProblem(self.size, limits[self.size :])
        self._limits = np.array(limits, float)

        self.slack, self._pricing_work = 0.0, 0
        self.demand = self._demand_at(0)
        self.centre = np.zeros(0)  # the best prices so far
        self._leasts: list[float] = []  # at those, by kind: the cheapest itinerary known
        self._leash, self._leashed = _LEASH_MINUTES, False

    @property
    def work(self) -> int:
        return self._pricing_work + self.programme.work

    @property
    def stock(self) -> float:
        return float(self.stocks @ self.weights)

    @property
    def _pace(self) -> Table:
        return np.asarray(
            self._own_pace * np.where(self._stocked, self.demand.weight, _IN_TIME_PACE if self.stock else 1)
        )

    @property
    def _whole(self) -> Table:
        """The cost of leaving each POD out. No prize may be more."""
        return np.asarray(self._most * self.demand.weight)

    def _demand_at(self, slack: float) -> Demand:
        # The shave keeps rounding from ever making a delivery look later than it is.
        return Demand(
            self._rate, self._rate * (slack - self._dry_at - 1e-6), self._most, self.weights[self.cut_of]
        )

    def ask(self, slack: float) -> None:
        """Turn to another slack, or to other weights, keeping what has been learnt."""
        self.demand = self._demand_at(slack)
        self.programme.reprice(self.demand)
        if not len(self.centre):
            # As if every POD were worth reaching somewhat later than a vehicle of its own would.
            cut = self.cuts[-1]
            typical = np.median(
                np.concatenate([cut.starts[one.base] - cut.at + one.out for one in self.regions])
            )
            self.centre = np.zeros(len(self._limits))
            first = self.demand.cost(slice(None), self._soonest + typical)
            self.centre[: self.size] = (
                np.where(self._stocked, first, self._pace * typical) if self.stock else 1 / self.size
            )
        prizes = self.centre[: self.size]
        if self.stock:
            moved = self._pace * (slack - self.slack) * (prizes > 0) * self._stocked * bool(self.work)
            prizes[:] = np.clip(prizes + moved, 0, self._whole)
        self.slack, self._leasts, self._leash = slack, [], _LEASH_MINUTES

    def suggest(self, calls: Sequence[Call]) -> None:
        """Each vehicle's part in a plan's first deliveries from each cut on.

        They only steer the programme, so it does no harm if one is not quite of its kind.
        """
        columns = []
        for region in self.regions:
            made: dict[str, list[tuple[Call, int]]] = defaultdict(list)
            for number, cut in enumerate(self.cuts):
                rows = {site: row for row, site in enumerate(region.names, start=number * len(region.names))}
                for call in sorted(calls, key=lambda call: call.complete):
                    if (
                        call.site in rows
                        and call.group.base == region.base
                        and call.start >= cut.starts[region.base] - 1e-3
                    ):
                        made[call.vehicle].append((call, rows.pop(call.site)))
            kinds, start = (
                [one for one in self._kinds if one.region is region],
                self.cuts[0].starts[region.base],
            )
            for place, own in enumerate(sorted(made.values(), key=lambda own: own[0][0].start)):
                if fitting := [one for one in kinds if region.includes(one.kind, own[0][0].group, start)]:
                    pods, minutes = (
                        np.array([row for _, row in own]),
                        np.array([call.complete for call, _ in own]),
                    )
                    itinerary = Itinerary(min(place // region.docks, region.turns - 1), pods, minutes)
                    columns.append(max(fitting, key=lambda one: one.kind.starts).column(itinerary))
        self.programme.add(columns, self.demand)

    def step(self) -> Verdict:
        """One round of solving and pricing."""
        solution = self.solve()
        if solution is None or solution.cost <= self.stock + MARGIN:
            return Verdict.UNPROVABLE
        duals, columns = solution.prices, len(self.programme.columns)
        self._leasts = self._with_known(self.centre, self._leasts or self._price(self.centre, duals, None))
        # With no stock only the prizes' proportions matter, and small ones must not pass for good ones.
        towards = duals if self.stock else duals / duals[: self.size].sum()
        for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0):
            prices = smoothing * self.centre + (1 - smoothing) * towards
            leasts = self._with_known(prices, self._price(prices, duals, None))
            if self._excess(prices, leasts) > MARGIN:
                leasts = self._price(prices, duals, leasts)
                if self._excess(prices, leasts) > MARGIN:
                    self.centre = prices
                    return Verdict.IMPOSSIBLE
            if self._excess(prices, leasts) > self._excess(self.centre, self._leasts):
                self.centre, self._leasts = prices, leasts
            if len(self.programme.columns) > columns:
                return Verdict.OPEN
        return Verdict.OPEN if self._loosen() else Verdict.UNPROVABLE

    def solve(self) -> Solution | None:
        """If it costs no more than the stock, the programme has found a way to live on that."""
        while True:
            offers = np.minimum(self.centre[: self.size] + self._pace * self._leash, self._whole)
            solution = self.programme.solve(offers)
            if solution is None:
                return None
            self._leashed = bool(solution.left_out @ (self._whole - offers) > MARGIN)
            if solution.cost > self.stock + MARGIN or not self._loosen():
                return solution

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
        return float(prices[: self.size].sum() - sum(turns.values()) + vehicles - self.stock)

    def _with_known(self, prices: Table, leasts: list[float]) -> list[float]:
        """Estimates put right by the programme's own itineraries, which a quick pass may have missed."""
        columns = self.programme.columns
        if not columns:
            return leasts
        costs = margins(columns, self.demand, prices) + prices[[column.turn_row for column in columns]]
        rows = np.array([column.vehicle_row for column in columns])
        return [
            float(costs[rows == kind.row].min(initial=least))
            for kind, least in zip(self._kinds, leasts, strict=True)
        ]

    def cheapest(self, rows: Rows, prices: Table, known: float | None) -> Priced:
        offer, start = (
            Offer(self.demand.part(rows.pods), prices[rows.pods]),
            self.cuts[0].starts[rows.region.base],
        )
        return rows.region.cheapest(rows.kind, start, offer, prices[rows.turns], known)

    def _price(self, prices: Table, duals: Table, estimates: list[float] | None) -> list[float]:
        """By kind, the least that an itinerary costs: an estimate, or given `estimates`, a proved figure.

        Itineraries that would help at the programme's own prices, `duals`, are added to it.
        """
        leasts = []
        for number, kind in enumerate(self._kinds):
            least, found, work = self.cheapest(kind, prices, estimates[number] if estimates else None)
            self._pricing_work += work
            leasts.append(least)
            if columns := [kind.column(itinerary) for itinerary in found]:
                reduced = (
                    margins(columns, self.demand, duals)
                    + duals[kind.row]
                    + duals[[c.turn_row for c in columns]]
                )
                helpful = np.flatnonzero(reduced < -1e-6)[: len(self.cuts) * len(kind.region.names) // 2 + 5]
                self.programme.add([columns[index] for index in helpful], self.demand)
        return leasts
