"""How one plan's trips differ from another's."""

from collections import defaultdict
from collections.abc import Iterable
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
    """Each vehicle's trips with those that they stand in for, in order."""
    own: dict[str, tuple[list[Trip], list[Trip]]] = defaultdict(lambda: ([], []))
    for side, trips in enumerate((old, new)):
        for trip in sorted(trips, key=lambda trip: trip.start):
            own[trip.vehicle][side].append(trip)
    return [
        pair
        for _, trips in sorted(own.items())
        for pair in sorted(_aligned(*trips), key=lambda p: p.trip.start)
    ]


def _aligned(before: list[Trip], after: list[Trip]) -> list[TripPair]:
    """The pairing that keeps both orders and is most alike, found as two texts are compared."""
    row: list[tuple[float, list[TripPair]]] = [(0, [])]
    for new in after:
        row.append((0, [*row[-1][1], TripPair(None, new)]))
    for old in before:
        above, row = row, [(0, [*row[0][1], TripPair(old, None)])]
        for place, new in enumerate(after):
            steps = (
                (above[place + 1], 0.0, TripPair(old, None)),
                (row[place], 0.0, TripPair(None, new)),
                (above[place], _likeness(old, new), TripPair(old, new)),
            )
            (total, pairs), gain, pair = max(steps, key=lambda step: step[0][0] + step[1])
            row.append((total + gain, [*pairs, pair]))
    return row[-1][1]


def _likeness(old: Trip, new: Trip) -> float:
    """Trips with no stop in common are alike only if they start within an hour."""
    if not TripPair(old, new).change:
        return 1e6
    shared = len({*old.sites} & {*new.sites}) / len({*old.sites, *new.sites})
    hours = abs(old.start - new.start) / 60
    return 4 * shared + (old.stops == new.stops) + (1 / (1 + hours) if shared else 1 - hours)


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
