"""Changes that a planner could make, and a quick trial of what each would gain."""

import math
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import Message
from pipeline.planning.bound.direct_bound import direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import FleetGroup, Problem, Wave
from pipeline.planning.search.annealing_chain import Chain
from pipeline.planning.search.state_conversion import to_state
from pipeline.planning.search.vehicle_pool import working_bases
from pipeline.planning.solving.optimizer import Optimum, cores, search_work
from pipeline.planning.solving.search_budget import Effort

EASED_MINUTES = 30
_SHIFT_MINUTES = 60
_MORE_VEHICLES, _MORE_STOCK = 0.25, 0.1  # as shares
_TRIAL_WORK, _LEAST_TRIAL_WORK, _WORK_PER_SECOND = 0.025, 400_000, 100_000
_BLOCKS = 20
_MOST_TRIALS = 8


class Remedy(NamedTuple):
    cause: Message  # what it eases
    change: Message
    problem: Problem


def best_remedy(found: Optimum, remedies: Sequence[Remedy], effort: Effort) -> tuple[Remedy, int] | None:
    """The one that gains most, and its whole minutes. The same trial with no change must not gain as much."""
    problems = [remedy.problem for remedy in remedies[:_MOST_TRIALS]]
    needs_control = found.bound - found.slack > 0.5 and problems
    work = max(
        _TRIAL_WORK * effort.scale * search_work(len(found.problem.pods), found.steady), _LEAST_TRIAL_WORK
    )
    work = min(work, max(_WORK_PER_SECOND * (effort.seconds or math.inf), _LEAST_TRIAL_WORK))
    with ThreadPoolExecutor(cores()) as pool:
        slacks = list(
            pool.map(lambda one: _trial(found, one, work), problems + [found.problem] * bool(needs_control))
        )
    baseline = slacks.pop() if needs_control else found.slack
    gains = [math.floor(slack - baseline + 0.01) for slack in slacks]
    return (remedies[gains.index(max(gains))], max(gains)) if max(gains, default=0) >= 1 else None


def _trial(found: Optimum, problem: Problem, work: float) -> float:
    groups = dict(zip(found.problem.fleet, problem.fleet, strict=True))
    plan = Plan(found.plan.trips, {name: groups[group] for name, group in found.plan.vehicles.items()})
    steady = found.steady
    chain, bound = (
        Chain.start(to_state(problem, plan, steady), found.slack - 0.01, 0),
        direct_bound(relax(problem)),
    )
    chain.record(bound)
    for block in range(_BLOCKS):
        chain.run(int(work / _BLOCKS), 0.5 + 0.5 * block / _BLOCKS, bound)
    return chain.slack


def _with_group(problem: Problem, old: FleetGroup, new: FleetGroup) -> Problem:
    return replace(problem, fleet=tuple(new if group == old else group for group in problem.fleet))


def fleet_remedies(problem: Problem) -> Iterator[Remedy]:
    """More vehicles, then more docks, then longer shifts."""
    bases = working_bases(problem)
    groups = sorted(
        (one for one in problem.fleet if one.base in bases and one.vehicles),
        key=lambda one: (-one.vehicles * problem.capacity(one), -one.shift_until, one.shift_from),
    )
    for base in bases:
        here = [group for group in groups if group.base == base]
        total = (
            len({group.vehicle.partition("\0")[0] for group in here})
            if here and here[0].vehicle
            else sum(group.vehicles for group in here)
        )
        for group in here[:1]:
            more = math.ceil(total * _MORE_VEHICLES)
            cause = Message("cause_vehicles", vehicles=total, base=base)
            named = group.name if len({one.name for one in here}) > 1 else ""
            change = Message("more_vehicles", vehicles=more, fleet=named)
            yield Remedy(
                cause, change, _with_group(problem, group, replace(group, vehicles=group.vehicles + more))
            )
    for name in bases:
        if (docks := problem.bases[name].docks) and docks < sum(
            one.vehicles for one in groups if one.base == name
        ):
            more = math.ceil(docks * _MORE_VEHICLES)
            wider = {**problem.bases, name: replace(problem.bases[name], docks=docks + more)}
            yield Remedy(
                Message("cause_docks", base=name),
                Message("more_docks", docks=more),
                replace(problem, bases=wider),
            )
    for group in (group for group in groups if not group.vehicle):
        cause = Message("cause_shift", fleet=group.name, base=group.base)
        if sooner := min(group.shift_from, _SHIFT_MINUTES):
            change = Message("shift_sooner", minutes=sooner)
            yield Remedy(
                cause,
                change,
                _with_group(problem, group, replace(group, shift_from=group.shift_from - sooner)),
            )
        if group.shift_until < math.inf:
            change = Message("shift_later", minutes=_SHIFT_MINUTES)
            yield Remedy(
                cause,
                change,
                _with_group(problem, group, replace(group, shift_until=group.shift_until + _SHIFT_MINUTES)),
            )


def stock_sooner(problem: Problem, at: float, cause: Message) -> Iterator[Remedy]:
    """Some of the last wave comes with the first."""
    first, last = problem.waves[0], problem.waves[-1]
    before = sum(wave.regimens for wave in problem.waves if wave.at < at)
    if before and first.regimens:
        wanted = _MORE_STOCK * before
        step = 10 ** max(math.floor(math.log10(wanted)) - 1, 0)
        case = problem.regimens_per_case
        moved = min(math.ceil(math.ceil(wanted / step) * step / case) * case, last.regimens)
        waves = (
            Wave(first.at, first.regimens + moved),
            *problem.waves[1:-1],
            Wave(last.at, last.regimens - moved),
        )
        yield Remedy(cause, Message("stock_sooner", regimens=moved), replace(problem, waves=waves))


def hours_later(problem: Problem, sites: Collection[str], cause: Message, change: Message) -> Remedy:
    later = problem.with_pods(
        lambda site, pod: replace(pod, opens=pod.opens + EASED_MINUTES * (site in sites))
    )
    return Remedy(cause, change, later)


def receiving_sooner(problem: Problem, sites: Collection[str], cause: Message) -> Remedy:
    sooner = min(EASED_MINUTES, *(problem.receives_from[site] for site in sites))
    eased = {site: minute - sooner * (site in sites) for site, minute in problem.receives_from.items()}
    change = Message("receiving_sooner", sites=sites, minutes=sooner)
    return Remedy(cause, change, replace(problem, receives_from=eased))
