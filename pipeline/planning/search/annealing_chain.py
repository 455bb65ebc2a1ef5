"""One annealing chain: its cooling, and the steering of its target and weights between blocks of moves."""

import copy
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pipeline.planning.search.kernels.annealing_loop import FEAS_TOL, anneal, evaluate_at
from pipeline.planning.search.kernels.state import TOTAL, State

# Temperatures and costs are in minutes of an average POD's dispensing.
_HOTTEST, _COLDEST = 4.0, 0.35
_REPEAT_COST = 6  # for each degree: needless stops would otherwise soak up all the spare time
_LATE_WEIGHT = 3.0
_MINUTE_COST, _MOST_DRIVING_COST = 0.02, 2.0  # the second is for all the driving, per site
# The target is held where the average POD misses it by this many minutes, so that there is always a pull.
_FIRST_OVERSHOOT, _LAST_OVERSHOOT = 0.3, 0.02
# At a low target the last waves look needless, and their trips would be dismantled for good. So for this
# share of the run the target comes down from the bound, and not up from the starting plan.
_DESCENT = 0.1
_LATER_DESCENT, _WIDEST_GAP, _GAP_PER_HEAT = 0.7, 600, 8
_DRIVING_PER_HEAT, _MOST_HEAT, _COLD_POWER = 22, 6, 0.7
_SMOOTH_UNTIL, _INTEGRAL_FROM = 0.6, 0.8
_LEAST_WEIGHT, _WEIGHT_STEP = 0.2, 0.05
_FOCUS = 0.8  # the share of moves aimed at waves that miss the target
# A POD that stays late counts for more and more, until others are moved out of its way.
_LATENESS_GROWTH, _LATENESS_DECAY, _MOST_LATENESS_WEIGHT = 1.15, 0.95, 300
_PRECISION = 1e-4  # minutes
_LEAST_OVERTIME_COST, _MOST_OVERTIME_COST = 5.0, 500.0
NO_SLACK = -1e6  # stands for the slack of a plan that breaks a rule


def _highest(holds: Callable[[float], bool], low: float, high: float, precision: float) -> float:
    while high - low > precision:
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low


