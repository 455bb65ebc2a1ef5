"""Reads rows of the event log against the plan in force: their days, their trips and their vehicles."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pipeline.messages import Message, Place, choose_from
from pipeline.planning.ledger.standing_facts import Facts
from pipeline.planning.model.plan import LogRow, Plan, Trip, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import times_of
from pipeline.scenario.plans.event_log import EVENTS, event_named, read_moment, site_finder
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import Record

_LONGEST_NOTE = 2000
# With no date, a wave is taken to be no earlier than this before it was due, and a change no further ahead.
_SLIP_MINUTES = 180


class RowReader:
    """Faults go to each record's findings. `vehicles` gains those that a row is the first to name."""

    def __init__(
        self, scenario: Scenario, problem: Problem, plan: Plan, saved: Sequence[LogRow], now: float
    ) -> None:
        self.scenario, self.problem, self.saved, self.now = scenario, problem, saved, now
        self.vehicles = dict(plan.vehicles)
        self.shipments = {trip.shipment: trip for trip in plan.trips}
        self.last_shipment = plan.event.last_shipment if plan.event else 0
        self.trips = {(trip.vehicle, trip.number): trip for trip in plan.trips}
        self.find_site = site_finder(scenario)
        self.names = Ids([*plan.vehicles, *(trip.vehicle for trip in plan.trips)])
        self.from_earlier_days: list[Place] = []  # of rows that were taken as repeats, and could be new
        self._said = {(row.event, row.time): list[LogRow]() for row in saved}
        for row in saved:
            self._said[row.event, row.time].append(row)

    def read(self, record: Record, earlier: Iterable[LogRow]) -> LogRow | None:
        """`earlier` is the log so far. A row that it has already comes back as it was first understood."""
        faults = len(record.findings.faults)
        if not (event := event_named(record.text("event"))):
            record.refuse_with("event", choose_from(record.text("event"), EVENTS))
            return None
        for column in EVENTS[event]:
            if not record.text(column):
                record.refuse(column, "event_needs", event=event)
        row = self._cells(record, event)
        moments = read_moment(record, "time", self.scenario.clock, self.now) if record.text("time") else []
        if len(record.findings.faults) > faults:
            return None
        if repeated := self._repeated(row, moments):
            self._said[event, repeated.time].remove(repeated)  # a second such row may be a later day's
            if not (repeated.wave or repeated.shipment) and any(
                repeated.time < at <= self.now for at in moments
            ):
                self.from_earlier_days.append(record.place)
            return repeated._replace(note=row.note or repeated.note)
        log = [] if event in ("left", "not left", "delivered", "count") else list(earlier)
        known = self._checked(record, row, log)
        if not known or len(record.findings.faults) > faults:
            return None
        known = known._replace(time=self._day(known, moments, log))
        last = max(self.now + _SLIP_MINUTES, self.problem.waves[-1].at * (event == "wave"))
        if event in ("wave", "rate") and known.time <= self.now:  # it may be meant for a later day
            last = max(last, *(pod.closes for pod in self.problem.pods.values()), 0)
        if sum(at <= last for at in moments) > 1 or known.time != moments[0]:
            record.findings.add("undated_row", record.place, text=record.text("time"), minute=known.time)
        return known

    def _cells(self, record: Record, event: str) -> LogRow:
        def whole(column: str, least: int = 1) -> int:
            return int(record.number(column, example="3", least=least, whole=True) or 0)

        row = LogRow(0, event, note=record.text("note"))
        if len(row.note) > _LONGEST_NOTE:
            record.findings.add("note_too_long", record.place, most=_LONGEST_NOTE)
        if event in ("wave", "delivered", "count", "rate"):
            regimens = record.number("regimens", example="1200", whole=event != "rate")
            row = row._replace(regimens=regimens if regimens is None or event == "rate" else int(regimens))
        if event in ("delivered", "count", "rate") and (text := record.text("site")):
            if not (site := self.find_site(text)):
                record.refuse("site", "not_a_site", fix=choose_from(text, self.problem.index))
            row = row._replace(site=site or "")
        vehicle = self.names.find(record.text("vehicle")) or record.text("vehicle")
        if event in ("left", "not left", "delivered"):
            if not record.text("shipment") and not (vehicle and record.text("trip")):
                record.refuse("shipment", "name_the_trip")
            return row._replace(shipment=whole("shipment"), vehicle=vehicle, trip=whole("trip", 0))
        if event in ("lost", "back"):
            return row._replace(vehicle=vehicle, fleet=record.text("fleet"))
        return row._replace(wave=whole("wave")) if event == "wave" else row

    def _repeated(self, row: LogRow, moments: Sequence[float]) -> LogRow | None:
        """A trip may have had another number when the row was first read, and a time of day another day."""

        def key(one: LogRow) -> tuple[object, ...]:
            named = one.shipment if row.shipment else (one.vehicle.casefold(), one.trip)
            return one.wave, one.site, one.regimens, named

        alike = (one for at in moments for one in self._said.get((row.event, at), ()))
        return next((one for one in alike if key(one) == key(row)), None)

    def _checked(self, record: Record, row: LogRow, log: Sequence[LogRow]) -> LogRow | None:
        if row.event == "wave":
            waves = max([len(self.problem.waves), *(one.wave for one in log)])
            if row.wave > waves + 1:
                record.refuse("wave", "no_such_wave", waves=waves, following=waves + 1)
            elif row.wave > waves and row.regimens is None:
                record.refuse("regimens", "new_wave_needs_regimens", waves=waves)
        elif row.event == "rate":
            pod = self.problem.every_pod.get(row.site)
            if not pod or (pod.has_needed_by and row.regimens):
                record.refuse("site", "has_no_rate", deadline=bool(pod))
        elif row.event in ("lost", "back"):
            return self._with_vehicle(record, row)
        elif row.event != "count":
            return self._with_trip(record, row)
        return row

    def _with_trip(self, record: Record, row: LogRow) -> LogRow | None:
        trip = self.shipments.get(row.shipment) if row.shipment else self.trips.get((row.vehicle, row.trip))
        if not trip and row.event == "not left" and 0 < row.shipment <= self.last_shipment:
            return row  # it has been cancelled since
        if not trip and row.shipment:
            record.refuse("shipment", "no_such_shipment", gone=row.shipment <= self.last_shipment)
        elif not trip and (own := [number for name, number in self.trips if name == row.vehicle]):
            record.refuse("trip", "not_its_trip", vehicle=row.vehicle, trips=own)
        elif not trip:
            record.refuse("vehicle", "has_no_trip", fix=choose_from(row.vehicle, dict(self.trips.keys())))
        elif row.vehicle not in ("", trip.vehicle):
            record.refuse("vehicle", "shipment_is_another", shipment=row.shipment, vehicle=trip.vehicle)
        elif row.site and row.site not in trip.sites:
            record.refuse("site", "not_on_trip", vehicle=trip.vehicle, trip=trip.number, sites=trip.sites)
        else:
            return row._replace(shipment=trip.shipment, vehicle=trip.vehicle, trip=trip.number)
        return None

    def _with_vehicle(self, record: Record, row: LogRow) -> LogRow | None:
        """A vehicle that has no trip is known by its base's name and a number."""
        if row.vehicle in self.vehicles or any(name == row.vehicle for name, _ in self.trips):
            return row
        fleet, used = self.problem.fleet, list(self.vehicles.values())
        unnamed = [group for group in fleet if used.count(group) < group.vehicles]
        sizes = {one.base: sum(g.vehicles for g in fleet if g.base == one.base) for one in unnamed}
        spare = {vehicle_name(base, n + 1, size): base for base, size in sizes.items() for n in range(size)}
        if not (name := Ids(spare).find(row.vehicle)):
            fix = choose_from(row.vehicle, {**self.vehicles, **spare})
            record.findings.add("no_such_vehicle", record.place, vehicle=row.vehicle, fix=fix)
            return None
        groups: list[FleetGroup] = [group for group in unnamed if group.base == spare[name]]
        meant = [group for group in groups if row.fleet.casefold() in ("", group.name.casefold())]
        if len(meant) != 1:
            fields = {"vehicle": name, "fleets": [group.name for group in groups], "first": groups[0].name}
            record.findings.keep(Message("group_unknown", record.place, option=not record.row, **fields))
            return None
        self.vehicles[name] = meant[0]
        self.names = Ids([*self.names.known, name])
        return row._replace(vehicle=name, fleet=meant[0].name)

    def _day(self, row: LogRow, moments: Sequence[float], log: Sequence[LogRow]) -> float:
        """Of the minutes that a time of day may mean."""
        past = [at for at in moments if at <= self.now]
        if len(moments) == 1:
            return moments[0]
        if row.event == "wave":
            waves = self.problem.waves
            due = waves[row.wave - 1].at if row.wave <= len(waves) else self.now
            return next((at for at in moments if at >= due - _SLIP_MINUTES), moments[-1])
        if row.event == "back" and (out := Facts(log, self.now).outages.get(row.vehicle)):
            return next((at for at in moments if at >= out[-1].since), moments[-1])
        if row.event in ("left", "delivered"):
            near = self._planned(self.shipments[row.shipment], row.site)
            return min(
                (at for at in moments if at <= self.now + _SLIP_MINUTES),
                key=lambda at: abs(at - near),
                default=moments[0],
            )
        if row.event == "rate":
            return min(moments, key=lambda at: abs(at - self.now))
        ahead = [at for at in moments if self.now < at <= self.now + _SLIP_MINUTES]
        return [moments[0], *past, *ahead][-1]

    def _planned(self, trip: Trip, site: str) -> float:
        times = times_of(self.problem, replace(trip, recorded=trip.told))
        return times.complete[trip.sites.index(site)] if site else trip.start
