"""Converts a problem and a plan to the annealer's state, and a state back to a plan."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from itertools import accumulate

import numpy as np

from pipeline.planning.model.plan import Plan, Stop, Trip, renumbered, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import dry_at, timeline, times_of
from pipeline.planning.model.workload import one_order
from pipeline.planning.search.kernels import state as layout
from pipeline.planning.search.kernels.move_primitives import next_route
from pipeline.planning.search.kernels.state import NONE, TOTAL, State, Table
from pipeline.planning.search.kernels.time_propagation import disruption, vehicle_share
from pipeline.planning.search.vehicle_pool import Steadiness, crews, vehicles_of, working_bases

_ROUND_MOVES = 0.9  # the share of a steady search's moves that may change rounds
_MOST_LOOSE_STOPS = 40
_NEIGHBORS = 30


def to_state(
    problem: Problem, plan: Plan, steady: Steadiness | None = None, baseline: Plan | None = None
) -> State:
    """A plan's trips, at its own times, with spare rows to grow into. No trip may stop at one site twice.

    Its quantities only suggest how to share each vehicle's capacity, and it may run past the end of a shift.
    """
    waves, vehicles, bases = _merged_waves(problem), vehicles_of(problem), working_bases(problem)
    sites, neighbors, customers = _site_tables(problem, steady)
    calls = Counter(site for trip in plan.trips for site in trip.sites)
    visits = max(max(calls.values()) * 3 // 2, len(waves)) + 4 + int(sites["promises"].max())
    loadings = sum(len(problem.bases[base].loadings) for base in bases)
    trips = len(vehicles) * (len(waves) + 2) + 2 * len(plan.trips) + 4
    heads = _heads(problem, plan, steady)
    rounds = _rounds(problem, plan, heads, steady) if steady else {}
    longest = max(len(trip.stops) for trip in plan.trips)
    stops = max(longest, *(min(group.cases, _MOST_LOOSE_STOPS) or group.pallets for group in vehicles))
    stops = min(max([stops, *(2 * len(one) + 8 for one in rounds.values())]), len(customers))
    s = State(
        np.ascontiguousarray(problem.travel, dtype=float),
        neighbors,
        customers,
        sites,
        *_vehicle_tables(problem, steady),
        baseline=_routes(problem, baseline),
        site_evals=np.zeros(2 * len(sites), layout.SITE_EVAL),
        visits=np.zeros((2 * len(sites) + 1, visits), layout.VISIT),  # the last row is working space
        trips=np.zeros(2 * (trips + loadings), layout.TRIP),
        stops=np.zeros((2 * (trips + loadings) + 1, stops), layout.STOP),  # likewise
        vehicle_evals=np.zeros(2 * len(vehicles) + 2, layout.VEHICLE_EVAL),
        bases=np.zeros(len(bases), layout.BASE),
        outflow=np.zeros((2 * len(bases), visits + 1)),
        epochs=np.zeros(len(waves) + 1, layout.EPOCH),
        undo_log=np.zeros((2, max(len(sites), trips)), np.int64),
        docks=np.zeros(len(vehicles) + loadings),
        control=np.zeros(1, layout.CONTROL),
    )
    c, case = s.control[0], problem.regimens_per_case
    c["sites"], c["trips"], c["unused"] = len(sites), trips + loadings, len(vehicles)
    c["case"], c["pallet"], c["steady"] = case, problem.regimens_per_pallet, _ROUND_MOVES if steady else 0
    pods = sites[customers[: len(problem.pods)]]
    c["case_minutes"] = 1 / np.where(np.isinf(pods["rate"]), pods["need"] / 600, pods["rate"]).mean()
    # Typical of a drive between neighbors, against which a move is judged plainly worse.
    c["base_threshold"] = max(0.7, 0.1 * float(problem.travel[customers, neighbors[customers, 2]].mean()))
    c["goal"], c["overtime_cost"] = np.inf, 1
    s.epochs["stock"][1:] = [stock // case for stock in accumulate(waves.values())]
    s.epochs["weight"] = 1
    _add_bases(problem, s, waves)
    _add_trips(problem, plan, s, heads, trips)
    _count_changes(s)
    for head, sites_on_round in rounds.items():
        rows = s.stops[head, : len(sites_on_round)]
        rows["site"] = rows["units"] = [problem.index[site] for site in sites_on_round]
        s.trips["length"][head] = len(rows)
    return s


def _merged_waves(problem: Problem) -> dict[float, int]:
    """The depot's supply. Waves at one instant are one, and those after the need is covered are of no use."""
    waves: dict[float, int] = defaultdict(int)
    supply = problem.supply(problem.depot)
    need = sum(wave.regimens for wave in supply) - problem.spare
    for at, regimens in supply:
        if sum(waves.values()) < need:
            waves[at] += regimens
    return waves or {0.0: 0}


