"""The plan in force and the log, from the plan's file and from every way of saying what has happened."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from pipeline.messages import Findings, InputError, Message, Place, RunLog
from pipeline.planning.ledger.passage import named
from pipeline.planning.ledger.replay import Ledger, replay
from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import LogRow, Plan, Trip, with_shipments
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import timeline
from pipeline.scenario.plans.plan_reader import WrittenPlan, WrittenTrip
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.records import Record
from pipeline.stages.plan.history.log_rows import RowReader
from pipeline.stages.plan.history.saved_event import SavedEvent, saved_event


class News(NamedTuple):
    """What the dispatcher gives, beside the scenario and the plan in force."""

    now: float
    rows: Sequence[Record] = ()
    whole_log: bool = False  # these rows take the place of those that the plan holds


def ledger_of(
    scenario: Scenario, problem: Problem, plan: Plan, written: WrittenPlan, news: News, log: RunLog
) -> Ledger:
    """`plan` has the file's trips. Refuses new rows that cannot be true, and warns of doubtful ones."""
    saved = saved_event(written)
    if news.now < saved.event.now:
        raise InputError.of("now_too_early", "--now", minute=saved.event.now, file=written.file)
    plan = _as_issued(problem, plan, written, saved, news.now)
    assert plan.event
    reader = RowReader(scenario, problem, plan, saved.event.log, news.now)
    findings = Findings()
    places = _merged_log(reader, written, plan, news, findings)
    findings.raise_faults()

    ledger = replay(problem, Plan(plan.trips, reader.vehicles, replace(plan.event, log=tuple(places))))
    known, unused = {row[:-1] for row in saved.event.log}, set()
    for row, message in ledger.doubts:
        place, old = places.get(row, Place()), row[:-1] in known
        if message.code == "row_after_now":
            unused.add(row)
        if message.severity != "fault":
            findings.keep(*[message.at(place)] * (not old))
        elif old and message.code == "count_above_received":  # it was taken once, and cannot be refused now
            findings.add("fault_as_warning", fault=message.at(place))
        else:
            findings.keep(message.at(place))
    findings.raise_faults()
    log.keep(*findings.warnings)
    if rows := _retimed_rows(problem, written, ledger, saved):
        log.add("written_times_kept", file=written.file, rows=[Message("row", row=n, text="") for n in rows])
    return _without(ledger, unused) if unused else ledger


def _merged_log(
    reader: RowReader, written: WrittenPlan, plan: Plan, news: News, findings: Findings
) -> dict[LogRow, Place]:
    """The rows that the plan holds, and then the new ones. One that is said again takes its later place."""
    held = [] if news.whole_log else [row for row in reader.saved if _applies(row, reader)]
    places = dict.fromkeys(held, Place(written.file))
    said = {row[:-1]: row for row in held}  # but for their notes
    known = set(said)

    def add(row: LogRow, place: Place) -> None:
        places.pop(said.get(row[:-1], row), None)
        places[row], said[row[:-1]] = place, row

    actual = dict(_actual_times(written, plan, findings))
    for row, place in actual.items():
        add(row, place)
    edited = {_subject(row) for row in actual}
    for record in news.rows:
        found = reader.read(replace(record, findings=findings), places)
        if found and not (found[:-1] in known and _subject(found) in edited):
            add(found, record.place)
    before, after = ({_subject(row): row for row in rows} for rows in (held, places))
    for subject, row in after.items():
        if row[:-1] in known and row[:-1] != before[subject][:-1] and subject not in edited:
            findings.add("old_row_stands_again", places[row], minute=before[subject].time)
    if reader.from_earlier_days:
        rows = (Message("row", row=place.row, text="") for place in reader.from_earlier_days)
        findings.add("rows_of_earlier_days", reader.from_earlier_days[0].source, rows=rows)
    return places


def _subject(row: LogRow) -> tuple[object, ...]:
    """Of two rows with one subject, the later stands."""
    if row.wave or row.shipment:
        return row.wave, row.shipment, row.site
    return row.event, row.vehicle, row.site, row.time


def _applies(row: LogRow, reader: RowReader) -> bool:
    """The rows of a trip may have been deleted from the file."""
    trip = reader.shipments.get(row.shipment)
    return row.event != "delivered" or bool(trip and row.site in trip.sites)


def _without(ledger: Ledger, unused: set[LogRow]) -> Ledger:
    """Rows from after now are not saved, or they would come into force unseen."""
    log = [
        row._replace(event="not left", time=ledger.now) if row in unused else row
        for row in ledger.event.log
        if row not in unused or row.event in ("left", "not left")
    ]
    return ledger.with_log(log)


