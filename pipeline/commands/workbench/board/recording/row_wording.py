"""A row of the log in plain words."""

from pipeline.commands.workbench.board.recording.arrivals import has_come
from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.messages import Message
from pipeline.scenario.plans.event_log import COLUMNS


def in_words(situation: Situation, index: int) -> Message:
    """One that cannot be understood is given as it was typed."""
    record, row = situation.records[index], situation.rows[index]
    if not row:
        cells = [*(record.text(one) for one in COLUMNS if one != "note"), *record.extras.values()]
        return Message("said.unread", cells=filter(None, cells))
    ledger = situation.replay.ledger
    # A replanning may have given the trip another number since the row was made.
    trip = next((one for one in ledger.plan.trips if one.shipment == row.shipment), None) if ledger else None
    fields = row._asdict() | ({"vehicle": trip.vehicle, "trip": trip.number} if trip else {})
    ahead = row.time > situation.now.minute
    kind = "wave came" if has_come(situation, row) else row.event
    return Message(f"said.{kind}", **fields, ahead=ahead, sized=row.regimens is not None)


def about_row(situation: Situation, index: int, message: Message) -> Message:
    """A warning, for a page that has no row numbers."""
    return Message("row_warning", row=in_words(situation, index), remark=message)
