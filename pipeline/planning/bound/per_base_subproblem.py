"""The pricing subproblem of one base: its PODs, its vehicle types and their cheapest itineraries."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from pipeline.planning.bound import pricing
from pipeline.planning.bound.completion_bounds import COMPLETION_BOUND, fill_completion_bounds
from pipeline.planning.bound.pricing import MEMORY, NONE, POD, TICKS_PER_STEP, PricingGraph, Table
from pipeline.planning.bound.relaxation import Relaxed, RelaxedGroup

_MOST_TICKS = 2000
_FINEST_TICK = 0.01  # minutes
# Counting stops multiplies the work by a vehicle's pallets, and on a larger one it seldom binds.
_MOST_STOPS_COUNTED = 8
_QUICK_REACH = 12
_QUICK_GAIN = 0.08
_MOST_WORK_PER_POD = 1_000_000
_MOST_STARTS = 4  # different times from which like vehicles are free
_MOST_LABELS = 2_000_000


class VehicleType(NamedTuple):
    """Vehicles that the bound cannot tell apart."""

    stops: int  # between loads, or 0 for any number
    shift_from: float
    shift_until: float
    barred: frozenset[str]


class Itinerary(NamedTuple):
    """What one vehicle does from a wave on: the PODs it reaches, and when."""

    turn: int  # at the docks
    pods: Table
    minutes: Table


class CostCurve(NamedTuple):
    """By POD: reaching it at minute t costs ceil(rate * t + offset), from 0 up to `most`, times `weight`."""

    rate: Table
    offset: Table
    most: Table
    weight: Table

    def cost(self, pods: Table | slice, minutes: Table) -> Table:
        cases = np.ceil(self.rate[pods] * minutes + self.offset[pods]).clip(0, self.most[pods])
        return np.asarray(cases * self.weight[pods])

    def part(self, pods: slice) -> "CostCurve":
        return CostCurve(*(one[pods] for one in self))


class Objective(NamedTuple):
    """What each of a subproblem's PODs costs and earns, for one wave."""

    curve: CostCurve
    prizes: Table

    def last_minutes(self) -> Table:
        """Any later, and it costs as much as it earns."""
        rate, offset, _, weight = self.curve
        return np.where(self.prizes > 0, (np.ceil(self.prizes / weight) - 1 - offset) / rate, -np.inf)


class PricingResult(NamedTuple):
    least: float
    itineraries: list[Itinerary]  # the cheapest that ends at each POD
    work: int


class Labeling(NamedTuple):
    """The labels that no other dominates. They last until the subproblem's next search."""

    least: float
    complete: bool
    labels: Table
    ends: Table  # the cheapest label at each POD, the cheapest first
    minute_zero: float
    tick: float
    work: int

    def trace(self, end: int) -> Itinerary:
        parents, path = self.labels["parent"], [end]
        while (parent := parents.item(path[-1])) >= 0:
            path.append(parent)
        return Itinerary(
            -1 - parent, self.labels["pod"][path], self.labels["tick"][path] * self.tick + self.minute_zero
        )


