"""The paper's six schedules, for any waves. Each says what leaves after each wave, by part.

All start from `shares`, each part's proportional share of each wave, and never send more than has arrived.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pipeline.planning.paper.echelon import Cases, Echelon


class RouteSummary(NamedTuple):
    """What a schedule needs to know of one vehicle's work."""

    parts: list[int]
    minutes: float


class Schedule(NamedTuple):
    heaviest: Callable[[Cases], Cases]  # by part: the most that one departure may carry
    loads: Callable[[Echelon, Cases, Sequence[RouteSummary]], Cases]


def _after_odd_waves(shares: Cases) -> Cases:
    """After waves 1, 3, 5... and after the last, with the shares of the waves since the trip before."""
    loads = shares.copy()
    for wave in range(1, shares.shape[1] - 1, 2):
        loads[:, wave + 1] += loads[:, wave]
        loads[:, wave] = 0
    return loads


def _after_later_waves(shares: Cases) -> Cases:
    """The whole need, spread over every wave but the first in proportion to those waves."""
    later = np.cumsum(shares, axis=1) - shares[:, :1]
    need = shares.sum(axis=1, keepdims=True)
    sent = np.floor(later / np.maximum(later[:, -1:], 1) * need + 1e-9).astype(np.int64)
    # A part that the first wave fills has no later shares, and goes with the second.
    sent = np.where(
        later[:, -1:] == 0, need * (np.arange(shares.shape[1]) >= min(1, shares.shape[1] - 1)), sent
    )
    return np.asarray(np.diff(sent, axis=1, prepend=0))


def _single_pure(_level: Echelon, shares: Cases, _rounds: Sequence[RouteSummary]) -> Cases:
    return shares


def _double_pure(_level: Echelon, shares: Cases, _rounds: Sequence[RouteSummary]) -> Cases:
    return _after_odd_waves(shares)


def _double_modified(level: Echelon, shares: Cases, rounds: Sequence[RouteSummary]) -> Cases:
    """Routes go a wave sooner, the shortest first, for as long as the stock allows."""
    loads = _after_odd_waves(shares)
    for parts, _ in sorted(rounds, key=lambda one: one.minutes):
        sooner = loads.copy()
        for wave in range(2, shares.shape[1], 2):
            sooner[parts, wave - 1], sooner[parts, wave] = loads[parts, wave], 0
        if (np.cumsum(sooner.sum(axis=0)) > np.cumsum(level.wave_cases)).any():
            break
        loads = sooner
    return loads


def _double_hybrid(level: Echelon, shares: Cases, rounds: Sequence[RouteSummary]) -> Cases:
    """A route is short if it is back before the next wave, whichever wave it follows."""
    gap = min((later - earlier for earlier, later in pairwise(level.wave_times)), default=0)
    loads, short = _after_odd_waves(shares), _after_later_waves(shares)
    for parts, minutes in rounds:
        if minutes < gap:
            loads[parts] = short[parts]
    return loads


def _all_at_once(_level: Echelon, shares: Cases, _rounds: Sequence[RouteSummary]) -> Cases:
    loads = np.zeros_like(shares)
    loads[:, -1] = shares.sum(axis=1)
    return loads


def _all_at_once_modified(level: Echelon, shares: Cases, rounds: Sequence[RouteSummary]) -> Cases:
    """The longest route first, each after the first wave that covers it and those before it."""
    loads, need, sent = np.zeros_like(shares), shares.sum(axis=1), 0
    for parts, _ in sorted(rounds, key=lambda one: -one.minutes):
        sent += need[parts].sum()
        loads[parts, np.searchsorted(np.cumsum(level.wave_cases), sent)] = need[parts]
    return loads


def _one_wave(shares: Cases) -> Cases:
    return np.asarray(shares.max(axis=1))


def _two_waves(shares: Cases) -> Cases:
    return _one_wave(_after_odd_waves(shares))


def _two_waves_or_spread(shares: Cases) -> Cases:
    return np.maximum(_two_waves(shares), _one_wave(_after_later_waves(shares)))


def _every_wave(shares: Cases) -> Cases:
    return np.asarray(shares.sum(axis=1))


SCHEDULES = {
    "single-pure": Schedule(_one_wave, _single_pure),
    "double-pure": Schedule(_two_waves, _double_pure),
    "double-modified": Schedule(_two_waves, _double_modified),
    "double-hybrid": Schedule(_two_waves_or_spread, _double_hybrid),
    "all-at-once": Schedule(_every_wave, _all_at_once),
    "all-at-once-modified": Schedule(_every_wave, _all_at_once_modified),
}
