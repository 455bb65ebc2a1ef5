"""What the writers are given. Every page and layer is made from these same tables."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from outputs.colors import SlackScale
from outputs.geojson import properties
from outputs.map_tiles import Tiles
from outputs.time_labels import Times

OSM_CREDIT = "Data © OpenStreetMap contributors, under the ODbL: https://www.openstreetmap.org/copyright"

Facts = list[tuple[str, str]]
# The `progress` of a trip or a stop, in mid-event.
DONE, UNDER_WAY, TO_DO, CUT_SHORT = "done", "under way", "to do", "vehicle lost"


Line = list[tuple[float, float]]  # its corners, as minutes and regimens. A step has two at one minute.


class PodStock(NamedTuple):
    shelf: Line
    had: Line  # from each minute, all that it has had, as its counts correct that
    come: Line  # the people who have come
    dry: list[tuple[float, float]]  # from and until
    ends: float | None  # when it has nothing for good, if people go without


class BaseStock(NamedTuple):
    shelf: Line
    at_first: int
    received: int
    found: int  # by counts, beyond what was expected
    written_off: int  # of what its trips loaded


class SiteDetails(NamedTuple):
    """What the sites table does not hold."""

    extras: Mapping[str, str]  # the planner's own columns
    hours: tuple[float, float] | None  # of a POD that dispenses at a rate
    needed_by: float | None  # of one that needs everything by a time
    need: int | None  # of either, with its stock on hand
    rules: list[str]  # as sentences
    driver_rules: list[tuple[float, str]]  # each for the trips that start before that minute
    layer: Mapping[str, Any]  # its rules, as fields of the GIS layer
    on_hand: int

    doubt: str
    candidates: list[tuple[str, tuple[float, float]]]
    long_snap: tuple[float, float] | None  # where it meets the road, if that is far from it
    closed: bool = False  # in mid-event, a POD that serves nobody from now on
    counted: bool = False
    stock: PodStock | BaseStock | None = None  # under a plan


class Drive(NamedTuple):
    points: NDArray[np.float64] | None
    roads: list[str]
    km: float | None  # by road


class Driver(NamedTuple):
    fleet: str
    base: str
    pallets: int  # that the vehicle holds, or 0 where its load is loose
    cases: int  # that it holds loose
    shift: tuple[float, float | None] | None
    # Its stops in one order that every trip keeps, if it has a round to learn. An LDC may come twice.
    round: tuple[str, ...] | None


class Work(NamedTuple):
    vehicles: int  # in the fleet
    vehicles_used: int
    trips: int
    stops: int
    routes: int
    vehicle_hours: float
    steady: bool


class ShortSupply(NamedTuple):
    """Each POD's own part is in the sites table."""

    share_of_need: float
    people_without: int
    sentence: str


class TripChange(NamedTuple):
    vehicle: str
    base: str
    change: str  # as in changes.csv. Empty if only the times of its stops are new.
    words: str
    trip: int | None  # None if it is cancelled
    old_trip: int | None  # None if it is new
    shipment: int


class Undelivered(NamedTuple):
    """A trip that has started, and does not make all its stops. If it makes none, no table has it."""

    vehicle: str
    trip: int
    shipment: int
    sites: list[str]  # that get nothing from it
    written_off: int


class Revision(NamedTuple):
    """How a plan differs from the one that it replaces."""

    table: pd.DataFrame  # changes.csv
    news: list[TripChange]
    dropped: list[dict[str, Any]]  # deliveries that were expected, and do not come
    fresh: Mapping[tuple[str, int], str]  # `new` or `changed`, by site and shipment
    drivers: Collection[str]  # who need new papers
    sites: Collection[str]
    new_outlook: Collection[str]  # PODs that have closed, or go short by another number
    doomed: bool  # some POD runs out whatever is done


class MidEvent(NamedTuple):
    now: float
    replaces: str
    lost: Mapping[str, float]  # those that are out of action now: since when, by vehicle
    outages: Mapping[str, Sequence[tuple[float, float | None]]]  # every one: from when, and until when
    idle: Mapping[str, str]  # the bases of those among them that have made no stop and have no trip
    undelivered: list[Undelivered]
    revision: Revision | None  # None for a plan from a file, where the one before is not known


