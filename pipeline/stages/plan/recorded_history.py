"""Turns a plan's file, and what the dispatcher says, into history that can have happened."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise

from pipeline.messages import InputError, Message, Place, RunLog, choose_from
from pipeline.planning.model.checker import TOLERANCE, Violation
from pipeline.planning.model.plan import Event, Loss, Plan, StockRecord, Stop, Trip
from pipeline.planning.model.problem import Problem
from pipeline.planning.model.timeline import times_of
from pipeline.planning.replanning.mid_event_checker import settled_faults
from pipeline.planning.replanning.plan_diff import SiteDelivery
from pipeline.planning.replanning.remaining_problem import roster
from pipeline.scenario.plans.actuals import Log, log_cells
from pipeline.scenario.plans.plan_reader import WrittenPlan, WrittenTrip


def event_of(log: Log) -> Event:
    entries = log.entries
    return Event(
        log.now,
        tuple(Loss(*one) for one in entries["lost"]),
        tuple(StockRecord(*one) for one in entries["written off"]),
        tuple(StockRecord(*one) for one in entries["count"]),
        "".join(number for (number,) in entries["replaces"]),
    )


def cells_of(event: Event) -> list[str]:
    kinds = {
        "lost": event.lost,
        "written off": event.written_off,
        "count": event.counts,
        "replaces": [[event.replaces]],
    }
    return log_cells([[kind, *entry] for kind, entries in kinds.items() for entry in entries])


def with_history(problem: Problem, plan: Plan, written: WrittenPlan, event: Event) -> Plan:
    """Trips that start before now get their recorded times, and later ones their marks."""
    rows = {(trip.vehicle, trip.number): trip for trip in written.trips}
    same_roads = not retimed_rows(problem, plan, written)
    trips, faults = [], []
    for trip in plan.trips:
        own = rows[trip.vehicle, trip.number]
        if trip.start < event.now:
            trips.append(replace(trip, recorded=_recorded(problem, trip, own)))
        else:
            trips.append(replace(trip, kept=own.kept))
            for (row, _), actual in zip(own.stated, own.actual, strict=True):
                if actual is not None:
                    faults.append(
                        Message("actual_time_too_soon", Place(written.file, row=row), minute=trip.start)
                    )
    if faults:
        raise InputError(*faults)
    # Where the roads have changed, the drive home may have been quicker than it would be now.
    for index, (trip, following) in enumerate(pairwise(list(trips))):
        if not same_roads and trip.recorded and following.recorded and trip.vehicle == following.vehicle:
            *complete, back = trip.recorded
            trips[index] = replace(trip, recorded=(*complete, max(min(back, following.start), complete[-1])))
    return Plan(tuple(trips), plan.vehicles, event)


def _recorded(problem: Problem, trip: Trip, written: WrittenTrip) -> tuple[float, ...]:
    """An actual time moves the rest of its trip. Today's roads fill in what is not recorded."""
    today = times_of(problem, trip).complete
    times, drift, moved = [], 0.0, 0.0
    for usual, planned, actual in zip(today, written.planned, written.actual, strict=True):
        drift = drift if planned is None else planned - usual
        moved = moved if actual is None else actual - usual - drift
        times.append(round(usual + drift + moved, 3))
    return *times, times[-1] + problem.drive(trip.sites[-1], trip.base)


def retimed_rows(
    problem: Problem, plan: Plan, written: WrittenPlan, before: float = float("inf")
) -> list[int]:
    """The first row of each trip whose written times are not what today's roads give."""
    trips = {(trip.vehicle, trip.number): replace(trip, recorded=()) for trip in plan.trips}
    return sorted(
        own.stated[0][0]
        for own in written.trips
        if own.start < before
        and any(
            planned is not None and abs(planned - today) > 0.5 + TOLERANCE
            for planned, today in zip(
                own.planned, times_of(problem, trips[own.vehicle, own.number]).complete, strict=True
            )
        )
    )


def as_told(problem: Problem, plan: Plan, written: WrittenPlan) -> list[Trip]:
    """The trips that may change, as their drivers have them: with any stops at sites that are gone."""
    assert plan.event
    known, told = {(trip.vehicle, trip.number): trip for trip in plan.trips}, []
    for own in written.as_given:
        trip = known.get((own.vehicle, own.number))
        if own.start >= plan.event.now and not (trip and trip.kept):
            base = trip.base if trip else own.base or problem.depot
            told.append(Trip(own.vehicle, own.number, base, own.start, tuple(map(Stop._make, own.stops))))
    return told


