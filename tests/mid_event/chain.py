"""One event from start to end: news, the status, a new plan, and again, each held to the simulation."""

import json
import math
import random
from collections import Counter

import pytest

import podroute
from pipeline.planning.solving import enough_slack, optimizer
from tests.mid_event import random_events
from tests.mid_event.simulation import ContradictionError, Row, Trip, World
from tests.support import rows, with_less_work


def near(value):
    return value if value is None else pytest.approx(value, abs=0.002)


def whole(text):
    assert float(text).is_integer(), f"minute {text} is not whole, though every drive is"
    return int(float(text))


def read_trips(path):
    trips = {}
    for row in rows(path):
        shipment, stop = int(row["shipment"]), (row["site"], int(row["regimens"]))
        trip = Trip(shipment, row["vehicle"], row["fleet"], row["base"], whole(row["start_minute"]), ())
        known = trips.get(shipment, trip)
        assert known[:5] == trip[:5], "two trips share a shipment number"
        trips[shipment] = known._replace(stops=(*known.stops, stop))
    return list(trips.values())


def with_a_hasty_search(monkeypatch):
    """Any valid plan will do, and on such small counties the search's overheads are most of its cost."""
    with_less_work(monkeypatch, 0.002)
    for module in (optimizer, enough_slack):
        monkeypatch.setattr(module, "BLOCKS", 8)
    monkeypatch.setattr(optimizer, "_SPRINT_BLOCKS", 2)
    monkeypatch.setattr(optimizer, "_ROUNDS", 2)


