"""An event played out minute by minute, from the drivers' sheets and the log. It imports none of podroute.

Every time is a whole minute, and every POD serves a whole number of people in each minute.
"""

import math
from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

NEVER = math.inf


class Site(NamedTuple):
    id: str
    kind: str = "pod"
    base: str = ""
    rate: int = 0  # people a minute
    on_hand: int = 0
    gate: int = 0
    docks: int = 0
    needed_by: int = 0
    regimens: int = 0  # with needed_by


class Fleet(NamedTuple):
    name: str
    base: str
    vehicles: int
    pallets: int = 0
    cases: int = 0
    shift_from: int = 0
    until: float = NEVER


class County(NamedTuple):
    sites: dict
    fleets: dict
    drive: dict
    waves: list  # of (minute, regimens). They come to the depot, D.
    opens: int
    closes: int
    load: int
    unload: int
    case: int
    pallet: int
    share: bool


class Trip(NamedTuple):
    shipment: int
    vehicle: str
    fleet: str
    base: str
    start: int
    stops: tuple  # of (site, regimens)

    @property
    def load(self):
        return sum(regimens for _, regimens in self.stops)


class Row(NamedTuple):
    event: str
    time: int
    shipment: int | None = None
    site: str | None = None
    regimens: int | None = None
    vehicle: str | None = None
    wave: int | None = None


class Made(NamedTuple):
    minute: int
    regimens: int
    slack: float | None


class ContradictionError(Exception):
    """The log cannot be true. Its argument, if any, is a count above all that its site has had."""


@dataclass
class Pod:
    site: Site
    shelf: int
    rate: int
    waiting: int = 0
    served: int = 0
    dry: float = 0
    closed: bool = False
    empty_since: float | None = None

    def serve(self):
        served = min(self.shelf, self.waiting)
        self.shelf, self.waiting, self.served = (
            self.shelf - served,
            self.waiting - served,
            self.served + served,
        )
        if not self.waiting:
            self.empty_since = None

    def open_for_a_minute(self, minute):
        if self.shelf < self.rate:
            self.dry += 1 - self.shelf / self.rate
            if self.empty_since is None:
                self.empty_since = minute + self.shelf / self.rate
        self.waiting += self.rate
        self.serve()

    def past_its_deadline(self, minute):
        """Everyone comes at once."""
        if minute == self.site.needed_by and not self.closed:
            self.waiting = self.site.regimens
            self.serve()
        self.dry += bool(self.waiting)


@dataclass
class Journey:
    trip: Trip
    aboard: int
    stops: list  # of (minute, site, regimens)
    back: int


@dataclass
class Moment:
    regimens: dict
    on_hand: dict
    started: set
    aboard: dict  # by vehicle, of those on a trip
    lost: set