@dataclass(frozen=True, eq=False)
class PlanContent:
    trips: pd.DataFrame
    stops: pd.DataFrame  # each trip's together and in order, as in deliveries.csv
    drives: Mapping[tuple[str, str], Drive]
    waves: list[tuple[float, int]]  # minute and regimens, one for each distinct minute
    drivers: Mapping[str, Driver]  # by vehicle
    scale: SlackScale  # the same in every run of a scenario
    stretched: SlackScale  # over this plan alone
    times: Times
    min_slack: float | None  # None once every stop is made
    most_slack: float | None  # that the search found
    upper_bound: float | None
    work: Work
    short: ShortSupply | None
    tightest: tuple[str, int] | None  # vehicle and trip
    fingerprint: str
    assumptions: Facts
    provenance: Facts
    event: MidEvent | None = None  # the trips and stops then have `progress` and `change`

    def to_start(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows of `trips` or `stops` whose trip has not started."""
        return table[table["progress"] == TO_DO] if self.event else table

    @cached_property
    def remaining(self) -> pd.DataFrame:
        """The stops that are not yet complete, which are those that the plan's slack covers."""
        return self.stops[self.stops["progress"] != DONE] if self.event else self.stops

    @cached_property
    def calls(self) -> dict[tuple[str, int], list[dict[str, Any]]]:
        """By vehicle and trip: its stops in the order in which they are made, which a log can change."""
        found = defaultdict(list)
        for stop in properties(self.stops.sort_values("complete_minute", kind="stable")):
            found[stop["vehicle"], stop["trip"]].append(stop)
        return dict(found)

    @property
    def slack_name(self) -> str:
        return "remaining slack" if self.event else "least slack"

    @property
    def standing(self) -> str:
        """Empty unless it was made in mid-event."""
        if not self.event:
            return ""
        stops = self.stops["progress"].value_counts()
        return (
            f"From {self.times.label(self.event.now)}, this replaces plan {self.event.replaces}. Stops: "
            + ", ".join(f"{stops.get(state, 0):,} {state}" for state in (DONE, UNDER_WAY, TO_DO))
            + "."
        )


@dataclass(frozen=True, eq=False)
class Content:
    title: str
    headline: list[str]
    travel_note: str
    brief_travel_note: str
    estimated: bool  # the times are from straight lines
    alarms: list[str]  # faults, and whatever leaves people without. Each kind has the gravest first.
    stockout: Mapping[str, str]  # for each alarm that tells of negative slack, its words without any proof
    warnings: list[str]
    notes: list[str]  # which alone may be folded away
    uses_osm: bool
    sites: pd.DataFrame
    details: Mapping[str, SiteDetails]
    plan: PlanContent | None

    @property
    def description(self) -> str:
        """What a file of data must say of itself."""
        short = self.plan.short.sentence if self.plan and self.plan.short else ""
        return " ".join(filter(None, (short, self.plan.standing if self.plan else "", self.source_note)))

    @property
    def source_note(self) -> str:
        return f"{self.travel_note} {OSM_CREDIT * self.uses_osm}".strip()


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What is drawn round the plan."""

    jurisdictions: gpd.GeoDataFrame
    closures: gpd.GeoDataFrame
    backdrop: gpd.GeoDataFrame | None
    tiles: Tiles


def by_jurisdiction(sites: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """The tightest first."""
    pods = sites[sites["kind"] == "pod"]
    pods = pods.assign(
        jurisdiction=pods["jurisdiction"].fillna("No jurisdiction"),
        regimens=pods["id"].map(stops.groupby("site")["regimens"].sum()).fillna(0).astype(int),
    )
    totals = pods.groupby("jurisdiction", as_index=False).agg(
        pods=("id", "size"), regimens=("regimens", "sum"), min_slack_minutes=("min_slack_minutes", "min")
    )
    if "people_without" in pods:
        totals = totals.join(pods.groupby("jurisdiction")["people_without"].sum(), on="jurisdiction")
    return totals.sort_values("min_slack_minutes", kind="stable")
