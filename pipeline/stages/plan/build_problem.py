"""Joins the scenario, the matrix and the assignment into the problem that planning sees."""

import hashlib
import math
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import InputError
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.model.rationing import share_shortage
from pipeline.scenario.fleet_checks import group_names
from pipeline.scenario.loader import short_supply
from pipeline.scenario.scenario import Scenario, Site
from pipeline.stages.assign.assign_stage import Assigned


class Basis(NamedTuple):
    """What a plan was made for, so that a later replanning can tell whether the scenario has changed."""

    waves: list[float]  # their minutes
    digest: str


def basis_of(problem: Problem) -> Basis:
    """`problem` has every POD's full need. The choice of base is no part of it."""
    pods = {site: (pod.whole, pod.opens, pod.on_hand) for site, pod in problem.pods.items()}
    rules = problem.receives_from, {site: sorted(names) for site, names in problem.allowed_fleets.items()}
    facts = pods, problem.waves, problem.fleet, problem.bases, problem.unload_minutes, rules
    digest = hashlib.sha256(repr(facts).encode() + problem.travel.round(2).tobytes())
    return Basis([wave.at for wave in problem.waves], digest.hexdigest()[:16])


def make_problem(assigned: Assigned) -> Problem:
    problem = share_shortage(whole_problem(assigned))
    refuse_short_supply(problem, assigned.scenario, "supply_short")
    if not problem.pods:
        raise InputError.of("nothing_to_plan", assigned.scenario.path.name, short=bool(problem.shortage))
    return problem


def refuse_short_supply(problem: Problem, scenario: Scenario, code: str) -> None:
    """Only now are the rates from the population known, and which PODs an LDC's own stock can reach."""
    supply = scenario.settings.supply
    if problem.shortage and supply.short != "share":
        whole = replace(problem, pods=problem.shortage.claims).choosing(problem.shortage.claims)
        need = sum(pod.need for pod in whole.pods.values())
        raise InputError(short_supply(scenario.path, supply, need, -whole.spare, code))


def whole_problem(assigned: Assigned) -> Problem:
    """With every POD's full need, whatever the supply."""
    scenario, assignment = assigned.scenario, assigned.assignment
    supply, handling, groups = scenario.settings.supply, scenario.settings.handling, scenario.settings.fleet

    def minutes(site: Site, usual: float) -> float:
        return usual if site.service_minutes is None else site.service_minutes

    problem = Problem(
        depot=scenario.depot.id,
        bases={
            site.id: Base(
                minutes(site, handling.load), site.docks, (Wave(0.0, site.on_hand),) * bool(site.on_hand)
            )
            for site in scenario.sites
            if site.kind != "pod"
        },
        pods={
            site.id: Pod(
                assignment.served_by[site.id],
                math.inf if demand.due else demand.rate_per_hour / 60,
                demand.opens,
                site.need(supply.regimens_per_case),
                assignment.optional.get(site.id),
                site.on_hand,
                demand.whole,
                closes=demand.closes,
            )
            for site in scenario.sites
            if (demand := site.demand)
        },
        unload_minutes={site.id: minutes(site, handling.unload) for site in scenario.sites},
        travel=assigned.travel.minutes,
        waves=tuple(sorted(Wave(wave.at, wave.regimens) for wave in supply.waves)),
        fleet=tuple(
            FleetGroup(
                name,
                one.base,
                one.vehicles,
                one.pallets,
                one.cases,
                one.shift_from,
                one.shift_until or math.inf,
            )
            for name, one in zip(group_names(groups), groups, strict=True)
        ),
        regimens_per_pallet=supply.regimens_per_pallet,
        regimens_per_case=supply.regimens_per_case,
        receives_from=scenario.receives_from,
        allowed_fleets={site: frozenset(names) for site, names in scenario.allowed_fleets.items()},
    )
    pods = {site: _with_only_able_base(problem, site, pod) for site, pod in problem.pods.items()}
    return replace(
        problem,
        pods={site: pod for site, pod in pods.items() if pod.need},
        stocked={site: pod for site, pod in pods.items() if not pod.need},
    )


def _with_only_able_base(problem: Problem, site: str, pod: Pod) -> Pod:
    """There is no choice of base where only one has a vehicle that may stop."""
    if site not in problem.choices:
        return pod
    able = {group.base for group in problem.fleet if group.vehicles and problem.may_stop(group, site)}
    bases = able & {problem.depot, problem.choices[site]}
    return replace(pod, base=bases.pop(), optional_ldc=None) if len(bases) == 1 else pod