@dataclass
class Chain:
    state: State
    best: State | None  # meets `slack`; None until the starting plan is matched
    slack: float
    target: float
    miss_rate: np.ndarray  # by epoch: how often it has missed the target lately
    cycles: int = 1  # how many times it cools

    def __post_init__(self) -> None:
        s = self.state
        self._base_threshold = float(s.control["base_threshold"][0])
        # A detour delays every later stop of its vehicle, so long rounds may need more heat.
        # That does not always pay, so only the chains that cool several times get it.
        legs = s.travel[s.customers, s.neighbors[s.customers, 2]].sum()
        self._heat = float(np.clip(legs / s.control["unused"][0] / _DRIVING_PER_HEAT, 1, _MOST_HEAT))

    @classmethod
    def start(cls, state: State, slack: float, seed: int, cycles: int = 1) -> "Chain":
        """`slack` is what there is to beat."""
        own = state.copy()
        c = own.control[0]
        c["random"], c["stock_cost"] = seed, 0.002
        # Driving only breaks ties, so among a few PODs far apart a whole trip must still cost little.
        driving = own.vehicle_evals["minutes"][TOTAL].clip(min=1)
        c["minute_cost"] = min(_MINUTE_COST, _MOST_DRIVING_COST * len(own.customers) / driving)
        own.epochs["weight"][0], c["overtime_cost"] = _LATE_WEIGHT, _LEAST_OVERTIME_COST
        return cls(own, None, slack, slack, np.ones(len(own.epochs)), cycles)

    def fork(self, seed: int) -> "Chain":
        clone = copy.copy(self)
        clone.state = self.state.copy()
        clone.state.control["random"] = seed
        return clone

    def run(self, work: int, phase: float, bound: float) -> None:
        """One block of moves, at the point `phase` of the cooling, from 0 to 1."""
        s = self.state
        cycle, phase = divmod(min(phase, 1 - 1e-9) * self.cycles, 1)
        heat = self._heat if self.cycles > 1 else 1.0
        hottest = _HOTTEST * heat
        floor = bound - 10 - 100 * phase / _DESCENT if phase < _DESCENT else -np.inf
        if cycle and self.slack > NO_SLACK:
            # A wide gap may take several changes at once. Heat lets them be made, and at a far target each
            # gains something on its own. Successive cycles try different amounts of both.
            gap = min(bound - self.slack, _WIDEST_GAP)
            hottest *= max(gap / _GAP_PER_HEAT, 1) ** (cycle * 0.618 % 1)
            floor = self.slack + gap * (0.1 + cycle * 0.414 % 0.9) * (1 - phase / _LATER_DESCENT)
        temperature = hottest * (_COLDEST * heat**_COLD_POWER / hottest) ** phase
        s.control["base_threshold"] = self._base_threshold * max(temperature / _HOTTEST, 1)
        s.control["repeat_cost"] = _REPEAT_COST * min(temperature, _HOTTEST)
        integrality = float(np.interp(phase, [_SMOOTH_UNTIL, _INTEGRAL_FROM], [0, 1]))
        integrality = 1.0 if s.control["case_minutes"][0] < _COLDEST else integrality
        overshoot = _FIRST_OVERSHOOT * (_LAST_OVERSHOOT / _FIRST_OVERSHOOT) ** phase
        while work > 0 and self.slack < bound - 2 * _PRECISION:
            self.target = max(self._target_missed_by(len(s.customers) * overshoot, integrality), floor)
            self.target = max(min(self.target, bound), self.slack + 0.01)
            evaluate_at(s, self.target, integrality)
            work -= max(anneal(s, work, temperature, False), 20 * len(s.customers) + 2000)
            evaluate_at(s, self.target, integrality)
            if work <= 0:
                self._reweigh()
            self.record(bound)

    def _target_missed_by(self, violation: float, integrality: float) -> float:
        low, high = max(self.slack, self.target - 40), self.target + 40
        return _highest(lambda at: evaluate_at(self.state, at, integrality) < violation, low, high, 0.02)

    def record(self, bound: float) -> None:
        """Keep the state as the best, if it is."""
        low = self.slack + _PRECISION
        if evaluate_at(self.state, low, 1.0) <= FEAS_TOL:
            low = _highest(lambda at: evaluate_at(self.state, at, 1.0) <= FEAS_TOL, low, bound, _PRECISION)
            evaluate_at(self.state, low, 1.0)
            self.best, self.slack = self.state.copy(), low
            self.target = max(self.target, low)

    def _reweigh(self) -> None:
        """Weigh up whatever misses the target most, and aim more moves at it."""
        s = self.state
        site_evals, weights = s.site_evals[: len(s.sites)], s.epochs["weight"][1:]
        misses = s.epochs["excess"].copy()
        misses[0] += s.vehicle_evals["late"][TOTAL]
        weights *= np.exp(np.where(misses[1:] > max(misses[1:].max(), 0) / 2, _WEIGHT_STEP, -_WEIGHT_STEP))
        weights[:] = weights.clip(_LEAST_WEIGHT, 1)
        lateness_weight = site_evals["lateness_weight"]
        lateness_weight[:] = np.where(
            site_evals["late"] > 0, lateness_weight * _LATENESS_GROWTH + 1, lateness_weight * _LATENESS_DECAY
        ).clip(0, _MOST_LATENESS_WEIGHT)
        factor = 1.3 if s.vehicle_evals["overtime"][TOTAL] > FEAS_TOL else 0.95
        s.control["overtime_cost"] = (s.control["overtime_cost"] * factor).clip(
            _LEAST_OVERTIME_COST, _MOST_OVERTIME_COST
        )
        self.miss_rate = 0.9 * self.miss_rate + 0.1 * (misses > 0)
        s.epochs["focus"] = _FOCUS * self.pressure / self.pressure.sum()

    @property
    def bottleneck(self) -> float:
        """The time of the wave that has held the search back most."""
        return float(self.state.visits["complete"][self.state.bases["site"][0], self.pressure[:-1].argmax()])

    @property
    def pressure(self) -> np.ndarray:
        """By wave, from the first: how hard the stock before it has been holding the search back."""
        weights = self.state.epochs["weight"].copy()
        # Some POD is nearly always a little late. That is the real trouble only if stock is not.
        weights[0] = max(1 + _LEAST_WEIGHT - 1.5 * weights[1:].max(), _LEAST_WEIGHT)
        return np.asarray(self.miss_rate * weights + 1e-9)
