"""Replays a plan under the rules of the model. It shares no logic with the solvers, and trusts none."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, NamedTuple

from pipeline.messages import Message, listing
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import FleetGroup, Pod, Problem

# Minutes. About a second, so that times rounded in a file do not break a rule.
TOLERANCE = 0.02


class Delivery(NamedTuple):
    trip: Trip
    stop: int  # from 1
    site: str
    complete: float
    regimens: int
    pallets: int
    slack: float | None  # None anywhere but at a POD

    def as_row(self) -> dict[str, str | float | None]:
        """Under the names of `deliveries.csv`."""
        return {
            "vehicle": self.trip.vehicle,
            "base": self.trip.base,
            "trip": self.trip.number,
            "start_minute": round(float(self.trip.start), 3),
            "stop": self.stop,
            "site": self.site,
            "complete_minute": round(self.complete, 3),
            "regimens": self.regimens,
            "pallets": self.pallets,
            "slack_minutes": None if self.slack is None else round(self.slack, 3),
            "shipment": self.trip.shipment,
        }


class Violation(NamedTuple):
    rule: str
    message: Message
    amount: float  # in the unit that the message names
    vehicle: str | None = None
    trip: int | None = None
    site: str | None = None

    def as_row(self) -> dict[str, Any]:
        return self._asdict() | {"message": str(self.message)}


@dataclass(frozen=True)
class Score:
    deliveries: tuple[Delivery, ...]  # in the plan's order
    broken: tuple[Violation, ...]
    now: float = -math.inf

    @property
    def counted(self) -> list[Delivery]:
        """The deliveries to PODs that are not yet complete."""
        return [
            one
            for one in self.deliveries
            if one.slack is not None and (one.complete > self.now + 5e-4 or not one.trip.recorded)
        ]

    @property
    def slack_by_site(self) -> dict[str, float]:
        """The least at each POD that has such a delivery."""
        least: dict[str, float] = {}
        for one in self.counted:
            least[one.site] = min(least.get(one.site, math.inf), one.slack or 0)
        return least

    @property
    def slack_from_now(self) -> float | None:
        """The least of the trips that start from now on, without those that are under way."""
        return min(
            (d.slack for d in self.counted if d.slack is not None and d.trip.start >= self.now), default=None
        )

    @property
    def tightest(self) -> Delivery | None:
        """The earliest of the deliveries with least slack. None if no POD gets anything."""
        ranked = [
            (round(d.slack, 6), d.complete, i) for i, d in enumerate(self.counted) if d.slack is not None
        ]
        return self.counted[min(ranked)[2]] if ranked else None

    @property
    def min_slack(self) -> float | None:
        return min((d.slack for d in self.counted if d.slack is not None), default=None)


class _Timed(NamedTuple):
    start: float  # as written, or up to the tolerance later
    complete: list[float]
    back: float


def check_plan(problem: Problem, plan: Plan) -> Score:
    timed = _time_trips(problem, plan)
    deliveries = _deliveries(problem, plan, timed)
    broken = (
        *_overlaps(plan, timed),
        *_shifts(plan, timed),
        *_stops(problem, plan, deliveries),
        *_loads(problem, plan),
        *_fleet(problem, plan),
        *_stock(problem, plan, deliveries),
        *_docks(problem, plan, timed),
        *_needs(problem, deliveries),
    )
    return Score(tuple(deliveries), broken)


def vouch_for(problem: Problem, plan: Plan) -> float:
    return vouched_slack(check_plan(problem, plan))


def vouched_slack(score: Score) -> float:
    """The slack of a plan that is meant to be valid. Nothing is reported of a plan that has not been here."""
    if score.broken or score.min_slack is None:
        found = listing(str(broken.message) for broken in score.broken)
        raise AssertionError(
            f"A plan failed podroute's own check and was not written. This is a bug: {found}"
        )
    return score.min_slack


def _pods(problem: Problem) -> Mapping[str, Pod]:
    return problem.shortage.claims if problem.shortage else problem.pods


def _pallets(problem: Problem, plan: Plan, trip: Trip, regimens: int) -> int:
    loose = trip.vehicle in plan.vehicles and plan.vehicles[trip.vehicle].cases
    return 0 if loose else math.ceil(max(regimens, 0) / problem.regimens_per_pallet)


def _time_trips(problem: Problem, plan: Plan) -> dict[Trip, _Timed]:
    """A trip that is written a moment too early is taken to wait, so that the tolerance gains it nothing."""
    timed: dict[Trip, _Timed] = {}
    back = {vehicle: group.shift_from for vehicle, group in plan.vehicles.items()}
    arrivals = {base: list(map(tuple, problem.supply(base))) for base in problem.bases}
    for name in sorted(problem.bases, key=lambda name: name != problem.depot):
        base, due = problem.bases[name], sorted(arrivals[name])
        stock, shipped = list(accumulate(regimens for _, regimens in due)), 0.0
        starts: list[float] = []
        for trip in _from(name, plan.trips):
            shipped += trip.regimens
            waits = [back.get(trip.vehicle, 0.0), *(at for at, _ in due[bisect_left(stock, shipped) :][:1])]
            if base.docks and len(starts) >= base.docks:
                waits.append(starts[-base.docks] + base.load_minutes)
            starts.append(max([trip.start, *(at for at in waits if round(at - trip.start, 3) <= TOLERANCE)]))
            timed[trip] = _drive(problem, trip, starts[-1])
            back[trip.vehicle] = timed[trip].back
            for stop, at in zip(trip.stops, timed[trip].complete, strict=True):
                if stop.site in arrivals and name == problem.depot != stop.site:
                    arrivals[stop.site].append((at, stop.regimens))
    return timed


def _drive(problem: Problem, trip: Trip, start: float) -> _Timed:
    clock, here, complete = start + problem.bases[trip.base].load_minutes, trip.base, []
    for site in trip.sites:
        clock += problem.drive(here, site)
        clock = max(clock, problem.receives_from.get(site, clock)) + problem.unload_minutes[site]
        complete.append(clock)
        here = site
    return _Timed(start, complete, clock + problem.drive(here, trip.base))


def _deliveries(problem: Problem, plan: Plan, timed: Mapping[Trip, _Timed]) -> list[Delivery]:
    """Every stop with its time, pallets and slack."""
    deliveries = [
        Delivery(trip, number, site, at, regimens, _pallets(problem, plan, trip, regimens), None)
        for trip in plan.trips
        for number, ((site, regimens), at) in enumerate(zip(trip.stops, timed[trip].complete, strict=True), 1)
    ]
    received: Counter[str] = Counter()
    # Of two deliveries that complete together, the first counts neither.
    for index, one in sorted(enumerate(deliveries), key=lambda item: (item[1].complete, item[1].regimens)):
        if pod := _pods(problem).get(one.site):
            promised = sum(
                regimens for at, regimens, _ in pod.promised if (at, regimens) < (one.complete, one.regimens)
            )
            lasts = (pod.on_hand + promised + received[one.site]) / pod.rate_per_minute
            deliveries[index] = one._replace(slack=pod.opens + lasts - one.complete)
            received[one.site] += one.regimens
    return deliveries


def on_trip(trip: Trip, rule: str, amount: float, code: str, /, **fields: Any) -> Violation:
    message = Message(code, vehicle=trip.vehicle, trip=trip.number, **fields)
    return Violation(rule, message, amount, trip.vehicle, trip.number, fields.get("site"))


def _from(base: str, trips: Iterable[Trip]) -> list[Trip]:
    return sorted((trip for trip in trips if trip.base == base), key=lambda trip: trip.start)


def _overlaps(plan: Plan, timed: Mapping[Trip, _Timed]) -> Iterator[Violation]:
    back: dict[str, tuple[float, int]] = {}
    for trip in sorted(plan.trips, key=lambda trip: (trip.vehicle, trip.number)):
        free, earlier = back.get(trip.vehicle, (trip.start, 0))
        if (early := round(free - trip.start, 3)) > TOLERANCE:
            yield on_trip(trip, "overlap", early, "overlap", minute=trip.start, early=early, earlier=earlier)
        back[trip.vehicle] = timed[trip].back, trip.number


def _shifts(plan: Plan, timed: Mapping[Trip, _Timed]) -> Iterator[Violation]:
    for trip in plan.trips:
        if group := plan.vehicles.get(trip.vehicle):
            if group.shift_from and (early := round(group.shift_from - trip.start, 3)) > TOLERANCE:
                yield on_trip(trip, "shift", early, "before_shift", early=early, fleet=group.name)
            if (late := round(timed[trip].back - group.shift_until, 3)) > TOLERANCE:
                yield on_trip(trip, "shift", late, "after_shift", late=late, fleet=group.name)


def _stops(problem: Problem, plan: Plan, deliveries: list[Delivery]) -> Iterator[Violation]:
    case = problem.regimens_per_case
    for trip, _, site, _, regimens, _, _ in deliveries:
        server = problem.served_by(site)
        if server != trip.base:
            fields = {"regimens": regimens, "base": trip.base, "site": site, "server": server}
            yield on_trip(trip, "served_by", regimens, "wrong_base_for_site", **fields)
        group, allowed = plan.vehicles.get(trip.vehicle), problem.allowed_fleets.get(site)
        if group and allowed is not None and group.name not in allowed:
            yield on_trip(trip, "access", 1, "fleet_not_allowed", site=site, fleet=group.name)
        if regimens <= 0 or regimens % case:
            yield on_trip(trip, "cases", regimens, "broken_case", regimens=regimens, site=site, case=case)


def _loads(problem: Problem, plan: Plan) -> Iterator[Violation]:
    for trip in plan.trips:
        group = plan.vehicles.get(trip.vehicle)
        if group is None:
            continue
        if trip.base != group.base:
            yield on_trip(trip, "base", 1, "wrong_base_for_vehicle", base=trip.base, home=group.base)
        pallets = sum(_pallets(problem, plan, trip, stop.regimens) for stop in trip.stops)
        cases = math.ceil(trip.regimens / problem.regimens_per_case)
        load, over = (cases, cases - group.cases) if group.cases else (pallets, pallets - group.pallets)
        if over > 0:
            yield on_trip(trip, "capacity", over, "overloaded", load=load, over=over, loose=bool(group.cases))


def _fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    used: Counter[FleetGroup] = Counter()
    for vehicle, base in {trip.vehicle: trip.base for trip in reversed(plan.trips)}.items():
        group = plan.vehicles.get(vehicle)
        if group is None:
            yield Violation("fleet", Message("base_has_no_vehicles", vehicle=vehicle, base=base), 1, vehicle)
        else:
            used[group] += 1
    for group, number in used.items():
        have = group.vehicles if group in problem.fleet else 0
        if number > have:
            message = Message(
                "too_many_vehicles", base=group.base, vehicles=number, fleet=group.name, has=have
            )
            yield Violation("fleet", message, number - have, site=group.base)


def _stock(problem: Problem, plan: Plan, deliveries: list[Delivery]) -> Iterator[Violation]:
    """One entry for each spell in which a base is overdrawn, on the trip that begins it."""
    arrivals: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for delivery in deliveries:
        if delivery.trip.base == problem.depot:
            arrivals[delivery.site].append((delivery.complete, delivery.regimens))
    arrivals[problem.depot] = []

    for base in problem.bases:
        due = sorted([*arrivals[base], *problem.supply(base)], reverse=True)
        spells: list[tuple[Trip, int]] = []
        held = 0
        for trip in _from(base, plan.trips):
            while due and due[-1][0] <= trip.start + TOLERANCE:
                held += due.pop()[1]
            overdrawn, held = held < 0, held - trip.regimens
            if overdrawn:
                spells[-1] = spells[-1][0], max(spells[-1][1], -held)
            elif held < 0:
                spells.append((trip, -held))
        for trip, short in spells:
            yield on_trip(trip, "stock", short, "overdrawn", minute=trip.start, site=base, short=short)


def _docks(problem: Problem, plan: Plan, timed: Mapping[Trip, _Timed]) -> Iterator[Violation]:
    for name, base in problem.bases.items():
        if base.docks:
            loadings: list[tuple[float, float, Trip | None]] = [(at, at, None) for at in base.loadings]
            loadings += [(trip.start, timed[trip].start, trip) for trip in _from(name, plan.trips)]
            loadings.sort(key=lambda loading: loading[0])
            for (_, ahead, other), (start, _, own) in zip(loadings, loadings[base.docks :], strict=False):
                early, trip = round(ahead + base.load_minutes - start, 3), own or other
                if early > TOLERANCE and trip:
                    yield on_trip(trip, "docks", early, "no_dock", early=early, site=name, docks=base.docks)


def _needs(problem: Problem, deliveries: list[Delivery]) -> Iterator[Violation]:
    received: Counter[str] = Counter()
    for delivery in deliveries:
        received[delivery.site] += delivery.regimens
    for site, pod in _pods(problem).items():
        over = received[site] - pod.need
        if over > 0 or (over and not problem.shortage):
            fields = {"regimens": received[site], "difference": abs(over), "over": over > 0, "need": pod.need}
            message = Message("need_not_met", site=site, **fields)
            yield Violation("need", message, abs(over), site=site)
    if problem.shortage:
        yield from _shares(problem, received)


def _may_serve(problem: Problem, site: str) -> tuple[str | None, ...]:
    """The bases whose stock can reach a POD."""
    pod, staffed = _pods(problem)[site], {group.base for group in problem.fleet if group.vehicles}
    return problem.depot, pod.base, pod.optional_ldc if pod.optional_ldc in staffed else None


def _shares(problem: Problem, received: Counter[str]) -> Iterator[Violation]:
    """No base keeps a case that a POD lacks, and no POD has a case that would be fairer elsewhere."""
    case, pods = problem.regimens_per_case, _pods(problem)
    lacking = [site for site, pod in pods.items() if received[site] < pod.need]
    own = {base: sum(wave.regimens for wave in problem.supply(base)) for base in problem.bases}
    sent = {base: sum(received[site] for site, pod in pods.items() if pod.base == base) for base in own}
    for base in own:
        onward = sum(max(sent[ldc] - own[ldc] // case * case, 0) for ldc in own if ldc != base)
        left = own[base] - sent[base] - onward * (base == problem.depot)
        if left >= case and any(base in _may_serve(problem, site) for site in lacking):
            yield Violation("share", Message("stock_kept_back", regimens=left, site=base), left, site=base)

    def share(site: str, more: int) -> float:
        had = pods[site].on_hand + sum(one.regimens for one in pods[site].promised)
        return (had + received[site] + more) / pods[site].whole

    for base in own:
        # An LDC that lives on its own stock can pass none of it to another base's PODs.
        apart = base != problem.depot and sent[base] <= own[base]
        rivals = [site for site in lacking if not apart or pods[site].base == base]
        if (poor := min(rivals, key=lambda site: share(site, case), default=None)) is None:
            continue
        for site, pod in pods.items():
            if pod.base == base and received[site] and share(site, -case) > share(poor, case) + 1e-9:
                ours, theirs = share(site, 0), share(poor, 0)
                message = Message("uneven_shares", site=site, share=ours, other=poor, other_share=theirs)
                yield Violation("share", message, round((ours - theirs) * pods[site].whole), site=site)
