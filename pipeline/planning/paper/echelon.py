"""An echelon, or level: a base, the waves that reach it, and the sites it serves. Stock is in cases."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pipeline.planning.model.problem import FleetGroup, Problem

Cases = NDArray[np.int64]


class Part(NamedTuple):
    """A site's need, or a piece of one that is too large for a vehicle."""

    site: str
    cases: int


@dataclass(frozen=True)
class Echelon:
    base: str
    wave_times: tuple[float, ...]
    wave_cases: tuple[int, ...]  # each above 0, and together exactly the need
    needs: tuple[Part, ...]
    fleet: tuple[FleetGroup, ...]

    @classmethod
    def of(cls, problem: Problem, base: str, arrivals: Iterable[tuple[float, int]]) -> "Echelon":
        """`arrivals` are (minute, regimens) in time order. Stock beyond the need is left out."""
        case = problem.regimens_per_case
        needs = [Part(site, pod.need // case) for site, pod in problem.pods_of(base).items()]
        if base == problem.depot:
            needs += [Part(ldc, need // case) for ldc in problem.ldcs if (need := problem.need_of(ldc))]

        total = sum(part.cases for part in needs)
        waves: dict[float, int] = {}
        regimens = counted = 0
        for at, more in arrivals:
            regimens += more
            if cases := min(regimens // case, total) - counted:
                waves[at] = waves.get(at, 0) + cases
                counted += cases
        fleet = tuple(group for group in problem.fleet if group.base == base and group.vehicles)
        return cls(base, tuple(waves), tuple(waves.values()), tuple(needs), fleet)


def share_waves(problem: Problem, level: Echelon, parts: Sequence[Part]) -> Cases:
    """By part and wave: each wave shared in proportion to need, in whole cases."""
    remaining = np.array([part.cases for part in parts])
    # A POD that rounding left out of the first wave would open with nothing.
    pods = np.array([len(problem.pods_of(part.site)) if part.site in problem.bases else 1 for part in parts])
    first = np.minimum(pods, remaining)
    shares = np.zeros((len(parts), len(level.wave_cases)), dtype=np.int64)
    for wave, cases in enumerate(level.wave_cases):
        least = first if wave == 0 and first.sum() <= cases else np.zeros_like(remaining)
        shares[:, wave] = _apportion(cases, remaining, least)
        remaining -= shares[:, wave]
    return shares


def _apportion(total: int, weights: Cases, least: Cases) -> Cases:
    """Largest remainders, giving each at least `least` and at most its weight."""
    raised = np.zeros(len(weights), dtype=bool)
    while True:
        free = np.where(raised, 0, weights)
        quota = np.where(raised, least, free / max(free.sum(), 1) * (total - least[raised].sum()))
        if not (quota < least).any():
            break
        raised |= quota < least
    whole = np.floor(quota + 1e-9).astype(np.int64)
    whole[np.argsort(np.where(whole < weights, whole - quota, 1), kind="stable")[: total - whole.sum()]] += 1
    return whole
