"""Sets what was planned beside what happened, and keeps what was logged apart from what is assumed."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby

from outputs.after_action import (
    ASSUMED,
    EXPECTED,
    GRACE_MINUTES,
    LATE,
    LOGGED,
    NOT_MADE,
    ON_TIME,
    STRANDED,
    TO_COME,
    AfterAction,
    PodRecord,
    Row,
    TripRecord,
    WaveRecord,
)
from outputs.time_labels import Times
from pipeline.planning.ledger.passage import Passage
from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.ledger.replay import Ledger
from pipeline.scenario.scenario import Site
from pipeline.stages.publish.mid_event.log_in_words import log_in_words
from pipeline.stages.publish.mid_event.status_tables import StopStatus, stops_of


def after_action(ledger: Ledger, sites: Sequence[Site], times: Times) -> AfterAction:
    names, passages = (
        {site.id: site.name for site in sites},
        {one.issued.shipment: one for one in ledger.passages},
    )
    trips = [
        _trip(
            ledger, passages[shipment], [_stop(ledger, passages[shipment], one, names, times) for one in own]
        )
        for shipment, own in groupby(stops_of(ledger), lambda stop: stop.shipment)
    ]
    at_pods = [stop for trip in trips for stop in trip.stops if stop["site"] in ledger.accounts]
    return AfterAction(
        now=ledger.now,
        over=ledger.now >= ledger.end,
        times=times,
        trips=sorted(trips, key=lambda trip: (trip.planned, trip.shipment)),
        regimens=_regimens(ledger, at_pods),
        pods=sorted(
            _pods(ledger, at_pods, names),
            key=lambda pod: (-pod.people_without, -pod.dry_minutes - pod.dry_minutes_to_come),
        ),
        waves=list(_waves(ledger)),
        log=log_in_words(ledger, names),
    )


def _stop(ledger: Ledger, passage: Passage, stop: StopStatus, names: Mapping[str, str], times: Times) -> Row:
    row, now = ledger.facts.deliveries[stop.shipment].get(stop.site), ledger.now + HAIR
    seen = bool(row and row.time <= now)
    late = (
        None
        if stop.complete_minute is None
        else round(stop.complete_minute - stop.planned_complete_minute, 3)
    )
    if late is not None and stop.progress == "done":
        outcome, basis = LATE if late > GRACE_MINUTES else ON_TIME, LOGGED if seen else ASSUMED
    elif late is not None:
        outcome, basis = TO_COME, EXPECTED
    elif row and seen and not row.regimens and row.regimens is not None:
        outcome, basis = NOT_MADE, LOGGED
    elif passage.lost_at <= now or (not passage.started and stop.planned_complete_minute <= now):
        outcome, basis = NOT_MADE, ASSUMED
    else:
        outcome, basis = STRANDED, EXPECTED
    figures = {
        name: value
        for name, value in stop._asdict().items()
        if name not in ("progress", "logged", "start_logged")
    }
    moments = {
        name.replace("_minute", "_time"): None if minute is None else times.iso(minute)
        for name, minute in figures.items()
        if name.endswith("_minute")
    }
    return (
        figures
        | {"name": names[stop.site], "minutes_late": late, "outcome": outcome, "basis": basis}
        | {"start_basis": LOGGED if stop.start_logged else ASSUMED if passage.started else EXPECTED}
        | moments
    )


def _trip(ledger: Ledger, passage: Passage, stops: list[Row]) -> TripRecord:
    """It is judged by when it left, unless it made no stop at all."""
    trip, start, start_basis = passage.issued, stops[0]["start_minute"], stops[0]["start_basis"]
    if all(stop["outcome"] == NOT_MADE for stop in stops) or (start is None and trip.start < ledger.now):
        outcome, basis = NOT_MADE, LOGGED if all(stop["basis"] == LOGGED for stop in stops) else ASSUMED
    elif passage.started:
        outcome, basis = LATE if start - trip.start > GRACE_MINUTES else ON_TIME, start_basis
    else:
        outcome, basis = STRANDED if start is None else TO_COME, EXPECTED
    return TripRecord(
        trip.shipment, trip.vehicle, trip.number, trip.start, start, outcome, basis, start_basis, stops
    )


def _regimens(ledger: Ledger, at_pods: Sequence[Row]) -> list[tuple[str, int]]:
    """A stop at an LDC is left out, or its regimens would count twice."""
    by_basis = Counter[str]()
    for stop in at_pods:
        by_basis[stop["basis"]] += stop["regimens"]
    counts = [*ledger.recounts.values(), *(account.corrections for account in ledger.accounts.values())]
    found = [amount for own in counts for _, amount in own]
    rare = {
        "Still to be delivered": by_basis[EXPECTED],
        "Missing at counts": -round(sum(amount for amount in found if amount < 0)),
        "Extra at counts": round(sum(amount for amount in found if amount > 0)),
    }
    return [
        ("Planned for the PODs", sum(stop["planned_regimens"] for stop in at_pods)),
        ("Delivered, as logged", by_basis[LOGGED]),
        ("Assumed delivered", by_basis[ASSUMED]),
        ("Loaded and written off", round(ledger.whereabouts().written_off + sum(found))),
        *((name, regimens) for name, regimens in rare.items() if regimens),
    ]


def _pods(ledger: Ledger, at_pods: Sequence[Row], names: Mapping[str, str]) -> Iterator[PodRecord]:
    planned, delivered, now = Counter[str](), Counter[str](), ledger.now
    for stop in at_pods:
        planned[stop["site"]] += stop["planned_regimens"]
        delivered[stop["site"]] += stop["regimens"] * (stop["basis"] != EXPECTED)
    for site, account in ledger.accounts.items():
        spells = account.dry_spells(ledger.end)
        past = sum(max(min(until, now) - since, 0) for since, until in spells)
        to_come = sum(max(until - max(since, now), 0) for since, until in spells)
        yield PodRecord(
            site, names[site], planned[site], delivered[site], past, to_come, account.people_without
        )


def _waves(ledger: Ledger) -> Iterator[WaveRecord]:
    intended = dict(enumerate(ledger.intended.waves, start=1))
    for number, (at, regimens) in sorted(ledger.waves.items()):
        due, logged = intended.get(number), number in ledger.facts.waves
        basis = EXPECTED if at > ledger.now + HAIR and regimens else LOGGED if logged else ASSUMED
        due_at, due_regimens = due or (None, None)
        yield WaveRecord(number, due_at, due_regimens, at if regimens else None, regimens, basis)
