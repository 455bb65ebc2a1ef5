"""Reads a plan from a table with one row a stop, written by podroute or typed by hand."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple, TypeVar

from pipeline.messages import Findings, InputError, Message, choose_from
from pipeline.scenario.plans import actuals
from pipeline.scenario.plans.workbook_edits import COLUMNS, reconcile, refuse_other_edits
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.heading_matching import Alias, Layout, squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.number_parsing import readings
from pipeline.scenario.tables.records import Record, read_table, warn_of_thousands
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.scenario.time.clock import LONGEST_MINUTES

_REQUIRED = ("vehicle", "trip", "start_minute", "stop", "site", "regimens")
_WORKED_OUT = ("complete_minute", "pallets", "slack_minutes")
_OR = {"start_minute": "start_time", "regimens": "cases"}
_LAYOUT = Layout(
    tuple(dict.fromkeys((*_REQUIRED, *COLUMNS, *_WORKED_OUT, "shipment", *actuals.COLUMNS))),
    ("start_minute", "regimens", *_WORKED_OUT, "actual_minute", "now_minute"),
    hints=(
        Alias("base", "from|origin|depot|ldc|(?:home)?baseid"),
        Alias("fleet", "(?:vehicle|truck|fleet)(?:type|group|name)"),
    ),
    quiet={*COLUMNS, "now_minute", "event_log"} - {*_REQUIRED, "base", "fleet"},
)

Value = TypeVar("Value")


class WrittenTrip(NamedTuple):
    vehicle: str
    number: int
    start: float
    stops: list[tuple[str, int]]  # site and regimens
    base: str  # empty where the table does not say
    fleet: str  # likewise
    stated: Sequence[
        tuple[int, Mapping[str, list[float]]]
    ] = ()  # each stop's row, and figures that are not read
    planned: Sequence[float | None] = ()  # by stop: its complete_minute
    actual: Sequence[float | None] = ()
    kept: bool = False
    shipment: int = 0  # where the table gives it one of its own


class WrittenPlan(NamedTuple):
    file: str
    trips: list[WrittenTrip]
    log: actuals.Log | None  # if it was made in mid-event
    as_given: Sequence[WrittenTrip] = ()  # with their stops at sites that are gone

    @property
    def last_shipment(self) -> int:
        return max((trip.shipment for trip in self.as_given), default=0)


def read_plan(path: Path, scenario: Scenario, findings: Findings, now: float | None = None) -> WrittenPlan:
    """Refuses only what cannot be replayed. Breaking a rule of the model is for the checker to report.

    Trips from `now` on are to be planned again, so their stops at sites that are gone are passed over.
    """
    sheets, sites = read_sheets(path, findings), scenario.sites
    _, columns, _, records = read_table(sheets, _LAYOUT, findings)
    if missing := [
        column for column in _REQUIRED if column not in columns and _OR.get(column) not in columns
    ]:
        raise InputError.of("missing_columns", path.name, missing=missing, needed=_REQUIRED)
    if not records:
        raise InputError.of("no_deliveries", path.name)

    refuse_other_edits(sheets, records, findings)
    warn_of_thousands(records, "regimens", under=1000, always_under=1000)
    records = reconcile(records, scenario.clock, scenario.settings.supply.regimens_per_case, findings)
    ids = Ids(site.id for site in sites)
    records = [_with_known_ids(record, ids) for record in records]
    bases = [site.id for site in sites if site.kind != "pod"]
    rows: dict[tuple[str, int], list[Record]] = defaultdict(list)
    for record in records:
        for column in _REQUIRED:
            if column != "start_minute" and not record.text(column):
                record.refuse(column, "fill_every_row")
        if (base := record.text("base")) and base not in bases:
            record.refuse("base", "not_a_base", fix=choose_from(base, bases))
        if (number := record.number("trip", example="1", whole=True)) is not None:
            rows[record.text("vehicle"), int(number)].append(record)

    fleets: dict[str, list[tuple[Record, str | None]]] = defaultdict(list)
    for record in records:
        fleets[record.text("vehicle")].append((record, record.text("fleet") or None))
    fleet_of = {vehicle: _agreed("fleet", "vehicle", own) or "" for vehicle, own in fleets.items()}
    given = [
        _trip(vehicle, number, own, fleet_of[vehicle], scenario) for (vehicle, number), own in rows.items()
    ]
    given = _with_distinct_shipments(given, path, findings)
    trips = [
        trip and _at_known_sites(trip, own, ids, now) for trip, own in zip(given, rows.values(), strict=True)
    ]
    log = actuals.read_log(path.name, records)
    findings.raise_faults()
    _warn_of_lookalikes(path, fleets, findings)
    return WrittenPlan(
        path.name, [trip for trip in trips if trip and trip.stops], log, [*filter(None, given)]
    )


def _with_distinct_shipments(
    trips: Sequence[WrittenTrip | None], path: Path, findings: Findings
) -> list[WrittenTrip | None]:
    """A trip that was made by copying another's rows has its number too, and gets a new one."""
    seen, found = {0}, []
    for trip in trips:
        copied = bool(trip and trip.shipment and trip.shipment in seen)
        if trip and copied:
            findings.add("shipment_repeated", path.name, shipment=trip.shipment)
        found.append(trip._replace(shipment=0) if trip and copied else trip)
        seen.add(trip.shipment if trip else 0)
    return found


