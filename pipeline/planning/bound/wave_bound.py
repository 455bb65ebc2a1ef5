"""The fleet bound on one wave: whether the earlier stock can carry every POD until that wave arrives.

The master problem, grown by column generation, suggests prizes. Every proof is a Lagrangian bound worked
out from those prizes by exact pricing, so none rests on the solver.
"""

from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from pipeline.planning.bound.direct_bound import Cut
from pipeline.planning.bound.master_problem import Column, MasterProblem, MasterSolution, net_costs
from pipeline.planning.bound.per_base_subproblem import (
    CostCurve,
    Itinerary,
    Objective,
    PricingResult,
    Subproblem,
    VehicleType,
)
from pipeline.planning.bound.pricing import Table
from pipeline.planning.bound.relaxation import PlannedVisit, Relaxed

# Left alone, the master's prizes swing wildly. So pricing is done part of the way from the best prices
# so far, and no prize may rise by more than some minutes of its POD's dispensing at a time.
_SMOOTHING = 0.6
_BOX_MINUTES = 5.0
_IN_TIME_PACE = 4  # for a wave with no stock before it, beside one with some
_IN_TIME_RATE = 1e3  # with no stock, all that counts is whether a POD is reached in time
PROOF_MARGIN = 1e-5  # cases by which a proof must clear the stock


class ProofStatus(Enum):
    IMPOSSIBLE = auto()
    UNPROVABLE = auto()
    OPEN = auto()


class Block(NamedTuple):
    """Like vehicles at one base, and their rows in the master."""

    sub: Subproblem
    vtype: VehicleType
    pods: slice  # the subproblem's PODs, once for each cut
    row: int
    turns: slice

    def column(self, itinerary: Itinerary) -> Column:
        placed = itinerary._replace(pods=itinerary.pods + self.pods.start)
        return Column(placed, self.row, self.turns.start + itinerary.turn)


