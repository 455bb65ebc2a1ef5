"""Shares out a short supply, so that each POD ends with the same part of its whole need."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pipeline.planning.model.problem import Problem, Shortage

Cases = NDArray[np.int64]


def share_shortage(problem: Problem) -> Problem:
    """Where the supply is enough, nothing changes."""
    if problem.spare >= 0:
        return problem
    case, shares = problem.regimens_per_case, _Shares(problem)
    cases = dict(zip(problem.pods, shares.nearest().tolist(), strict=True))
    least = dict(zip(problem.pods, (shares.least() * case).tolist(), strict=True))
    return replace(
        problem,
        pods={
            site: replace(pod, need=cases[site] * case) for site, pod in problem.pods.items() if cases[site]
        },
        shortage=Shortage(problem.pods, least),
    )


class _Shares:
    """In cases. An LDC's own stock can go only to its own PODs, which may so end above the rest."""

    def __init__(self, problem: Problem) -> None:
        case, pods = problem.regimens_per_case, problem.pods
        self.whole = np.array([pod.whole / case for pod in pods.values()])
        self.has = np.array(
            [(p.on_hand + sum(one.regimens for one in p.promised)) / case for p in pods.values()]
        )
        self.need = np.array([pod.need // case for pod in pods.values()])
        stock = {base: sum(wave.regimens for wave in problem.supply(base)) // case for base in problem.bases}
        members = {ldc: np.array([pod.base == ldc for pod in pods.values()]) for ldc in problem.ldcs}
        self.pools = [(mine, min(stock[ldc], int(self.need[mine].sum()))) for ldc, mine in members.items()]
        self.total = stock[problem.depot] + sum(cases for _, cases in self.pools)

    def _at(self, share: float, rounding: float, floor: Cases | int = 0) -> Cases:
        return np.asarray(np.floor(share * self.whole - self.has + rounding).clip(floor, self.need), np.int64)

    def _reach(
        self, among: NDArray[np.bool_], cases: int, rounding: float, floor: Cases
    ) -> tuple[float, float]:
        """Two shares a hair apart, between which these PODs come to take this many cases."""
        low, high = -1 / self.whole.min() - 1, 1 / self.whole.min() + 2
        for _ in range(80):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if self._at(middle, rounding, floor)[among].sum() < cases else (low, middle)
            )
        return low, high

    def nearest(self) -> Cases:
        got = np.zeros_like(self.need)
        for among, cases in [*self.pools, (self.need > 0, self.total)]:
            low, high = self._reach(among, cases, 0.5, got)
            below, above = (np.where(among, self._at(share, 0.5, got), got) for share in (low, high))
            got = below
            got[np.flatnonzero(above > below)[: cases - below[among].sum()]] += 1
        return got

    def least(self) -> Cases:
        """Fair shares are within a case of one level, which is lowest where all the others round up."""
        floor = np.zeros_like(self.need)
        for among, cases in self.pools:
            floor = np.where(
                among, self._at(self._reach(among, cases, 1, floor * 0)[1], 1) * bool(cases), floor
            )
        level = self._reach(self.need > 0, self.total, 1, floor)[0]
        return np.minimum(self._at(level, -1e-6), self.nearest())
