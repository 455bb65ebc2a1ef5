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
    shipment: int = 0  # its number through every replanning, once the plan is issued
    told: tuple[float, ...] = ()  # in mid-event, its sheet's times, in the form of `recorded`

    @property
    def sites(self) -> tuple[str, ...]:
        return tuple(stop.site for stop in self.stops)

    @property
    def regimens(self) -> int:
        return sum(stop.regimens for stop in self.stops)


class LogRow(NamedTuple):
    """One thing that happened, under the names of `events.csv`."""

    time: float
    event: str
    wave: int = 0
    shipment: int = 0
    vehicle: str = ""
    trip: int = 0  # its number when the row was made
    site: str = ""
    regimens: float | None = None
    fleet: str = ""
    note: str = ""


class StockRecord(NamedTuple):
    """Regimens at a site and a minute."""

    site: str
    at: float
    regimens: int


@dataclass(frozen=True)
class Event:
    """What has happened."""

    now: float
    log: tuple[LogRow, ...] = ()
    replaces: str = ""  # the number of the plan before
    made: float = 0  # when the plan in force was
    last_shipment: int = 0  # the highest that has been used
    # Only from plans that were saved without their lost stops: by the base and the start of the trip.
    written_off: tuple[StockRecord, ...] = ()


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


def with_shipments(plan: Plan, used: int = 0) -> Plan:
    """Trips that have no shipment get the next numbers, in the order in which they start."""
    first = max([used, *(trip.shipment for trip in plan.trips)]) + 1
    lacking = [(trip.start, trip.vehicle, n) for n, trip in enumerate(plan.trips) if not trip.shipment]
    numbers = {n: shipment for shipment, (*_, n) in enumerate(sorted(lacking), start=first)}
    trips = (replace(trip, shipment=numbers.get(n, trip.shipment)) for n, trip in enumerate(plan.trips))
    return replace(plan, trips=tuple(trips))


def trips_by_vehicle(trips: Iterable[Trip]) -> dict[str, list[Trip]]:
    by_vehicle: dict[str, list[Trip]] = defaultdict(list)
    for trip in trips:
        by_vehicle[trip.vehicle].append(trip)
    return by_vehicle


def vehicle_name(base: str, number: int, of: int) -> str:
    """`RSS-07`, padded so that names sort as their numbers do."""
    return f"{base}-{number:0{max(2, len(str(of)))}d}"