def still_expected(problem: Problem, plan: Plan, written: WrittenPlan) -> list[SiteDelivery]:
    """A later trip's stops have the times that were written, since those are on the sites' papers."""
    assert plan.event
    planned, calls = {(own.vehicle, own.number): own.planned for own in written.trips}, []
    for trip in plan.trips:
        times = zip(planned[trip.vehicle, trip.number], times_of(problem, trip).complete, strict=True)
        for stop, (told, today) in zip(trip.stops, times, strict=True):
            at = today if trip.recorded or told is None else told
            if at > plan.event.now or not trip.recorded:
                calls.append(SiteDelivery(stop.site, trip.vehicle, trip.number, stop.regimens, at))
    return calls


def with_actuals(
    problem: Problem, plan: Plan, lost: Collection[str], counts: Mapping[str, int], log: RunLog
) -> Plan:
    """A lost vehicle makes no stop after now, and what it still carries is written off."""
    assert plan.event
    event, now = plan.event, plan.event.now
    groups = {**roster(problem, plan), **plan.vehicles}
    gone, spelled = {loss.vehicle for loss in event.lost}, {name.casefold(): name for name in groups}
    names = [name if name in groups else spelled.get(name.casefold(), name) for name in lost]
    if unknown := [name for name in names if name not in groups and name not in gone]:
        raise InputError.of(
            "no_such_vehicle", "--lost", vehicle=unknown[0], fix=choose_from(unknown[0], groups)
        )
    losses = [
        Loss(name, now, groups[name].base, groups[name].name)
        for name in dict.fromkeys(names)
        if name not in gone
    ]
    trips, written_off = [], list(event.written_off)
    for trip in plan.trips:
        made = sum(at <= now for at in trip.recorded[:-1])
        if trip.vehicle in names and trip.recorded and made < len(trip.stops):
            written_off.append(
                StockRecord(trip.base, trip.start, sum(stop.regimens for stop in trip.stops[made:]))
            )
            back = trip.recorded[made - 1] + problem.drive(trip.sites[made - 1], trip.base)
            trips += [replace(trip, stops=trip.stops[:made], recorded=(*trip.recorded[:made], back))] * bool(
                made
            )
        else:
            trips.append(trip)
    if problem.depot in counts and any(wave.at == now for wave in problem.waves):
        log.add("wave_at_count")
    earlier = [count for count in event.counts if count.at < now or count.site not in counts]
    counted = (*earlier, *(StockRecord(site, now, regimens) for site, regimens in counts.items()))
    return Plan(
        tuple(trips),
        plan.vehicles,
        replace(event, lost=(*event.lost, *losses), written_off=tuple(written_off), counts=counted),
    )


def keeping_feeders(problem: Problem, plan: Plan, log: RunLog) -> Plan:
    """A kept trip from an LDC may need stock that a later depot trip was to bring. Then that is kept too."""
    starts = {(trip.vehicle, trip.number): trip.start for trip in plan.trips if trip.kept}
    added = []
    while short := [
        one
        for one in settled_faults(problem, plan)
        if one.rule == "stock" and (one.vehicle, one.trip) in starts
    ]:
        ldc, by = short[0].site, starts[str(short[0].vehicle), int(short[0].trip or 0)]
        feeders = [
            trip
            for trip in plan.trips
            if not (trip.recorded or trip.kept)
            and any(
                site == ldc and at <= by + TOLERANCE
                for site, at in zip(trip.sites, times_of(problem, trip).complete, strict=True)
            )
        ]
        if not feeders:
            break
        added.append(feeder := min(feeders, key=lambda trip: trip.start))
        plan = replace(
            plan, trips=tuple(replace(trip, kept=True) if trip == feeder else trip for trip in plan.trips)
        )
    if added:
        log.add(
            "feeders_kept", trips=[Message("trip", vehicle=one.vehicle, trip=one.number) for one in added]
        )
    return plan


def refuse_what_cannot_be(problem: Problem, plan: Plan, written: WrittenPlan) -> None:
    rows = {(trip.vehicle, trip.number): trip for trip in written.trips}
    kept = {(trip.vehicle, trip.number) for trip in plan.trips if trip.kept}

    def fault(one: Violation) -> Message:
        key = str(one.vehicle), int(one.trip or 0)
        sites = [site for site, _ in rows[key].stops]
        row = rows[key].stated[sites.index(one.site) if one.site in sites else 0][0]
        due = [wave.at for wave in problem.waves if wave.at > rows[key].start and one.site == problem.depot]
        fix = Message(f"history.{one.rule}", wave=due[0] if due else None)
        if key in kept:
            fix = Message("stop_keeping", feeder=not rows[key].kept)
        return Message("impossible_history", Place(written.file, row=row), violation=one.message, fix=fix)

    if faults := settled_faults(problem, plan):
        raise InputError(*map(fault, faults), footnote=Message("history_footnote"))