def _site_tables(problem: Problem, steady: Steadiness | None) -> tuple[Table, Table, Table]:
    """The sites, their neighbors, and those that get deliveries."""
    bases, case = working_bases(problem), problem.regimens_per_case
    sites = np.zeros(len(problem.index), layout.SITE)
    sites["base"] = sites["feeds"] = NONE
    sites["unload"] = list(problem.unload_minutes.values())
    sites["receives_from"] = list(map(problem.receives_from_of, problem.index))
    for name, pod in problem.pods.items():
        row = sites[problem.index[name]]
        row["base"], row["rate"] = bases.index(pod.base), pod.rate_per_minute / case
        row["dry_at"], row["need"], row["excused"] = dry_at(pod), pod.need // case, pod.excused
        row["promises"], row["shared"] = len(pod.promised), bool(steady and name in steady.shared)
    for base, name in enumerate(problem.ldcs, start=1):
        row = sites[problem.index[name]]
        row["base"], row["feeds"], row["need"] = 0, base, problem.need_of(name) // case
        row["promises"], row["shared"] = len(problem.supply(name)), True
    sites["urgency"] = sites["need"] / sites["need"][sites["rate"] > 0].mean()
    largest = max(group.pallets for group in problem.fleet)
    sites["most_pallets"] = np.ceil(sites["need"] * case / problem.regimens_per_pallet).clip(
        1, max(largest, 1)
    )

    neighbors = np.zeros((len(sites), _NEIGHBORS), np.int64)
    for base in range(len(bases)):
        members = np.flatnonzero(sites["base"] == base)
        apart = problem.travel[np.ix_(members, members)]
        apart = np.minimum(apart, apart.T) + 0.0
        # A site is its own last neighbor, so that its deliveries can be exchanged with each other.
        np.fill_diagonal(apart, np.inf)
        nearest = members[np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBORS]]
        neighbors[members, : nearest.shape[1]] = nearest
        sites["degree"][members] = nearest.shape[1]
    customers = np.array([problem.index[name] for name in (*problem.pods, *problem.ldcs)], np.int64)
    return sites, neighbors, customers


def _vehicle_tables(problem: Problem, steady: Steadiness | None) -> tuple[Table, Table]:
    """The vehicles, with one more row for the unused trips, and where each group may stop."""
    groups = vehicles_of(problem)
    kinds = {group.name: group for group in groups}
    vehicles = np.zeros(len(groups) + 1, layout.VEHICLE)
    vehicles["relief"] = NONE
    for row, group in zip(vehicles, groups, strict=False):
        row["units"], row["loose"] = group.cases or group.pallets, bool(group.cases)
        row["group"] = list(kinds).index(group.name)
        row["shift_from"], row["shift_until"] = group.shift_from, group.shift_until
    for crew in crews(problem, steady):
        vehicles["lead"][crew], vehicles["relief"][crew[:-1]] = crew[0], crew[1:]
    allowed = [[problem.may_stop(group, site) for site in problem.index] for group in kinds.values()]
    return vehicles, np.array(allowed, bool)


def _routes(problem: Problem, plan: Plan | None) -> Table:
    """By vehicle, padded with zeros. Its vehicles have the names that `vehicle_names` gives."""
    routes: dict[str, list[int]] = {name: [] for name in vehicle_names(problem)}
    for trip in plan.trips if plan else ():
        routes.get(trip.vehicle, []).append(route_of(problem, trip.sites))
    most = max(map(len, routes.values()))
    return np.array([own + [0] * (most - len(own)) for own in routes.values()], np.int64).reshape(
        len(routes), most
    )


def _count_changes(s: State) -> None:
    for vehicle, baseline in enumerate(s.baseline):
        old = Counter(baseline[baseline != 0].tolist())
        new = Counter(s.trips["route"][list(trips_of(s, vehicle))].tolist())
        s.vehicle_evals["changes"][vehicle] = disruption((old - new).total() + (new - old).total())
    s.vehicle_evals["changes"][TOTAL] = s.vehicle_evals["changes"][: len(s.baseline)].sum()


