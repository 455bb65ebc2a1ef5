"""Checks a plan that was made in mid-event: what is settled, and then the rest as any plan is checked."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from pipeline.planning.model.checker import TOLERANCE, Delivery, Score, Violation, check_plan, on_trip
from pipeline.planning.model.plan import Event, Plan, Trip
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.rules import runs_out
from pipeline.planning.model.timeline import times_of
from pipeline.planning.replanning.remaining_problem import real_name, settled_trips, within_remainder
from pipeline.planning.replanning.stock_ledger import Ledger

# What the checker says of a kept trip on its own. History is not held to these: it happened.
_RULES_FOR_KEPT = ("capacity", "cases", "access", "shift", "base", "docks")


def check_event(problem: Problem, left: Problem, plan: Plan) -> Score:
    """`left` is the plan's remainder, with any short supply shared out."""
    assert plan.event
    rest, homeless = within_remainder(left, [trip for trip in plan.trips if not (trip.recorded or trip.kept)])
    broken = [
        *settled_faults(problem, plan),
        *(on_trip(trip, "fleet", 1, "no_free_vehicle") for trip in homeless),
        *(
            one._replace(message=one.message.with_fields(vehicle=name), vehicle=name)
            if (name := one.vehicle and real_name(one.vehicle))
            else one
            for one in check_plan(left, rest).broken
        ),
    ]
    return Score(_deliveries(problem, plan, plan.event), tuple(broken), plan.event.now)


def _deliveries(problem: Problem, plan: Plan, event: Event) -> tuple[Delivery, ...]:
    ledger, slack = Ledger(problem, plan.trips, event), {}
    for site, pod in ledger.pods.items():
        for line, had in ledger.balances(site):
            if line.trip:
                slack[line.trip, line.stop] = (
                    runs_out(pod.rate_per_minute, pod.opens, had - line.regimens) - line.at
                )
    return tuple(
        Delivery(
            trip,
            stop + 1,
            site,
            at,
            regimens,
            problem.pallets_for(regimens) * (not loose),
            slack.get((trip, stop)),
        )
        for trip in plan.trips
        for loose in [trip.vehicle in plan.vehicles and plan.vehicles[trip.vehicle].cases]
        for stop, ((site, regimens), at) in enumerate(
            zip(trip.stops, times_of(problem, trip).complete, strict=True)
        )
    )


def settled_faults(problem: Problem, plan: Plan) -> list[Violation]:
    """History that cannot have happened, and kept trips that cannot be made."""
    assert plan.event
    settled = sorted(settled_trips(plan), key=lambda trip: (trip.vehicle, trip.start))
    bare = check_plan(
        problem, Plan(tuple(replace(trip, recorded=()) for trip in settled), plan.vehicles)
    ).broken
    kept = {(trip.vehicle, trip.number) for trip in settled if not trip.recorded}
    return [
        *_times(problem, settled),
        *_stock(problem, settled, plan.event),
        *_vehicles(plan, settled, plan.event),
        *(
            one
            for one in bare
            if one.rule == "capacity" or (one.rule in _RULES_FOR_KEPT and (one.vehicle, one.trip) in kept)
        ),
        *(
            on_trip(trip, "served_by", 1, "site_not_served", site=site, base=trip.base)
            for trip in settled
            for site in trip.sites
            if not trip.recorded
            and (problem.stocked[site].base if site in problem.stocked else problem.served_by(site))
            != trip.base
        ),
    ]


def _times(problem: Problem, settled: list[Trip]) -> Iterator[Violation]:
    for trip in settled:
        times = [trip.start, *trip.recorded[:-1]]
        for site, (before, at) in zip(trip.sites, pairwise(times), strict=False):
            if at < before - TOLERANCE:
                fields = {"site": site, "minute": at, "before": before}
                yield on_trip(trip, "history", round(before - at, 3), "stops_out_of_order", **fields)
    for earlier, trip in pairwise(settled):
        if (
            earlier.vehicle == trip.vehicle
            and (early := times_of(problem, earlier).back - trip.start) > TOLERANCE
        ):
            fields = {"minute": trip.start, "early": round(early, 3), "earlier": earlier.number}
            yield on_trip(trip, "overlap", round(early, 3), "overlap", **fields)


def _stock(problem: Problem, settled: list[Trip], event: Event) -> Iterator[Violation]:
    ledger = Ledger(problem, settled, event)
    for base in problem.bases:
        for line, held in ledger.balances(base):
            if held < 0 and line.trip and line.trip.base == base:
                fields = {"minute": line.trip.start, "site": base, "short": int(-held)}
                yield on_trip(line.trip, "stock", -held, "loaded_without_stock", **fields)


def _vehicles(plan: Plan, settled: list[Trip], event: Event) -> Iterator[Violation]:
    lost = {loss.vehicle: loss.at for loss in event.lost}
    used: Counter[FleetGroup | None] = Counter()
    for vehicle, trip in {trip.vehicle: trip for trip in settled}.items():
        group = plan.vehicles.get(vehicle)
        used[group] += vehicle not in lost
        if trip.start >= lost.get(vehicle, trip.start + 1):
            yield on_trip(trip, "lost", 1, "after_loss", minute=lost[vehicle])
        elif vehicle not in lost and used[group] > (group.vehicles if group else 0):
            yield on_trip(trip, "fleet", 1, "extra_vehicle", base=trip.base)
