"""How one plan's trips differ from another's."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from pipeline.planning.model.plan import Trip

_SAME_START = 0.5  # minutes, since the papers show whole ones


class TripPair(NamedTuple):
    old: Trip | None
    new: Trip | None

    @property
    def trip(self) -> Trip:
        """The new one, if there is one."""
        trip = self.new or self.old
        assert trip
        return trip

    @property
    def change(self) -> str:
        """Empty if there is none."""
        if self.old is None or self.new is None:
            return "cancelled" if self.new is None else "new"
        if self.old.sites != self.new.sites:
            return "route"
        found = {
            "time": abs(self.old.start - self.new.start) >= _SAME_START,
            "load": self.old.stops != self.new.stops,
        }
        return " and ".join(name for name, differs in found.items() if differs)


def paired(old: Iterable[Trip], new: Iterable[Trip]) -> list[TripPair]:
    """Each vehicle's trips with those that they stand in for: the same trip, else route, else the nearest."""
    own: dict[str, tuple[list[Trip], list[Trip]]] = defaultdict(lambda: ([], []))
    for side, trips in enumerate((old, new)):
        for trip in sorted(trips, key=lambda trip: trip.start):
            own[trip.vehicle][side].append(trip)
    tests: list[Callable[[TripPair], bool]] = [
        lambda p: not p.change,
        lambda p: p.change != "route",
        lambda _: True,
    ]
    pairs = []
    for _, (before, after) in sorted(own.items()):
        found = []
        for alike in tests:
            for trip in list(after):
                if fitting := [one for one in before if alike(TripPair(one, trip))]:
                    match = min(fitting, key=lambda one: abs(one.start - trip.start) * (alike is tests[2]))
                    before.remove(match)
                    after.remove(trip)
                    found.append(TripPair(match, trip))
        found += [*(TripPair(trip, None) for trip in before), *(TripPair(None, trip) for trip in after)]
        pairs += sorted(found, key=lambda pair: pair.trip.start)
    return pairs


class SiteDelivery(NamedTuple):
    """A delivery as the site that receives it knows it."""

    site: str
    vehicle: str
    trip: int
    regimens: int
    complete: float
    shipment: int


def unmatched(calls: Iterable[SiteDelivery], others: Iterable[SiteDelivery]) -> list[SiteDelivery]:
    """A trip's number is nothing to the site that waits for it."""
    times = defaultdict(list)
    for one in others:
        times[one.site, one.vehicle, one.regimens].append(one.complete)
    return [
        one
        for one in calls
        if all(abs(one.complete - at) > _SAME_START for at in times[one.site, one.vehicle, one.regimens])
    ]