def _heads(problem: Problem, plan: Plan, steady: Steadiness | None) -> dict[str, int]:
    """Each vehicle's row. Where crews share rounds, a name from `vehicle_names` keeps its own."""
    vehicles = vehicles_of(problem)
    own = {
        name: number
        for number, name in enumerate(vehicle_names(problem))
        if plan.vehicles.get(name) == vehicles[number]
    }
    heads = own if steady and steady.relays else {}
    free: dict[FleetGroup, list[int]] = defaultdict(list)
    for number in sorted(set(range(len(vehicles))) - set(heads.values())):
        free[vehicles[number]].append(number)
    return heads | {name: free[group].pop(0) for name, group in plan.vehicles.items() if name not in heads}


def _rounds(
    problem: Problem, plan: Plan, heads: Mapping[str, int], steady: Steadiness
) -> dict[int, tuple[str, ...]]:
    lead = {number: crew[0] for crew in crews(problem, steady) for number in crew}
    routes: dict[int, list[list[str]]] = defaultdict(list)
    for trip in sorted(plan.trips, key=lambda trip: trip.start):
        routes[lead[heads[trip.vehicle]]].append(list(trip.sites))
    rounds = {head: order for head, own in routes.items() if (order := one_order(own))}
    assert len(rounds) == len(routes), "a steady search starts from a steady plan"
    return rounds


def vehicle_names(problem: Problem, working: Sequence[int] | None = None) -> list[str]:
    """Of every vehicle, or of just these, numbered base by base."""
    vehicles = vehicles_of(problem)
    at_base, numbers, found = Counter(group.base for group in vehicles), Counter[str](), []
    for group in vehicles if working is None else [vehicles[number] for number in working]:
        numbers[group.base] += 1
        found.append(group.vehicle or vehicle_name(group.base, numbers[group.base], at_base[group.base]))
    return found


