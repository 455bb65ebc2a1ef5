"""What the pages say of a plan made in mid-event: what has happened, and what each person must be told."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from outputs.time_labels import Times
from outputs.view_model import Facts, MidEvent, Revision, TripChange
from pipeline.messages import count, listing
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
        plan_changes.past_slack(planned),
        _revision(planned, times) if isinstance(planned, Revised) else None,
    )


def corrections(planned: Planned) -> dict[str, list[tuple[float, float]]]:
    """By site: the minutes at which its stock changes by more than the waves and the stops show."""
    found: dict[str, list[tuple[float, float]]] = defaultdict(list)
    if ledger := planned.scored.ledger:
        for site, account in ledger.accounts.items():
            found[site] += account.corrections
        for base, recounts in ledger.recounts.items():
            found[base] += recounts
        gone = [(one.issued.base, one.start, one.written_off) for one in ledger.started if one.written_off]
        for base, start, regimens in [*gone, *ledger.event.written_off]:
            found[base].append((min(start + planned.problem.bases[base].load_minutes, ledger.now), -regimens))
    return dict(found)


def happened(planned: Planned, times: Times) -> Facts:
    if not (ledger := planned.scored.ledger):
        return []
    names = {site.id: site.name for site in planned.scenario.sites}
    gone = sum(one.written_off for one in ledger.started) + sum(
        one.regimens for one in ledger.event.written_off
    )
    facts = {
        "Now": f"{times.label(ledger.now, dated=True)}. What the log does not mention is taken to have "
        "gone as planned, as far as it could.",
        "Out of action": listing(
            f"{name} since {times.label(at)}" for name, at in ledger.out_of_action.items()
        ),
        "Written off": count(gone, "regimen") * bool(gone),
        "Counted": listing(
            f"{one.regimens:,.0f} at {names.get(one.site, one.site)} ({times.label(one.time)})"
            for one in reversed(ledger.event.log)
            if one.event == "count"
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
            news.append(TripChange(trip.vehicle, trip.base, pair.change, " ".join(sentences), *numbers))
    stale, fresh = plan_changes.calls_changed(revised)
    becomes = {(old.vehicle, old.number): new and new.number for old, new in revised.pairs if old}
    was = {one: (one.site, one.vehicle, becomes.get((one.vehicle, one.trip), one.trip)) for one in stale}
    coming, told = [(one.site, one.vehicle, one.trip) for one in fresh], set(was.values())
    return Revision(
        plan_changes.changes_table(revised),
        news,
        [one._asdict() | {"cases": one.regimens // case} for one in stale if was[one] not in coming],
        {key: "changed" if key in told else "new" for key in coming},
        drivers,
        sites,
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
    if old.number != new.number:
        yield f"It was trip {old.number}."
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
