"""Where stock has gone, and how to bring it back."""

from pipeline.messages import Message
from pipeline.planning.ledger.replay import Ledger


def write_offs(ledger: Ledger) -> list[Message]:
    """Of each load that was lost with its vehicle, until a count at its base has settled it."""
    said = []
    for one in ledger.started:
        trip, back = one.issued, one.back <= ledger.now
        found = any(at >= one.lost_at and more > 0 for at, more in ledger.recounts[trip.base])
        counted = found or any(row.time >= one.back for row in ledger.facts.counts(trip.base))
        if one.written_off and one.lost_at <= ledger.now and not counted:
            fields = {"vehicle": trip.vehicle, "regimens": one.written_off, "base": trip.base}
            said.append(Message("load_still_written_off" if back else "load_written_off", **fields))
    return said


def too_little(ledger: Ledger, refusal: Message) -> list[Message]:
    """`refusal` is the replanner's. Gives the amount, and then each cause that the log shows."""
    planned, coming = (sum(wave.regimens for wave in one.waves) for one in (ledger.intended, ledger.problem))
    loads = write_offs(ledger)
    other = round(ledger.whereabouts().written_off) - sum(one.fields["regimens"] for one in loads)
    faster = [
        site
        for site, pod in ledger.pods.items()
        if any((row.regimens or 0) > pod.rate_per_minute * 60 for row in ledger.facts.rates(site))
    ]
    return [
        Message("too_little_left", need=refusal.fields["need"], missing=refusal.fields["missing"]),
        *loads,
        *[Message("waves_bring_less", regimens=planned - coming)] * (coming < planned),
        *[Message("stock_is_missing", regimens=other)] * (other > 0),
        *[Message("rates_have_risen", sites=faster)] * bool(faster),
    ]
