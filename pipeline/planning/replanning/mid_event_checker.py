"""Checks a plan in mid-event: what is settled, and then the rest as any plan is checked."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from pipeline.planning.ledger.passage import Passage
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import TOLERANCE, Delivery, Score, Violation, check_plan, on_trip
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.rationing import share_shortage
from pipeline.planning.model.timeline import times_of
from pipeline.planning.replanning.reachable_slack import rescue_loads
from pipeline.planning.replanning.remaining_problem import (
    beyond_kept,
    real_name,
    remainder,
    with_bases_of,
    with_more,
    within_remainder,
)


class Checked(NamedTuple):
    ledger: Ledger
    plan: Plan  # history as it went, and the later trips as they are written
    score: Score
    left: Problem  # for the trips that may change, with any short supply shared out
    rest: Plan  # those trips


def check_event(ledger: Ledger) -> Checked:
    free = [trip for trip in ledger.pending if not trip.kept]
    left = left_for(beyond_kept(ledger), free)
    rest, homeless = within_remainder(left, free)
    overdue = [trip for trip in free if trip.start < ledger.now - TOLERANCE]
    late = {(trip.vehicle, trip.number) for trip in overdue}
    broken = [
        *history_faults(ledger),
        *kept_faults(ledger),
        *(on_trip(trip, "history", 1, "did_not_start", minute=trip.start) for trip in overdue),
        *(_without_vehicle(ledger, trip) for trip in homeless),
        *(
            one
            for one in map(_under_real_name, check_plan(left, rest).broken)
            if one.rule != "shift" or (one.vehicle, one.trip) not in late
        ),
    ]
    written = [one if one.started else _as_written(ledger.problem, one.issued) for one in ledger.passages]
    score = score_of(ledger, written)
    trips = tuple(dict.fromkeys(one.trip for one in score.deliveries))
    plan = Plan(trips, ledger.plan.vehicles, ledger.event)
    return Checked(ledger, plan, replace(score, broken=tuple(broken)), left, rest)


def left_for(left: Problem, trips: Sequence[Trip]) -> Problem:
    """As these trips have settled its choices: of base, and of stock beyond a POD's need."""
    sent = Counter[str]()
    for site, regimens in (stop for trip in trips for stop in trip.stops):
        sent[site] += regimens
    beyond = {
        site: min(most, sent[site] - (left.pods[site].need if site in left.pods else 0))
        for site, most in (rescue_loads(left) if left.spare >= 0 else {}).items()
    }
    extra = {site: more for site, more in beyond.items() if more > 0}
    return with_bases_of(share_shortage(with_more(left, extra)), trips)


def score_of(ledger: Ledger, passages: Sequence[Passage]) -> Score:
    """The slack of each stop, if the trips go like this."""
    problem, groups, found = ledger.problem, ledger.plan.vehicles, []
    accounts = ledger.accounts if passages is ledger.passages else ledger.accounts_with(passages)
    for one in passages:
        if trip := one.as_trip(problem):
            loose = trip.vehicle in groups and groups[trip.vehicle].cases
            for stop, (place, site, at, regimens) in enumerate(one.made, start=1):
                slack = accounts[site].slack[trip.shipment, place] if site in accounts else None
                pallets = 0 if loose else problem.pallets_for(regimens)
                found.append(Delivery(trip, stop, site, at, regimens, pallets, slack))
    return Score(tuple(found), (), ledger.now)


def _as_written(problem: Problem, trip: Trip) -> Passage:
    _, complete, back = times_of(problem, trip)
    return Passage(trip, trip.start, tuple(complete), tuple(stop.regimens for stop in trip.stops), back)


def _without_vehicle(ledger: Ledger, trip: Trip) -> Violation:
    if trip.vehicle in ledger.out_of_action:
        return on_trip(trip, "lost", 1, "after_loss", minute=ledger.out_of_action[trip.vehicle])
    return on_trip(trip, "fleet", 1, "no_free_vehicle")


def _under_real_name(one: Violation) -> Violation:
    name = one.vehicle and real_name(one.vehicle)
    return one._replace(message=one.message.with_fields(vehicle=name), vehicle=name) if name else one


def history_faults(ledger: Ledger) -> Iterator[Violation]:
    """Trips that are taken to have started, in vehicles that the scenario does not have."""
    trips, groups = tuple(one.issued for one in ledger.started), ledger.plan.vehicles
    yield from (
        one for one in check_plan(ledger.problem, Plan(trips, groups)).broken if one.rule == "capacity"
    )
    used: Counter[FleetGroup | None] = Counter()
    for vehicle, trip in {trip.vehicle: trip for trip in trips}.items():
        if vehicle not in ledger.out_of_action:
            used[group := groups.get(vehicle)] += 1
            if used[group] > (group.vehicles if group else 0):
                yield on_trip(trip, "fleet", 1, "extra_vehicle", base=trip.base)


def kept_faults(ledger: Ledger) -> list[Violation]:
    """Kept trips that cannot be made as they stand, even with first call on the stock."""
    if not (kept := [trip for trip in ledger.pending if trip.kept]):
        return []
    left = remainder(ledger)
    plan, homeless = within_remainder(left, kept)
    bases = {
        site: (pod.base, left.depot, pod.optional_ldc) if pod.optional_ldc else (pod.base,)
        for site, pod in ledger.pods.items()
    }
    return [
        *(_without_vehicle(ledger, trip) for trip in homeless),
        *(
            on_trip(one, "history", 1, "did_not_start", minute=one.start)
            for one in kept
            if one.start < ledger.now
        ),
        *(
            _under_real_name(one)
            for one in check_plan(left, plan).broken
            if one.trip is not None and one.rule != "served_by"
        ),
        *(
            on_trip(trip, "served_by", 1, "site_not_served", site=site, base=trip.base)
            for trip in kept
            for site in trip.sites
            if trip.base not in bases.get(site, (left.served_by(site),))
        ),
    ]
