"""Reads `events.csv`, and the short ways of adding rows to it, as far as that needs no plan."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from pipeline.messages import Findings, InputError, Message, Place
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.heading_matching import Alias, Layout, squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.number_parsing import NumberStyle
from pipeline.scenario.tables.records import Record, read_table, warn_of_thousands
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.scenario.time.clock import Clock, moments_of

COLUMNS = ("time", "event", "wave", "shipment", "vehicle", "trip", "site", "regimens", "fleet", "note")
# Each event, and the columns that it needs beside its trip.
EVENTS = {
    "wave": ("time", "wave"),
    "left": ("time",),
    "not left": ("time",),
    "delivered": ("time", "site"),
    "lost": ("time", "vehicle"),
    "back": ("time", "vehicle"),
    "count": ("time", "site", "regimens"),
    "rate": ("time", "site", "regimens"),
}
_NUMBERS = ("wave", "shipment", "trip", "regimens")
_SITE = "site(?:id|name)?|pod(?:id|name)?"
_EVENTS = Layout(COLUMNS, _NUMBERS, (Alias("site", _SITE), Alias("note", "notes|comments?")))
_COUNTS = Layout(
    ("id", "regimens_on_hand", "time"),
    ("regimens_on_hand",),
    (
        Alias("id", "site(?:id)?|pod(?:id)?"),
        Alias("id", "(?:site|pod)?name"),
        Alias("regimens_on_hand", "regimens|onhand|stock(?:onhand)?|count(?:ed)?"),
        Alias("time", "(?:count|report)(?:ed)?(?:at|time|when)|time(?:of)?count(?:ed)?"),
        Alias("time", "asof|at|when|timestamp|date(?:and)?time"),
    ),
    hints=(Alias("time", ".*(?:time|date|hour).*"),),
)


def event_named(text: str) -> str | None:
    return next((event for event in EVENTS if squash(event) == squash(text)), None)


def read_events(path: Path, findings: Findings) -> list[Record]:
    _, columns, _, records = read_table(read_sheets(path, findings), _EVENTS, findings)
    if missing := [column for column in COLUMNS[:2] if column not in columns]:
        raise InputError.of("missing_columns", path.name, missing=missing, needed=COLUMNS[:2])
    warn_of_thousands(records, "regimens", under=1000, always_under=1000)
    return records


def typed_row(cells: Mapping[str, str], place: Place) -> Record:
    """A row that comes from an option or a form."""
    return Record(place.row, place, cells, {}, NumberStyle.of((), ","), Findings())


def lost_rows(vehicles: Iterable[str], now: float) -> list[Record]:
    """Each is a name, or a name, `=` and its group."""
    named = (name.partition("=") for name in vehicles)
    return [
        typed_row(
            {"time": f"{now:.3f}min", "event": "lost", "vehicle": name, "fleet": fleet}, Place("--lost")
        )
        for name, _, fleet in named
    ]


def count_rows(path: Path, scenario: Scenario, now: float, findings: Findings) -> list[Record]:
    """A site with a blank count was not counted, and a count with no time was made now."""
    _, columns, ties, records = read_table(read_sheets(path, findings), _COUNTS, findings)
    if missing := [column for column in ("id", "regimens_on_hand") if column not in columns]:
        raise InputError.of("missing_columns", path.name, missing=missing, needed=("id", "regimens_on_hand"))
    if "time" in ties:
        raise InputError(_COUNTS.tie(Place(path.name), "time", ties["time"]))
    warn_of_thousands(records, "regimens_on_hand", under=1000, always_under=1000)
    find, rows, counts = site_finder(scenario), dict[object, int](), []
    for record in records:
        if record.number("regimens_on_hand", example="1200", whole=True) is None:
            continue
        key = find(record.text("id")) or record.text("id"), record.text("time")
        if rows.setdefault(key, record.row) != record.row:
            record.refuse("id", "counted_twice", row=rows[key])
        cells = {"time": record.text("time") or f"{now:.3f}min", "event": "count", "site": record.text("id")}
        counts.append(replace(record, cells=cells | {"regimens": record.text("regimens_on_hand")}))
    findings.raise_faults()
    if not counts:
        findings.add("no_counts", file=path.name)
    return counts


def site_finder(scenario: Scenario) -> Callable[[str], str | None]:
    """By its id, or else by a name that no other site has."""
    ids, named = Ids(site.id for site in scenario.sites), dict[str, set[str]]()
    for site in scenario.sites:
        for name in (site.name, site.label):
            named.setdefault(re.sub(r"\s+", " ", name).casefold(), set()).add(site.id)

    def find(text: str) -> str | None:
        alike = named.get(re.sub(r"\s+", " ", text).casefold(), set())
        return ids.find(text) or (min(alike) if len(alike) == 1 else None)

    return find


def read_moment(record: Record, column: str, clock: Clock | None, now: float) -> list[float]:
    """The minutes that a cell may mean, in order. There are several if it gives no day."""
    if not (moments := moments_of(record.text(column), clock, now + 2 * 1440)):
        example = clock and f"{clock.at(now):%a %H:%M}"
        record.refuse(column, "give_event_time", duration=Message("give_duration"), example=example)
    return moments


def written_time(minute: float, clock: Clock | None) -> str:
    """With its date, or as a duration where that would not be read back as the same minute."""
    dated = f"{clock.at(minute):%Y-%m-%d %H:%M}" if clock else ""
    if clock and clock.minute_of(dated) == minute:
        return dated
    return f"{minute:.3f}".rstrip("0").removesuffix(".") + "min"
