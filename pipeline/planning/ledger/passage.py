"""One trip as it went, or will go: when each stop is made, and what is left there."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pipeline.messages import Message
from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.ledger.standing_facts import Doubt, Facts
from pipeline.planning.model.plan import Stop, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.rules import stop_complete
from pipeline.planning.model.timeline import timeline


@dataclass(frozen=True)
class Passage:
    issued: Trip  # as the driver's sheet has it
    start: float  # infinite if it never leaves
    complete: tuple[float, ...]  # by stop. Infinite if the stop is never made.
    regimens: tuple[int, ...]  # by stop
    back: float  # when the vehicle is free again
    loaded: int = 0
    started: bool = False  # by now
    waited_for: str = ""  # stock, vehicle, dock, or log if a row says that it had not left
    lost_at: float = math.inf  # when its vehicle was lost on the way

    @classmethod
    def never(cls, trip: Trip, lacks: str) -> "Passage":
        stops = len(trip.stops)
        return cls(trip, math.inf, (math.inf,) * stops, (0,) * stops, math.inf, waited_for=lacks)

    @cached_property
    def made(self) -> list[tuple[int, str, float, int]]:
        """The stops that leave anything: each one's place from 0, its site, its minute and its regimens."""
        every = zip(self.issued.sites, self.complete, self.regimens, strict=True)
        return [(place, *stop) for place, stop in enumerate(every) if math.isfinite(stop[1]) and stop[2]]

    @property
    def written_off(self) -> int:
        """What it loads and leaves nowhere."""
        return self.loaded - sum(regimens for *_, regimens in self.made)

    @property
    def written_off_at(self) -> float:
        return min(self.lost_at, max(self.complete))

    def told(self, problem: Problem) -> Sequence[float]:
        """When its sheet has each stop complete, and the vehicle back."""
        return self.issued.told or _by_todays_roads(problem, self.issued)

    def as_trip(self, problem: Problem) -> Trip | None:
        """With its recorded times if it has started. None if it leaves nothing anywhere."""
        if not self.made:
            return None
        _, sites, times, regimens = zip(*self.made, strict=True)
        home = max(times) + problem.drive(sites[-1], self.issued.base)
        return replace(
            self.issued,
            start=self.start,
            stops=tuple(map(Stop, sites, regimens)),
            recorded=(*times, self.back if math.isinf(self.lost_at) else home) if self.started else (),
            kept=self.issued.kept and not self.started,
        )


def _by_todays_roads(problem: Problem, trip: Trip) -> tuple[float, ...]:
    usual = timeline(problem, trip.base, trip.sites, trip.start)
    return *usual.complete, usual.back


def drive(problem: Problem, trip: Trip, start: float, facts: Facts, now: float) -> Passage:
    """A logged stop moves those after it. A trip that has started keeps the legs that its sheet gives."""
    rows = facts.deliveries[trip.shipment] if start <= now else {}
    today = _by_todays_roads(problem, trip)
    told = trip.told if trip.told and start < now else today
    drifts = [0.0, *(one - other for one, other in zip(told, today, strict=True))]
    clock, here = start + problem.bases[trip.base].load_minutes, trip.base
    complete, regimens, latest = list[float](), list[int](), -math.inf
    for place, (site, planned) in enumerate(trip.stops):
        row = rows.get(site) if trip.sites.index(site) == place else None
        leg = problem.drive(here, site), problem.receives_from_of(site), problem.unload_minutes[site]
        clock = float(stop_complete(clock, *leg)) + drifts[place + 1] - drifts[place]
        ahead = (rows[one].time for one in trip.sites[place + 1 :] if one in rows and one != site)
        complete.append(row.time if row else round(max(min([clock, *ahead]), start), 3))
        regimens.append(planned if not row or row.regimens is None else round(row.regimens))
        latest = max(latest, row.time) if row else latest
        clock, here = latest if row else clock, site
    back = max(*complete, clock + problem.drive(here, trip.base) + drifts[-1] - drifts[-2])
    passage = Passage(trip, start, tuple(complete), tuple(regimens), back)
    for lost, returns in facts.outages.get(trip.vehicle, ()):
        if start <= lost < back:
            made = tuple(at if at <= lost + HAIR else math.inf for at in complete)
            return replace(passage, complete=made, back=returns, lost_at=lost)
    return passage


def named(trip: Trip) -> Message:
    return Message("shipment", vehicle=trip.vehicle, trip=trip.number, shipment=trip.shipment)


def doubts_about(passage: Passage, facts: Facts, most: int | None) -> Iterator[Doubt]:
    """The rows about its stops that are not taken as they stand. `most` is what its vehicle holds."""
    trip = passage.issued
    for site, row in facts.deliveries[trip.shipment].items():
        fields = {"trip": named(trip), "vehicle": trip.vehicle, "site": site, "minute": row.time}
        place = trip.sites.index(site)
        more = passage.regimens[place] - trip.stops[place].regimens
        if not passage.started:
            yield Doubt(row, Message("row_after_now", minute=row.time, event=row.event))
        elif row.time < passage.start:
            yield Doubt(row, Message("delivered_before_leaving", start=passage.start, **fields))
        elif row.time > passage.lost_at + HAIR:
            yield Doubt(row, Message("delivered_after_loss", lost=passage.lost_at, **fields))
        elif more > 0 and most is not None and passage.loaded > max(most, trip.regimens):
            yield Doubt(row, Message("more_than_it_holds", loaded=passage.loaded, most=most, **fields))
        elif more > 0 and passage.loaded > trip.regimens:
            yield Doubt(row, Message("delivered_more", regimens=more, base=trip.base, **fields))
        elif more < 0 and passage.written_off:
            yield Doubt(row, Message("delivered_fewer", regimens=-more, base=trip.base, **fields))
