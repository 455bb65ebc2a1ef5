"""The direct bound: the slack if every POD had a vehicle of its own standing by at every wave."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from pipeline.planning.bound.relaxation import Floats, Relaxed
from pipeline.planning.model.rules import dispensed, runs_out, stop_complete, trip_start


class Cut(NamedTuple):
    """Parts the stock in two at a wave. Until the later part can reach a POD, it lives on the earlier."""

    at: float
    starts: Mapping[str, float]  # by base: the soonest that it can load the later part
    stock: int  # the earlier part: at the depot,
    own: Mapping[str, int]  # and by LDC
    reached: Mapping[str, float]  # by site: the soonest that the later part is unloaded, or infinity


def cuts(relaxed: Relaxed) -> list[Cut]:
    """First the cut with no stock before it, and then one for each wave that has some and is needed."""
    depot, found = relaxed.depot, []
    times = sorted({at for at, _ in relaxed.bases[depot].supply}) or [math.inf]
    need = {base: sum(relaxed.pods[site].cases for site in relaxed.pods_of(base)) for base in relaxed.bases}
    for number, at in enumerate([times[0], *times]):
        reached, starts = soonest(relaxed, depot, at), {depot: at}
        for ldc in (base for base in relaxed.bases if base != depot):
            own_stock = [minute for minute, _ in relaxed.bases[ldc].supply if not number]
            starts[ldc] = min([reached[ldc], *own_stock])
            reached |= soonest(relaxed, ldc, starts[ldc])
        before = {
            base: math.floor(sum(cases for minute, cases in facility.supply if minute < starts[base]) + 1e-9)
            for base, facility in relaxed.bases.items()
        }
        stock = before.pop(depot)
        wanted = need[depot] + sum(max(need[ldc] - cases, 0) for ldc, cases in before.items())
        if not number or (stock < wanted and (number > 1 or any(before.values()))):
            found.append(Cut(at, starts, stock, before, reached))
    return found


def soonest(relaxed: Relaxed, base: str, stocked: float) -> dict[str, float]:
    """By site: when a vehicle that may stop there, and can be back within its shift, could be done."""
    sites, out, back = relaxed.quickest[base]
    rows = [relaxed.index[site] for site in sites]
    best, unload = np.full(len(sites), np.inf), relaxed.unload[rows]
    for one in relaxed.fleet:
        if one.base == base:
            start = trip_start(one.shift_from, stocked, -math.inf)
            done = stop_complete(start, out - unload, relaxed.receives_from[rows], unload)
            allowed = np.array([site not in one.barred for site in sites], bool)
            able = (done + back <= one.shift_until) & allowed
            best = np.where(able, np.minimum(best, done), best)
    return dict(zip(sites, best.tolist(), strict=True))


class CutDemand:
    """What each base's PODs must have had from before a cut."""

    def __init__(self, relaxed: Relaxed, cut: Cut) -> None:
        self.cut, self.bases = cut, list(relaxed.bases)
        needs = relaxed.pods.values()
        self.base = np.array([self.bases.index(need.base) for need in needs])
        self.rate, self.dry_at, self.cases = np.array([need[1:] for need in needs], float).T
        self.reached: Floats = np.array([cut.reached[site] for site in relaxed.pods])

    def beyond_own(self, slack: float) -> dict[str, float]:
        """By base: the cases that have to come from the depot's earlier stock."""
        each = np.ceil(dispensed(self.rate, self.dry_at, slack + self.reached)).clip(max=self.cases)
        totals = np.bincount(self.base, each, len(self.bases)).tolist()
        return {
            base: max(n - self.cut.own.get(base, 0), 0) for base, n in zip(self.bases, totals, strict=True)
        }

    def bound(self) -> float:
        """The most slack that the cut allows. Minus infinity proves that there is no plan."""

        def enough(slack: float) -> bool:
            return sum(self.beyond_own(slack).values()) <= self.cut.stock

        ever = np.isfinite(self.reached)
        low = float((self.dry_at - self.reached)[ever].min(initial=0)) - 1
        # No delivery comes with more slack than this.
        high = float((runs_out(self.rate, self.dry_at, self.cases) - self.reached)[ever].max(initial=low))
        if not enough(low):
            return -math.inf
        if enough(high + 1):
            return high if not self.cut.stock and not any(self.cut.own.values()) else math.inf
        while high - low > 1e-6:
            middle = (low + high) / 2
            low, high = (middle, high) if enough(middle) else (low, middle)
        return high


def direct_bound(relaxed: Relaxed) -> float:
    """No valid plan has more slack than this."""
    return min(CutDemand(relaxed, cut).bound() for cut in cuts(relaxed))
