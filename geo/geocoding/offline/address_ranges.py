"""Address ranges by street, and the point on one that a number stands for."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from geo.geocoding.street_names import Street
from geo.geodesy import Floats

if TYPE_CHECKING:
    from geo.geocoding.offline.range_reader import RangeFile

# A point is kept further from the corner than from its own street, so that it snaps to that street.
_SET_BACK_M = 8
_FROM_THE_CORNER_M = 25


class Side(NamedTuple):
    """One side of one stretch of street."""

    street: Street
    text: str
    town: str
    zip: str
    start: int  # the ranks of the numbers at its two ends
    end: int
    parity: int  # -1 for both
    on_left: bool
    alone: bool  # the other side has no numbers
    xy: Floats

    @property
    def meters(self) -> float:
        return float(np.hypot(*np.diff(self.xy, axis=0).T).sum())

    def steps_to(self, number: int) -> int:
        """How many numbers beyond the nearer end it is."""
        return max(min(self.start, self.end) - number, number - max(self.start, self.end), 0)

    def suits(self, number: int) -> bool:
        return self.parity != 1 - number % 2

    def place(self, number: int) -> Floats:
        """Across the street, if the number is odd and this side is even."""
        steps = np.diff(self.xy, axis=0)
        lengths = np.hypot(*steps.T)
        along = np.concatenate([[0], np.cumsum(lengths)])
        share = (number - self.start) / (self.end - self.start) if self.start != self.end else 0.5
        margin = min(_FROM_THE_CORNER_M, along[-1] / 2)
        meters = min(max(share * along[-1], margin), along[-1] - margin)
        step = int(np.searchsorted(along, meters)) - 1
        east, north = steps[step] / lengths[step]
        aside = min(_SET_BACK_M, margin / 2) * (1 if self.on_left == self.suits(number) else -1)
        ahead = meters - along[step]
        return np.asarray(self.xy[step] + [ahead * east - aside * north, ahead * north + aside * east])


class Ranges:
    def __init__(self, files: Sequence["RangeFile"], flatten: Callable[[Floats], Floats]) -> None:
        self._files = files
        self._xy = [flatten(file.points) for file in files]
        self._names = [file.names.column(0) for file in files]
        self._texts = [list(zip(*map(file.sides.column, range(4)), strict=True)) for file in files]
        self._sides_of_line = [np.bincount(file.line) for file in files]
        self.rows: dict[Street, list[tuple[int, int]]] = defaultdict(list)
        for number, file in enumerate(files):
            for row, line in enumerate(file.line.tolist()):
                self.rows[Street.of(self._names[number][line])].append((number, row))
        self._sides: dict[Street, list[Side]] = {}

    def on(self, street: Street) -> list[Side]:
        if street not in self._sides:
            self._sides[street] = [self._side(street, *at) for at in self.rows.get(street, [])]
        return self._sides[street]

    def _side(self, street: Street, number: int, row: int) -> Side:
        file = self._files[number]
        line, (first, last, town, zip_code) = file.line[row], self._texts[number][row]
        start, end = file.ranks[row].tolist()
        low, high = (first, last) if start <= end else (last, first)
        return Side(
            street,
            " ".join(filter(None, (low, "to", high, self._names[number][line], town, zip_code))),
            town,
            zip_code,
            start,
            end,
            int(file.parity[row]),
            bool(file.on_left[row]),
            bool(self._sides_of_line[number][line] == 1),
            self._xy[number][file.first[line] : file.first[line + 1]],
        )
