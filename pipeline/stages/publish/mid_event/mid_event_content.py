"""What the pages say of a plan made in mid-event: what has happened, and what each person must be told."""

import math
from collections.abc import Iterator, Mapping

from outputs.time_labels import Times
from outputs.view_model import Facts, MidEvent, Revision, TripChange, Undelivered
from pipeline.messages import count, listing
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.plan import Trip
from pipeline.planning.replanning.plan_diff import TripPair
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.replan_stage import Revised
from pipeline.stages.publish.mid_event import plan_changes

_EVERY = 1000  # a driver must be told of every stop


def mid_event(planned: Planned, times: Times) -> MidEvent | None:
    if not (ledger := planned.scored.ledger):
        return None
    return MidEvent(
        ledger.now,
        ledger.event.replaces,
        ledger.out_of_action,
        {
            vehicle: [(since, until if math.isfinite(until) else None) for since, until in own]
            for vehicle, own in ledger.facts.outages.items()
            if own
        },
        {
            vehicle: group.base
            for vehicle, group in ledger.plan.vehicles.items()
            if ledger.facts.outages.get(vehicle)
            and all(trip.vehicle != vehicle for trip in planned.plan.trips)
        },
        list(_undelivered(ledger)),
        _revision(planned, times) if isinstance(planned, Revised) else None,
    )


def _undelivered(ledger: Ledger) -> Iterator[Undelivered]:
    for one in ledger.started:
        trip, made = one.issued, {site for _, site, _, _ in one.made}
        if missed := [site for site in dict.fromkeys(trip.sites) if site not in made]:
            yield Undelivered(trip.vehicle, trip.number, trip.shipment, missed, one.written_off)


def logged_at(ledger: Ledger, site: str, times: Times) -> list[str]:
    """Its rates, and then its counts."""
    rates = [
        f"From {times.label(row.time)} it serves {row.regimens:,g} an hour."
        if row.regimens
        else f"It is closed from {times.label(row.time)}."
        for row in ledger.facts.rates(site)
    ]
    return rates + [
        f"{count(round(row.regimens or 0), 'regimen')} counted at {times.label(row.time)}."
        for row in ledger.facts.counts(site)
    ]


def happened(planned: Planned, times: Times) -> Facts:
    if not (ledger := planned.scored.ledger):
        return []
    facts = {
        "Now": f"{times.label(ledger.now, dated=True)}. What the log does not mention is taken to have "
        "gone as planned, as far as it could.",
        "Out of action": listing(
            f"{name} since {times.label(at)}" for name, at in ledger.out_of_action.items()
        ),
    }
    return [(name, text) for name, text in facts.items() if text]


def _revision(revised: Revised, times: Times) -> Revision:
    names = {site.id: site.name for site in revised.scenario.sites}
    case, (drivers, sites) = revised.problem.regimens_per_case, plan_changes.affected(revised)
    retimed = plan_changes.retimed(revised)
    kept = [TripPair(trip, trip) for trip in revised.plan.trips if trip.kept]
    news = []
    for pair in sorted([*revised.pairs, *kept], key=lambda pair: (pair.trip.vehicle, pair.trip.start)):
        trip, sentences = pair.trip, list(_in_words(pair, names, case, times))
        if (trip.vehicle, trip.number) in retimed and pair.new and not pair.change:
            sentences.append("Its stops are as before, but their times have changed, and the roads may have.")
        if sentences:
            numbers = (pair.new.number if pair.new else None, pair.old.number if pair.old else None)
            words = " ".join(sentences)
            news.append(TripChange(trip.vehicle, trip.base, pair.change, words, *numbers, trip.shipment))
    stale, fresh = plan_changes.calls_changed(revised)
    coming, told = ({(one.site, one.shipment) for one in calls} for calls in (fresh, stale))
    return Revision(
        plan_changes.changes_table(revised),
        news,
        [
            one._asdict() | {"cases": one.regimens // case}
            for one in stale
            if (one.site, one.shipment) not in coming
        ],
        {key: "changed" if key in told else "new" for key in coming},
        drivers,
        sites,
        revised.new_outlook,
        bool(revised.doomed),
    )


def _in_words(pair: TripPair, names: Mapping[str, str], case: int, times: Times) -> Iterator[str]:
    def cases(trip: Trip) -> dict[str, int]:
        return {
            site: sum(n for at, n in trip.stops if at == site) // case for site in dict.fromkeys(trip.sites)
        }

    old, new = pair
    if not (old and new):
        start = times.label(pair.trip.start)
        yield f"New. Load from {start}." if new else f"Canceled. It was to load from {start}."
        return
    if pair.change and old.number != new.number:
        yield f"It was trip {old.number}."
    if old.shipment and old.shipment != new.shipment:
        yield f"It replaces shipment {old.shipment}."
    if times.label(old.start) != times.label(new.start):
        yield f"Load from {times.label(new.start)}, not {times.label(old.start)}."
    before, after = cases(old), cases(new)
    if added := [names[site] for site in after if site not in before]:
        yield f"Also stop at {listing(added, most=_EVERY)}."
    if dropped := [names.get(site, site) for site in before if site not in after]:
        yield f"No stop at {listing(dropped, most=_EVERY)}."
    if [site for site in old.sites if site in after] != [site for site in new.sites if site in before]:
        yield "The stops are in another order."
    if loads := [
        f"{n:,} at {names[site]} (not {before[site]:,})"
        for site, n in after.items()
        if before.get(site, n) != n
    ]:
        yield f"Cases: {'; '.join(loads)}."
    if pair.change == "time" and times.label(old.start) == times.label(new.start):
        yield "Its times move by under a minute."