@dataclass
class World:
    """`play` runs the whole event. `moment` is then how things stood at `now`."""

    county: County
    trips: list  # each vehicle's in the order of its sheet
    log: list
    now: int
    allowances: dict = field(default_factory=dict)  # what unlogged trips may take before a logged one

    def play(self):
        self._read_the_log()
        while not self._run():
            pass
        return self

    def _read_the_log(self):
        waves, self.departures, self.deliveries = dict(enumerate(self.county.waves, start=1)), {}, {}
        self.rows_at = {}
        for row in self.log:
            if row.event == "wave":
                waves[row.wave] = (row.time, waves[row.wave][1] if row.regimens is None else row.regimens)
            elif row.event in ("left", "not left"):
                self.departures[row.shipment] = row
            elif row.event == "delivered":
                self.deliveries[row.shipment, row.site] = row
            else:
                self.rows_at.setdefault(row.time, []).append(row)
        self.waves = list(waves.values())
        self.left_at = {key: row.time for key, row in self.departures.items() if row.event == "left"}

    def _dawn(self):
        sites = self.county.sites.values()
        self.stock = {one.id: one.on_hand for one in sites if one.kind != "pod"}
        # The rate of a site with a deadline says only that it is open.
        self.pods = {one.id: Pod(one, one.on_hand, one.rate or 1) for one in sites if one.kind == "pod"}
        self.received = {one.id: one.on_hand for one in sites}
        self.sheets = {}  # what each driver has still to start
        for trip in self.trips:
            self.sheets.setdefault(trip.vehicle, []).append(trip)
        self.journeys, self.lost = {}, set()  # by vehicle
        self.starts, self.backs = {}, {}  # by shipment
        self.called, self.made = {}, {}  # by shipment and site. A stop that leaves nothing is not made.
        self.loading, self.taken, self.counted_at = [], [], Counter()
        self.written_off = 0  # less what counts have found

    def _run(self):
        self._dawn()
        times = [row.time for row in self.log] + [at for at, _ in self.waves] + [t.start for t in self.trips]
        times += [site.needed_by for site in self.county.sites.values()]
        last, minute = max(self.county.closes, self.now, *times), 0
        while minute <= last or self.journeys:
            rows = self.rows_at.get(minute, ())
            self._arrive(minute)
            self._change(rows)
            if not self._leave_as_logged(minute):
                return False
            for row in rows:
                if row.event == "count":
                    self._count(row)
            if minute == self.now:
                self.moment = self._moment()
            self._leave_as_planned(minute)
            self._dispense(minute, has_news=bool(rows))
            minute += 1
        end = max(self.county.closes, self.now, *(one.minute for one in self.made.values()))
        for pod in self.pods.values():
            if pod.site.needed_by and pod.waiting:  # it is dry only until the event ends
                pod.dry -= minute - max(end, pod.site.needed_by)
        self._confirm_the_log()
        return True

    def _dispense(self, minute, has_news):
        for pod in self.pods.values():
            if has_news:
                self._serve_the_queue(pod)  # only now, so that a shelf is first seen as it was counted
                if self._is_closed_for_good(pod, minute):
                    pod.waiting, pod.closed = 0, True
            if pod.site.needed_by:
                pod.past_its_deadline(minute)
            elif self.county.opens <= minute < self.county.closes:
                pod.open_for_a_minute(minute)

    def _confirm_the_log(self):
        for key, row in self.deliveries.items():
            if self.called.get(key) != row.time:
                raise ContradictionError
        if any(self.starts.get(shipment) != minute for shipment, minute in self.left_at.items()):
            raise ContradictionError

    def _arrive(self, minute):
        for at, regimens in self.waves:
            if at == minute:
                self.stock["D"] += regimens
                self.received["D"] += regimens
        due = [(stop, one) for one in self.journeys.values() for stop in one.stops if stop[0] == minute]
        for (_, site, regimens), journey in sorted(due, key=lambda pair: pair[0]):
            self._unload(journey, site, regimens, minute)
        for vehicle, journey in list(self.journeys.items()):
            if journey.stops[-1][0] == minute:
                self.written_off, journey.aboard = self.written_off + journey.aboard, 0
            if journey.back == minute:
                del self.journeys[vehicle]

    def _unload(self, journey, site, regimens, minute):
        journey.aboard -= regimens
        self.received[site] += regimens
        pod = self.pods.get(site)
        if regimens:
            self.made[journey.trip.shipment, site] = Made(minute, regimens, pod and self._slack(pod, minute))
        self.called[journey.trip.shipment, site] = minute
        if pod:
            pod.shelf += regimens
            self._serve_the_queue(pod)
        else:
            self.stock[site] += regimens

    def _serve_the_queue(self, pod):
        since, served = pod.empty_since, min(pod.waiting, pod.shelf)
        pod.serve()
        if pod.empty_since is not None:
            pod.empty_since = self._turn_of(pod, since, served)

    def _is_closed_for_good(self, pod, minute):
        rates = (row for row in self.log if row.event == "rate" and row.site == pod.site.id)
        return not pod.rate and not any(row.regimens and row.time > minute for row in rates)

    def _rate(self, site, minute):
        """Beyond closing time too, since slack is counted as though the POD stayed open."""
        rows = [row for row in self.log if row.event == "rate" and row.site == site.id and row.time <= minute]
        rate = max(rows, key=lambda row: row.time).regimens // 60 if rows else site.rate
        return rate * (minute >= self.county.opens)

    def _turn_of(self, pod, since, people):
        """When the first person comes after so many have come from the time `since`."""
        settled = max([self.county.opens, *(row.time for row in self.log if row.event == "rate")])
        while since < settled:
            rate, step = self._rate(pod.site, math.floor(since)), math.floor(since) + 1 - since
            if people < rate * step - 1e-9:
                return since + people / rate
            people, since = people - rate * step, math.floor(since) + 1
        rate = self._rate(pod.site, since)
        return since + people / rate if rate else NEVER

    def _slack(self, pod, minute):
        if pod.closed:
            return None
        if pod.site.needed_by:
            return pod.site.needed_by - minute
        if pod.waiting:
            return pod.empty_since - minute
        return self._turn_of(pod, min(minute, self.county.closes), pod.shelf) - minute

    def _change(self, rows):
        for row in rows:
            if row.event == "lost":
                self.lost.add(row.vehicle)
                if journey := self.journeys.pop(row.vehicle, None):
                    self.written_off += journey.aboard
            elif row.event == "back":
                self.lost.discard(row.vehicle)
            elif row.event == "rate":
                self.pods[row.site].rate = row.regimens // 60

    def _count(self, row):
        pod = self.pods.get(row.site)
        more = row.regimens - (pod.shelf if pod else self.stock[row.site])
        if not more:
            return
        if row.site == "D" and more < 0 and row.time in dict(self.waves):
            raise ContradictionError  # it may have been made before the wave was unloaded
        if row.regimens > self.received[row.site]:
            raise ContradictionError(row)
        self.written_off -= more
        if pod:
            pod.shelf = row.regimens
        else:
            self.stock[row.site], self.counted_at[row.site] = row.regimens, row.time

    def _next_trips(self):
        free = (own[0] for name, own in self.sheets.items() if own and name not in self.journeys)
        return sorted(
            (trip for trip in free if trip.vehicle not in self.lost), key=lambda t: (t.start, t.vehicle)
        )

    def _leave_as_logged(self, minute):
        """False if unlogged trips took stock that one of these needs. The day is then played again."""
        if minute not in self.left_at.values():
            return True
        for vehicle, journey in list(self.journeys.items()):
            if self.sheets[vehicle] and self.left_at.get(self.sheets[vehicle][0].shipment) == minute:
                if journey.stops[-1][0] > minute:
                    raise ContradictionError
                del self.journeys[vehicle]  # it drove home faster than planned
        for trip in self._next_trips():
            if self.left_at.get(trip.shipment) != minute:
                continue
            if (short := trip.load - self.stock[trip.base]) > 0:
                since = self.counted_at[trip.base]
                # Only the trips that were to share its wave give way to it.
                waves = [at for at, _ in (*self.waves, *self.county.waves) if at <= trip.start]
                if self._taken(trip.base, max([since, *waves])) < short:
                    raise ContradictionError
                allowed = self._taken(trip.base, since) - short
                self.allowances[trip.base, since, minute] = allowed
                return False
            self._leave(trip, minute)
        return True

    def _taken(self, base, since):
        return sum(load for at, where, load in self.taken if where == base and at >= since)

    def _leave_as_planned(self, minute):
        if not any(own and own[0].start <= minute for own in self.sheets.values()):
            return
        for trip in self._next_trips():
            row = self.departures.get(trip.shipment)
            if minute < trip.start or (row and (row.event == "left" or minute < row.time)):
                continue
            docks = self.county.sites[trip.base].docks or NEVER
            busy = sum(base == trip.base and until > minute for base, until in self.loading)
            promised = any(
                base == trip.base and since <= minute < until and self._taken(base, since) + trip.load > most
                for (base, since, until), most in self.allowances.items()
            )
            if trip.load <= self.stock[trip.base] and busy < docks and not promised:
                self.taken.append((minute, trip.base, trip.load))
                self._leave(trip, minute)

    def _leave(self, trip, minute):
        county, here, clock, stops = self.county, trip.base, minute + self.county.load, []
        for site, regimens in trip.stops:
            clock = max(clock + county.drive[here, site], county.sites[site].gate) + county.unload
            if row := self.deliveries.get((trip.shipment, site)):
                if row.time < minute + county.load:
                    raise ContradictionError
                clock, stops = row.time, [(min(at, row.time), *rest) for at, *rest in stops]
            here = site
            stops.append((clock, site, row.regimens if row and row.regimens is not None else regimens))
        back = clock + county.drive[here, trip.base]
        self.journeys[trip.vehicle] = Journey(trip, trip.load, stops, back)
        self.sheets[trip.vehicle].pop(0)
        self.stock[trip.base] -= trip.load
        self.starts[trip.shipment], self.backs[trip.shipment] = minute, back
        self.loading.append((trip.base, minute + county.load))

    def _moment(self):
        regimens = {
            "to_come": sum(regimens for at, regimens in self.waves if at > self.now),
            "at_bases": sum(self.stock.values()),
            "on_vehicles": sum(one.aboard for one in self.journeys.values()),
            "at_pods": sum(pod.shelf for pod in self.pods.values()),
            "dispensed": sum(pod.served for pod in self.pods.values()),
            "written_off": self.written_off,
        }
        assert sum(regimens.values()) == self.supply
        return Moment(
            regimens,
            self.stock | {name: pod.shelf for name, pod in self.pods.items()},
            set(self.starts),
            {name: one.aboard for name, one in self.journeys.items()},
            set(self.lost),
        )

    @property
    def supply(self):
        return sum(n for _, n in self.waves) + sum(site.on_hand for site in self.county.sites.values())

    def _least_slack(self, counts):
        slacks = [one.slack for (shipment, _), one in self.made.items() if counts(shipment, one)]
        return min((slack for slack in slacks if slack not in (None, NEVER)), default=None)

    @property
    def min_slack(self):
        return self._least_slack(lambda shipment, made: self.starts[shipment] >= self.now)

    @property
    def remaining_slack(self):
        return self._least_slack(lambda _, made: made.minute > self.now)

    @property
    def people_without(self):
        return sum(pod.waiting for pod in self.pods.values())
