"""The slack that could be had if every POD had a vehicle of its own standing by at every wave."""

from itertools import accumulate

import numpy as np

from pipeline.planning.problem import Problem


def lead_minutes(problem: Problem) -> dict[str, float]:
    """The least time from stock reaching the depot to a delivery of it being complete, by site.

    A way through other stops counts too: on a given matrix it may beat the direct drive.
    """
    leads = {problem.depot: 0.0}
    for base in (problem.depot, *(base for base in problem.bases if base != problem.depot)):
        sites = [site for site in problem.index if problem.served_by(site) == base]
        rows = [problem.index[site] for site in sites]
        unload = np.array([problem.unload_minutes[site] for site in sites])
        best = (
            leads[base]
            + problem.bases[base].load_minutes
            + problem.travel[problem.index[base], rows]
            + unload
        )
        waiting = np.ones(len(sites), dtype=bool)
        for _ in sites:
            nearest = int(np.where(waiting, best, np.inf).argmin())
            waiting[nearest] = False
            best = np.minimum(best, best[nearest] + problem.travel[rows[nearest], rows] + unload)
        leads.update(zip(sites, best.tolist(), strict=True))
    return leads


def direct_bound(problem: Problem) -> float:
    """No valid plan has more slack than this.

    Stock from a wave cannot reach a POD before the wave's time plus the POD's lead. Until then, and for the
    slack beyond, the POD must live on earlier waves, and there is only so much in those.
    """
    leads = lead_minutes(problem)
    pods = problem.pods.values()
    margin = np.array([pod.opens - leads[site] for site, pod in problem.pods.items()])
    rate = np.array([pod.rate_per_minute for pod in pods])
    need = np.array([pod.need for pod in pods])
    stock_before = list(accumulate((wave.regimens for wave in problem.waves), initial=0))

    def suffices(slack: float) -> bool:
        return all(
            np.clip(rate * (slack + wave.at - margin), 0, need).sum() <= stock
            for wave, stock in zip(problem.waves[1:], stock_before[1:], strict=False)
        )

    high = float(margin.min()) - problem.waves[0].at
    low = float(margin.min()) - problem.waves[-1].at
    if not suffices(high):
        while high - low > 1e-6:
            middle = (low + high) / 2
            low, high = (middle, high) if suffices(middle) else (low, middle)
    return high
