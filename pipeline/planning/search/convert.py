"""Between a plan and the annealer's state."""

from collections import Counter, defaultdict
from itertools import accumulate

import numpy as np

from pipeline.planning.model.plan import Plan, Stop, Trip, renumbered, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.search import state as layout
from pipeline.planning.search.accounts import DUST
from pipeline.planning.search.state import NONE, State, Table

_NEIGHBOURS = 30


def _bases(problem: Problem) -> list[str]:
    return [problem.depot, *problem.ldcs]


def _vehicles(problem: Problem) -> list[FleetGroup]:
    """The group of each vehicle, base by base."""
    groups = (group for base in _bases(problem) for group in problem.fleet if group.base == base)
    return [group for group in groups for _ in range(group.vehicles)]


def to_state(problem: Problem, plan: Plan) -> State:
    """A valid plan's trips, at its own times, with room to grow. No trip may stop at one site twice."""
    waves, vehicles = _merged_waves(problem), _vehicles(problem)
    sites, neighbours, pickable = _sites(problem)
    most_visits = max(Counter(site for trip in plan.trips for site in trip.sites).values())
    visits = max(most_visits + most_visits // 2, len(waves)) + 4
    trips = len(vehicles) * (len(waves) + 2) + 2 * len(plan.trips) + 4
    stops = min(max(group.pallets for group in vehicles), len(pickable))
    s = State(
        travel=np.ascontiguousarray(problem.travel, dtype=float),
        neighbours=neighbours,
        pickable=pickable,
        sites=sites,
        accounts=np.zeros(2 * len(sites), layout.ACCOUNT),
        visits=np.zeros((2 * len(sites) + 1, visits), layout.VISIT),  # the last row is working space
        trips=np.zeros(2 * trips, layout.TRIP),
        stops=np.zeros((2 * trips + 1, stops), layout.STOP),  # likewise
        bases=np.zeros(len(_bases(problem)), layout.BASE),
        draws=np.zeros((2 * len(_bases(problem)), visits + 1)),
        epochs=np.zeros(len(waves) + 1, layout.EPOCH),
        journal=np.zeros((2, max(len(sites), trips)), np.int64),
        docks=np.zeros(len(vehicles)),
        control=np.zeros(1, layout.CONTROL),
    )
    c = s.control[0]
    c["sites"], c["trips"], c["unused"] = len(sites), trips, len(vehicles)
    c["case"], c["pallet"] = problem.regimens_per_case, problem.regimens_per_pallet
    c["case_minutes"] = 1 / sites["rate"][sites["rate"] > 0].mean()
    s.epochs["stock"][1:] = [stock // problem.regimens_per_case for stock in accumulate(waves.values())]
    s.epochs["weight"] = 1

    depot = problem.index[problem.depot]
    s.accounts["visits"][depot] = len(waves)
    s.visits["complete"][depot, : len(waves)] = list(waves)
    s.visits["epoch"][depot, : len(waves)] = range(1, len(waves) + 1)
    homes = [group.base for group in vehicles]
    for row, name in zip(s.bases, _bases(problem), strict=True):
        base = problem.bases[name]
        row["site"], row["load"] = problem.index[name], base.load_minutes
        row["first_vehicle"], row["vehicles"] = homes.index(name), homes.count(name)
        row["docks"] = (
            base.docks if base.docks and base.docks < homes.count(name) and base.load_minutes else 0
        )
    _add_trips(problem, plan, s)
    return s


def _merged_waves(problem: Problem) -> dict[float, int]:
    """Waves at one instant are one wave, and those after the need is covered are of no use."""
    waves: dict[float, int] = defaultdict(int)
    need = sum(pod.need for pod in problem.pods.values())
    for at, regimens in problem.waves:
        if sum(waves.values()) < need:
            waves[at] += regimens
    return waves


def _sites(problem: Problem) -> tuple[Table, Table, Table]:
    bases, case = _bases(problem), problem.regimens_per_case
    sites = np.zeros(len(problem.index), layout.SITE)
    sites["base"] = sites["feeds"] = NONE
    sites["unload"] = list(problem.unload_minutes.values())
    for name, pod in problem.pods.items():
        row = sites[problem.index[name]]
        row["base"], row["rate"] = bases.index(pod.base), pod.rate_per_minute / case
        row["opens"], row["need"] = pod.opens, pod.need // case
    for base, name in enumerate(problem.ldcs, start=1):
        row = sites[problem.index[name]]
        row["base"], row["feeds"], row["need"] = 0, base, sites["need"][sites["base"] == base].sum()
    sites["urgency"] = sites["need"] / sites["need"][sites["rate"] > 0].mean()
    largest = max(group.pallets for group in problem.fleet)
    sites["most_pallets"] = np.minimum(np.ceil(sites["need"] * case / problem.regimens_per_pallet), largest)

    neighbours = np.zeros((len(sites), _NEIGHBOURS), np.int64)
    for base in range(len(bases)):
        members = np.flatnonzero(sites["base"] == base)
        apart = problem.travel[np.ix_(members, members)]
        apart = np.minimum(apart, apart.T) + 0.0
        # A site is its own last neighbour, so that its deliveries can be exchanged with each other.
        np.fill_diagonal(apart, np.inf)
        nearest = members[np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURS]]
        neighbours[members, : nearest.shape[1]] = nearest
        sites["choices"][members] = nearest.shape[1]
    pickable = np.array([problem.index[name] for name in (*problem.pods, *problem.ldcs)], np.int64)
    return sites, neighbours, pickable


def _add_trips(problem: Problem, plan: Plan, s: State) -> None:
    vehicles, bases = _vehicles(problem), _bases(problem)
    s.trips["after"] = s.trips["dock"] = s.trips["base"] = NONE
    free: dict[FleetGroup, list[int]] = defaultdict(list)
    for number, group in enumerate(vehicles):
        head = s.trips[number]
        head["vehicle"], head["base"], head["pallets"] = number, bases.index(group.base), group.pallets
        free[group].append(number)
    s.trips["vehicle"][len(vehicles)] = len(vehicles)
    heads = {vehicle: free[group].pop(0) for vehicle, group in plan.vehicles.items()}
    last = list(range(len(vehicles) + 1))

    def append(row: int, head: int) -> None:
        s.trips[row] = s.trips[head]
        s.trips["after"][[last[head], row]] = row, NONE
        s.trips["before"][row], last[head] = last[head], row

    # The depot's trips first, since the LDCs' wait on them.
    ordered = sorted(plan.trips, key=lambda trip: (trip.base != problem.depot, trip.start, trip.number))
    loaded: Counter[str] = Counter()
    for row, trip in enumerate(ordered, start=len(vehicles) + 1):
        append(row, heads[trip.vehicle])
        if docks := s.bases[bases.index(trip.base)]["docks"]:
            s.trips["dock"][row] = loaded[trip.base] % docks
        loaded[trip.base] += 1
        _fill_trip(problem, trip, s, row)
    for row in range(len(vehicles) + 1 + len(ordered), len(s.trips) // 2):
        append(row, len(vehicles))
    s.control["minutes"] = s.trips["minutes"].sum()


def _fill_trip(problem: Problem, trip: Trip, s: State, row: int) -> None:
    this, home = s.trips[row], problem.index[trip.base]
    arrivals = s.visits[home, : s.accounts["visits"][home]]
    arrived = arrivals["epoch"][arrivals["complete"] <= trip.start + DUST]
    offsets, this["minutes"] = problem.timeline(trip.base, trip.sites)
    this["outbound"] = offsets[-1]
    this["waiting"] = np.dot(offsets, s.sites["urgency"][[problem.index[site] for site in trip.sites]])
    this["start"], this["ready"], this["length"] = trip.start, np.nan, len(trip.stops)
    this["epoch"], this["wave"] = len(arrived), arrived.max()
    this["rank"] = len(arrived) - 1 - arrived.argmax()
    for position, (stop, offset) in enumerate(zip(trip.stops, offsets, strict=True)):
        site, pallets = problem.index[stop.site], problem.pallets_for(stop.regimens)
        s.stops[row, position] = site, pallets
        s.accounts["visits"][site] += 1
        visits = s.visits[site, : s.accounts["visits"][site]]
        visit = visits[-1]
        visit["trip"], visit["epoch"], visit["vehicle"] = row, this["epoch"], this["vehicle"]
        visit["complete"], visit["room"] = trip.start + offset, problem.cases_on(pallets)
        visits[:] = visits[np.argsort(visits["complete"], kind="stable")]


def to_plan(problem: Problem, s: State) -> Plan:
    """The state's trips and quantities. It must have been aimed at a target that it meets."""
    names, bases, vehicles = list(problem.index), _bases(problem), _vehicles(problem)
    cases = {
        (site, int(v["trip"])): round(v["cases"])
        for site in s.pickable.tolist()
        for v in s.visits[site, : s.accounts["visits"][site]]
    }
    working = [vehicle for vehicle in range(len(vehicles)) if s.trips["after"][vehicle] != NONE]
    numbers: Counter[str] = Counter()
    trips, groups = [], {}
    for vehicle in working:
        group = vehicles[vehicle]
        numbers[group.base] += 1
        name = vehicle_name(
            group.base, numbers[group.base], int(s.bases[bases.index(group.base)]["vehicles"])
        )
        groups[name] = group
        row = int(s.trips["after"][vehicle])
        while row != NONE:
            sites = s.stops["site"][row, : s.trips["length"][row]].tolist()
            stops = tuple(Stop(names[site], cases[site, row] * problem.regimens_per_case) for site in sites)
            trips.append(Trip(name, 0, group.base, round(float(s.trips["start"][row]), 3), stops))
            row = int(s.trips["after"][row])
    return Plan(renumbered(trips), groups)
