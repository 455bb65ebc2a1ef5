"""The fleet bound on two waves: a vehicle that goes out for the first may not be back for the second.

A plan must live on the stock before each, and so on any weighted sum of the two.
"""

import math
from collections.abc import Sequence

import numpy as np

from pipeline.planning.bound.direct_bound import Cut
from pipeline.planning.bound.master_problem import MasterSolution
from pipeline.planning.bound.per_base_subproblem import (
    Itinerary,
    Labeling,
    Objective,
    PricingResult,
    Subproblem,
    VehicleType,
)
from pipeline.planning.bound.pricing import Table
from pipeline.planning.bound.relaxation import Relaxed
from pipeline.planning.bound.wave_bound import PROOF_MARGIN, Block, WaveBound

_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 0.5, 0.02, 50.0  # of the first wave, against the second's 1
_WEIGHT_STEP, _FINEST_WEIGHT_STEP = 1.6, 1.1
_ENDINGS = 12  # itineraries with no second part to offer the master


class TwoWaveBound(WaveBound):
    def __init__(self, relaxed: Relaxed, subs: Sequence[Subproblem], cuts: Sequence[Cut]) -> None:
        super().__init__(relaxed, subs, cuts)
        # With no stock before the first wave, one POD that is missed then must be too many.
        self.weights[0] = _FIRST_WEIGHT if self.stocks[0] else 10 * self.stocks[1] + 1

    def solve(self) -> MasterSolution | None:
        """Where the master lives on the sum but not on each, the wave that it overdraws weighs more."""
        low, high = _LEAST_WEIGHT, _MOST_WEIGHT
        while (solution := super().solve()) and solution.cost <= self.stock + PROOF_MARGIN and self.stocks[0]:
            over, weight = self._cases_drawn(solution) > self.stocks + PROOF_MARGIN, self.weights[0]
            low, high = (weight, high) if over[0] else (low, weight)
            if not over.any() or high / low < _FINEST_WEIGHT_STEP:
                break
            self.weights[0] = np.clip(math.sqrt(low * high), weight / _WEIGHT_STEP, weight * _WEIGHT_STEP)
            self.center[np.flatnonzero(self.cut_of == 0)] *= self.weights[0] / weight
            self.set_slack(self.slack)
        return solution

    def _cases_drawn(self, solution: MasterSolution) -> Table:
        """Cases, by cut."""
        drawn = solution.left_out * self.curve.most
        for (itinerary, _, _), share in solution.chosen:
            _, pods, minutes = itinerary
            np.add.at(drawn, pods, share * self.curve.cost(pods, minutes) / self.curve.weight[pods])
        return np.bincount(self.cut_of, drawn)

    def cheapest(self, block: Block, prices: Table, known: float | None) -> PricingResult:
        middle = block.pods.start + len(block.sub.names)
        halves = slice(block.pods.start, middle), slice(middle, block.pods.stop)
        objectives = [Objective(self.curve.part(half), prices[half]) for half in halves]
        return _price_both(block.sub, block.vtype, self.cuts[1].starts[block.sub.base], objectives, known)


def _price_both(
    sub: Subproblem,
    vtype: VehicleType,
    second_start: float,
    objectives: Sequence[Objective],
    known: float | None,
) -> PricingResult:
    """As `Subproblem.cheapest`, for trips that serve the first objective, and from `second_start` both.

    There is no queue for docks. In the itineraries, the second wave's PODs are numbered after the first's.
    """
    later, free = vtype._replace(shift_from=max(vtype.shift_from, second_start)), np.zeros(1)
    # No first part is of use unless it could beat `known` with the best of second parts.
    alone = sub.label(later, objectives, np.array([later.shift_from]), free, None if known is None else 0.0)
    cutoff = None if known is None else min(known - alone.least, 0)
    first = sub.label(vtype, objectives[:1], np.array([vtype.shift_from]), free, cutoff)
    if known is not None and not first.complete:
        return PricingResult(first.least + alone.least, [], alone.work + first.work)
    first = first._replace(labels=first.labels.copy())
    ends, home, costs = _ways_home(sub, first, later.shift_from)
    second = sub.label(later, objectives, home, costs, known)

    found = []
    for turn, pods, minutes in map(second.trace, second.ends.tolist()):
        parts = [first.trace(int(ends[turn]))[1:]] if ends[turn] >= 0 else []
        for number, (curve, prizes) in enumerate(objectives):
            gains = curve.cost(pods, minutes) < prizes[pods]
            parts.append((pods[gains] + number * len(prizes), minutes[gains]))
        found.append(Itinerary(0, *map(np.concatenate, zip(*parts, strict=True))))
    found += [first.trace(end)._replace(turn=0) for end in first.ends[:_ENDINGS].tolist()]
    least, work = min(second.least, float(costs.min())), alone.work + first.work + second.work
    return PricingResult(least, [one for one in found if len(one.pods)], work)


def _ways_home(sub: Subproblem, first: Labeling, soonest: float) -> tuple[Table, Table, Table]:
    """The first parts that no other beats on both cost and time back: their labels, those times and costs."""
    home = first.labels["tick"] * first.tick + first.minute_zero + sub.back[first.labels["pod"]]
    home = np.r_[soonest, home.clip(min=soonest)]  # staying in comes first
    costs = np.r_[0, first.labels["cost"]]
    order = np.lexsort((costs, home))
    order = order[costs[order] < np.r_[np.inf, np.minimum.accumulate(costs[order])[:-1]]]
    return order - 1, home[order], costs[order]
