"""One base's PODs and vehicles, as the bound sees them."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import csgraph_from_dense, floyd_warshall

from pipeline.planning.bound import pricing
from pipeline.planning.bound.completion_bounds import PROSPECT, fill_prospects
from pipeline.planning.bound.pricing import MEMORY, NONE, POD, TICKS_PER_STEP, PricingGraph, Table
from pipeline.planning.bound.relaxation import Relaxed, Vehicles

_MOST_TICKS = 2000
_FINEST_TICK = 0.01  # minutes
# Counting stops multiplies the work by a vehicle's pallets, and on a larger one it seldom binds.
_MOST_STOPS_COUNTED = 8
_QUICK_REACH = 12
_QUICK_GAIN = 0.08
_MOST_WORK_PER_POD = 1_000_000
_MOST_STARTS = 4  # different times from which like vehicles are free
_ROOM_FOR_LABELS = 2_000_000


class Kind(NamedTuple):
    """Vehicles that the bound cannot tell apart."""

    stops: int  # between loads, or 0 for any number
    starts: float
    ends: float
    barred: frozenset[str]


class Itinerary(NamedTuple):
    """What one vehicle does from a wave on: the PODs it reaches, and when."""

    turn: int  # at the docks
    pods: Table
    minutes: Table


class Demand(NamedTuple):
    """By POD: reaching it at minute t costs ceil(rate * t + offset), from 0 up to `most`, times `weight`."""

    rate: Table
    offset: Table
    most: Table
    weight: Table

    def cost(self, pods: Table | slice, minutes: Table) -> Table:
        cases = np.ceil(self.rate[pods] * minutes + self.offset[pods]).clip(0, self.most[pods])
        return np.asarray(cases * self.weight[pods])

    def part(self, pods: slice) -> "Demand":
        return Demand(*(one[pods] for one in self))


class Offer(NamedTuple):
    """What each of a region's PODs costs and earns, for one wave."""

    demand: Demand
    prizes: Table

    def last_minutes(self) -> Table:
        """Any later, and it costs as much as it earns."""
        rate, offset, _, weight = self.demand
        return np.where(self.prizes > 0, (np.ceil(self.prizes / weight) - 1 - offset) / rate, -np.inf)


class Priced(NamedTuple):
    least: float
    itineraries: list[Itinerary]  # the cheapest that ends at each POD
    work: int


class Labelled(NamedTuple):
    """The beginnings of itineraries that no other beats. They last until the region's next search."""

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