class Subproblem:
    def __init__(self, relaxed: Relaxed, base: str) -> None:
        self.base, self.names, self.load = base, relaxed.pods_of(base), relaxed.bases[base].load
        self.fleet = [one for one in relaxed.fleet if one.base == base]
        size, (served, out, back) = len(self.names), relaxed.quickest[base]
        place = {site: index for index, site in enumerate(served)}
        own, rows = [place[site] for site in self.names], [relaxed.index[site] for site in self.names]
        self.out, self.back = out[own], back[own]
        self.first_done = relaxed.receives_from[rows] + relaxed.unload[rows]  # at the soonest
        between = _least_between(relaxed, served)[np.ix_(own, own)]
        between = np.minimum(between, self.back[:, None] + self.out)  # the base may be a short cut too

        fleet, docks = sum(one.number for one in self.fleet), relaxed.bases[base].docks
        self.docks = docks if docks and docks < fleet and self.load else fleet
        self.turns = -(-fleet // self.docks)

        apart = between + np.where(np.eye(size, dtype=bool), -np.inf, 0)
        self._nearest = np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, 1:], dtype=np.int32)
        self._sorted = np.take_along_axis(between, self._nearest, axis=1)
        close = np.argsort(apart + apart.T, axis=1, kind="stable")
        self._remembered = np.ascontiguousarray(close[:, np.arange(MEMORY).clip(max=size - 1)], np.int32)
        self._bit = np.zeros((size, size), np.uint8)
        for slot in range(min(MEMORY, size)):
            self._bit[np.arange(size), self._remembered[:, slot]] = 1 << slot
        self._labels = np.empty((2, _MOST_LABELS), pricing.LABEL)
        self._ticks: tuple[float, Table] = (0.0, self._nearest)

    def vehicle_types(self, start: float) -> Counter[VehicleType]:
        """How many there are of each, from this minute on. Some may be taken to be free too soon."""
        round_trip = (self.out + self.back).min()
        able = [one for one in self.fleet if max(start, one.shift_from) + round_trip <= one.shift_until]
        times = sorted(max(start, one.shift_from) for one in able for _ in range(one.number))
        if len(set(times)) > _MOST_STARTS:
            times = times[:: -(-len(times) // _MOST_STARTS)]
        found: Counter[VehicleType] = Counter()
        for one in able:
            free = max(minute for minute in times if minute <= max(start, one.shift_from))
            found[VehicleType(self._stops(one), free, one.shift_until, one.barred)] += one.number
        return found

    def includes(self, vtype: VehicleType, one: RelaxedGroup, start: float) -> bool:
        free = min(vtype.shift_from, max(start, one.shift_from))
        return vtype == (self._stops(one), free, one.shift_until, one.barred)

    def _stops(self, one: RelaxedGroup) -> int:
        return one.stops if one.stops <= _MOST_STOPS_COUNTED and one.stops < len(self.names) else 0

    def cheapest(
        self, vtype: VehicleType, start: float, objective: Objective, turn_costs: Table, known: float | None
    ) -> PricingResult:
        """The least that any itinerary costs, less its prizes, or 0 for staying at home.

        The docks' first turn is at `start`. Without `known` this is a quick estimate. With it, it is
        proved, and no more than `known`.
        """
        found = self.label(vtype, [objective], start + np.arange(self.turns) * self.load, turn_costs, known)
        return PricingResult(found.least, list(map(found.trace, found.ends.tolist())), found.work)

    def label(
        self,
        vtype: VehicleType,
        objectives: Sequence[Objective],
        turns: Table,
        turn_costs: Table,
        known: float | None,
    ) -> Labeling:
        """A vehicle may start loading at any of `turns`, for its cost, and may serve both objectives."""
        graph, tick = self._graph(vtype, objectives)
        size, horizon, zero = len(self.names), int(graph.pods["last"].max()) + 1, vtype.shift_from
        if horizon <= 0:
            return Labeling(known or 0.0, True, self._labels[1, :0], np.zeros(0, int), zero, tick, 1)
        starts = _in_ticks((turns - zero).clip(min=0), tick).astype(np.int64)
        control = np.zeros(1, pricing.PASS)
        control["free"], control["most_work"] = NONE, _MOST_WORK_PER_POD * size
        completion, floor, work = np.zeros((0, 1, 1), COMPLETION_BOUND), -np.inf, 2000 * size
        if known is None:
            soonest = np.maximum(zero + self.out, self.first_done)
            gains = [
                (prizes - curve.cost(slice(None), soonest)).clip(min=0).mean() for curve, prizes in objectives
            ]
            control["reach"] = min(size - 1, max(_QUICK_REACH, size // 20))
            control["gain"] = _QUICK_GAIN * sum(gains)
        else:
            control["exact"], control["reach"], control["cutoff"] = True, size - 1, known
            if min(graph.ticks.min(initial=TICKS_PER_STEP), graph.pods["out"].min()) >= TICKS_PER_STEP:
                completion, floor = _completion_bounds(graph, vtype.stops, starts, turn_costs)
                work += completion.size * size // 4

        newest = np.zeros(size, pricing.LABEL)
        newest["cost"] = np.inf
        pool = pricing.LabelPool(
            waiting=self._labels[0],
            first=np.full(horizon, NONE, np.int32),
            permanent=self._labels[1],
            least=np.full((size, vtype.stops or 1, 2 if known is None else 1 << MEMORY), np.inf),
            newest=newest,
            best=np.full(size, NONE, np.int32),
            completion=completion,
            control=control,
        )
        done = pricing.label_setting(graph, pool, starts, np.array(turn_costs, float))
        ends = pool.best[pool.best != NONE]
        ends = ends[np.argsort(pool.permanent["cost"][ends], kind="stable")]
        least = float(pool.permanent["cost"][ends].min(initial=known or 0))
        least = least if done or known is None else min(least, floor)
        labels = pool.permanent[: control["kept"][0]]
        return Labeling(least, done, labels, ends, zero, tick, work + int(control["work"][0]))

    def _graph(self, vtype: VehicleType, objectives: Sequence[Objective]) -> tuple[PricingGraph, float]:
        """And the minutes in a tick, which is as fine as the horizon allows."""
        last = np.max([objective.last_minutes() for objective in objectives], axis=0) - vtype.shift_from
        last = np.minimum(last, vtype.shift_until - vtype.shift_from - self.back)
        first = (self.first_done - vtype.shift_from).clip(min=0)
        barred = [site in vtype.barred for site in self.names] if vtype.barred else False
        last[barred | (last < np.maximum(first, self.out) - 1e-6)] = -1
        tick = _FINEST_TICK * 2 ** max(0, np.ceil(np.log2(max(last.max(), 1) / _MOST_TICKS / _FINEST_TICK)))
        if tick != self._ticks[0]:
            self._ticks = tick, _in_ticks(self._sorted, tick)
        pods = np.zeros(len(self.names), POD)
        pods["weight"] = objectives[0].curve.weight
        for name, ((rate, offset, _, _), prizes) in zip(("", "next_"), objectives, strict=False):
            pods[f"{name}rate"], pods[f"{name}offset"] = rate * tick, offset + rate * vtype.shift_from
            pods[f"{name}prize"] = prizes
        pods["first"] = _in_ticks(first, tick)
        pods["last"] = np.floor(np.maximum(last, -tick) / tick + 1e-6)
        pods["out"] = _in_ticks(self.out, tick)
        pods["back"] = _in_ticks(self.back, tick) if vtype.stops else NONE
        return PricingGraph(pods, self._nearest, self._ticks[1], self._remembered, self._bit), tick


def _completion_bounds(
    graph: PricingGraph, stops: int, starts: Table, turn_costs: Table
) -> tuple[Table, float]:
    """And the least that any whole itinerary could cost, which stands in if pricing runs out of work."""
    steps = int(graph.pods["last"].max()) // TICKS_PER_STEP + 1
    table = np.empty((steps, stops or 1, len(graph.pods)), COMPLETION_BOUND)
    fill_completion_bounds(graph, table, np.full(steps, np.nan))
    first = (starts[:, None] + graph.pods["out"]) // TICKS_PER_STEP
    costs = table["least"][np.minimum(first, steps - 1), 0, np.arange(len(graph.pods))] + turn_costs[:, None]
    return table, float(costs[first < steps].min(initial=0))


def _in_ticks(minutes: Table, tick: float) -> Table:
    return np.floor(np.minimum(minutes / tick + 1e-9, 10 * _MOST_TICKS)).astype(np.int32)


def _least_between(relaxed: Relaxed, sites: list[str]) -> Table:
    """From one delivery to another by the quickest chain of stops, so that leaving a stop out never hurts."""
    rows = [relaxed.index[site] for site in sites]
    legs = relaxed.travel[np.ix_(rows, rows)] + relaxed.unload[rows]
    return np.asarray(floyd_warshall(csgraph_from_dense(legs, null_value=np.inf)))
