"""Joins the scenario, the matrix and the assignment into the problem that planning sees."""

import math
from dataclasses import replace

from pipeline.messages import InputError
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.planning.model.rationing import share_shortage
from pipeline.scenario.fleet_checks import group_names
from pipeline.scenario.loader import short_supply
from pipeline.scenario.scenario import Scenario, Site
from pipeline.stages.assign.assign_stage import Assigned


def make_problem(assigned: Assigned) -> Problem:
    problem = with_supply_settled(whole_problem(assigned), assigned.scenario)
    if not problem.pods:
        raise InputError.of("nothing_to_plan", assigned.scenario.path.name, short=bool(problem.shortage))
    return problem


def with_supply_settled(problem: Problem, scenario: Scenario, *, in_mid_event: bool = False) -> Problem:
    """Only now are the rates from the population known, and which PODs an LDC's own stock can reach."""
    supply = scenario.settings.supply
    if problem.spare < 0 and supply.short != "share":
        need = sum(pod.need for pod in problem.pods.values())
        code = "supply_short_now" if in_mid_event else "supply_short"
        raise InputError(short_supply(scenario.path, supply, need, -problem.spare, code))
    return share_shortage(problem)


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
            )
            for site in scenario.sites
            if (demand := site.demand) and demand.whole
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