class Region:
    def __init__(self, relaxed: Relaxed, base: str) -> None:
        self.base, self.names, self.load = base, relaxed.pods_of(base), relaxed.bases[base].load
        self.fleet = [one for one in relaxed.fleet if one.base == base]
        size, (served, out, back) = len(self.names), relaxed.quickest[base]
        place = {site: index for index, site in enumerate(served)}
        own, rows = [place[site] for site in self.names], [relaxed.index[site] for site in self.names]
        self.out, self.back = out[own], back[own]
        self.receives_from = (
            relaxed.receives_from[rows] + relaxed.unload[rows]
        )  # the soonest that each can be done
        between = _least_between(relaxed, served)[np.ix_(own, own)]
        between = np.minimum(between, self.back[:, None] + self.out)  # the base may be a short cut too

        fleet, docks = sum(one.number for one in self.fleet), relaxed.bases[base].docks
        self.docks = docks if docks and docks < fleet and self.load else fleet
        self.turns = -(-fleet // self.docks)

        apart = between + np.where(np.eye(size, dtype=bool), -np.inf, 0)
        self._nearest = np.ascontiguousarray(np.argsort(apart, axis=1, kind="stable")[:, 1:], dtype=np.int32)
        self._sorted = np.take_along_axis(between, self._nearest, axis=1)
        close = np.argsort(apart + apart.T, axis=1, kind="stable")
        self._remembered = np.ascontiguousarray(
            close[:, np.minimum(np.arange(MEMORY), size - 1)], dtype=np.int32
        )
        self._bit = np.zeros((size, size), np.uint8)
        for slot in range(min(MEMORY, size)):
            self._bit[np.arange(size), self._remembered[:, slot]] = 1 << slot
        self._labels = np.empty((2, _ROOM_FOR_LABELS), pricing.LABEL)
        self._ticks: tuple[float, Table] = (0.0, self._nearest)

    def kinds(self, start: float) -> Counter[Kind]:
        """How many there are of each, from this minute on. Some may be taken to be free too soon."""
        able = [
            one for one in self.fleet if max(start, one.starts) + (self.out + self.back).min() <= one.ends
        ]
        times = sorted(max(start, one.starts) for one in able for _ in range(one.number))
        if len(set(times)) > _MOST_STARTS:
            times = times[:: -(-len(times) // _MOST_STARTS)]
        found: Counter[Kind] = Counter()
        for one in able:
            free = max(minute for minute in times if minute <= max(start, one.starts))
            found[Kind(self._stops(one), free, one.ends, one.barred)] += one.number
        return found

    def includes(self, kind: Kind, one: Vehicles, start: float) -> bool:
        return kind == (self._stops(one), min(kind.starts, max(start, one.starts)), one.ends, one.barred)

    def _stops(self, one: Vehicles) -> int:
        return one.stops if one.stops <= _MOST_STOPS_COUNTED and one.stops < len(self.names) else 0

    def cheapest(
        self, kind: Kind, start: float, offer: Offer, turn_costs: Table, known: float | None
    ) -> Priced:
        """The least that any itinerary costs, less its prizes, or 0 for staying at home.

        The docks' first turn is at `start`. Without `known` this is a quick estimate. With it, it is
        proved, and no more than `known`.
        """
        found = self.label(kind, [offer], start + np.arange(self.turns) * self.load, turn_costs, known)
        return Priced(found.least, list(map(found.trace, found.ends.tolist())), found.work)

    def label(
        self, kind: Kind, offers: Sequence[Offer], turns: Table, turn_costs: Table, known: float | None
    ) -> Labelled:
        """A vehicle may start loading at any of `turns`, for its cost, and may take both offers."""
        net, tick = self._network(kind, offers)
        size, horizon = len(self.names), int(net.pods["last"].max()) + 1
        if horizon <= 0:
            return Labelled(known or 0.0, True, self._labels[1, :0], np.zeros(0, int), kind.starts, tick, 1)
        starts = _in_ticks((turns - kind.starts).clip(min=0), tick).astype(np.int64)
        control = np.zeros(1, pricing.PASS)
        control["free"], control["most_work"] = NONE, _MOST_WORK_PER_POD * size
        prospects, floor, work = np.zeros((0, 1, 1), PROSPECT), -np.inf, 2000 * size
        if known is None:
            soonest = np.maximum(kind.starts + self.out, self.receives_from)
            gains = [
                (prizes - demand.cost(slice(None), soonest)).clip(min=0).mean() for demand, prizes in offers
            ]
            control["reach"] = min(size - 1, max(_QUICK_REACH, size // 20))
            control["gain"] = _QUICK_GAIN * sum(gains)
        else:
            control["exact"], control["reach"], control["cutoff"] = True, size - 1, known
            if min(net.ticks.min(initial=TICKS_PER_STEP), net.pods["out"].min()) >= TICKS_PER_STEP:
                prospects, floor = _prospects(net, kind.stops, starts, turn_costs)
                work += prospects.size * size // 4

        newest = np.zeros(size, pricing.LABEL)
        newest["cost"] = np.inf
        w = pricing.Workspace(
            waiting=self._labels[0],
            first=np.full(horizon, NONE, np.int32),
            settled=self._labels[1],
            least=np.full((size, kind.stops or 1, 2 if known is None else 1 << MEMORY), np.inf),
            newest=newest,
            best=np.full(size, NONE, np.int32),
            prospects=prospects,
            control=control,
        )
        done = pricing.price(net, w, starts, np.array(turn_costs, float))
        ends = w.best[w.best != NONE]
        ends = ends[np.argsort(w.settled["cost"][ends], kind="stable")]
        least = float(w.settled["cost"][ends].min(initial=known or 0))
        least = least if done or known is None else min(least, floor)
        labels = w.settled[: control["settled"][0]]
        return Labelled(least, done, labels, ends, kind.starts, tick, work + int(control["work"][0]))

    def _network(self, kind: Kind, offers: Sequence[Offer]) -> tuple[PricingGraph, float]:
        """And the minutes in a tick, which is as fine as the horizon allows."""
        last = np.max([offer.last_minutes() for offer in offers], axis=0) - kind.starts
        last = np.minimum(last, kind.ends - kind.starts - self.back)
        first = (self.receives_from - kind.starts).clip(min=0)
        barred = [site in kind.barred for site in self.names] if kind.barred else False
        last[barred | (last < np.maximum(first, self.out) - 1e-6)] = -1
        tick = _FINEST_TICK * 2 ** max(0, np.ceil(np.log2(max(last.max(), 1) / _MOST_TICKS / _FINEST_TICK)))
        if tick != self._ticks[0]:
            self._ticks = tick, _in_ticks(self._sorted, tick)
        pods = np.zeros(len(self.names), POD)
        pods["weight"] = offers[0].demand.weight
        for name, ((rate, offset, _, _), prizes) in zip(("", "next_"), offers, strict=False):
            pods[f"{name}rate"], pods[f"{name}offset"] = rate * tick, offset + rate * kind.starts
            pods[f"{name}prize"] = prizes
        pods["first"] = _in_ticks(first, tick)
        pods["last"] = np.floor(np.maximum(last, -tick) / tick + 1e-6)
        pods["out"], pods["back"] = (
            _in_ticks(self.out, tick),
            _in_ticks(self.back, tick) if kind.stops else NONE,
        )
        return PricingGraph(pods, self._nearest, self._ticks[1], self._remembered, self._bit), tick


def _prospects(net: PricingGraph, stops: int, starts: Table, turn_costs: Table) -> tuple[Table, float]:
    """And the least that any whole itinerary could cost, which stands in if pricing runs out of work."""
    steps = int(net.pods["last"].max()) // TICKS_PER_STEP + 1
    table = np.empty((steps, stops or 1, len(net.pods)), PROSPECT)
    fill_prospects(net, table, np.full(steps, np.nan))
    first = (starts[:, None] + net.pods["out"]) // TICKS_PER_STEP
    costs = table["least"][np.minimum(first, steps - 1), 0, np.arange(len(net.pods))] + turn_costs[:, None]
    return table, float(costs[first < steps].min(initial=0))


def _in_ticks(minutes: Table, tick: float) -> Table:
    return np.floor(np.minimum(minutes / tick + 1e-9, 10 * _MOST_TICKS)).astype(np.int32)


def _least_between(relaxed: Relaxed, sites: list[str]) -> Table:
    """From one delivery to another by the quickest chain of stops, so that leaving a stop out never hurts."""
    rows = [relaxed.index[site] for site in sites]
    legs = relaxed.travel[np.ix_(rows, rows)] + relaxed.unload[rows]
    return np.asarray(floyd_warshall(csgraph_from_dense(legs, null_value=np.inf)))
