"""Edits by hand of a plan that has been issued, whose trips keep their shipments."""

from dataclasses import replace

from pipeline.messages import InputError
from pipeline.planning.hand_edits.apply_edit import apply_edit
from pipeline.planning.hand_edits.edit_operations import MovePod, MoveStop, PlanEdit
from pipeline.planning.ledger.replay import Ledger, replay
from pipeline.planning.model.plan import Plan, with_shipments
from pipeline.planning.replanning.mid_event_checker import Checked, check_event, left_for
from pipeline.planning.replanning.plan_diff import paired
from pipeline.planning.replanning.plan_merge import merge_plans
from pipeline.planning.replanning.remaining_problem import real_name, remainder, within_remainder


def edit_in_mid_event(ledger: Ledger, edit: PlanEdit) -> Checked:
    """Only the trips that have not started can change. The result may break rules."""
    named = [] if isinstance(edit, MovePod) else [(edit.vehicle, edit.trip)]
    named += [(edit.to_vehicle, edit.to_trip or 0)] if isinstance(edit, MoveStop) else []
    for trip in (one.issued for one in ledger.started):
        if (trip.vehicle, trip.number) in named:
            raise InputError.of("trip_has_started", vehicle=trip.vehicle, trip=trip.number)
    left = left_for(remainder(ledger), ledger.pending)
    rest, homeless = within_remainder(left, ledger.pending)
    spells: dict[tuple[str, int | None], str] = {
        (real_name(one.vehicle), None): one.vehicle for one in left.fleet
    }
    spells |= {(real_name(trip.vehicle), trip.number): trip.vehicle for trip in rest.trips}

    def spell(vehicle: str, trip: int | None) -> str:
        return spells.get((vehicle, trip)) or spells.get((vehicle, None), vehicle)

    if not isinstance(edit, MovePod):
        edit = edit._replace(vehicle=spell(edit.vehicle, edit.trip))
    if isinstance(edit, MoveStop | MovePod):
        edit = edit._replace(to_vehicle=spell(edit.to_vehicle, getattr(edit, "to_trip", None)))
    after = apply_edit(left, replace(rest, trips=(*rest.trips, *homeless)), edit)
    return check_event(replay(ledger.intended, merge_plans(ledger, after.plan.trips)))


def with_shipments_of(before: Plan, after: Plan) -> Plan:
    """Each trip takes the shipment of the one that it stands in for."""
    numbers = {new: old.shipment for old, new in paired(before.trips, after.trips) if old}
    trips = tuple(replace(trip, shipment=numbers.get(trip, 0)) for trip in after.trips)
    return with_shipments(replace(after, trips=trips), max(trip.shipment for trip in before.trips))
