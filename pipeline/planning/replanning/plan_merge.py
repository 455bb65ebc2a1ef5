"""Puts what is settled and what is newly planned together, as one plan."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import count

from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.plan import Plan, Trip, trips_by_vehicle
from pipeline.planning.replanning.plan_diff import paired
from pipeline.planning.replanning.remaining_problem import real_name, roster


def merge_plans(ledger: Ledger, later: Iterable[Trip]) -> Plan:
    """The plan to issue, with these in place of the trips that have not started.

    A trip keeps its shipment. It keeps its number too, unless one comes before it that did not.
    """
    fresh = [replace(trip, vehicle=real_name(trip.vehicle), told=()) for trip in later]
    pairs = sorted(paired(ledger.pending, fresh), key=lambda pair: (pair.trip.start, pair.trip.vehicle))
    shipments = count(ledger.event.last_shipment + 1)
    fresh = [
        replace(new, number=old.number, shipment=old.shipment, kept=old.kept and not pair.change)
        if (old := pair.old)
        else replace(new, number=0, shipment=next(shipments))
        for pair in pairs
        if (new := pair.new)
    ]
    trips = [one.issued for one in ledger.started]
    past = trips_by_vehicle(trips)
    for vehicle, own in trips_by_vehicle(fresh).items():
        number = max((trip.number for trip in past[vehicle]), default=0)
        trips += [replace(trip, number=(number := max(trip.number, number + 1))) for trip in own]
    spares = roster(ledger)
    return Plan(
        tuple(sorted(trips, key=lambda trip: (trip.vehicle, trip.number))),
        {
            **{trip.vehicle: spares[trip.vehicle] for trip in fresh if trip.vehicle in spares},
            **ledger.plan.vehicles,
        },
        replace(ledger.event, last_shipment=next(shipments) - 1),
    )
