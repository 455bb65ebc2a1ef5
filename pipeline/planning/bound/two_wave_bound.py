"""Two waves at once: a vehicle that goes out for the first may not be back for the second.

A plan must live on the stock before each, and so on any weighted sum of the two.
"""

import math
from collections.abc import Sequence

import numpy as np

from pipeline.planning.bound.base_subproblem import Itinerary, Kind, Labelled, Offer, Priced, Region
from pipeline.planning.bound.direct_bound import Cut
from pipeline.planning.bound.master_problem import Solution
from pipeline.planning.bound.pricing import Table
from pipeline.planning.bound.relaxation import Relaxed
from pipeline.planning.bound.wave_bound import MARGIN, Rows, WaveQuestion

_FIRST_WEIGHT, _LEAST_WEIGHT, _MOST_WEIGHT = 0.5, 0.02, 50.0  # of the first wave, against the second's 1
_WEIGHT_STEP, _FINEST_WEIGHT_STEP = 1.6, 1.1
_ENDINGS = 12  # itineraries with no second part to offer the programme


class PairQuestion(WaveQuestion):
    def __init__(self, relaxed: Relaxed, regions: Sequence[Region], cuts: Sequence[Cut]) -> None:
        super().__init__(relaxed, regions, cuts)
        # With no stock before the first wave, one POD that is missed then must be too many.
        self.weights[0] = _FIRST_WEIGHT if self.stocks[0] else 10 * self.stocks[1] + 1

    def solve(self) -> Solution | None:
        """Where the programme lives on the sum but not on each, the wave that it overdraws weighs more."""
        low, high = _LEAST_WEIGHT, _MOST_WEIGHT
        while (solution := super().solve()) and solution.cost <= self.stock + MARGIN and self.stocks[0]:
            over, weight = self._drawn(solution) > self.stocks + MARGIN, self.weights[0]
            low, high = (weight, high) if over[0] else (low, weight)
            if not over.any() or high / low < _FINEST_WEIGHT_STEP:
                break
            self.weights[0] = np.clip(math.sqrt(low * high), weight / _WEIGHT_STEP, weight * _WEIGHT_STEP)
            self.centre[np.flatnonzero(self.cut_of == 0)] *= self.weights[0] / weight
            self.ask(self.slack)
        return solution

    def _drawn(self, solution: Solution) -> Table:
        """Cases, by cut."""
        drawn = solution.left_out * self.demand.most
        for (itinerary, _, _), share in solution.chosen:
            _, pods, minutes = itinerary
            np.add.at(drawn, pods, share * self.demand.cost(pods, minutes) / self.demand.weight[pods])
        return np.bincount(self.cut_of, drawn)

    def cheapest(self, rows: Rows, prices: Table, known: float | None) -> Priced:
        size = len(rows.region.names)
        halves = slice(rows.pods.start, rows.pods.start + size), slice(rows.pods.start + size, rows.pods.stop)
        offers = [Offer(self.demand.part(half), prices[half]) for half in halves]
        return across(rows.region, rows.kind, self.cuts[1].starts[rows.region.base], offers, known)


def across(
    region: Region, kind: Kind, second_start: float, offers: Sequence[Offer], known: float | None
) -> Priced:
    """As `Region.cheapest`, for trips that take the first offer, and from `second_start` take both.

    There is no queue for docks. In the itineraries, the second offer's PODs are numbered after the first's.
    """
    later, free = kind._replace(starts=max(kind.starts, second_start)), np.zeros(1)
    # No first part is of use unless it could beat `known` with the best of second parts.
    alone = region.label(later, offers, np.array([later.starts]), free, None if known is None else 0.0)
    first = region.label(
        kind,
        offers[:1],
        np.array([kind.starts]),
        free,
        None if known is None else min(known - alone.least, 0),
    )
    if known is not None and not first.complete:
        return Priced(first.least + alone.least, [], alone.work + first.work)
    first = first._replace(labels=first.labels.copy())
    ends, home, costs = _ways_home(region, first, later.starts)
    second = region.label(later, offers, home, costs, known)

    found = [first.trace(end)._replace(turn=0) for end in first.ends[:_ENDINGS].tolist()]
    for turn, pods, minutes in map(second.trace, second.ends.tolist()):
        parts = [first.trace(int(ends[turn]))[1:]] if ends[turn] >= 0 else []
        for number, (demand, prizes) in enumerate(offers):
            gains = demand.cost(pods, minutes) < prizes[pods]
            parts.append((pods[gains] + number * len(prizes), minutes[gains]))
        found.insert(
            len(found) - len(first.ends[:_ENDINGS]),
            Itinerary(0, *map(np.concatenate, zip(*parts, strict=True))),
        )
    least = min(second.least, float(costs.min()))
    return Priced(least, [one for one in found if len(one.pods)], alone.work + first.work + second.work)


def _ways_home(region: Region, first: Labelled, soonest: float) -> tuple[Table, Table, Table]:
    """The first parts that no other beats on both cost and time back: their labels, those times and costs."""
    home = first.labels["tick"] * first.tick + first.minute_zero + region.back[first.labels["pod"]]
    home, costs = (
        np.r_[soonest, home.clip(min=soonest)],
        np.r_[0, first.labels["cost"]],
    )  # staying in comes first
    order = np.lexsort((costs, home))
    order = order[costs[order] < np.r_[np.inf, np.minimum.accumulate(costs[order])[:-1]]]
    return order - 1, home[order], costs[order]
