"""Completes a plan made elsewhere, which need not say where its vehicles are based or how large they are."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipeline.planning.model.plan import Plan, Trip
from pipeline.planning.model.problem import FleetGroup, Problem


def as_chosen(problem: Problem, trips: Sequence[Trip]) -> Problem:
    """Where a POD has a choice of base, it takes the one whose vehicles stop there most."""
    by_vehicle: dict[str, list[Trip]] = defaultdict(list)
    for trip in trips:
        by_vehicle[trip.vehicle].append(trip)
    votes: Counter[str] = Counter()
    for vehicle, own in by_vehicle.items():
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
    by_vehicle: dict[str, list[Trip]] = defaultdict(list)
    for trip in trips:
        by_vehicle[trip.vehicle].append(trip)
    homes = {vehicle: _home(problem, own) for vehicle, own in by_vehicle.items()}
    heaviest = {
        vehicle: max(sum(problem.pallets_for(stop.regimens) for stop in trip.stops) for trip in own)
        for vehicle, own in by_vehicle.items()
    }

    vehicles: dict[str, FleetGroup] = {}
    for base in problem.bases:
        groups = {group.name: group for group in problem.fleet if group.base == base}
        here = sorted((vehicle for vehicle in homes if homes[vehicle] == base), key=lambda v: -heaviest[v])
        vehicles |= {
            vehicle: groups[name] for vehicle in here if (name := fleet_names.get(vehicle)) in groups
        }
        taken = Counter(vehicles.values())
        largest_first = sorted((g for g in groups.values() if g.vehicles), key=lambda group: -group.pallets)
        free = [group for group in largest_first for _ in range(group.vehicles - taken[group])]
        # Vehicles beyond the fleet count as the largest, so that they break one rule and not two.
        free += largest_first[:1] * len(here)
        vehicles |= zip([vehicle for vehicle in here if vehicle not in vehicles], free, strict=False)
    return Plan(tuple(replace(trip, base=trip.base or homes[trip.vehicle]) for trip in trips), vehicles)


def _home(problem: Problem, trips: list[Trip]) -> str:
    """The base that the plan names most, or else the one that serves most of the vehicle's stops."""
    named = Counter(trip.base for trip in trips if trip.base)
    served = Counter(base for trip in trips for site in trip.sites if (base := problem.served_by(site)))
    return (named or served or Counter([problem.depot])).most_common(1)[0][0]
