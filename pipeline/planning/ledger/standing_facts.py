"""What the event log comes to, once later rows have replaced the earlier ones about the same thing."""

import math
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pipeline.messages import Message
from pipeline.planning.model.plan import LogRow


class Doubt(NamedTuple):
    """About a row. A fault if the row cannot be true, and otherwise a warning."""

    row: LogRow
    message: Message


class Outage(NamedTuple):
    since: float
    until: float  # infinite if it is not back


class Facts:
    def __init__(self, log: Iterable[LogRow], now: float) -> None:
        self.waves: dict[int, LogRow] = {}
        self.departures: dict[int, LogRow] = {}  # by shipment: `left` or `not left`
        self.deliveries: dict[int, dict[str, LogRow]] = defaultdict(dict)  # by shipment and site
        self.doubts: list[Doubt] = []
        self._timed: dict[tuple[str, str], dict[float, LogRow]] = defaultdict(dict)
        for row in log:
            if row.time <= now or row.event not in ("left", "not left", "count"):
                self._add(row)
                continue
            self.doubts.append(Doubt(row, Message("row_after_now", minute=row.time, event=row.event)))
            if row.event != "count":
                self._add(row._replace(event="not left", time=now))
        self.outages = {name: self._outages(name) for kind, name in list(self._timed) if kind == "lost"}

    def _add(self, row: LogRow) -> None:
        if row.event == "wave":
            earlier = self.waves.get(row.wave, row).regimens
            self.waves[row.wave] = row if row.regimens is not None else row._replace(regimens=earlier)
        elif row.event == "left":
            self.departures[row.shipment] = row
        elif row.event == "not left":  # so it had made no stop by then
            made = self.deliveries[row.shipment]
            self.deliveries[row.shipment] = {site: one for site, one in made.items() if one.time > row.time}
            self.departures[row.shipment] = row
        elif row.event == "delivered":
            self.deliveries[row.shipment][row.site] = row
            said = self.departures.get(row.shipment)
            if said and said.event == "not left" and said.time >= row.time:
                del self.departures[row.shipment]
        elif row.event == "back":
            _add_return(self._timed["lost", row.vehicle], row)
        else:
            self._timed[row.event, row.site or row.vehicle][row.time] = row

    def _in_order(self, event: str, about: str) -> list[LogRow]:
        return sorted(self._timed.get((event, about), {}).values(), key=lambda row: row.time)

    def counts(self, site: str) -> list[LogRow]:
        return self._in_order("count", site)

    def rates(self, site: str) -> list[LogRow]:
        return self._in_order("rate", site)

    def outage_at(self, vehicle: str, minute: float) -> Outage | None:
        return next((one for one in self.outages.get(vehicle, ()) if one.since <= minute < one.until), None)

    def _outages(self, vehicle: str) -> list[Outage]:
        found: list[Outage] = []
        for row in self._in_order("lost", vehicle):
            out = bool(found) and math.isinf(found[-1].until)
            if row.event == "lost" and not out:
                found.append(Outage(row.time, math.inf))
            elif row.event == "back" and out:
                found[-1] = found[-1]._replace(until=row.time)
            elif row.event == "back":
                self.doubts.append(Doubt(row, Message("back_but_not_lost", vehicle=vehicle, minute=row.time)))
        return found


def _add_return(rows: dict[float, LogRow], back: LogRow) -> None:
    """A second return from one loss corrects the first. One at the minute of the loss takes the loss back."""
    losses = [at for at, row in rows.items() if row.event == "lost"]
    for at in [at for at, row in rows.items() if row.event == "back"]:
        if not any(min(at, back.time) < lost <= max(at, back.time) for lost in losses):
            del rows[at]
    if back.time in losses:
        del rows[back.time]
    else:
        rows[back.time] = back
