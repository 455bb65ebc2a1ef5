"""The problem that is left once history, and the trips that are kept, are taken out."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, count

from pipeline.planning.model.plan import Event, Plan, Trip, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Pod, Problem, Promise, Wave
from pipeline.planning.model.timeline import times_of
from pipeline.planning.replanning.stock_ledger import Ledger

_SPELL = "\0"  # joins a vehicle's name to the number of a free spell between its kept trips


def settled_trips(plan: Plan) -> list[Trip]:
    return [trip for trip in plan.trips if trip.recorded or trip.kept]


def remainder(problem: Problem, plan: Plan) -> Problem:
    """With every POD's full need, whatever the supply. Each vehicle is a group of its own."""
    event, settled = plan.event, settled_trips(plan)
    assert event
    ledger, case = Ledger(problem, settled, event), problem.regimens_per_case
    pods = {site: _pod(pod, ledger, site, event.now, case) for site, pod in ledger.pods.items()}
    bases, waves = {}, problem.waves
    for name, base in problem.bases.items():
        own = _free_stock(ledger, name, event.now)
        if name == problem.depot:  # a wave that has come keeps its number, and brings nothing more
            waves = tuple(Wave(at, own.pop(at, 0) if at >= event.now else 0) for at, _ in problem.waves)
        loadings = [t.start for t in settled if t.base == name and t.start + base.load_minutes > event.now]
        bases[name] = replace(
            base,
            own_stock=tuple(map(Wave._make, own.items())),
            loadings=tuple(loadings[: len(loadings) * bool(base.docks)]),
        )
    return replace(
        problem,
        bases=bases,
        pods={site: pod for site, pod in pods.items() if pod.need},
        stocked={site: pod for site, pod in pods.items() if not pod.need},
        waves=waves,
        fleet=tuple(
            spell
            for name, group in roster(problem, plan).items()
            for spell in _spells(problem, name, group, settled, event)
        ),
    )


def _pod(pod: Pod, ledger: Ledger, site: str, now: float, case: int) -> Pod:
    had, later = ledger.split(site, now)
    promised = tuple(
        Promise(line.at, int(line.regimens), bool(line.trip and line.trip.kept)) for line, _ in later
    )
    missing = pod.whole * (1 - 1e-13) - had - sum(one.regimens for one in promised)
    return replace(
        pod, need=max(math.ceil(missing / case), 0) * case, on_hand=had, promised=promised, optional_ldc=None
    )


def _free_stock(ledger: Ledger, base: str, now: float) -> dict[float, int]:
    """By minute: the stock that comes free, of what no kept trip needs then or later."""
    held, later = ledger.split(base, now)
    times = [now, *(line.at for line, _ in later)]
    free = [*accumulate(reversed([held, *(balance for _, balance in later)]), min)][::-1]
    steps: Counter[float] = Counter()
    for at, before, after in zip(times, [0, *free], free, strict=False):
        steps[at] += int(max(after, 0) - max(before, 0))
    return {at: regimens for at, regimens in steps.items() if regimens}


def roster(problem: Problem, plan: Plan) -> dict[str, FleetGroup]:
    """Every vehicle that is not lost, by name. Those that the plan does not use get new names."""
    lost = {loss.vehicle: loss for loss in plan.event.lost} if plan.event else {}
    out = {trip.vehicle for trip in settled_trips(plan)}
    taken, found = {*plan.vehicles, *lost}, dict[str, FleetGroup]()
    for group in problem.fleet:
        named = sorted(
            (v for v, own in plan.vehicles.items() if own == group and v not in lost),
            key=lambda v: v not in out,
        )
        gone = sum((loss.base, loss.fleet) == (group.base, group.name) for loss in lost.values())
        # The scenario's number may have been lowered for the losses already, or it may not.
        size = max(group.vehicles - gone, min(len(named), group.vehicles))
        at_base = sum(one.vehicles for one in problem.fleet if one.base == group.base)
        spare = (name for n in count(1) if (name := vehicle_name(group.base, n, at_base)) not in taken)
        names = [*named[:size], *(next(spare) for _ in range(size - len(named)))]
        taken.update(names)
        found |= dict.fromkeys(names, group)
    return found


def _spells(
    problem: Problem, name: str, group: FleetGroup, settled: Sequence[Trip], event: Event
) -> Iterator[FleetGroup]:
    """The stretches in which a vehicle is free: up to each kept trip, and after the last."""
    own = sorted((trip for trip in settled if trip.vehicle == name), key=lambda trip: trip.start)
    free = max(
        [event.now, group.shift_from, *(times_of(problem, trip).back for trip in own if trip.recorded)]
    )
    kept = [trip for trip in own if not trip.recorded]
    for number, trip in enumerate([*kept, None]):
        until = trip.start if trip else group.shift_until
        if until > free + problem.bases[group.base].load_minutes:
            vehicle = f"{name}{_SPELL}{number}" if kept else name
            yield replace(group, vehicles=1, shift_from=free, shift_until=until, vehicle=vehicle)
        free = times_of(problem, trip).back if trip else free


def real_name(vehicle: str) -> str:
    return vehicle.partition(_SPELL)[0]


def within_remainder(left: Problem, trips: Sequence[Trip]) -> tuple[Plan, list[Trip]]:
    """These trips under the remainder's vehicles, and those that have no vehicle there."""
    spells: dict[str, list[FleetGroup]] = {}
    for group in left.fleet:
        spells.setdefault(real_name(group.vehicle), []).append(group)
    placed, groups = [], {}
    for trip in (trip for trip in trips if trip.vehicle in spells):
        own = spells[trip.vehicle]
        group = next((one for one in own if trip.start < one.shift_until), own[-1])
        placed.append(replace(trip, vehicle=group.vehicle))
        groups[group.vehicle] = group
    return Plan(tuple(placed), groups), [trip for trip in trips if trip.vehicle not in spells]
