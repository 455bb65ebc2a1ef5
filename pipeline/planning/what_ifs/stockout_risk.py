"""A plan's risk of a stockout over many simulated runs, and how late each wave can be."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.stats import binomtest

from pipeline.messages import Message, Progress
from pipeline.planning.bound.relaxation import Floats
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem
from pipeline.planning.what_ifs.simulation import Runs, Spreads, simulate

_DRY = -5e-4  # minutes of slack that are written as below 0
_CELLS_AT_ONCE = 3_000_000  # deliveries times runs
_CURVE_POINTS, _CURVE_RUNS = 13, 400
_NEVER = 1e7  # minutes
_GUESSES = 32


class Assumptions(NamedTuple):
    waves_late: float  # minutes
    spreads: Spreads
    runs: int
    seed: int


@dataclass(frozen=True, eq=False)
class StressResult:
    planned_slack: float
    # By run:
    least_slack: Floats
    dry_pods: Floats
    dry_minutes: Floats  # added up over the PODs
    waiting: Floats
    short: Floats
    overtime: Floats
    # By POD, averaged over the runs. `slack` is its least, `dry` and `lacking` are chances.
    pods: Mapping[str, Floats]
    interval: tuple[float, float]  # of `probability`, at 95%
    curve: list[tuple[float, float]]  # the probability, by how late every wave is
    leeway: list[float | None]  # by wave: how late it alone can be. None for no limit.

    @property
    def probability(self) -> float:
        return float((self.dry_pods > 0).mean())


def stress(problem: Problem, plan: Plan, assumed: Assumptions, progress: Progress) -> StressResult:
    random = np.random.default_rng(assumed.seed)
    on_time = np.zeros((len(problem.waves), 1))
    planned = float(simulate(problem, plan, on_time, Spreads(), np.random.default_rng(0)).slack.min())
    at_once = max(_CELLS_AT_ONCE // sum(len(trip.stops) for trip in plan.trips), 1)

    def every_wave(late: Floats, generator: np.random.Generator) -> Runs:
        return simulate(problem, plan, np.tile(late, (len(problem.waves), 1)), assumed.spreads, generator)

    by_run, by_pod = [], []
    for done in range(0, assumed.runs, at_once):
        progress(Message("replaying"), done / assumed.runs)
        runs = every_wave(np.full(min(at_once, assumed.runs - done), assumed.waves_late), random)
        dry, lacking = runs.slack < _DRY, runs.short >= 1
        minutes, waiting, short = runs.dry_minutes * dry, runs.waiting * dry, runs.short * lacking
        by_run.append(
            [
                runs.slack.min(axis=0),
                *(one.sum(axis=0) for one in (dry, minutes, waiting, short)),
                runs.overtime,
            ]
        )
        by_pod.append([one.sum(axis=1) for one in (runs.slack, dry, minutes, waiting, lacking, short)])
    least, dry_pods, dry_minutes, waiting, short, overtime = np.concatenate(by_run, axis=1)
    failed = int((dry_pods > 0).sum())
    interval = (failed / assumed.runs,) * 2  # with no variation there is nothing to be unsure of
    if any(assumed.spreads):
        low, high = binomtest(failed, assumed.runs).proportion_ci(method="wilson")
        interval = float(low), float(high)

    curve: list[tuple[float, float]] = []
    for late in np.linspace(0, max(1.2 * planned, assumed.waves_late, 60), _CURVE_POINTS).tolist():
        progress(Message("trying_later_waves"), len(curve) / _CURVE_POINTS)
        # The same days at each point, so that the curve never falls.
        runs = every_wave(np.full(min(_CURVE_RUNS, at_once), late), np.random.default_rng(assumed.seed))
        curve.append((late, float((runs.slack.min(axis=0) < _DRY).mean())))
    names = ("slack", "dry", "dry_minutes", "waiting", "lacking", "short")
    pods = dict(zip(names, np.sum(by_pod, axis=0) / assumed.runs, strict=True))
    return StressResult(
        planned,
        least,
        dry_pods,
        dry_minutes,
        waiting,
        short,
        overtime,
        pods,
        interval,
        curve,
        _leeway(problem, plan),
    )


def _leeway(problem: Problem, plan: Plan) -> list[float | None]:
    """With no variation. A later wave's stock may stand in for a late one's."""
    waves = np.arange(len(problem.waves))
    low, high = np.zeros(len(waves)), np.full(len(waves), _NEVER)
    while (high - low).max() > 1e-4:
        guesses = np.linspace(low, high, _GUESSES + 1, axis=1)
        late = (np.eye(len(waves))[:, :, None] * guesses).reshape(len(waves), -1)
        slack = simulate(problem, plan, late, Spreads(), np.random.default_rng(0)).slack.min(axis=0)
        holding = (slack.reshape(guesses.shape) >= 0).sum(axis=1)
        low, high = guesses[waves, (holding - 1).clip(min=0)], guesses[waves, holding.clip(max=_GUESSES)]
    return [None if minutes == _NEVER else minutes for minutes in low.tolist()]
