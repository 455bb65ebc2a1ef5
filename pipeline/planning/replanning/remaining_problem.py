"""The problem that is left once history, and any trips that must stay as they are, are taken out."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, count

from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.fleet_inference import as_chosen
from pipeline.planning.model.plan import Plan, Trip, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Pod, Problem, Promise, Wave
from pipeline.planning.model.timeline import times_of

_SPELL = "\0"  # joins a vehicle's name to the number of one of its free spells


def remainder(ledger: Ledger) -> Problem:
    """With every POD's full need, whatever the supply. Each vehicle is a group of its own."""
    problem, now = ledger.problem, ledger.now
    under_way: dict[str, list[tuple[float, int]]] = defaultdict(list)
    for _, site, at, regimens in (stop for one in ledger.started for stop in one.made):
        under_way[site] += [(at, regimens)] * (at > now + HAIR)
    pods = {}
    for site, account in ledger.accounts.items():
        pod = replace(account.as_pod(ledger.pods[site]), promised=_promises(under_way[site]))
        missing = pod.whole * (1 - 1e-13) - pod.on_hand - sum(one.regimens for one in pod.promised)
        pods[site] = replace(pod, need=_whole_cases(problem, missing))

    # A wave that has come keeps its number, and brings nothing more. One that is due just now may be late.
    waves, held = [], {name: round(ledger.on_hand(name)) for name in problem.bases}
    for number, (at, regimens) in sorted(ledger.waves.items(), key=lambda one: one[1]):
        due_now = max(min(regimens, held[problem.depot]), 0) * (
            at == now and number not in ledger.facts.waves
        )
        held[problem.depot] -= due_now
        waves.append(Wave(at, regimens if at > now + HAIR else due_now))
    bases = {}
    for name, base in problem.bases.items():
        stock = [(now, max(held[name], 0)), *under_way[name] * (name != problem.depot)]
        starts = (one.start for one in ledger.started if one.issued.base == name and base.docks)
        loadings = tuple(at for at in starts if at + base.load_minutes > now)
        bases[name] = replace(base, own_stock=tuple(Wave(*one) for one in stock if one[1]), loadings=loadings)
    fleet = [spell for name, group in roster(ledger).items() for spell in _free_spells(ledger, name, group)]
    return _with_pods(replace(problem, bases=bases, waves=tuple(waves), fleet=_named(problem, fleet)), pods)


def beyond_kept(ledger: Ledger) -> Problem:
    """The remainder, for the trips that may change."""
    return holding(remainder(ledger), [trip for trip in ledger.pending if trip.kept])


def holding(left: Problem, trips: Sequence[Trip]) -> Problem:
    """With these trips settled too. What they bring is promised, and their stock and time are taken."""
    if not trips:
        return left
    brought: dict[str, list[tuple[float, int]]] = defaultdict(list)
    busy: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: trip.start):
        times = times_of(left, trip)
        busy[trip.vehicle].append((trip.start, times.back))
        for stop, at in zip(trip.stops, times.complete, strict=True):
            brought[stop.site].append((at, stop.regimens))
    pods = {
        site: replace(
            pod,
            need=_whole_cases(left, pod.need - sum(regimens for _, regimens in brought[site])),
            promised=tuple(sorted((*pod.promised, *_promises(brought[site])))),
        )
        for site, pod in left.every_pod.items()
    }
    bases, waves = {}, left.waves
    for name, base in left.bases.items():
        own = [*base.own_stock, *map(Wave._make, brought[name])]
        leaving = [trip for trip in trips if trip.base == name]
        free = _free_stock([*own, *left.waves * (name == left.depot)], leaving)
        waves = tuple(free[len(own) :]) or waves
        loadings = (*base.loadings, *(trip.start for trip in leaving if base.docks))
        bases[name] = replace(
            base, own_stock=tuple(one for one in free[: len(own)] if one.regimens), loadings=loadings
        )
    fleet = [part for group in left.fleet for part in _around(group, busy[real_name(group.vehicle)])]
    return _with_pods(replace(left, bases=bases, waves=waves, fleet=_named(left, fleet)), pods)


def with_more(left: Problem, extra: Mapping[str, int]) -> Problem:
    """Some PODs are to get more than they lack."""
    every = left.every_pod
    more = {site: replace(every[site], need=every[site].need + regimens) for site, regimens in extra.items()}
    return _with_pods(left, every | more) if more else left


def with_bases_of(left: Problem, trips: Sequence[Trip]) -> Problem:
    """Where a POD has a choice of base, it takes the one that these trips come from, if any does."""
    if not left.choices:
        return left
    visited = {site for trip in trips for site in trip.sites}
    through = {site for site, pod in as_chosen(left, trips).pods.items() if pod.base != left.depot}
    return left.choosing(through | (left.choices.keys() - visited))