class WaveBound:
    """Each POD has a row for each of `cuts`. This class prices one cut, and `TwoWaveBound` two."""

    def __init__(self, relaxed: Relaxed, subs: Sequence[Subproblem], cuts: Sequence[Cut]) -> None:
        """Any set of subproblems gives a true bound, with their LDCs' own stock pooled with the depot's."""
        self.cuts, self.subs = cuts, subs
        self.stocks = np.array([cut.stock + sum(cut.own.get(one.base, 0) for one in subs) for cut in cuts])
        self.weights = np.ones(len(cuts))
        rows = [(number, name) for sub in subs for number in range(len(cuts)) for name in sub.names]
        self.size, self.cut_of = len(rows), np.array([number for number, _ in rows])
        rate, self._dry_at, most = np.array([relaxed.pods[name][1:] for _, name in rows], float).T
        self._soonest = np.array([cuts[number].reached[name] for number, name in rows])
        self._stocked = self.stocks[self.cut_of] > 0
        self._rate = np.where(self._stocked, rate, _IN_TIME_RATE)
        self._most = np.where(self._stocked, most, 1)
        # How fast a prize may move. A deadline's own rate would swing it from nothing to all.
        self._own_pace = np.minimum(rate, most / 60) if self.stocks.any() else self._rate

        limits = [0] * self.size
        self._blocks: list[Block] = []
        pods = slice(0, 0)
        for sub in subs:
            pods = slice(pods.stop, pods.stop + len(cuts) * len(sub.names))
            turns = slice(len(limits), len(limits) + sub.turns)
            queues = sub.turns > 1 and len(cuts) == 1
            limits += [sub.docks if queues else sub.docks * sub.turns + 1] * sub.turns
            for vtype, vehicles in sub.vehicle_types(cuts[0].starts[sub.base]).items():
                self._blocks.append(Block(sub, vtype, pods, len(limits), turns))
                limits.append(vehicles)
        self.master = MasterProblem(self.size, limits[self.size :])
        self._limits = np.array(limits, float)

        self.slack, self._pricing_work = 0.0, 0
        self.curve = self._curve_at(0)
        self.center = np.zeros(0)  # of stabilization: the best prices so far
        self._minima: list[float] = []  # at those, by block: the cheapest itinerary known
        self._box, self._box_binds = _BOX_MINUTES, False

    @property
    def work(self) -> int:
        return self._pricing_work + self.master.work

    @property
    def stock(self) -> float:
        return float(self.stocks @ self.weights)

    @property
    def _pace(self) -> Table:
        return np.asarray(
            self._own_pace * np.where(self._stocked, self.curve.weight, _IN_TIME_PACE if self.stock else 1)
        )

    @property
    def _skip_cost(self) -> Table:
        """The cost of leaving each POD out. No prize may be more."""
        return np.asarray(self._most * self.curve.weight)

    def _curve_at(self, slack: float) -> CostCurve:
        # The shave keeps rounding from ever making a delivery look later than it is.
        return CostCurve(
            self._rate, self._rate * (slack - self._dry_at - 1e-6), self._most, self.weights[self.cut_of]
        )

    def set_slack(self, slack: float) -> None:
        """Turn to another slack, or to other weights, keeping what has been learned."""
        self.curve = self._curve_at(slack)
        self.master.reprice(self.curve)
        if not len(self.center):
            # As if every POD were worth reaching somewhat later than a vehicle of its own would.
            cut = self.cuts[-1]
            typical = np.median(
                np.concatenate([cut.starts[one.base] - cut.at + one.out for one in self.subs])
            )
            self.center = np.zeros(len(self._limits))
            first = self.curve.cost(slice(None), self._soonest + typical)
            self.center[: self.size] = (
                np.where(self._stocked, first, self._pace * typical) if self.stock else 1 / self.size
            )
        prizes = self.center[: self.size]
        if self.stock:
            moved = self._pace * (slack - self.slack) * (prizes > 0) * self._stocked * bool(self.work)
            prizes[:] = np.clip(prizes + moved, 0, self._skip_cost)
        self.slack, self._minima, self._box = slack, [], _BOX_MINUTES

    def warm_start(self, visits: Sequence[PlannedVisit]) -> None:
        """Each vehicle's part in a plan's first deliveries from each cut on.

        They only steer the master, so it does no harm if one is not quite of its vehicle type.
        """
        columns = []
        for sub in self.subs:
            made: dict[str, list[tuple[PlannedVisit, int]]] = defaultdict(list)
            for number, cut in enumerate(self.cuts):
                rows = {site: row for row, site in enumerate(sub.names, start=number * len(sub.names))}
                for visit in sorted(visits, key=lambda visit: visit.complete):
                    late_sourced = visit.start >= cut.starts[sub.base] - 1e-3
                    if visit.site in rows and visit.group.base == sub.base and late_sourced:
                        made[visit.vehicle].append((visit, rows.pop(visit.site)))
            blocks = [one for one in self._blocks if one.sub is sub]
            start = self.cuts[0].starts[sub.base]
            for place, own in enumerate(sorted(made.values(), key=lambda own: own[0][0].start)):
                if fitting := [one for one in blocks if sub.includes(one.vtype, own[0][0].group, start)]:
                    pods = np.array([row for _, row in own])
                    minutes = np.array([visit.complete for visit, _ in own])
                    itinerary = Itinerary(min(place // sub.docks, sub.turns - 1), pods, minutes)
                    columns.append(max(fitting, key=lambda one: one.vtype.shift_from).column(itinerary))
        self.master.add(columns, self.curve)

    def step(self) -> ProofStatus:
        """One round of solving and pricing."""
        solution = self.solve()
        if solution is None or solution.cost <= self.stock + PROOF_MARGIN:
            return ProofStatus.UNPROVABLE
        duals, columns = solution.prices, len(self.master.columns)
        self._minima = self._with_known(self.center, self._minima or self._price(self.center, duals, None))
        # With no stock only the prizes' proportions matter, and small ones must not pass for good ones.
        toward = duals if self.stock else duals / duals[: self.size].sum()
        for smoothing in (_SMOOTHING, _SMOOTHING / 2, 0):
            prices = smoothing * self.center + (1 - smoothing) * toward
            minima = self._with_known(prices, self._price(prices, duals, None))
            if self._excess(prices, minima) > PROOF_MARGIN:
                minima = self._price(prices, duals, minima)
                if self._excess(prices, minima) > PROOF_MARGIN:
                    self.center = prices
                    return ProofStatus.IMPOSSIBLE
            if self._excess(prices, minima) > self._excess(self.center, self._minima):
                self.center, self._minima = prices, minima
            if len(self.master.columns) > columns:
                return ProofStatus.OPEN
        return ProofStatus.OPEN if self._widen_box() else ProofStatus.UNPROVABLE

    def solve(self) -> MasterSolution | None:
        """If it costs no more than the stock, the master has found a way to live on that."""
        while True:
            penalties = np.minimum(self.center[: self.size] + self._pace * self._box, self._skip_cost)
            solution = self.master.solve(penalties)
            if solution is None:
                return None
            self._box_binds = bool(solution.left_out @ (self._skip_cost - penalties) > PROOF_MARGIN)
            if solution.cost > self.stock + PROOF_MARGIN or not self._widen_box():
                return solution

    def _widen_box(self) -> bool:
        self._box *= 2 if self._box_binds else 1
        return self._box_binds

    def _excess(self, prices: Table, minima: Sequence[float]) -> float:
        """The Lagrangian bound on the cases needed, less the stock. It is a proof if `minima` are exact."""
        turns = {one.turns.start: float(prices[one.turns] @ self._limits[one.turns]) for one in self._blocks}
        vehicles = sum(self._limits[one.row] * least for one, least in zip(self._blocks, minima, strict=True))
        return float(prices[: self.size].sum() - sum(turns.values()) + vehicles - self.stock)

    def _with_known(self, prices: Table, minima: list[float]) -> list[float]:
        """Estimates put right by the master's own itineraries, which a quick pass may have missed."""
        columns = self.master.columns
        if not columns:
            return minima
        costs = net_costs(columns, self.curve, prices) + prices[[column.turn_row for column in columns]]
        rows = np.array([column.vehicle_row for column in columns])
        return [
            float(costs[rows == block.row].min(initial=least))
            for block, least in zip(self._blocks, minima, strict=True)
        ]

    def cheapest(self, block: Block, prices: Table, known: float | None) -> PricingResult:
        objective = Objective(self.curve.part(block.pods), prices[block.pods])
        start = self.cuts[0].starts[block.sub.base]
        return block.sub.cheapest(block.vtype, start, objective, prices[block.turns], known)

    def _price(self, prices: Table, duals: Table, estimates: list[float] | None) -> list[float]:
        """By block, the least that an itinerary costs: an estimate, or given `estimates`, a proved figure.

        Itineraries that would help at the master's own prices, `duals`, are added to it.
        """
        minima = []
        for number, block in enumerate(self._blocks):
            least, found, work = self.cheapest(block, prices, estimates[number] if estimates else None)
            self._pricing_work += work
            minima.append(least)
            if columns := [block.column(itinerary) for itinerary in found]:
                turn_duals = duals[[column.turn_row for column in columns]]
                reduced = net_costs(columns, self.curve, duals) + duals[block.row] + turn_duals
                helpful = np.flatnonzero(reduced < -1e-6)[: len(self.cuts) * len(block.sub.names) // 2 + 5]
                self.master.add([columns[index] for index in helpful], self.curve)
        return minima