def _at_known_sites(trip: WrittenTrip, records: list[Record], ids: Ids, now: float | None) -> WrittenTrip:
    if now is not None and trip.start >= now and not trip.kept:
        known = [site in ids.known for site, _ in trip.stops]
        lists = ("stops", "stated", "planned", "actual")
        return trip._replace(**{name: list(compress(getattr(trip, name), known)) for name in lists})  # type: ignore[arg-type]
    for record in records:
        if (site := record.text("site")) and site not in ids.known:
            fix = ids.why_not(site) or Message("not_a_site", fix=choose_from(site, ids.known))
            record.refuse_with("site", fix if now is None else Message("site_closed", fix=fix))
    return trip


def _with_known_ids(record: Record, ids: Ids) -> Record:
    found = {column: ids.find(record.text(column)) or record.text(column) for column in ("site", "base")}
    return replace(record, cells={**record.cells, **found, "vehicle": str(record.text("vehicle"))})


def _warn_of_lookalikes(path: Path, vehicles: Iterable[str], findings: Findings) -> None:
    """A slip in a vehicle's name makes it two, which could hide an overlap."""
    first: dict[str, str] = {}
    for name in vehicles:
        if (twin := first.setdefault(squash(name), name)) != name:
            findings.add("vehicles_alike", path.name, first=twin, second=name)


def _agreed(column: str, whole: str, given: Sequence[tuple[Record, Value | None]]) -> Value | None:
    """The one value that these rows give. Some may leave it blank."""
    filled = [(record, value) for record, value in given if value is not None]
    for record, value in filled[1:]:
        if value != filled[0][1]:
            first = filled[0][0]
            record.refuse(column, "rows_disagree", row=first.row, text=first.text(column), whole=whole)
    return filled[0][1] if filled else None


def _trip(
    vehicle: str, number: int, records: list[Record], fleet: str, scenario: Scenario
) -> WrittenTrip | None:
    limits = {"least": -LONGEST_MINUTES, "most": LONGEST_MINUTES}
    starts = [(r, r.number("start_minute", example="240", whole=False, **limits)) for r in records]
    start = _agreed("start_minute", "trip", starts)
    if not any(record.text("start_minute") for record in records):
        records[0].refuse("start_minute", "give_start")
    base = _agreed("base", "trip", [(record, record.text("base") or None) for record in records])

    stops: dict[float, tuple[str, int]] = {}
    stated, planned, actual = {}, {}, {}
    for record in records:
        position = record.number("stop", example="1", whole=True)
        regimens = record.number("regimens", example="9600", whole=True)
        if position in stops:
            record.refuse("stop", "stop_repeated", trip=number, vehicle=vehicle)
        elif position is not None and regimens is not None:
            stops[position] = record.text("site"), int(regimens)
            figures = {one: [*readings(record.text(one)).values()] for one in _WORKED_OUT}
            stated[position] = record.row, figures
            # Of two readings, such as of 312.500, the one that is nearer the start is meant.
            planned[position] = min(
                figures["complete_minute"], key=lambda at: abs(at - (start or 0)), default=None
            )
            actual[position] = actuals.actual_minute(record, scenario.clock, planned[position] or start or 0)
    if start is None:
        return None
    order = sorted(stops)
    # A stop that was moved from another trip brings that trip's number with it.
    shipments = Counter(filter(None, (one.number("shipment", example="7", whole=True) for one in records)))
    return WrittenTrip(
        vehicle,
        number,
        start,
        [stops[n] for n in order],
        base or "",
        fleet,
        [stated[n] for n in order],
        [planned[n] for n in order],
        [actual[n] for n in order],
        any(list(map(actuals.is_kept, records))),
        int(shipments.most_common(1)[0][0]) if shipments else 0,
    )
