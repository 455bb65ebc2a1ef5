"""Monte Carlo simulation of a plan on late, slow or busy days. Arrays end in an axis of runs.

A trip starts no earlier than planned, and after every trip that was planned to start before it at its base.
It also waits for its vehicle, its stock and a dock.
"""

import math
from collections import defaultdict
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pipeline.planning.bound.relaxation import Floats
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.rules import runs_out, stop_complete, trip_start

SHARED = 0.5  # of the variance is common to the whole day

Arrivals = list[tuple[Floats, int]]  # when, by run, and the regimens


class Spreads(NamedTuple):
    """About one draw in six is more than this share above the plan. None is below it."""

    travel: float = 0
    handling: float = 0
    demand: float = 0


class Runs(NamedTuple):
    """By POD and run."""

    slack: Floats  # its least
    dry_minutes: Floats  # while open, and before its last delivery
    waiting: Floats  # people who come in those minutes
    short: Floats  # people beyond all that it is sent
    overtime: Floats  # by run alone: the most minutes by which a vehicle overruns its shift


class _Factors:
    """Run 0 is the plan as it stands."""

    def __init__(self, spread: float, runs: int, random: np.random.Generator) -> None:
        self.power, self.runs, self.random = math.log1p(spread), runs, random
        self.day = random.standard_normal(runs) * math.sqrt(SHARED)

    def draw(self) -> Floats:
        if not self.power:
            return np.ones(self.runs)
        normal = self.day + self.random.standard_normal(self.runs) * math.sqrt(1 - SHARED)
        normal[0] = 0
        return np.asarray(np.exp(self.power * normal.clip(min=0)))


def simulate(
    problem: Problem,
    plan: Plan,
    late: Floats,
    spreads: Spreads,
    random: np.random.Generator,
) -> Runs:
    """`late` is the minutes by wave and run."""
    late = np.column_stack([np.zeros(len(late)), late])
    travel, handling, demand = (
        _Factors(spread, late.shape[1], own) for spread, own in zip(spreads, random.spawn(3), strict=True)
    )
    arrivals: dict[str, Arrivals] = defaultdict(list)
    arrivals[problem.depot] = [
        (wave.at + delay, wave.regimens) for wave, delay in zip(problem.waves, late, strict=True)
    ]
    for name, own in problem.bases.items():
        arrivals[name] += [(np.full(late.shape[1], at), regimens) for at, regimens in own.own_stock]
    overtime = np.zeros(late.shape[1])
    for base in sorted(problem.bases, key=lambda base: base != problem.depot):
        trips = sorted(
            (trip for trip in plan.trips if trip.base == base), key=lambda t: (t.start, t.vehicle, t.number)
        )
        for vehicle, back in _dispatch(problem, trips, arrivals, travel, handling).items():
            overtime = np.maximum(overtime, back - max(plan.vehicles[vehicle].shift_until, back[0]))
    pods = [_dispense(problem, site, arrivals[site], demand.draw()) for site in problem.pods]
    slack, dry, waiting, short = (np.array(column)[:, 1:] for column in zip(*pods, strict=True))
    return Runs(slack, dry, waiting, short, overtime[1:])


def _in_order(arrivals: Arrivals) -> tuple[Floats, Floats]:
    """Each run's times in order, and all that has come by each. Of two together, the smaller is first."""
    times, amounts = map(np.array, zip(*sorted(arrivals, key=lambda one: one[1]), strict=True))
    order = times.argsort(axis=0, kind="stable")
    return np.take_along_axis(times, order, axis=0), amounts[order].cumsum(axis=0)


def _dispatch(
    problem: Problem, trips: list[Trip], arrivals: dict[str, Arrivals], travel: _Factors, handling: _Factors
) -> dict[str, Floats]:
    """Adds one base's deliveries to `arrivals`, and gives when each vehicle is last back."""
    if not trips:
        return {}
    base, runs = problem.bases[trips[0].base], np.arange(travel.runs)
    stocked_at, stock = _in_order(arrivals[trips[0].base])
    docks = np.full((min(base.docks or 1, len(trips)), len(runs)), -np.inf)
    back: dict[str, Floats] = {}
    shipped, latest = 0, np.full(len(runs), -np.inf)
    for planned, together in groupby(trips, key=lambda trip: trip.start):
        ahead = latest
        for trip in together:
            shipped += trip.regimens
            dock = docks.argmin(axis=0)
            waits = (
                back.get(trip.vehicle, ahead),
                stocked_at[(stock < shipped).sum(axis=0), runs],
                docks[dock, runs],
            )
            # A valid plan may be a second early through rounding, and that is no delay.
            ready = trip_start(*(wait - max(wait[0] - planned, 0) for wait in waits))
            start = np.maximum(np.maximum(planned, ahead - max(ahead[0] - planned, 0)), ready)
            latest = np.maximum(latest, start)
            clock = start + base.load_minutes * handling.draw()
            if base.docks:
                docks[dock, runs] = clock
            for here, stop in zip((trip.base, *trip.sites), trip.stops, strict=False):
                drive = problem.drive(here, stop.site) * travel.draw()
                unload = problem.unload_minutes[stop.site]
                clock = stop_complete(
                    clock, drive, problem.receives_from_of(stop.site), unload * handling.draw()
                )
                arrivals[stop.site].append((clock, stop.regimens))
            back[trip.vehicle] = clock + problem.drive(trip.sites[-1], trip.base) * travel.draw()
    return back


def _dispense(
    problem: Problem, site: str, arrivals: Arrivals, surge: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    pod = problem.pods[site]
    rate = pod.rate_per_minute * surge
    # What is on its way already comes as recorded.
    coming = [(np.full(len(surge), at), regimens) for at, regimens, _ in pod.promised]
    times, received = _in_order([*arrivals, *coming])
    if pod.has_needed_by:  # its need is a fixed number, and those still without wait from then on
        late = times > pod.opens
        waiting = (np.diff(received, axis=0, prepend=0) * late).sum(axis=0).astype(float)
        return pod.opens - times[-1], (times[-1] - pod.opens).clip(min=0), waiting, np.zeros_like(surge)
    dry_from = runs_out(rate, pod.opens, pod.on_hand + np.vstack([np.zeros_like(surge), received[:-1]]))
    # A spell without stock may outlast several deliveries, and is counted once.
    since = np.maximum(dry_from, np.vstack([dry_from[:1], times[:-1]]))
    dry = ((times.clip(max=pod.closes) - since).clip(min=0)).sum(axis=0)
    short = pod.whole * surge - pod.on_hand - received[-1]
    return (dry_from - times).min(axis=0), dry, dry * rate, short.clip(min=0)