def _add_bases(problem: Problem, s: State, waves: Mapping[float, int]) -> None:
    case, homes = problem.regimens_per_case, [group.base for group in vehicles_of(problem)]
    for row, name in zip(s.bases, working_bases(problem), strict=True):
        base, own = problem.bases[name], homes.count(name)
        row["site"], row["load"] = problem.index[name], base.load_minutes
        row["first_vehicle"], row["vehicles"] = homes.index(name) if own else 0, own
        row["docks"] = (
            base.docks if base.docks and base.docks < own + len(base.loadings) and base.load_minutes else 0
        )
    for epoch, at in enumerate(waves, start=1):
        _add_visit(s, problem.index[problem.depot], trip=NONE, complete=at, epoch=epoch)
    for ldc in problem.ldcs:
        supply = problem.supply(ldc)
        cases = np.diff([stock // case for stock in accumulate(wave.regimens for wave in supply)], prepend=0)
        for wave, capacity in zip(supply, cases, strict=True):
            _add_visit(s, problem.index[ldc], trip=NONE, vehicle=NONE, complete=wave.at, capacity=capacity)
    for site, pod in problem.pods.items():
        for at, amount, counts in pod.promised:
            vehicle = 0 if counts else NONE
            _add_visit(
                s, problem.index[site], trip=NONE, vehicle=vehicle, complete=at, capacity=amount / case
            )


def _add_visit(s: State, site: int, **fields: float) -> None:
    s.site_evals["visits"][site] += 1
    visits = s.visits[site, : s.site_evals["visits"][site]]
    for name, value in fields.items():
        visits[name][-1] = value
    visits[:] = visits[np.argsort(visits["complete"], kind="stable")]


def _add_trips(problem: Problem, plan: Plan, s: State, heads: Mapping[str, int], rows: int) -> None:
    """The rows from `rows` on are in no list: they hold the docks for trips that are settled already."""
    vehicles, bases = vehicles_of(problem), working_bases(problem)
    s.trips["after"] = s.trips["dock"] = s.trips["base"] = NONE
    s.trips["vehicle"][: len(vehicles) + 1] = range(len(vehicles) + 1)
    s.trips["base"][: len(vehicles)] = [bases.index(group.base) for group in vehicles]
    last = list(range(len(vehicles) + 1))

    def append(row: int, head: int) -> None:
        s.trips[row] = s.trips[head]
        s.trips["after"][[last[head], row]] = row, NONE
        s.trips["before"][row], last[head] = last[head], row

    # The depot's trips first, since the LDCs' wait on them.
    ordered = sorted(plan.trips, key=lambda trip: (trip.base != problem.depot, trip.start, trip.number))
    for row, trip in enumerate(ordered, start=len(vehicles) + 1):
        append(row, heads[trip.vehicle])
        _fill_trip(problem, trip, s, row)
    for row in range(len(vehicles) + 1 + len(ordered), rows):
        append(row, len(vehicles))
    settled = [(number, at) for number, base in enumerate(bases) for at in problem.bases[base].loadings]
    for row, (base, at) in enumerate(settled, start=rows):
        s.trips["base"][row], s.trips["start"][row] = base, at
    loading = np.r_[len(vehicles) + 1 : len(vehicles) + 1 + len(ordered), rows : rows + len(settled)]
    for number, docks in enumerate(s.bases["docks"]):
        here = loading[s.trips["base"][loading] == number]
        if docks:
            s.trips["dock"][here[np.argsort(s.trips["start"][here], kind="stable")]] = (
                np.arange(len(here)) % docks
            )
    for head, made in Counter(heads[trip.vehicle] for trip in plan.trips).items():
        s.vehicle_evals["used"][head] = vehicle_share(made)
    s.vehicle_evals[TOTAL] = tuple(s.vehicle_evals[name].sum() for name in s.vehicle_evals.dtype.names or ())


def _set_route(problem: Problem, s: State, row: int, base: str, sites: Sequence[str]) -> None:
    this, rows = s.trips[row], [problem.index[site] for site in sites]
    late = timeline(problem.without_receives_from, base, sites)
    early = timeline(problem, base, sites, -np.inf)
    this["length"], s.stops["site"][row, : len(rows)] = len(rows), rows
    this["minutes"], this["outbound"], this["earliest_back"] = late.back, late.complete[-1], early.back
    this["waiting"], this["route"] = np.dot(late.complete, s.sites["urgency"][rows]), route_of(problem, sites)
    this["no_wait_start"] = problem.receives_from_of(sites[0]) - late.arrive[0]


def route_of(problem: Problem, sites: Sequence[str]) -> int:
    return reduce(next_route, (problem.index[site] for site in sites), 0)


def _fill_trip(problem: Problem, trip: Trip, s: State, row: int) -> None:
    this, home, times = s.trips[row], problem.index[trip.base], times_of(problem, trip)
    vehicle, usage = s.vehicles[this["vehicle"]], s.vehicle_evals[this["vehicle"]]
    arrivals = s.visits[home, : s.site_evals["visits"][home]]
    # A start may have been rounded down to three decimals.
    arrived = arrivals["epoch"][: max((arrivals["complete"] <= trip.start + 1e-3).sum(), 1)]
    _set_route(problem, s, row, trip.base, trip.sites)
    this["start"], this["ready"] = trip.start, np.nan
    this["epoch"], this["wave"] = len(arrived), arrived.max()
    this["rank"] = len(arrived) - 1 - arrived.argmax()
    usage["minutes"] += times.back - max(trip.start, this["no_wait_start"])
    usage["overtime"] = max(times.back - vehicle["shift_until"] - 2e-3, 0)
    for position, (stop, complete) in enumerate(zip(trip.stops, times.complete, strict=True)):
        cases = stop.regimens // problem.regimens_per_case
        units = cases if vehicle["loose"] else problem.pallets_for(stop.regimens)
        s.stops["units"][row, position] = units
        capacity = units if vehicle["loose"] else problem.cases_on(units)
        of_trip = {"trip": row, "epoch": this["epoch"], "vehicle": this["vehicle"]}
        _add_visit(s, problem.index[stop.site], complete=complete, capacity=capacity, **of_trip)


def trips_of(s: State, vehicle: int) -> Iterator[int]:
    row = int(s.trips["after"][vehicle])
    while row != NONE:
        yield row
        row = int(s.trips["after"][row])


def to_plan(problem: Problem, s: State) -> Plan:
    """The state's trips and quantities. It must have been aimed at a target that it meets."""
    sites, vehicles = list(problem.index), vehicles_of(problem)
    cases = {
        (site, int(v["trip"])): round(v["cases"])
        for site in s.customers.tolist()
        for v in s.visits[site, : s.site_evals["visits"][site]]
    }
    working = [vehicle for vehicle in range(len(vehicles)) if s.trips["after"][vehicle] != NONE]
    in_relays = (s.vehicles["relief"] != NONE).any()
    every = vehicle_names(problem)
    named = [every[number] for number in working] if in_relays else vehicle_names(problem, working)
    trips = []
    for vehicle, name in zip(working, named, strict=True):
        for row in trips_of(s, vehicle):
            calls = s.stops["site"][row, : s.trips["length"][row]].tolist()
            stops = tuple(Stop(sites[site], cases[site, row] * problem.regimens_per_case) for site in calls)
            trips.append(Trip(name, 0, vehicles[vehicle].base, round(float(s.trips["start"][row]), 3), stops))
    return Plan(
        renumbered(trips), {name: vehicles[number] for number, name in zip(working, named, strict=True)}
    )
