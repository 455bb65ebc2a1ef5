"""`after_action.html`: what was planned beside what happened, for whoever evaluates an exercise."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from outputs.templating import render
from outputs.time_labels import Times
from outputs.view_model import Facts

# What came of a trip, a stop or a wave. The last two are of what is not yet due.
ON_TIME, LATE, NOT_MADE, TO_COME, STRANDED = "on time", "late", "not made", "to come", "cannot be made"
# How that is known: from a row of the log, from the plan where the log is silent, or as a forecast.
LOGGED, ASSUMED, EXPECTED = "logged", "assumed", "expected"
GRACE_MINUTES = 5  # what is no later than this is on time

Row = dict[str, Any]


class TripRecord(NamedTuple):
    shipment: int
    vehicle: str
    number: int
    planned: float  # the start of loading
    start: float | None
    outcome: str
    basis: str
    start_basis: str
    stops: list[Row]  # as in after_action.csv

    @property
    def left_otherwise(self) -> bool:
        return self.start is None or abs(self.start - self.planned) > GRACE_MINUTES

    @property
    def other_stops(self) -> list[Row]:
        """Those that differ from the plan, but for any that only carry on the delay before them."""
        found, delay = [], 0 if self.start is None else self.start - self.planned
        for stop in self.stops:
            late = stop["minutes_late"]
            if (
                stop["regimens"] != stop["planned_regimens"]
                or late is None
                or (abs(late) > GRACE_MINUTES and (stop["basis"] == LOGGED or abs(late - delay) >= 1))
            ):
                found.append(stop)
            delay = late or 0
        return found


class PodRecord(NamedTuple):
    id: str
    name: str
    planned: int
    delivered: int  # by now
    dry_minutes: float  # by now
    dry_minutes_to_come: float
    people_without: int  # over the whole event


class WaveRecord(NamedTuple):
    number: int
    due: float | None  # None if the log added it
    regimens_due: int | None
    at: float | None  # None if it is canceled
    regimens: int
    basis: str


class LogEntry(NamedTuple):
    minute: float
    words: str
    note: str
    replaced: bool  # by a later row


@dataclass(frozen=True)
class AfterAction:
    now: float
    over: bool  # every POD has closed, and every stop that can be made is made
    times: Times
    trips: list[TripRecord]  # by their planned starts
    regimens: list[tuple[str, int]]
    pods: list[PodRecord]  # the worst off first
    waves: list[WaveRecord]
    log: list[LogEntry]  # by time
    grace: int = GRACE_MINUTES

    @property
    def totals(self) -> list[tuple[str, list[int]]]:
        """For each outcome: the trips, those of them that are logged, and the same two of the stops."""
        trips = Counter((trip.outcome, trip.basis) for trip in self.trips)
        stops = Counter((stop["outcome"], stop["basis"]) for trip in self.trips for stop in trip.stops)
        rows = [
            (
                outcome,
                [
                    sum(counted[outcome, basis] for basis in bases)
                    for counted in (trips, stops)
                    for bases in ((LOGGED, ASSUMED, EXPECTED), (LOGGED,))
                ],
            )
            for outcome in (ON_TIME, LATE, NOT_MADE, TO_COME, STRANDED)
        ]
        return rows[:3] + [row for row in rows[3:] if any(row[1])]


class Heading(NamedTuple):
    """What the record's own page says round it."""

    title: str
    alarms: Sequence[str]
    warnings: Sequence[str]
    provenance: Facts
    estimated: bool  # the times are from straight lines
    uses_osm: bool


def write_after_action(path: Path, heading: Heading, record: AfterAction) -> None:
    path.write_text(render("after_action/page.html", content=heading, record=record), encoding="utf-8")