def _as_issued(problem: Problem, plan: Plan, written: WrittenPlan, saved: SavedEvent, now: float) -> Plan:
    rows = {(trip.vehicle, trip.number): trip for trip in written.trips}
    trips = {}
    for trip in plan.trips:
        own = rows[trip.vehicle, trip.number]
        trips[trip.vehicle, trip.number] = replace(
            trip, kept=own.kept, told=_told(problem, trip, own, saved.event.now)
        )
    for issued, start, stops in saved.issued:
        if not {issued.base, *issued.sites} <= problem.index.keys():
            raise InputError.of("event_log_changed", written.file)
        found = trips.get(key := (issued.vehicle, issued.number))
        if (found.start, list(found.stops)) == (start, stops) if found else not stops:
            trips[key] = issued
        elif found:  # its rows were edited, and stand, but it still carried what it never delivered
            unmade = tuple(stop for stop in issued.stops if stop.site not in {*dict(stops), *found.sites})
            trips[key] = replace(found, stops=found.stops + unmade, told=()) if unmade else found
    # A copy of a trip's rows has its shipment too, which belongs to the trip that the log knows.
    owners = {
        row.shipment: (row.vehicle, row.trip) for row in saved.event.log if row.event in ("left", "delivered")
    }
    owners |= {one.trip.shipment: (one.trip.vehicle, one.trip.number) for one in saved.issued}
    for shipment, owner in owners.items():
        if owner in trips and trips[owner].shipment in (0, shipment):
            trips |= {
                key: replace(trip, shipment=0) for key, trip in trips.items() if trip.shipment == shipment
            }
            trips[owner] = replace(trips[owner], shipment=shipment)
    ordered = [trips[key] for key in sorted(trips)]
    if any(_differs(problem, trip) for trip in ordered):
        # The roads have changed, so the drive home may have been quicker than it would be now.
        for index, (trip, following) in enumerate(pairwise(list(ordered))):
            if trip.told and trip.vehicle == following.vehicle and following.start < now:
                *complete, back = trip.told
                ordered[index] = replace(
                    trip, told=(*complete, max(min(back, following.start), complete[-1]))
                )
    groups = {(group.base, group.name): group for group in problem.fleet}
    named = {name: groups[key] for name, key in saved.vehicles.items() if key in groups}
    plan = with_shipments(Plan(tuple(ordered), {**named, **plan.vehicles}), saved.event.last_shipment)
    last = max([saved.event.last_shipment, written.last_shipment, *(trip.shipment for trip in plan.trips)])
    return replace(plan, event=replace(saved.event, now=now, last_shipment=last))


def _told(problem: Problem, trip: Trip, written: WrittenTrip, made: float) -> tuple[float, ...]:
    """Today's roads fill in what is not written. Times from before an edited start are stale."""
    today, drift, times = timeline(problem, trip.base, trip.sites, trip.start).complete, 0.0, []
    for usual, planned in zip(today, written.planned, strict=True):
        drift = drift if planned is None else planned - usual
        times.append(round(usual + drift, 3))
    handling = problem.bases[trip.base].load_minutes + problem.unload_minutes[trip.sites[0]] - TOLERANCE
    soonest = trip.start + handling * (trip.start >= made)
    if any(later < earlier for earlier, later in pairwise([soonest, *times])):
        return ()
    return *times, times[-1] + problem.drive(trip.sites[-1], trip.base)


def _differs(problem: Problem, trip: Trip) -> bool:
    today = timeline(problem, trip.base, trip.sites, trip.start).complete
    return any(abs(told - at) > 0.5 + TOLERANCE for told, at in zip(trip.told, today, strict=False))


def _retimed_rows(problem: Problem, written: WrittenPlan, ledger: Ledger, saved: SavedEvent) -> list[int]:
    """The first row of each trip that started after the plan was made, with other times than today's."""
    rows = {(trip.vehicle, trip.number): trip.stated[0][0] for trip in written.trips}
    trips = (one.issued for one in ledger.started if one.start >= saved.event.now)
    return sorted(
        rows[key]
        for trip in trips
        if (key := (trip.vehicle, trip.number)) in rows and _differs(problem, trip)
    )


def _actual_times(written: WrittenPlan, plan: Plan, findings: Findings) -> Iterator[tuple[LogRow, Place]]:
    """A plan's `actual_minute` and `actual_time` are short ways to add `delivered` rows."""
    assert plan.event
    shipments = {(trip.vehicle, trip.number): trip.shipment for trip in plan.trips}
    for own in written.trips:
        trip = {"shipment": shipments[own.vehicle, own.number], "vehicle": own.vehicle, "trip": own.number}
        for (site, _), (number, _), at in zip(own.stops, own.stated, own.actual, strict=True):
            place = Place(written.file, row=number)
            if at is not None and min(own.start, at - TOLERANCE) >= plan.event.now:
                findings.add("actual_time_too_soon", place, minute=own.start)
            elif at is not None:
                yield LogRow(round(at, 3), "delivered", site=site)._replace(**trip), place  # type: ignore[arg-type]


def delays(ledger: Ledger) -> list[Message]:
    """What is said of the trips that the log does not place, and that could not go as planned."""
    kinds: dict[str, list[Message]] = {"trips_left_late": [], "trips_waiting": [], "trips_stranded": []}
    for one in sorted(ledger.passages, key=lambda one: (one.start, one.issued.start)):
        if one.waited_for and one.start >= max(one.issued.start + 0.5, ledger.event.made):
            never = one.start == float("inf")
            kind = "trips_left_late" if one.started else "trips_stranded" if never else "trips_waiting"
            fields = {"trip": named(one.issued), "planned": one.issued.start}
            lacks = Message(f"lacks.{one.waited_for}")
            kinds[kind].append(
                Message("delayed_trip", minute=None if never else one.start, lacks=lacks, **fields)
            )
    return [Message(kind, trips=trips) for kind, trips in kinds.items() if trips]


def surpluses(ledger: Ledger) -> list[Message]:
    """Of the open PODs to which trips that have started are bringing whole cases beyond their need."""
    accounts, found = ledger.accounts_with(ledger.started), {}
    for one in sorted(ledger.started, key=lambda one: one.start):
        for _, site, at, _ in one.made:
            account = accounts.get(site) if at > ledger.now else None
            over = int(account.had - account.whole) if account and account.demand.closed > ledger.now else 0
            if over >= 2 * ledger.problem.regimens_per_case:
                found[site] = Message("pod_surplus", site=site, regimens=over, trip=named(one.issued))
    return [Message("surplus_under_way", pods=list(found.values()))] * bool(found)
