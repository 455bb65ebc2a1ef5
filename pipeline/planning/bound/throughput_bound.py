"""The throughput bound: whether the vehicles can carry enough cases in time.

By any time, a POD must hold what lasts until the slack after it. Whatever of that the stock before a cut
cannot cover has to travel on trips that start after the cut.
"""

import math
from collections.abc import Sequence

import numpy as np

from pipeline.planning.bound.direct_bound import Cut
from pipeline.planning.bound.relaxation import Floats, Relaxed
from pipeline.planning.model.rules import dispensed, runs_out

_TIME_POINTS = 100


class Throughput:
    """All that one base's vehicles must carry. The depot's carry the LDCs' stock too."""

    def __init__(self, relaxed: Relaxed, base: str) -> None:
        self.relaxed, self.base = relaxed, base
        sites, outs, backs = relaxed.quickest[base]
        out, back = (dict(zip(sites, minutes.tolist(), strict=True)) for minutes in (outs, backs))
        stop_for = {
            site: site if need.base == base else need.base
            for site, need in relaxed.pods.items()
            if base in (relaxed.depot, need.base)
        }
        # The longest round trips first, since those are the ones that earlier stock would best spare.
        pods = sorted(stop_for, key=lambda site: -out[stop_for[site]] - back[stop_for[site]])
        stops = [stop_for[site] for site in pods]
        self.rate, dry_at, self.need = np.array([relaxed.pods[site][1:] for site in pods], float).T
        # An LDC needs its stock sooner than its PODs do, by the time it takes to pass it on.
        onward = {
            site: minutes
            for ldc, quickest in relaxed.quickest.items()
            if ldc != base
            for site, minutes in zip(quickest.sites, quickest.out.tolist(), strict=True)
        }
        self.dry_at = dry_at - [onward.get(site, 0) for site in pods]
        self.fleet = [one for one in relaxed.fleet if one.base == base]
        palleted = not any(one.loose for one in self.fleet)
        self.own_pallets = np.array(
            [palleted and site == stop for site, stop in zip(pods, stops, strict=True)]
        )
        self.cycle = np.array([out[stop] + back[stop] for stop in stops])
        self.first, self.longest_back = min(out.values()), max(back[stop] for stop in stops)
        self.shortest_cycle = float((outs + backs).min())
        # The depot need not carry what the LDCs get without it, whenever that comes.
        others = [facility for name, facility in relaxed.bases.items() if base == relaxed.depot != name]
        self.spared = sum(cases for facility in others for _, cases in facility.supply)

    def _due(self, slack: float, times: Floats, earlier: float) -> Floats:
        """Cases, by time and POD."""
        due = dispensed(self.rate, self.dry_at, slack + times[:, None] - 1e-6).clip(max=self.need)
        due, pallet = np.clip(due.cumsum(axis=1) - earlier, 0, due), self.relaxed.cases_per_pallet
        return np.asarray(
            np.where(self.own_pallets & (earlier == 0), np.ceil(due / pallet - 1e-9) * pallet, due)
        )

    def overloaded(self, slack: float, cut: Cut) -> bool:
        start = cut.starts[self.base]
        if math.isinf(start):
            return False  # the direct bound sees to that
        earlier = cut.stock + cut.own.get(self.base, 0) + self.spared
        capacity = np.array([one.number * one.cases for one in self.fleet])
        starts = np.array([max(start, one.shift_from) for one in self.fleet])
        shifts = (np.array([one.shift_until for one in self.fleet]) - starts).clip(min=0)

        # A vehicle brings one load, and one more for each shortest round trip that fits.
        if self.shortest_cycle > 0:
            times = starts.min() + self.first + self.shortest_cycle * np.arange(_TIME_POINTS)
            loads = np.ceil((times[:, None] - starts - self.first) / self.shortest_cycle - 1e-9)
            loads = np.minimum(loads.clip(min=0), np.floor(shifts / self.shortest_cycle))
            if (self._due(slack, times, earlier).sum(axis=1) > loads @ capacity + 1e-6).any():
                return True

        # A case ties up its place on a vehicle for a round trip to its site, but for the last drive home.
        times = np.linspace(
            start, max(start, runs_out(self.rate, self.dry_at, self.need).max() - slack), _TIME_POINTS
        )
        worked = np.minimum((times[:, None] - starts + self.longest_back).clip(min=0), shifts)
        return bool((self._due(slack, times, earlier) @ self.cycle > worked @ capacity + 1e-6).any())


def throughputs(relaxed: Relaxed) -> list[Throughput]:
    staffed = {one.base for one in relaxed.fleet}
    return [Throughput(relaxed, base) for base in relaxed.working if base in staffed]


def throughput_bound(relaxed: Relaxed, cuts: Sequence[Cut], low: float, high: float) -> float:
    """`high`, or a lower slack that is impossible. It looks no lower than `low`."""
    for throughput in throughputs(relaxed):
        for cut in cuts:
            if high > low and throughput.overloaded(high - 1e-4, cut):
                floor = low
                while high - floor > 1e-4:
                    middle = (floor + high) / 2
                    floor, high = (floor, middle) if throughput.overloaded(middle, cut) else (middle, high)
    return high
