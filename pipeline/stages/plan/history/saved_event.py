"""What a plan made in mid-event holds in `event_log`, so that its file alone is enough to go on from."""

import json
from typing import Any, NamedTuple

from pipeline.messages import InputError
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.plan import Event, LogRow, StockRecord, Stop, Trip
from pipeline.scenario.plans.plan_reader import WrittenPlan

_LETTERS_PER_CELL = 30_000  # a spreadsheet's cell holds 32,767


class Issued(NamedTuple):
    """A trip whose rows say how it went, and so no longer say what its sheet did."""

    trip: Trip
    start: float  # of its rows
    stops: list[Stop]  # likewise. It has none if it made no stop.


class SavedEvent(NamedTuple):
    event: Event
    issued: list[Issued]
    vehicles: dict[str, tuple[str, str]]  # the base and the group of those that have no rows


def saved_event(written: WrittenPlan) -> SavedEvent:
    if not written.log:
        return SavedEvent(Event(0), [], {})
    try:
        return _read(written.log.now, written.log.entries)
    except (ValueError, TypeError, KeyError) as error:
        raise InputError.of("event_log_changed", written.file) from error


def _read(now: float, entries: dict[str, list[list[Any]]]) -> SavedEvent:
    def kind(name: str) -> list[list[Any]]:
        return entries.get(name, [])

    # The first release to replan saved its losses, counts and write-offs as kinds of their own.
    log = [LogRow(float(at), "lost", vehicle=str(name)) for name, at, _, _ in kind("lost")]
    log += [LogRow(float(at), "count", site=str(site), regimens=int(n)) for site, at, n in kind("count")]
    log += [LogRow(float(time), str(event), **more) for time, event, more in kind("row")]
    vehicles = {
        str(name): (str(base), str(fleet)) for name, *_, base, fleet in kind("lost") + kind("vehicle")
    }
    event = Event(
        now,
        tuple(log),
        "".join(number for (number,) in kind("replaces")),
        now,
        max((int(last) for (last,) in kind("shipments")), default=0),
        tuple(StockRecord(str(base), float(at), int(n)) for base, at, n in kind("written off")),
    )
    issued = [
        Issued(
            Trip(
                vehicle,
                number,
                base,
                start,
                tuple(map(Stop._make, stops)),
                shipment=shipment,
                told=tuple(told),
            ),
            went[0],
            list(map(Stop._make, went[1])),
        )
        for shipment, vehicle, number, base, start, stops, told, *went in kind("issued")
    ]
    return SavedEvent(event, issued, vehicles)


def log_cells(ledger: Ledger) -> list[str]:
    event, issued, shown = ledger.event, [], {trip.vehicle for trip in (*ledger.history, *ledger.pending)}
    for one in ledger.started:
        trip, went = one.issued, one.as_trip(ledger.problem)
        told = [round(at, 3) for at in one.told(ledger.problem)]
        if not went or (went.start, went.stops, [*went.recorded[:-1]]) != (trip.start, trip.stops, told[:-1]):
            own = trip.shipment, trip.vehicle, trip.number, trip.base, trip.start, trip.stops, told
            issued.append([*own, round(one.start, 3), went.stops if went else []])
    kinds: dict[str, list[Any]] = {
        "replaces": [[event.replaces]],
        "shipments": [[event.last_shipment]],
        "row": [
            [
                row.time,
                row.event,
                {k: getattr(row, k) for k, usual in row._field_defaults.items() if getattr(row, k) != usual},
            ]
            for row in event.log
        ],
        "issued": issued,
        "vehicle": [
            [name, one.base, one.name] for name, one in ledger.plan.vehicles.items() if name not in shown
        ],
        "written off": list(event.written_off),
    }
    entries = [json.dumps([kind, *entry]) for kind, own in kinds.items() for entry in own]
    # Each cell says its place, since the rows may be sorted and the order of the log matters.
    cells = [[json.dumps(["entries", len(entries)])]]
    letters = 0
    for entry in entries:
        if (letters := letters + len(entry) + 2) > _LETTERS_PER_CELL:
            cells.append([json.dumps(["part", len(cells)])])
            letters = len(entry)
        cells[-1].append(entry)
    return [f"[{', '.join(cell)}]" for cell in cells]
