"""Places a house number on its street: at an address point, or between the numbers on either side."""

from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from geo.geocoding.offline.gazetteer import PointTable
from geo.geocoding.offline.house_numbers import BLOCK, plain_number, rank
from geo.geocoding.offline.street_geometry import StreetCourse
from geo.geocoding.street_names import Street
from geo.geodesy import Floats

SURE_GAP_M = 1000  # between known numbers this close, a house cannot be further off
_LONGEST_GAP_M = 5000
_NEXT_DOOR = 10
SAME_NEIGHBOURHOOD = 200


class House(NamedTuple):
    number: str
    street: Street
    town: str
    zip: str
    text: str
    xy: Floats
    by_agency: bool


class Estimate(NamedTuple):
    xy: Floats
    from_houses: tuple[House, ...]
    doubt: str


class Houses:
    def __init__(self, mapped: PointTable, agency: PointTable, flatten: Callable[[Floats], Floats]) -> None:
        self.xy = flatten(np.concatenate([mapped.points, agency.points]))
        self._numbers, self._streets, self.towns, self.zips = (
            mapped.column(index) + agency.column(index) for index in range(4)
        )
        self._first_of_agency = len(mapped.points)
        self.rows: dict[Street, list[int]] = defaultdict(list)
        for row, name in enumerate(self._streets):
            self.rows[Street.of(name)].append(row)

    def on(self, street: Street) -> list[House]:
        houses = []
        for row in self.rows.get(street, []):
            number, town, zip_code = self._numbers[row], self.towns[row], self.zips[row]
            text = " ".join(filter(None, (number, self._streets[row], town, zip_code)))
            by_agency = row >= self._first_of_agency
            houses.append(House(plain_number(number), street, town, zip_code, text, self.xy[row], by_agency))
        return houses


def estimate(number: str, houses: list[House], course: StreetCourse) -> Estimate | None:
    wanted = rank(number)
    if wanted is None:
        return None
    steps = [(found - wanted, house) for house in houses if (found := rank(house.number)) is not None]
    # Odd and even sides can drift apart, so the same side is preferred.
    steps.sort(key=lambda pair: abs(pair[0]) + _NEXT_DOOR * (pair[0] % 2))
    below, above = (next((pair for pair in steps if sign * pair[0] >= 0), None) for sign in (-1, 1))
    between = None
    if below and above:
        share = -below[0] / max(above[0] - below[0], 1)
        xy, gap_m = course.between(below[1].xy, above[1].xy, share)
        if gap_m <= SURE_GAP_M:
            return Estimate(xy, (below[1], above[1]), "")
        if gap_m <= _LONGEST_GAP_M and above[0] - below[0] < BLOCK / 2:
            doubt = f"it is placed between known numbers that are {gap_m / 1000:.1f} km apart"
            between = Estimate(xy, (below[1], above[1]), doubt)
    if between or not steps or abs(steps[0][0]) > SAME_NEIGHBOURHOOD:
        return between
    nearest = steps[0][1]
    return Estimate(nearest.xy, (nearest,), f"that number is not known, so it is placed at {nearest.text}")
