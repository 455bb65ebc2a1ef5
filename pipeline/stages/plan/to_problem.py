"""Joins the scenario, the matrix and the assignment into the problem that planning sees."""

from collections import Counter

from pipeline.errors import InputError
from pipeline.planning.model.problem import Base, FleetGroup, Pod, Problem, Wave
from pipeline.scenario.loading import supply_faults
from pipeline.scenario.model import Scenario, Site
from pipeline.stages.assign.assigned import Assigned


def make_problem(assigned: Assigned) -> Problem:
    scenario, travel, assignment = assigned.scenario, assigned.travel, assigned.assignment
    supply, handling = scenario.settings.supply, scenario.settings.handling
    # Rates from the population were not known when the scenario was read.
    if faults := supply_faults(scenario.path, supply, scenario.sites):
        raise InputError(faults)

    def minutes(site: Site, usual: float) -> float:
        return usual if site.service_minutes is None else site.service_minutes

    return Problem(
        depot=scenario.depot.id,
        bases={s.id: Base(minutes(s, handling.load), s.docks) for s in scenario.sites if s.kind != "pod"},
        pods={
            site.id: Pod(
                assignment.served_by[site.id],
                demand.rate_per_hour / 60,
                demand.opens,
                need,
                assignment.optional.get(site.id),
            )
            for site in scenario.sites
            if (demand := site.demand) and (need := demand.need(supply.regimens_per_case))
        },
        unload_minutes={site.id: minutes(site, handling.unload) for site in scenario.sites},
        travel=travel.minutes,
        waves=tuple(sorted(Wave(wave.at, wave.regimens) for wave in supply.waves)),
        fleet=_fleet(scenario),
        regimens_per_pallet=supply.regimens_per_pallet,
        regimens_per_case=supply.regimens_per_case,
    )


def _fleet(scenario: Scenario) -> tuple[FleetGroup, ...]:
    """A group with no name is called by its size. No two at one base share a name."""
    used = Counter((group.base, group.name) for group in scenario.settings.fleet)
    groups = []
    for group in scenario.settings.fleet:
        name = group.name
        if not name:
            name = f"{group.pallets}-pallet"
            used[group.base, name] += 1
            name += f" ({used[group.base, name]})" if used[group.base, name] > 1 else ""
        groups.append(FleetGroup(name, group.base, group.vehicles, group.pallets))
    return tuple(groups)
