"""Each row of the event log as a sentence."""

from collections.abc import Mapping

from outputs.after_action import LogEntry
from pipeline.messages import count
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.ledger.standing_facts import Facts
from pipeline.planning.model.plan import LogRow


def log_in_words(ledger: Ledger, names: Mapping[str, str]) -> list[LogEntry]:
    """A row that a later one replaced stays, since an evaluator wants to see what was thought then."""
    entries = []
    for row in sorted(ledger.event.log, key=lambda row: row.time):
        stands = _stands(row, ledger.facts)
        happened = stands and row.time <= ledger.now
        entries.append(LogEntry(row.time, _sentence(row, names, happened=happened), row.note, not stands))
    return entries


def _stands(row: LogRow, facts: Facts) -> bool:
    match row.event:
        case "wave":
            last = facts.waves[row.wave]
            return row.time == last.time and row.regimens in (None, last.regimens)
        case "left":
            return facts.departures.get(row.shipment) == row
        case "not left":  # it is still true if the trip left afterwards
            last = facts.departures.get(row.shipment, row)
            return last.time >= row.time
        case "delivered":
            return facts.deliveries[row.shipment].get(row.site) == row
        case "lost" | "back":
            outages = facts.outages.get(row.vehicle, ())
            if row.event == "back":
                return any(one.until == row.time for one in outages)
            return facts.outage_at(row.vehicle, row.time) is not None
    return row in (*facts.counts(row.site), *facts.rates(row.site))


def _sentence(row: LogRow, names: Mapping[str, str], *, happened: bool) -> str:
    site, trip = names.get(row.site, row.site), f"Shipment {row.shipment} ({row.vehicle})"
    amount = "" if row.regimens is None else count(round(row.regimens), "regimen")
    match row.event:
        case "wave" if row.regimens == 0:
            return f"Wave {row.wave} is canceled."
        case "wave":  # its row does not tell an arrival from a forecast whose time has since passed
            verb = "is logged for this time" if happened else "is expected"
            return f"Wave {row.wave} {verb}{f', with {amount}' * bool(amount)}."
        case "left":
            return f"{trip} started loading."
        case "not left":
            return f"{trip} had not started."
        case "delivered" if row.regimens == 0:
            return f"{trip} left nothing at {site}."
        case "delivered":
            verb = "was" if happened else "is to be"
            return f"{trip} {verb} unloaded at {site}{f': {amount}' * bool(amount)}."
        case "lost":
            return f"{row.vehicle} is out of action."
        case "back":
            return f"{row.vehicle} is back in service."
        case "count":
            return f"{site} counted {amount}."
    return f"{site} serves {row.regimens:,g} an hour from this time." if row.regimens else f"{site} closes."
