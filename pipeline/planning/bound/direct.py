"""The slack that could be had if every POD had a vehicle of its own standing by at every wave."""

import numpy as np
from numpy.typing import NDArray

from pipeline.planning.model.problem import Problem

Floats = NDArray[np.float64]


def quickest_stops(problem: Problem, base: str) -> tuple[dict[str, float], dict[str, float]]:
    """By site served: the least minutes from the start of loading until it is done, and from then until back.

    A way through other stops counts too: on a given matrix it may beat the direct drive.
    """
    sites = [site for site in problem.index if problem.served_by(site) == base]
    rows, home = [problem.index[site] for site in sites], problem.index[base]
    unload = np.array([problem.unload_minutes[site] for site in sites])
    legs = problem.travel[np.ix_(rows, rows)] + unload
    out = _relaxed(problem.bases[base].load_minutes + problem.travel[home, rows] + unload, legs)
    back = _relaxed(problem.travel[rows, home], legs.T)
    return dict(zip(sites, out.tolist(), strict=True)), dict(zip(sites, back.tolist(), strict=True))


def _relaxed(best: Floats, legs: Floats) -> Floats:
    """Dijkstra's method, from a first time for each site."""
    waiting = np.ones(len(best), dtype=bool)
    for _ in range(len(best)):
        nearest = int(np.where(waiting, best, np.inf).argmin())
        waiting[nearest] = False
        best = np.minimum(best, best[nearest] + legs[nearest])
    return best


def lead_minutes(problem: Problem) -> dict[str, float]:
    """By site: the least time from stock reaching the depot until a delivery of it is complete."""
    leads = {problem.depot: 0.0}
    for base in (problem.depot, *problem.ldcs):
        leads |= {site: leads[base] + minutes for site, minutes in quickest_stops(problem, base)[0].items()}
    return leads


def bounds_by_wave(problem: Problem) -> dict[float, float]:
    """By the time of each wave that is needed: the most slack that the stock before it allows.

    Stock from a wave cannot reach a POD before the wave's time plus the POD's lead. Until then, and for the
    slack beyond, the POD must live on earlier waves, in whole cases. Before the first there is nothing.
    """
    leads, case = lead_minutes(problem), problem.regimens_per_case
    margin = np.array([pod.opens - leads[site] for site, pod in problem.pods.items()])
    rate = np.array([pod.rate_per_minute / case for pod in problem.pods.values()])
    need = np.array([pod.need // case for pod in problem.pods.values()])
    bounds: dict[float, float] = {}
    stock = 0
    for wave in problem.waves:
        if wave.at not in bounds and stock // case < need.sum():
            low, high = float(margin.min()), float((margin + need / rate).max())
            while high - low > 1e-6:
                middle = (low + high) / 2
                enough = np.ceil(rate * (middle - margin)).clip(0, need).sum() <= stock // case
                low, high = (middle, high) if enough else (low, middle)
            bounds[wave.at] = high - wave.at
        stock += wave.regimens
    return bounds


def direct_bound(problem: Problem) -> float:
    """No valid plan has more slack than this."""
    return min(bounds_by_wave(problem).values())
