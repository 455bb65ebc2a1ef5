"""Replays a plan under the rules of the model. It shares no logic with the solvers, and trusts none."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from pipeline.phrases import count, listing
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
        }


class Violation(NamedTuple):
    rule: str
    message: str
    amount: float  # in the unit that the message names
    vehicle: str | None = None
    trip: int | None = None
    site: str | None = None


@dataclass(frozen=True)
class Score:
    deliveries: tuple[Delivery, ...]  # in the plan's order
    broken: tuple[Violation, ...]
    since: float = -math.inf  # the slack is that of the trips that start from this minute

    @property
    def counted(self) -> list[Delivery]:
        return [one for one in self.deliveries if one.slack is not None and one.trip.start >= self.since]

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
        found = listing(broken.message for broken in score.broken)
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


def _on(trip: Trip, rule: str, message: str, amount: float, site: str | None = None) -> Violation:
    return Violation(
        rule, f"{trip.vehicle} trip {trip.number} {message}", amount, trip.vehicle, trip.number, site
    )


def _from(base: str, trips: Iterable[Trip]) -> list[Trip]:
    return sorted((trip for trip in trips if trip.base == base), key=lambda trip: trip.start)


def _overlaps(plan: Plan, timed: Mapping[Trip, _Timed]) -> Iterator[Violation]:
    back: dict[str, tuple[float, int]] = {}
    for trip in sorted(plan.trips, key=lambda trip: (trip.vehicle, trip.number)):
        free, earlier = back.get(trip.vehicle, (trip.start, 0))
        if (early := round(free - trip.start, 3)) > TOLERANCE:
            message = (
                f"starts at minute {trip.start:g}, {early:g} minutes before it is back from trip {earlier}"
            )
            yield _on(trip, "overlap", message, early)
        back[trip.vehicle] = timed[trip].back, trip.number


def _shifts(plan: Plan, timed: Mapping[Trip, _Timed]) -> Iterator[Violation]:
    for trip in plan.trips:
        if group := plan.vehicles.get(trip.vehicle):
            shift = f'the shift of "{group.name}"'
            if group.shift_from and (early := round(group.shift_from - trip.start, 3)) > TOLERANCE:
                yield _on(trip, "shift", f"starts loading {early:g} minutes before {shift} starts", early)
            if (late := round(timed[trip].back - group.shift_until, 3)) > TOLERANCE:
                yield _on(trip, "shift", f"is back {late:g} minutes after {shift} ends", late)


def _stops(problem: Problem, plan: Plan, deliveries: list[Delivery]) -> Iterator[Violation]:
    case = problem.regimens_per_case
    for trip, _, site, _, regimens, _, _ in deliveries:
        server = problem.served_by(site)
        if server != trip.base:
            whose = f"which {server} serves" if server else "which takes no deliveries"
            yield _on(
                trip,
                "served_by",
                f"takes {regimens:,} regimens from {trip.base} to {site}, {whose}",
                regimens,
                site,
            )
        group, allowed = plan.vehicles.get(trip.vehicle), problem.allowed_fleets.get(site)
        if group and allowed is not None and group.name not in allowed:
            yield _on(trip, "access", f'stops at {site}, where "{group.name}" may not stop', 1, site)
        if regimens <= 0 or regimens % case:
            message = (
                f"leaves {regimens:,} regimens at {site}, which is not one or more whole cases of {case:,}"
            )
            yield _on(trip, "cases", message, regimens, site)


def _loads(problem: Problem, plan: Plan) -> Iterator[Violation]:
    for trip in plan.trips:
        group = plan.vehicles.get(trip.vehicle)
        if group is None:
            continue
        if trip.base != group.base:
            yield _on(trip, "base", f"loads at {trip.base}, but the vehicle is based at {group.base}", 1)
        pallets = sum(_pallets(problem, plan, trip, stop.regimens) for stop in trip.stops)
        if pallets > group.pallets:
            message = (
                f"carries {count(pallets, 'pallet')}, {pallets - group.pallets} more than the vehicle holds"
            )
            yield _on(trip, "capacity", message, pallets - group.pallets)
        cases = math.ceil(trip.regimens / problem.regimens_per_case)
        if group.cases and cases > group.cases:
            message = f"carries {count(cases, 'case')}, {cases - group.cases:,} more than the vehicle holds"
            yield _on(trip, "capacity", message, cases - group.cases)


def _fleet(problem: Problem, plan: Plan) -> Iterator[Violation]:
    used: Counter[FleetGroup] = Counter()
    for vehicle, base in {trip.vehicle: trip.base for trip in reversed(plan.trips)}.items():
        group = plan.vehicles.get(vehicle)
        if group is None:
            yield Violation("fleet", f"{vehicle} works from {base}, which has no vehicles", 1, vehicle)
        else:
            used[group] += 1
    for group, number in used.items():
        have = group.vehicles if group in problem.fleet else 0
        if number > have:
            message = f'{group.base} uses {count(number, "vehicle")} of "{group.name}", and has {have}'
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
            message = (
                f"starts at minute {trip.start:g} and leaves {base} {count(short, 'regimen')} short of stock"
            )
            yield _on(trip, "stock", message, short, base)


def _docks(problem: Problem, plan: Plan, timed: Mapping[Trip, _Timed]) -> Iterator[Violation]:
    for name, base in problem.bases.items():
        if base.docks:
            loadings: list[tuple[float, float, Trip | None]] = [(at, at, None) for at in base.loadings]
            loadings += [(trip.start, timed[trip].start, trip) for trip in _from(name, plan.trips)]
            loadings.sort(key=lambda loading: loading[0])
            for (_, ahead, other), (start, _, own) in zip(loadings, loadings[base.docks :], strict=False):
                early, trip = round(ahead + base.load_minutes - start, 3), own or other
                if early > TOLERANCE and trip:
                    message = (
                        f"starts loading {early:g} minutes before a dock is free: {name} has {base.docks}"
                    )
                    yield _on(trip, "docks", message, early, name)


def _needs(problem: Problem, deliveries: list[Delivery]) -> Iterator[Violation]:
    received: Counter[str] = Counter()
    for delivery in deliveries:
        received[delivery.site] += delivery.regimens
    for site, pod in _pods(problem).items():
        over = received[site] - pod.need
        if over > 0 or (over and not problem.shortage):
            how = f"{abs(over):,} {'more' if over > 0 else 'fewer'}"
            message = f"{site} receives {received[site]:,} regimens, {how} than its need of {pod.need:,}"
            yield Violation("need", message, abs(over), site=site)
    if problem.shortage:
        yield from _shares(problem, received)


def _shares(problem: Problem, received: Counter[str]) -> Iterator[Violation]:
    """No base keeps a case that a POD lacks, and no POD has a case that would be fairer elsewhere."""
    case, pods = problem.regimens_per_case, _pods(problem)
    lacking = [site for site, pod in pods.items() if received[site] < pod.need]
    own = {base: sum(wave.regimens for wave in problem.supply(base)) for base in problem.bases}
    sent = {base: sum(received[site] for site, pod in pods.items() if pod.base == base) for base in own}
    for base in own:
        onward = sum(max(sent[ldc] - own[ldc] // case * case, 0) for ldc in own if ldc != base)
        left = own[base] - sent[base] - onward * (base == problem.depot)
        if left >= case and any(base in (problem.depot, pods[site].base) for site in lacking):
            message = f"{count(left, 'regimen')} of the stock at {base} reach no POD, though PODs go short"
            yield Violation("share", message, left, site=base)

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
                message = (
                    f"{site} ends with {share(site, 0):.1%} of its need and {poor} with "
                    f"{share(poor, 0):.1%}, but a short supply is shared evenly"
                )
                yield Violation(
                    "share", message, round((share(site, 0) - share(poor, 0)) * pods[site].whole), site=site
                )
