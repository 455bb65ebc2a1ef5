"""A bound from sheer bulk: whether the vehicles can shift enough pallets in time.

By any time, a POD must hold what lasts until the slack after it. Whatever of that the stock before a wave
cannot cover has to travel on trips that start after the wave.
"""

import numpy as np

from pipeline.planning.bound.direct import Floats, lead_minutes, quickest_stops
from pipeline.planning.model.problem import Problem

_DEADLINES = 100


class _Haul:
    """All that one base's vehicles must carry. The depot's carry the LDCs' stock too."""

    def __init__(self, problem: Problem, base: str, leads: dict[str, float]) -> None:
        out, back = quickest_stops(problem, base)
        stop_for = {
            site: site if pod.base == base else pod.base
            for site, pod in problem.pods.items()
            if base in (problem.depot, pod.base)
        }
        # The longest round trips first, since those are the ones that earlier stock would best spare.
        pods = sorted(stop_for, key=lambda site: -out[stop_for[site]] - back[stop_for[site]])
        stops = [stop_for[site] for site in pods]
        self.problem, self.lead = problem, leads[base]
        self.rate, self.need = np.array(
            [(problem.pods[site].rate_per_minute, problem.pods[site].need) for site in pods]
        ).T
        # An LDC needs its stock sooner than its PODs do, by the time it takes to pass it on.
        self.opens = np.array(
            [problem.pods[site].opens - leads[site] + leads[stop_for[site]] for site in pods]
        )
        self.own_pallets = np.array([site == stop for site, stop in zip(pods, stops, strict=True)])
        self.cycle = np.array([out[stop] + back[stop] for stop in stops])
        self.first, self.longest_back = min(out.values()), max(back[stop] for stop in stops)
        self.shortest_cycle = min(out[site] + back[site] for site in out)
        self.pallets = sum(group.vehicles * group.pallets for group in problem.fleet if group.base == base)

    def _pallets_due(self, slack: float, times: Floats, earlier: int) -> Floats:
        """By time and POD."""
        due = np.clip(self.rate * (slack + times[:, None] - self.opens), 0, self.need)
        due = np.clip(due.cumsum(axis=1) - earlier, 0, due) / self.problem.regimens_per_pallet
        return np.asarray(np.where(self.own_pallets & (earlier == 0), np.ceil(due - 1e-9), due))

    def too_much(self, slack: float, at: float) -> bool:
        earlier = sum(wave.regimens for wave in self.problem.waves if wave.at < at)
        start = at + self.lead

        # A vehicle brings one load, and one more for each shortest round trip that fits.
        rounds = np.arange(_DEADLINES if self.shortest_cycle > 0 else 1)
        due = self._pallets_due(slack, start + self.first + self.shortest_cycle * rounds, earlier)
        if (due.sum(axis=1) > self.pallets * rounds + 1e-6).any():
            return True

        # A pallet ties up its place on a vehicle for a round trip to its site, but for the last drive home.
        spent = np.linspace(0, max(0, (self.opens + self.need / self.rate).max() - slack - start), _DEADLINES)
        tied_up = self._pallets_due(slack, start + spent, earlier) @ self.cycle
        return bool((tied_up > self.pallets * (spent + self.longest_back) + 1e-6).any())


def throughput_bound(problem: Problem, low: float, high: float) -> float:
    """`high`, or a lower slack above `low` that is impossible."""
    leads = lead_minutes(problem)
    hauls = [_Haul(problem, base, leads) for base in (problem.depot, *problem.ldcs)]

    def impossible(slack: float) -> bool:
        return any(haul.too_much(slack, wave.at) for haul in hauls for wave in problem.waves)

    if impossible(high - 1e-4):
        while high - low > 1e-4:
            middle = (low + high) / 2
            low, high = (low, middle) if impossible(middle) else (middle, high)
    return high