def with_only(left: Problem, vehicles: Collection[str]) -> Problem:
    fleet = tuple(group for group in left.fleet if real_name(group.vehicle) in vehicles)
    return _with_pods(replace(left, fleet=fleet), left.every_pod)


def _with_pods(problem: Problem, pods: Mapping[str, Pod]) -> Problem:
    """Where a POD has a choice of base, it starts from its LDC, whose own stock is then of use."""

    def based(site: str, pod: Pod) -> Pod:
        able = {group.base for group in problem.fleet if problem.may_stop(group, site)}
        if not (ldc := pod.optional_ldc) or (ldc in able and problem.depot in able):
            return replace(pod, base=ldc) if ldc else pod
        return replace(pod, base=ldc if ldc in able else problem.depot, optional_ldc=None)

    return replace(
        problem,
        pods={site: based(site, pod) for site, pod in pods.items() if pod.need},
        stocked={site: pod for site, pod in pods.items() if not pod.need},
    )


def _promises(deliveries: Sequence[tuple[float, int]]) -> tuple[Promise, ...]:
    return tuple(Promise(at, regimens, True) for at, regimens in sorted(deliveries))


def _whole_cases(problem: Problem, regimens: float) -> int:
    return max(math.ceil(regimens / problem.regimens_per_case - 1e-9), 0) * problem.regimens_per_case


def _free_stock(receipts: Sequence[Wave], leaving: Sequence[Trip]) -> list[Wave]:
    """Of each receipt, what none of these trips needs then or later."""
    lines = [(at, number, regimens) for number, (at, regimens) in enumerate(receipts)]
    lines = sorted([*lines, *((trip.start + TOLERANCE, len(receipts), -trip.regimens) for trip in leaving)])
    balances = list(accumulate(change for *_, change in lines))
    free = [max(least, 0) for least in accumulate(reversed(balances), min)][::-1]
    steps = {
        number: after - before for (_, number, _), before, after in zip(lines, [0, *free], free, strict=False)
    }
    return [Wave(at, steps[number]) for number, (at, _) in enumerate(receipts)]


def roster(ledger: Ledger) -> dict[str, FleetGroup]:
    """Every vehicle by name, lost or not. Those that have had no name get new ones."""
    named, fleet = ledger.plan.vehicles, ledger.problem.fleet
    outages = {name: ledger.facts.outage_at(name, ledger.now) for name in named}
    lost = {name for name, outage in outages.items() if outage and math.isinf(outage.until)}
    work = Counter(trip.vehicle for trip in ledger.plan.trips)
    out = {one.issued.vehicle for one in ledger.started}
    taken, found = {*named, *work, *ledger.facts.outages}, dict[str, FleetGroup]()
    for group in fleet:
        own = sorted(
            (name for name in named if named[name] == group), key=lambda v: (v not in out, not work[v])
        )
        # The scenario's number may have been lowered for the losses already, or it may not.
        names = [name for name in own if name not in lost][: group.vehicles]
        at_base = sum(one.vehicles for one in fleet if one.base == group.base)
        spare = (name for n in count(1) if (name := vehicle_name(group.base, n, at_base)) not in taken)
        names += [
            *(name for name in own if name in lost),
            *(next(spare) for _ in range(group.vehicles - len(own))),
        ]
        taken.update(names)
        found |= dict.fromkeys(names, group)
    return found


def _free_spells(ledger: Ledger, name: str, group: FleetGroup) -> Iterator[FleetGroup]:
    backs = (one.back for one in ledger.started if one.issued.vehicle == name)
    free = replace(group, vehicles=1, shift_from=max([ledger.now, group.shift_from, *backs]), vehicle=name)
    return _around(free, ledger.facts.outages.get(name, ()))


def _around(group: FleetGroup, busy: Sequence[tuple[float, float]]) -> Iterator[FleetGroup]:
    """The parts of its shift before, between and after these stretches, which are in order."""
    free = group.shift_from
    for since, until in [*busy, (math.inf, math.inf)]:
        if free < min(since, group.shift_until):
            yield replace(group, shift_from=free, shift_until=min(since, group.shift_until))
        free = max(free, until)


def _named(problem: Problem, spells: Sequence[FleetGroup]) -> tuple[FleetGroup, ...]:
    """Those with time to load, each under a name of its own."""
    spells = [
        one for one in spells if one.shift_until > one.shift_from + problem.bases[one.base].load_minutes
    ]
    names = [real_name(one.vehicle) for one in spells]
    several = Counter(names)
    return tuple(
        replace(one, vehicle=f"{name}{_SPELL}{names[:n].count(name)}" if several[name] > 1 else name)
        for n, (name, one) in enumerate(zip(names, spells, strict=True))
    )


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
