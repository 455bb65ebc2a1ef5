"""The log has when a trip's loading started. This works that out from when the trip drove off."""

from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.plan import LogRow
from pipeline.planning.model.timeline import round_up


def loading_starts(ledger: Ledger, row: LogRow) -> list[float]:
    """`row` has the minute at which it drove off.

    The first is a loading time before that, or when its vehicle was free. The rest are for a trip that had
    no stock by then: each minute at which its base got more.
    """
    trip = next(one for one in ledger.plan.trips if one.shipment == row.shipment)
    group = ledger.plan.vehicles.get(trip.vehicle)
    own = (one for one in ledger.started if one.issued.vehicle == trip.vehicle)
    free = [
        group.shift_from if group else 0,
        *(one.back for one in own if one.issued.number < trip.number),
        *(one.until for one in ledger.facts.outages.get(trip.vehicle, ()) if one.until <= row.time),
    ]
    first = max(row.time - ledger.problem.bases[trip.base].load_minutes, *free)
    stocked = [one.at for one in ledger.receipts[trip.base]] + [at for at, _ in ledger.recounts[trip.base]]
    minutes = [first, *(at for at in stocked if at > first), row.time]
    return sorted({min(round_up(at), row.time) for at in minutes})
