"""Changes that a planner could make, and a quick trial of what each would gain."""

import math
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import NamedTuple

from pipeline.phrases import count
from pipeline.planning.bound.direct_bound import direct_bound
from pipeline.planning.bound.relaxation import relax
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import FleetGroup, Problem, Wave
from pipeline.planning.search.annealing_chain import Chain
from pipeline.planning.search.state_conversion import to_state
from pipeline.planning.search.vehicle_pool import working_bases
from pipeline.planning.solving.optimizer import Optimum, cores, search_work
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.wording import Wording

EASED_MINUTES = 30
_SHIFT_MINUTES = 60
_MORE_VEHICLES, _MORE_STOCK = 0.25, 0.1  # as shares
_TRIAL_WORK, _LEAST_TRIAL_WORK, _WORK_PER_SECOND = 0.025, 400_000, 100_000
_BLOCKS = 20
_MOST_TRIALS = 8


class Remedy(NamedTuple):
    cause: str  # what it eases, as a sentence
    change: str  # to follow "A trial with"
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


def fleet_remedies(problem: Problem, words: Wording) -> Iterator[Remedy]:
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
            cause = f"The {count(total, 'vehicle') if total > 1 else 'one vehicle'} at {words.site(base)}."
            change = f"{more:,} more" + f' of "{group.name}"' * (len({one.name for one in here}) > 1)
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
                f"The docks at {words.site(name)}.", count(more, "more dock"), replace(problem, bases=wider)
            )
    for group in (group for group in groups if not group.vehicle):
        cause = f'The shift of "{group.name}" at {words.site(group.base)}.'
        if sooner := min(group.shift_from, _SHIFT_MINUTES):
            change = f"it starting {sooner:g} minutes sooner"
            yield Remedy(
                cause,
                change,
                _with_group(problem, group, replace(group, shift_from=group.shift_from - sooner)),
            )
        if group.shift_until < math.inf:
            change = f"it ending {_SHIFT_MINUTES} minutes later"
            yield Remedy(
                cause,
                change,
                _with_group(problem, group, replace(group, shift_until=group.shift_until + _SHIFT_MINUTES)),
            )


def stock_sooner(problem: Problem, at: float, cause: str) -> Iterator[Remedy]:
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
        change = f"{count(moved, 'regimen')} moved from the last wave to the first"
        yield Remedy(cause, change, replace(problem, waves=waves))


def hours_later(problem: Problem, sites: Collection[str], cause: str, change: str) -> Remedy:
    later = problem.with_pods(
        lambda site, pod: replace(pod, opens=pod.opens + EASED_MINUTES * (site in sites))
    )
    return Remedy(cause, change, later)


def gates_sooner(problem: Problem, sites: Collection[str], cause: str) -> Remedy:
    sooner = min(EASED_MINUTES, *(problem.receives_from[site] for site in sites))
    gates = {site: gate - sooner * (site in sites) for site, gate in problem.receives_from.items()}
    return Remedy(
        cause,
        f"{'them' if len(sites) > 1 else 'it'} open {sooner:g} minutes sooner",
        replace(problem, receives_from=gates),
    )
