"""What a provider says about one address."""

from dataclasses import dataclass
from typing import NamedTuple

from geo.boundaries.states import states
from geo.geocoding.address_parsing import Address
from geo.geodesy import Point, meters_between

ONE_PLACE_M = 300  # a campus may carry its address on several buildings
MOST_CANDIDATES = 5
AGREE_M = 500
DISAGREE_M = 1000


class Query(NamedTuple):
    address: Address
    name: str = ""  # of the facility; it is never sent anywhere


class Candidate(NamedTuple):
    text: str
    point: Point

    def __str__(self) -> str:
        return f"{self.text.replace(';', ',')} at {self.point[1]:.6f}, {self.point[0]:.6f}"


@dataclass(frozen=True)
class Match:
    point: Point | None
    method: str = ""
    doubt: str = ""  # why it has no point, or why a person should look at the one it has
    candidates: tuple[Candidate, ...] = ()  # the one chosen comes first

    @property
    def trusted(self) -> bool:
        return self.point is not None and not self.doubt


def one_of(candidates: list[Candidate], method: str, doubt: str, within_m: float = ONE_PLACE_M) -> Match:
    """The most central of places that lie together. Of places that lie apart, none is chosen."""
    points = [[candidate.point] for candidate in candidates[:200]]
    apart = meters_between(points, [[point for (point,) in points]])
    if apart.max() <= within_m:
        chosen = candidates[apart.sum(axis=1).argmin()]
        return Match(chosen.point, method, doubt, (chosen,))
    distinct = [candidates[row] for row in range(len(points)) if (apart[row, :row] > within_m).all()]
    doubt = f"it fits places {apart.max() / 1000:.1f} km apart"
    return Match(None, "", doubt, tuple((distinct if distinct[1:] else candidates)[:MOST_CANDIDATES]))


def better_of(earlier: Match, later: Match) -> Match:
    """Of two providers' answers, the earlier of which was not trusted."""
    chosen = max(earlier, later, key=lambda one: (one.trusted, bool(one.point), one.method != "street"))
    other = later if chosen is earlier else earlier
    candidates = tuple(dict.fromkeys([*chosen.candidates, *other.candidates]))[:MOST_CANDIDATES]
    doubt = chosen.doubt if chosen.point else f"{earlier.doubt}, and {later.doubt}"
    apart_m = meters_between(earlier.point, later.point) if earlier.point and later.point else 0
    if later.trusted and earlier.method in ("address_points", "osm_address") and apart_m > DISAGREE_M:
        doubt = f"{earlier.method} and {later.method} put it {apart_m / 1000:.1f} km apart"
    return Match(chosen.point, chosen.method, doubt, candidates)


def in_another_state(address: Address, point: Point) -> bool:
    return any(state.code == address.state and not state.box.holds(*point) for state in states())


def point_of(longitude: str | float, latitude: str | float) -> Point:
    """From a service's reply. Raises ValueError for anything that is not a place on Earth."""
    x, y = float(longitude), float(latitude)
    if not (abs(x) <= 180 and abs(y) <= 90):
        raise ValueError((x, y))
    return round(x, 7), round(y, 7)