class Chain:
    def __init__(self, seed, folder):
        self.rng, self.folder, self.seen = random.Random(seed), folder, Counter()
        self.county = random_events.random_county(self.rng)
        self.scenario = random_events.write_county(folder, self.county)
        self.worlds = {}
        self.repeats_the_log = self.rng.random() < 0.5
        self.log, self.typed, self.told, self.now, self.plans = [], [], 0, 0, 0

    def run(self, rounds=4, replanning=0.85):
        podroute.run(self.scenario, self.folder / "0", until="plan")
        self.plan = self.folder / "0" / "deliveries.csv"
        self.trips = read_trips(self.plan)  # what the drivers have done, and what their sheets still say
        self.shipments = {trip.shipment for trip in self.trips}
        self.groups = {trip.vehicle: trip.fleet for trip in self.trips}
        self.compare_status()
        for _ in range(rounds):
            self.let_time_pass()
            self.compare_status()
            self.count_what_is_expected()
            max_drivers = self.rng.choice((None, None, None, None, 0, 1, 1, 2))
            if self.rng.random() < replanning and self.replan(max_drivers):
                self.compare_status()
                if max_drivers is None and self.rng.random() < 0.5:
                    self.replan_with_no_news()
        return self.seen

    def world(self, now=None, more=()):
        key = tuple(self.trips), (*self.log, *more), self.now if now is None else now
        if key not in self.worlds:
            self.worlds[key] = World(self.county, *key).play()
        return self.worlds[key]

    # The news

    def let_time_pass(self):
        rng, minute = self.rng, self.now
        self.now = random_events.telling_minute(rng, self.world(), minute + 5, minute + 90)
        minute = max(minute - rng.choice((0, 0, 0, 40)), 0)  # some news is of a time before the last plan
        for _ in range(rng.randint(1, 5)):
            minute = random_events.telling_minute(rng, self.world(), minute, self.now)
            happening = rng.choice(random_events.HAPPENINGS)(rng, self.world(minute), self.roster)
            if happening and self.is_news(happening[1]) and self.can_be_true(happening[1]):
                self.seen[happening[0]] += 1
                self.log.append(happening[1])
                self.typed.append(self.cells(happening[1]))
                if name := happening[1].vehicle:
                    self.groups[name] = self.roster[name]

    def is_news(self, row):
        """Two counts, rates or losses of one thing at one minute have no meaning that is laid down."""
        return row not in self.log and not any(
            (one.time, one.site, one.vehicle) == (row.time, row.site, row.vehicle)
            for one in self.log
            if row.vehicle or one.event == row.event in ("count", "rate")
        )

    def can_be_true(self, row):
        try:
            self.world(more=[row])
        except ContradictionError as error:
            if row in error.args:
                with pytest.raises(podroute.PodrouteError) as caught:
                    self.status([row])
                assert caught.value.faults[0].code == "count_above_received"
                self.seen["count refused"] += 1
            return False
        return True

    def cells(self, row):
        cells = row._asdict() | {"time": f"{row.time}min"}
        if row.vehicle:
            cells["fleet"] = self.roster[row.vehicle]
        names = [
            (one["vehicle"], one["trip"]) for one in rows(self.plan) if one["shipment"] == str(row.shipment)
        ]
        if names and not self.repeats_the_log and self.rng.random() < 0.5:
            cells |= {"shipment": None, "vehicle": names[0][0], "trip": names[0][1]}
        return {key: value for key, value in cells.items() if value is not None}

    def events(self, more=()):
        typed = self.typed[0 if self.repeats_the_log else self.told :] + [self.cells(row) for row in more]
        if not typed:
            return {}
        whole_log = self.repeats_the_log and self.plans % 3 == 2
        return {"events": random_events.write_table(self.folder / "news.csv", typed), "whole_log": whole_log}

    # The status

    def status(self, more=()):
        self.seen["status"] += 1
        return podroute.status(self.scenario, self.plan, now=f"{self.now}min", **self.events(more)).summary

    def compare_status(self):
        said, world = self.status(), self.world()
        moment = world.moment
        assert sum(said["regimens"].values()) == near(world.supply), "regimens were made or lost"
        self.compare_stops(said["stops"], world)
        assert said["regimens"] == near(moment.regimens)
        assert {one["id"]: one["regimens_on_hand"] for one in said["pods"] + said["bases"]} == moment.on_hand
        for one in said["pods"]:
            pod = world.pods[one["id"]]
            assert (one["id"], one["people_without"]) == (one["id"], pod.waiting)
            assert (one["id"], one["dry_minutes"]) == (one["id"], near(pod.dry))
        assert said["people_without"] == world.people_without
        self.compare_slack(said, world)
        states = {one["vehicle"]: (one["state"], one["regimens_aboard"]) for one in said["vehicles"]}
        assert states == (
            dict.fromkeys(states, ("at its base", 0))
            | {name: ("on a trip", aboard) for name, aboard in moment.aboard.items()}
            | dict.fromkeys(moment.lost, ("out of action", 0))
        )
        self.roster = {one["vehicle"]: one["fleet"] for one in said["vehicles"]}
        assert Counter(self.roster.values()) == {
            name: one.vehicles for name, one in self.county.fleets.items()
        }
        assert self.groups.items() <= self.roster.items(), "a vehicle has changed its group"
        self.seen["people without"] += world.people_without > 0
        self.seen["negative slack"] += (world.remaining_slack or 0) < 0
        self.seen["trip waits"] += any(world.starts.get(trip.shipment, 0) > trip.start for trip in self.trips)

    def compare_stops(self, stops, world):
        made = {
            (one["shipment"], one["site"]): (one["start_minute"], one["complete_minute"], one["regimens"])
            for one in stops
            if one["progress"] != "not made"
        }
        assert made == {key: (world.starts[key[0]], *one[:2]) for key, one in world.made.items()}
        started = {one["shipment"] for one in stops if one["progress"] in ("done", "under way")}
        assert started == world.moment.started & {shipment for shipment, _ in made}

    def compare_slack(self, said, world):
        assert said["remaining_slack_minutes"] == near(world.remaining_slack)
        assert said["min_slack_minutes"] == near(world.min_slack)

    def count_what_is_expected(self):
        on_hand = self.world().moment.on_hand
        counts = [Row("count", self.now, site=site, regimens=regimens) for site, regimens in on_hand.items()]
        ending = any(made.minute == self.now for made in self.world().made.values())
        self.seen["count as a stop ends"] += ending
        without, counted = self.status(), self.status(list(filter(self.is_news, counts)))
        for key in without.keys() - {"warnings", "messages"}:
            assert counted[key] == without[key], f"counts that agree with the plan changed {key}"

    # The new plan

    def ask_for_a_plan(self, max_drivers=None):
        self.plans += 1
        out = self.folder / str(self.plans)
        options = {"now": f"{self.now}min", "max_drivers": max_drivers} | self.events()
        self.seen["replan asked"] += 1
        try:
            podroute.replan(self.scenario, self.plan, out, until="plan", **options)
        except podroute.PodrouteError as error:
            code = error.faults[0].code
            if not self.is_rightly_refused(code, max_drivers):
                raise
            self.seen[f"refused: {code}"] += 1
            return None
        return out

    def is_rightly_refused(self, code, max_drivers):
        world = self.world()
        history = World(self.county, self.begun(world), self.log, self.now).play()
        if code == "nothing_left":
            return history.people_without == 0
        if code == "too_few_drivers":
            return max_drivers is not None and not self.sheets_will_do(world, history)
        if code == "supply_short_now":
            return not self.county.share and self.cases_wanted(history)["D"] > self.cases_left(history)["D"]
        if code == "nothing_delivered":
            return not history.made and not self.cases_left(history).total()
        return code == "no_plan" and self.is_cut_off(history)

    def sheets_will_do(self, world, history):
        """Whether they are beyond doubt a valid plan as they stand."""
        later = [trip for trip in self.trips if trip.shipment not in world.moment.started]
        sent = Counter()
        for site, regimens in (stop for trip in later for stop in trip.stops):
            sent[site] += regimens
        return (
            not world.people_without
            and all(world.starts.get(trip.shipment) == trip.start for trip in later)
            and all(world.backs[trip.shipment] <= self.county.fleets[trip.fleet].until for trip in later)
            and all(sent[name] < pod.waiting + self.county.case for name, pod in history.pods.items())
            and not any(sent[name] for name, pod in history.pods.items() if not pod.waiting)
            and not (sent["L"] and world.stock["L"] >= self.county.case)
        )

    def begun(self, world):
        return [trip for trip in self.trips if trip.shipment in world.moment.started]

    def cases_left(self, world):
        return Counter({base: stock // self.county.case for base, stock in world.stock.items()})

    def cases_wanted(self, history):
        """From each base, once the trips that have begun are over."""
        wanted = Counter()
        for pod in history.pods.values():
            wanted[pod.site.base] += math.ceil(pod.waiting / self.county.case)
        wanted["D"] += max(0, wanted["L"] - self.cases_left(history)["L"])
        return wanted

    def is_cut_off(self, history):
        """Whether a base that has something to ship has no vehicle, or only those whose shift ends."""
        fleets = [
            self.county.fleets[fleet] for name, fleet in self.roster.items() if name not in history.lost
        ]
        able, cases = {one.base for one in fleets if one.until == math.inf}, self.cases_left(history)
        return any(base not in able and cases["D"] + cases[base] for base in +self.cases_wanted(history))

    def replan(self, max_drivers):
        before = self.world()
        if not (out := self.ask_for_a_plan(max_drivers)):
            return False
        named = {row["vehicle"] for row in rows(out / "changes.csv")}
        assert max_drivers is None or len(named) <= max_drivers
        self.seen["replan"] += 1
        self.seen["max_drivers reached"] += max_drivers == len(named) > 0
        self.seen["sheet kept while others change"] += bool(named) and any(
            trip.vehicle not in named and trip.shipment not in before.moment.started for trip in self.trips
        )
        planned = self.hand_out(out, named, before)
        world = self.world()
        assert world.moment == before.moment, "the new sheets change the past"
        self.compare_rows(rows(out / "deliveries.csv"), world)
        for trip in planned:
            self.hold_to_the_rules(trip, world)
        self.hold_to_the_need(planned, world, max_drivers)
        self.compare_figures(json.loads((out / "summary.json").read_bytes()), world)
        assert len(rows(out / "events.csv")) <= len(self.log), "a row is in the log twice"
        return True

    def hand_out(self, out, named, before):
        """Only the drivers whom changes.csv names get new sheets. Gives the plan's later trips."""
        self.plan, self.told = out / "deliveries.csv", len(self.typed)
        started = before.moment.started
        planned = [trip for trip in read_trips(self.plan) if trip.shipment not in started]
        old = {trip.shipment: trip for trip in self.trips if trip.shipment not in started}
        for trip in planned:
            if trip.shipment in old:
                assert trip.vehicle == old[trip.shipment].vehicle, "a shipment number has moved"
            else:
                assert trip.shipment not in self.shipments, "a shipment number is used again"
            assert self.groups.setdefault(trip.vehicle, trip.fleet) == trip.fleet
        for trip in planned:
            same = [one for one in old.values() if one[1:] == trip[1:]]
            assert not same or same == [trip], "a trip has a new number"
        self.shipments |= {trip.shipment for trip in planned}
        self.trips = [trip for trip in self.trips if trip.shipment in started or trip.vehicle not in named]
        self.trips += [trip for trip in planned if trip.vehicle in named]
        assert {trip for trip in self.trips if trip.shipment not in started} == set(planned)
        return planned

    def compare_rows(self, written, world):
        """History as it was, and the rest as the drivers will do it."""
        stated = {
            (int(row["shipment"]), row["site"]): tuple(
                float(row[name]) for name in ("start_minute", "complete_minute", "regimens")
            )
            for row in written
        }
        assert stated == {key: (world.starts[key[0]], *made[:2]) for key, made in world.made.items()}

    def hold_to_the_rules(self, trip, world):
        county, fleet = self.county, self.county.fleets[trip.fleet]
        assert world.starts[trip.shipment] == trip.start >= max(self.now, fleet.shift_from)
        assert world.backs[trip.shipment] <= fleet.until
        assert trip.base == fleet.base
        for site, regimens in trip.stops:
            assert regimens > 0 == regimens % county.case
            assert (county.sites[site].base or "D") == trip.base
        if fleet.cases:
            assert trip.load <= fleet.cases * county.case
        else:
            assert sum(math.ceil(regimens / county.pallet) for _, regimens in trip.stops) <= fleet.pallets

    def hold_to_the_need(self, planned, world, max_drivers):
        history = World(self.county, self.begun(world), self.log, self.now).play()
        for name, pod in history.pods.items():
            sent = sum(regimens for trip in planned for site, regimens in trip.stops if site == name)
            bridged = any(site == name and made.minute > self.now for (_, site), made in history.made.items())
            assert sent < pod.waiting + self.county.case or (bridged and pod.rate), f"{name} gets too much"
            if world.pods[name].waiting and not self.is_cut_off(history):
                assert self.county.share, f"{name} is left short"
                usable = world.stock["D"], world.stock[pod.site.base]
                assert max(usable) < self.county.case, f"{name} is left short, with stock to spare"

    def compare_figures(self, summary, world):
        self.compare_slack(summary, world)
        assert (summary["shortage"] or {}).get("people_without", 0) == world.people_without
        for bound, slack in (
            ("upper_bound_minutes", world.min_slack),
            ("remaining_bound_minutes", world.remaining_slack),
        ):
            assert None in (summary[bound], slack) or summary[bound] >= slack - 0.002, bound
        checked = podroute.check(self.scenario, self.plan)
        assert checked.summary["broken"] == []
        self.compare_slack(checked.summary, world)

    def replan_with_no_news(self):
        if out := self.ask_for_a_plan():
            assert rows(out / "changes.csv") == [], "with no news, the plan has changed"
            assert read_trips(out / "deliveries.csv") == read_trips(self.plan)
            self.seen["replan with no news"] += 1
