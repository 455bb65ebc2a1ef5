"""A plan: only what is decided. Times, pallets and slack follow from it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline.planning.model.problem import FleetGroup


class Stop(NamedTuple):
    site: str
    regimens: int


@dataclass(frozen=True)
class Trip:
    vehicle: str
    number: int  # counts this vehicle's trips
    base: str
    start: float  # when loading starts
    stops: tuple[Stop, ...]
    recorded: tuple[float, ...] = ()  # if it is history: when each stop is complete, and when it is back
    kept: bool = False  # replanning must leave it as it is

    @property
    def sites(self) -> tuple[str, ...]:
        return tuple(stop.site for stop in self.stops)

    @property
    def regimens(self) -> int:
        return sum(stop.regimens for stop in self.stops)


class Loss(NamedTuple):
    vehicle: str
    at: float
    base: str
    fleet: str


class StockRecord(NamedTuple):
    """Regimens at a site and a minute."""

    site: str
    at: float
    regimens: int


@dataclass(frozen=True)
class Event:
    """What has happened, beyond the trips that start before `now`."""

    now: float
    lost: tuple[Loss, ...] = ()
    written_off: tuple[StockRecord, ...] = ()  # by the base and the start of the trip that loaded them
    counts: tuple[StockRecord, ...] = ()
    replaces: str = ""  # the number of the plan before


@dataclass(frozen=True)
class Plan:
    trips: tuple[Trip, ...]
    vehicles: Mapping[str, FleetGroup]  # the group that each is drawn from
    event: Event | None = None  # for a plan that was made in mid-event

    @property
    def vehicles_used(self) -> int:
        return len({trip.vehicle for trip in self.trips})


def renumbered(trips: Iterable[Trip]) -> tuple[Trip, ...]:
    """The trips in order of vehicle and start, each vehicle's numbered from 1."""
    made: Counter[str] = Counter()
    ordered = []
    for trip in sorted(trips, key=lambda trip: (trip.vehicle, trip.start)):
        made[trip.vehicle] += 1
        ordered.append(replace(trip, number=made[trip.vehicle]))
    return tuple(ordered)


def trips_by_vehicle(trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    by_vehicle: dict[str, list[Trip]] = defaultdict(list)
    for trip in trips:
        by_vehicle[trip.vehicle].append(trip)
    return by_vehicle


def vehicle_name(base: str, number: int, of: int) -> str:
    """`RSS-07`, padded so that names sort as their numbers do."""
    return f"{base}-{number:0{max(2, len(str(of)))}d}"
