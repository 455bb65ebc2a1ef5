"""The edits that a planner can make. They move stops and starts, and leave the rest to `retime`."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline.messages import InputError
from pipeline.planning.model.plan import Plan, Stop, Trip, vehicle_name
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.model.timeline import timeline


class MoveStop(NamedTuple):
    vehicle: str
    trip: int
    site: str
    to_vehicle: str
    to_trip: int | None = None  # by default the one that suits; 0 for a trip of its own


class MovePod(NamedTuple):
    site: str
    to_vehicle: str


class Reorder(NamedTuple):
    vehicle: str
    trip: int
    site: str
    position: int  # from 0
    everywhere: bool = False  # on the vehicle's other trips too


class Delay(NamedTuple):
    vehicle: str
    trip: int
    minutes: float  # below 0 to bring it forward


PlanEdit = MoveStop | MovePod | Reorder | Delay


@dataclass(eq=False)
class DraftTrip:
    """A trip while it is being changed."""

    vehicle: str
    base: str
    start: float  # as it was, which keeps the trips in their order
    not_before: float
    arrivals: int  # how many deliveries had reached its LDC by then
    stops: list[Stop]


def spare_vehicles(problem: Problem, plan: Plan) -> dict[str, FleetGroup]:
    """A name for one more vehicle of each group that has any to spare."""
    working = {trip.vehicle for trip in plan.trips}
    used, spares = Counter(plan.vehicles.get(vehicle) for vehicle in working), dict[str, FleetGroup]()
    for group in problem.fleet:
        if used[group] < group.vehicles and group.vehicle:
            spares[group.vehicle] = group
        elif used[group] < group.vehicles:
            size = sum(one.vehicles for one in problem.fleet if one.base == group.base)
            names = (vehicle_name(group.base, n, size) for n in range(1, size + len(working) + 2))
            spares[next(name for name in names if name not in working and name not in spares)] = group
    return spares


def rearrange(
    problem: Problem, drafts: dict[Trip, DraftTrip], edit: PlanEdit, group: FleetGroup | None
) -> list[DraftTrip]:
    """`group` is that of the vehicle which gains a stop."""
    every = list(drafts.values())
    by_number = {(trip.vehicle, trip.number): draft for trip, draft in drafts.items()}

    def find(vehicle: str, number: int) -> DraftTrip:
        if (vehicle, number) not in by_number:
            raise InputError.of("no_such_trip", trip=number, vehicle=vehicle)
        return by_number[vehicle, number]

    if isinstance(edit, Delay):
        draft = find(edit.vehicle, edit.trip)
        draft.not_before = max(draft.start + edit.minutes, 0)
    elif isinstance(edit, Reorder):
        draft = find(edit.vehicle, edit.trip)
        draft.stops.insert(max(edit.position, 0), _taken(draft, edit.site))
        for other in every if edit.everywhere else ():
            if other.vehicle == edit.vehicle:
                _follow(other, _sites(draft.stops), edit.site)
    elif group is None:
        raise InputError.of("no_such_driver", vehicle=edit.to_vehicle)
    elif isinstance(edit, MoveStop):
        source = find(edit.vehicle, edit.trip)
        target = find(edit.to_vehicle, edit.to_trip) if edit.to_trip else None
        if edit.to_trip is None:
            target = _suitable(problem, [one for one in every if one is not source], source, edit.to_vehicle)
        _move(problem, edit.site, source, target or _added(every, source, edit.to_vehicle, group))
    else:
        sources = [one for one in every if one.vehicle != edit.to_vehicle and edit.site in _sites(one.stops)]
        for source in sorted(sources, key=lambda one: one.start):
            free = [one for one in every if edit.site not in _sites(one.stops)]
            target = _suitable(problem, free, source, edit.to_vehicle)
            _move(problem, edit.site, source, target or _added(every, source, edit.to_vehicle, group))
    return [draft for draft in every if draft.stops]


def _sites(stops: Sequence[Stop]) -> list[str]:
    return [stop.site for stop in stops]


def _taken(outing: DraftTrip, site: str) -> Stop:
    if site not in _sites(outing.stops):
        raise InputError.of("no_such_stop", site=site)
    return outing.stops.pop(_sites(outing.stops).index(site))


def _follow(draft: DraftTrip, order: list[str], site: str) -> None:
    """Puts the site after those that come before it in `order`, or else before those that come after it."""
    if site in _sites(draft.stops) and len({*order} & {*_sites(draft.stops)}) > 1:
        stop, sites = _taken(draft, site), _sites(draft.stops)
        after = [place + 1 for place, one in enumerate(sites) if one in order[: order.index(site)]]
        draft.stops.insert(max(after) if after else min(map(sites.index, {*order} & {*sites})), stop)


def _suitable(problem: Problem, drafts: list[DraftTrip], source: DraftTrip, vehicle: str) -> DraftTrip | None:
    """The vehicle's nearest trip in time, of those that draw on the same waves."""

    def wave(draft: DraftTrip) -> int:
        return sum(one.at <= draft.start + 0.02 for one in problem.waves)

    alike = [one for one in drafts if one.vehicle == vehicle and wave(one) == wave(source)]
    return min(alike, key=lambda one: abs(one.start - source.start), default=None)


def _added(every: list[DraftTrip], like: DraftTrip, vehicle: str, group: FleetGroup) -> DraftTrip:
    # A stop that passes from the depot to an LDC has to wait for the first delivery there.
    arrivals = like.arrivals if like.base == group.base else 1
    every.append(replace(like, vehicle=vehicle, base=group.base, arrivals=arrivals, stops=[]))
    return every[-1]


def _move(problem: Problem, site: str, source: DraftTrip, target: DraftTrip) -> None:
    """To where it lengthens the trip least. A trip that calls there already takes the load."""
    stop, sites = _taken(source, site), _sites(target.stops)
    if site in sites:
        place = sites.index(site)
        target.stops[place] = Stop(site, stop.regimens + target.stops[place].regimens)
        return

    def length(place: int) -> tuple[float, int]:
        route = [*sites[:place], site, *sites[place:]]
        return round(timeline(problem, target.base, route, target.start).back, 3), -place

    target.stops.insert(min(range(len(sites) + 1), key=length), stop)
