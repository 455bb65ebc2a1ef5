"""Each driver's trips as the board draws them, and what a dispatcher is likely to log of each next."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from pipeline.commands.workbench.board.outlook import wording_for
from pipeline.commands.workbench.board.recording.kept_trips import marks
from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.planning.ledger.replay import Ledger
from pipeline.stages.publish.mid_event.status_tables import StopStatus, stops_of, vehicles_of

_MOST_TICKS = 4
_TICK_HOURS = (1, 2, 3, 4, 6, 12, 24)


class StopView(NamedTuple):
    site: str
    name: str
    regimens: int
    planned_regimens: int
    planned: str
    minute: float | None  # None if it is never made
    time: str | None
    slack_minutes: float | None
    progress: str
    logged: bool


class TripView(NamedTuple):
    shipment: int
    number: int
    planned: str
    start: float  # as planned, if it never leaves
    end: float
    time: str | None  # when its loading starts. None if it never does.
    started: bool
    logged: bool  # that its loading started
    kept: bool
    stops: list[StopView]


class DriverView(NamedTuple):
    vehicle: str
    fleet: str
    out_since: str | None
    trips: list[TripView]
    next_to_leave: int | None  # a shipment
    next_stop: tuple[int, int] | None  # a shipment, and the index of its stop


class Timeline(NamedTuple):
    start: float
    end: float
    ticks: list[tuple[float, str]]
    drivers: list[DriverView]


def timeline_of(ledger: Ledger, situation: Situation) -> Timeline:
    label, trips = wording_for(situation).time, defaultdict[str, list[TripView]](list)
    names = {site.id: site.name for site in situation.assigned.scenario.sites}
    kept = {(trip.vehicle, trip.number): trip.kept for trip in ledger.plan.trips} | marks(situation.space)
    started = {one.issued.shipment for one in ledger.started}
    for shipment, own in groupby(stops_of(ledger), key=lambda one: one.shipment):
        first, *_ = stops = list(own)
        trip = _trip(stops, names, label, shipment in started)
        trips[first.vehicle].append(trip._replace(kept=kept[first.vehicle, first.trip]))
    drivers = []
    for one in vehicles_of(ledger):
        since, mine = ledger.out_of_action.get(one.vehicle), trips[one.vehicle]
        expected = _expected_next(mine, one.shipment) if since is None else (None, None)
        out_since = None if since is None else label(since)
        drivers.append(DriverView(one.vehicle, one.fleet, out_since, mine, *expected))
    every = [trip for driver in drivers for trip in driver.trips]
    start = min((trip.start for trip in every), default=0)
    end = max([start + 60, *(trip.end for trip in every)])
    ticks = [(minute, label(minute)) for minute in _ticks(start, end, situation)]
    return Timeline(start, end, ticks, drivers)


def _trip(
    stops: Sequence[StopStatus], names: Mapping[str, str], label: Callable[[float], str], started: bool
) -> TripView:
    first = stops[0]
    views = [
        StopView(
            site=one.site,
            name=names[one.site],
            regimens=one.regimens,
            planned_regimens=one.planned_regimens,
            planned=label(one.planned_complete_minute),
            minute=one.complete_minute,
            time=None if one.complete_minute is None else label(one.complete_minute),
            slack_minutes=one.slack_minutes,
            progress=one.progress,
            logged=one.logged,
        )
        for one in stops
    ]
    start = first.planned_start_minute if first.start_minute is None else first.start_minute
    end = max(one.complete_minute or one.planned_complete_minute for one in stops)
    return TripView(
        shipment=first.shipment,
        number=first.trip,
        planned=label(first.planned_start_minute),
        start=start,
        end=max(start, end),
        time=None if first.start_minute is None else label(start),
        started=started,
        logged=first.start_logged,
        kept=False,
        stops=views,
    )


def _expected_next(trips: Sequence[TripView], on: int | None) -> tuple[int | None, tuple[int, int] | None]:
    """`on` is the shipment that the vehicle is taken to be on.

    A driver who is late reports a stop after the plan has it done, so a trip that is being logged is followed
    from its last logged stop, and not by the time.
    """
    current = next((trip for trip in trips if trip.shipment == on), None)
    later = next((trip for trip in trips if not trip.started and trip.time), None)
    told = [trip for trip in trips if trip.logged or any(stop.logged for stop in trip.stops)]
    if told and told[-1] in [trip for trip in trips if trip.started][-2:]:
        stops = told[-1].stops
        place = max((n + 1 for n, stop in enumerate(stops) if stop.logged), default=0)
        if place < len(stops) and stops[place].progress != "not made":
            # One that is logged as loading has still to drive off.
            at_base = place == 0 and stops[0].progress == "under way"
            leaving = current if current and (at_base or current is not told[-1]) else later
            return leaving.shipment if leaving else None, (told[-1].shipment, place)
    ahead = [n for n, stop in enumerate(current.stops) if stop.progress == "under way"] if current else []
    leaving = current if current and current not in told and ahead[:1] == [0] else later
    return leaving.shipment if leaving else None, (current.shipment, ahead[0]) if current and ahead else None


def _ticks(start: float, end: float, situation: Situation) -> list[float]:
    """On round hours of the local clock."""
    least = (end - start) / 60 / _MOST_TICKS
    step = 60 * next((hours for hours in _TICK_HOURS if hours >= least), 24 * math.ceil(least / 24))
    clock = situation.assigned.scenario.clock
    offset = clock.zero.hour * 60 + clock.zero.minute if clock else 0
    first, last = math.ceil((start + offset) / step), math.floor((end + offset) / step)
    return [n * step - offset for n in range(first, last + 1)]
