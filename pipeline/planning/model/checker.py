"""Replays a plan under the rules of the model. It shares no logic with the solvers, and trusts none."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.phrases import count, listing
from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import FleetGroup, Problem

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


class Broken(NamedTuple):
    rule: str
    message: str
    amount: float  # in the unit that the message names
    vehicle: str | None = None
    trip: int | None = None
    site: str | None = None


@dataclass(frozen=True)
class Score:
    deliveries: tuple[Delivery, ...]  # in the plan's order
    broken: tuple[Broken, ...]

    @property
    def tightest(self) -> Delivery | None:
        """The earliest of the deliveries with least slack. None if no POD gets anything."""
        ranked = [
            (round(d.slack, 6), d.complete, i) for i, d in enumerate(self.deliveries) if d.slack is not None
        ]
        return self.deliveries[min(ranked)[2]] if ranked else None

    @property
    def min_slack(self) -> float | None:
        return min((d.slack for d in self.deliveries if d.slack is not None), default=None)


def check_plan(problem: Problem, plan: Plan) -> Score:
    deliveries = replay(problem, plan)
    broken = (
        *_overlaps(problem, plan),
        *_stops(problem, deliveries),
        *_loads(problem, plan),
        *_stock(problem, plan, deliveries),
        *_docks(problem, plan),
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


def min_slack(problem: Problem, plan: Plan) -> float:
    return min(delivery.slack for delivery in replay(problem, plan) if delivery.slack is not None)


def replay(problem: Problem, plan: Plan) -> list[Delivery]:
    """Every stop with its time, pallets and slack."""
    deliveries = []
    for trip in plan.trips:
        offsets, _ = problem.timeline(trip.base, trip.sites)
        for number, ((site, regimens), offset) in enumerate(zip(trip.stops, offsets, strict=True), start=1):
            pallets = problem.pallets_for(max(regimens, 0))
            deliveries.append(Delivery(trip, number, site, trip.start + offset, regimens, pallets, None))

    received: Counter[str] = Counter()
    # Of two deliveries that complete together, the first counts neither.
    for index, delivery in sorted(
        enumerate(deliveries), key=lambda item: (item[1].complete, item[1].regimens)
    ):
        if pod := problem.pods.get(delivery.site):
            deliveries[index] = delivery._replace(
                slack=pod.runs_out(received[delivery.site]) - delivery.complete
            )
            received[delivery.site] += delivery.regimens
    return deliveries


def _on(trip: Trip, rule: str, message: str, amount: float, site: str | None = None) -> Broken:
    return Broken(
        rule, f"{trip.vehicle} trip {trip.number} {message}", amount, trip.vehicle, trip.number, site
    )


def _from(base: str, trips: Iterable[Trip]) -> list[Trip]:
    return sorted((trip for trip in trips if trip.base == base), key=lambda trip: trip.start)


def _overlaps(problem: Problem, plan: Plan) -> Iterator[Broken]:
    back: dict[str, tuple[float, int]] = {}
    for trip in sorted(plan.trips, key=lambda trip: (trip.vehicle, trip.number)):
        free, earlier = back.get(trip.vehicle, (trip.start, 0))
        if (early := round(free - trip.start, 3)) > TOLERANCE:
            message = (
                f"starts at minute {trip.start:g}, {early:g} minutes before it is back from trip {earlier}"
            )
            yield _on(trip, "overlap", message, early)
        back[trip.vehicle] = trip.start + problem.timeline(trip.base, trip.sites)[1], trip.number


def _stops(problem: Problem, deliveries: list[Delivery]) -> Iterator[Broken]:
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
        if regimens <= 0 or regimens % case:
            message = (
                f"leaves {regimens:,} regimens at {site}, which is not one or more whole cases of {case:,}"
            )
            yield _on(trip, "cases", message, regimens, site)


def _loads(problem: Problem, plan: Plan) -> Iterator[Broken]:
    for trip in plan.trips:
        group = plan.vehicles.get(trip.vehicle)
        if group is None:
            continue
        if trip.base != group.base:
            yield _on(trip, "base", f"loads at {trip.base}, but the vehicle is based at {group.base}", 1)
        pallets = sum(problem.pallets_for(max(stop.regimens, 0)) for stop in trip.stops)
        if pallets > group.pallets:
            message = (
                f"carries {count(pallets, 'pallet')}, {pallets - group.pallets} more than the vehicle holds"
            )
            yield _on(trip, "capacity", message, pallets - group.pallets)

    used: Counter[FleetGroup] = Counter()
    for vehicle, base in {trip.vehicle: trip.base for trip in reversed(plan.trips)}.items():
        group = plan.vehicles.get(vehicle)
        if group is None:
            yield Broken("fleet", f"{vehicle} works from {base}, which has no vehicles", 1, vehicle)
        else:
            used[group] += 1
    for group, number in used.items():
        have = group.vehicles if group in problem.fleet else 0
        if number > have:
            message = f'{group.base} uses {count(number, "vehicle")} of "{group.name}", and has {have}'
            yield Broken("fleet", message, number - have, site=group.base)


def _stock(problem: Problem, plan: Plan, deliveries: list[Delivery]) -> Iterator[Broken]:
    """One entry for each spell in which a base is overdrawn, on the trip that begins it."""
    arrivals: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for delivery in deliveries:
        if delivery.trip.base == problem.depot:
            arrivals[delivery.site].append((delivery.complete, delivery.regimens))
    arrivals[problem.depot] = list(problem.waves)

    for base in problem.bases:
        due = sorted(arrivals[base], reverse=True)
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


def _docks(problem: Problem, plan: Plan) -> Iterator[Broken]:
    for name, base in problem.bases.items():
        if base.docks:
            trips = _from(name, plan.trips)
            for ahead, trip in zip(trips, trips[base.docks :], strict=False):
                if (early := round(ahead.start + base.load_minutes - trip.start, 3)) > TOLERANCE:
                    message = (
                        f"starts loading {early:g} minutes before a dock is free: {name} has {base.docks}"
                    )
                    yield _on(trip, "docks", message, early, name)


def _needs(problem: Problem, deliveries: list[Delivery]) -> Iterator[Broken]:
    received: Counter[str] = Counter()
    for delivery in deliveries:
        received[delivery.site] += delivery.regimens
    for site, pod in problem.pods.items():
        if over := received[site] - pod.need:
            how = f"{abs(over):,} {'more' if over > 0 else 'fewer'}"
            message = f"{site} receives {received[site]:,} regimens, {how} than its need of {pod.need:,}"
            yield Broken("need", message, abs(over), site=site)
