"""Replays one base's trips: as the log says, and otherwise as planned, once each has what it needs."""

import heapq
import math
from bisect import insort
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from pipeline.messages import Message
from pipeline.planning.ledger.passage import Passage, drive, named
from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.ledger.standing_facts import Doubt, Facts
from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import LogRow, Plan, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import round_up
from pipeline.planning.paper.start_times import dock_free

_NEVER = math.inf
_LOGGED, _PLANNED = range(2)  # of two trips at one minute, one that is known to have left goes first


class Receipt(NamedTuple):
    at: float
    regimens: int
    due: float  # when it was first planned to come
    unconfirmed_wave: bool = False


@dataclass
class _Entry:
    """Something that changes the base's stock whatever the trips that are not logged do."""

    at: float
    change: int = 0
    count: LogRow | None = None
    shared_from: float = -math.inf  # of a logged trip: trips planned before this were to use earlier stock


class Dispatch:
    def __init__(
        self, problem: Problem, plan: Plan, base: str, receipts: Iterable[Receipt], facts: Facts
    ) -> None:
        assert plan.event
        self.problem, self.plan, self.base, self.facts, self.now = problem, plan, base, facts, plan.event.now
        self.receipts = sorted(receipts)
        self.passages: dict[int, Passage] = {}  # by shipment
        self.doubts: list[Doubt] = []
        self.corrections: list[tuple[float, float]] = []
        self._held, self._loadings = 0, list[float]()
        self._todo: dict[str, list[Trip]] = defaultdict(list)
        self._last: dict[str, Passage] = {}
        self._waits: dict[int, str] = {}
        self._queue: list[tuple[float, int, float, str, int]] = []
        self._trips = {trip.shipment: trip for trip in plan.trips if trip.base == base}
        # A trip may be written to start a second before its stock has come.
        self._ahead = [_Entry(one.at - TOLERANCE, one.regimens) for one in self.receipts]
        self._ahead += [
            _Entry(at, -regimens) for site, at, regimens in plan.event.written_off if site == base
        ]
        self._ahead += [_Entry(row.time + HAIR / 2, count=row) for row in facts.counts(base)]
        self._reserved: dict[int, _Entry] = {}
        for trip in sorted(self._trips.values(), key=lambda trip: (trip.start, trip.number)):
            self._todo[trip.vehicle].append(trip)
            if row := self._evidence(trip):
                self._reserved[trip.shipment] = _Entry(row.time, -self._load(trip), None, self._stocked(trip))
                heapq.heappush(self._queue, (row.time, _LOGGED, trip.start, trip.vehicle, trip.shipment))
        self._ahead = sorted([*self._ahead, *self._reserved.values()], key=lambda entry: entry.at)
        self._run()

    def _run(self) -> None:
        for vehicle in self._todo:
            self._enqueue(vehicle, -math.inf)
        while self._queue:
            minute, kind, _, vehicle, shipment = heapq.heappop(self._queue)
            trip = self._trips[shipment]
            if kind == _LOGGED and shipment not in self.passages:
                self._advance(minute)
                self._start(trip, minute)
            elif kind == _PLANNED and self._todo[vehicle][:1] == [trip]:
                self._advance(minute + HAIR)
                ready, reason = self._ready(trip, minute)
                if ready <= minute:
                    self._start(trip, minute)
                else:
                    self._waits[shipment] = reason
                    self._enqueue(vehicle, ready)
        self._advance(math.inf)
        for trip in (trip for own in self._todo.values() for trip in own):
            self.passages[trip.shipment] = Passage.never(trip, self._waits.get(trip.shipment, "vehicle"))

    def _evidence(self, trip: Trip) -> LogRow | None:
        """The row by whose time the trip had certainly started."""
        if (row := self.facts.departures.get(trip.shipment)) and row.event == "left":
            return row
        made = (row for row in self.facts.deliveries[trip.shipment].values() if row.time <= self.now)
        return min(made, key=lambda row: row.time, default=None)

    def _stocked(self, trip: Trip) -> float:
        """When the last stock before a trip's planned start was to come, or came."""
        times = (at for one in self.receipts for at in (one.at, one.due) if at <= trip.start + TOLERANCE)
        return max(times, default=-math.inf) - TOLERANCE

    def _load(self, trip: Trip) -> int:
        """It cannot have left more than it took."""
        if not self.facts.deliveries[trip.shipment]:
            return trip.regimens
        return max(sum(drive(self.problem, trip, trip.start, self.facts, self.now).regimens), trip.regimens)

    def _enqueue(self, vehicle: str, since: float) -> None:
        if not self._todo[vehicle] or (math.isinf(since) and since > 0):
            return
        trip = self._todo[vehicle][0]
        row, start = self._evidence(trip), trip.start
        if row and row.event == "left":
            return
        if row and row.time < trip.start + self.problem.bases[self.base].load_minutes:  # it left early
            usual = drive(self.problem, trip, trip.start, Facts((), self.now), self.now)
            start = max(trip.start + row.time - usual.complete[trip.sites.index(row.site)], 0)
        if (said := self.facts.departures.get(trip.shipment)) and said.time > start:
            start, _ = said.time, self._waits.setdefault(trip.shipment, "log")
        heapq.heappush(self._queue, (max(start, since), _PLANNED, trip.start, vehicle, trip.shipment))

    def _ready(self, trip: Trip, minute: float) -> tuple[float, str]:
        """This minute if the trip can start, or else the next at which it might, and what it lacks."""
        last, group = self._last.get(trip.vehicle), self.plan.vehicles.get(trip.vehicle)
        free = max(last.back if last else 0.0, group.shift_from if group else 0.0)
        if outage := self.facts.outage_at(trip.vehicle, minute):
            return outage.until, "vehicle"
        if free > minute + TOLERANCE:
            return _rounded(free), "vehicle"
        if self._spare(trip) < self._load(trip):
            changes = (entry for entry in self._ahead if entry.change > 0 or entry.count)
            if not (entry := next(changes, None)):
                return _NEVER, "stock"
            return max(
                entry.count.time if entry.count else _rounded(entry.at + TOLERANCE), minute + HAIR
            ), "stock"
        dock = dock_free(self.problem.bases[self.base], self._loadings, minute + TOLERANCE)
        return (_rounded(dock) if dock > minute + TOLERANCE else minute), "dock"

    def _spare(self, trip: Trip) -> int:
        """The stock, up to the next count, but for what a trip of the same wave is known to have taken."""
        least = held = self._held
        own = self._reserved.get(trip.shipment)
        for entry in self._ahead if self._reserved else ():
            if entry.count:
                break
            held += 0 if entry is own or trip.start < entry.shared_from else entry.change
            least = min(least, held)
        return least

    def _advance(self, minute: float) -> None:
        reserved = {id(entry) for entry in self._reserved.values()}
        while entry := next((one for one in self._ahead if id(one) not in reserved), None):
            if entry.at > minute:
                break
            self._ahead = [one for one in self._ahead if one is not entry]
            self._held += self._found(entry.count) if entry.count else entry.change

    def _found(self, count: LogRow) -> int:
        counted, fields = round(count.regimens or 0), {"site": self.base, "minute": count.time}
        received = sum(one.regimens for one in self.receipts if one.at <= count.time + TOLERANCE)
        due = sum(one.regimens for one in self.receipts if one.unconfirmed_wave and one.at == count.time)
        # A wave that is due at that very minute is in the count only if the figure says so, or if a trip
        # has already left with some of it.
        if 0 < due <= self._held and (counted < due or counted < self._held - due / 2):
            counted += due
            self.doubts.append(Doubt(count, Message("wave_at_count")))
        if counted > received:
            message = Message("count_above_received", regimens=counted, received=received, **fields)
            self.doubts.append(Doubt(count, message))
        assumed = [one for one in self.passages.values() if not self._evidence(one.issued)]
        if fitting := [one.issued for one in assumed if one.loaded <= counted - self._held]:
            more = counted - self._held
            self.doubts.append(
                Doubt(count, Message("count_holds_a_load", regimens=more, trip=named(fitting[-1]), **fields))
            )
        self.corrections += [(count.time, counted - self._held)] * (counted != self._held)
        return counted - self._held

    def _start(self, trip: Trip, minute: float) -> None:
        row, load = self._evidence(trip), self._load(trip)
        if own := self._reserved.pop(trip.shipment, None):
            self._ahead = [entry for entry in self._ahead if entry is not own]
        if row:
            self._question(trip, row, minute, load)
        passage = drive(self.problem, trip, minute, self.facts, self.now)
        waited = self._waits.get(trip.shipment, "") if minute > trip.start and not row else ""
        passage = replace(passage, loaded=load, started=bool(row) or minute < self.now, waited_for=waited)
        self.passages[trip.shipment] = self._last[trip.vehicle] = passage
        self._held -= load
        insort(self._loadings, minute)
        self._todo[trip.vehicle].remove(trip)
        self._enqueue(trip.vehicle, minute)

    def _question(self, trip: Trip, row: LogRow, minute: float, load: int) -> None:
        """The log says that it left, whatever the plan made of its stock and its vehicle."""
        fields: dict[str, Any] = {"trip": named(trip), "minute": minute}
        if load > self._held:
            later = next((one.at for one in self.receipts if one.at > minute), None)
            short = {"site": self.base, "short": load - self._held, "later": later}
            self.doubts.append(Doubt(row, Message("left_without_stock", **fields, **short)))
        if (outage := self.facts.outage_at(trip.vehicle, minute)) and outage.since < minute:
            self.doubts.append(Doubt(row, Message("left_while_lost", lost=outage.since, **fields)))
        if (last := self._last.get(trip.vehicle)) and last.back > minute + TOLERANCE:
            fields["earlier"] = last.issued.number
            known = [last.start, *(one.time for one in self.facts.deliveries[last.issued.shipment].values())]
            hurried = [at for at in last.complete if minute + TOLERANCE < at < _NEVER]
            if any(minute < at <= self.now for at in known):
                self.doubts.append(Doubt(row, Message("left_before_earlier_stop", **fields)))
            elif hurried:
                self.doubts.append(Doubt(row, Message("earlier_stops_hurried", stops=len(hurried), **fields)))
            complete = tuple(at if at == _NEVER else min(at, minute) for at in last.complete)
            self.passages[last.issued.shipment] = replace(last, complete=complete, back=minute)


def _rounded(minute: float) -> float:
    return round_up(minute - 1e-7) if math.isfinite(minute) else minute


def receipts_from(problem: Problem, passages: Iterable[Passage], site: str) -> Sequence[Receipt]:
    return [
        Receipt(at, regimens, one.told(problem)[place])
        for one in passages
        for place, stop, at, regimens in one.made
        if stop == site
    ]
