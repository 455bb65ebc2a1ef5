"""Infers the base and the fleet group of each vehicle, for a plan made elsewhere that does not say."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from pipeline.planning.model.checker import TOLERANCE
from pipeline.planning.model.plan import Plan, Trip, trips_by_vehicle
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import timeline


def as_chosen(problem: Problem, trips: Sequence[Trip]) -> Problem:
    """Where a POD has a choice of base, it takes the one whose vehicles stop there most."""
    votes: Counter[str] = Counter()
    for vehicle, own in trips_by_vehicle(trips).items():
        sites = [site for trip in own for site in trip.sites]
        named = [trip.base for trip in own if trip.base]
        fixed = [base for site in sites if site not in problem.choices and (base := problem.served_by(site))]
        by_name = sorted((base for base in problem.bases if vehicle.startswith(base)), key=len)[-1:]
        # With nothing else to go on, it works from an LDC only if the plan takes stock there.
        fed = [
            ldc
            for site in sites
            if (ldc := problem.choices.get(site)) and any(ldc in trip.sites for trip in trips)
        ]
        home = Counter(named or fixed or by_name or fed or [problem.depot]).most_common(1)[0][0]
        for site in sites:
            votes[site] += -1 if home == problem.depot else 1
    return problem.choosing({site for site in problem.choices if votes[site] > 0})


def complete_plan(problem: Problem, trips: Sequence[Trip], fleet_names: Mapping[str, str]) -> Plan:
    """Trips with an empty base get their vehicle's. Where the plan is silent it gets the kindest reading."""
    by_vehicle = trips_by_vehicle(trips)
    homes = {vehicle: _home(problem, own) for vehicle, own in by_vehicle.items()}
    vehicles: dict[str, FleetGroup] = {}
    for base in problem.bases:
        groups = {group.name: group for group in problem.fleet if group.base == base}
        here = [vehicle for vehicle in homes if homes[vehicle] == base]
        vehicles |= {
            vehicle: groups[name] for vehicle in here if (name := fleet_names.get(vehicle)) in groups
        }
        unnamed = {vehicle: by_vehicle[vehicle] for vehicle in here if vehicle not in vehicles}
        vehicles |= _matched(problem, unnamed, list(groups.values()), Counter(vehicles.values()))
    return Plan(tuple(replace(trip, base=trip.base or homes[trip.vehicle]) for trip in trips), vehicles)


def _matched(
    problem: Problem, work: Mapping[str, list[Trip]], groups: list[FleetGroup], taken: Counter[FleetGroup]
) -> dict[str, FleetGroup]:
    """The groups under which fewest rules are broken. Vehicles beyond the fleet break only that rule."""
    groups = sorted((group for group in groups if group.vehicles), key=lambda group: -problem.capacity(group))
    if not work or not groups:
        return {}
    broken = np.array([[_violations(problem, trips, group) for group in groups] for trips in work.values()])
    free = [n for n, group in enumerate(groups) for _ in range(min(group.vehicles - taken[group], len(work)))]
    chosen = broken.argmin(axis=1)
    # Among equals, the heaviest loads get the largest vehicles.
    heaviest = np.array([max(trip.regimens for trip in trips) for trips in work.values()]).clip(min=1)
    ties = np.outer(heaviest / heaviest.max(), free) / (len(groups) * len(work))
    rows, columns = linear_sum_assignment(broken[:, free] + ties)
    chosen[rows] = np.array(free, int)[columns]
    return {vehicle: groups[n] for vehicle, n in zip(work, chosen.tolist(), strict=True)}


def _violations(problem: Problem, trips: list[Trip], group: FleetGroup) -> int:
    found = 0
    for trip in trips:
        pallets = sum(problem.pallets_for(stop.regimens) for stop in trip.stops)
        found += (
            trip.regimens > group.cases * problem.regimens_per_case
            if group.cases
            else pallets > group.pallets
        )
        found += sum(not problem.may_stop(group, site) for site in trip.sites)
        found += trip.start < group.shift_from - TOLERANCE
        found += timeline(problem, group.base, trip.sites, trip.start).back > group.shift_until + TOLERANCE
    return found


def _home(problem: Problem, trips: list[Trip]) -> str:
    """The base that the plan names most, or else the one that serves most of the vehicle's stops."""
    named = Counter(trip.base for trip in trips if trip.base)
    served = Counter(base for trip in trips for site in trip.sites if (base := problem.served_by(site)))
    return (named or served or Counter([problem.depot])).most_common(1)[0][0]
