"""Streets by name, each as points a few metres apart along it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
import shapely
from rapidfuzz import process
from rapidfuzz.distance import OSA
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.spatial import KDTree

from geo.geocoding.street_names import Street
from geo.geodesy import Floats, Ints

_STEP_M = 30
_JOINED_M = 65  # bridges a junction at which a street is drawn with a jog

_QUARTER = re.compile("north|south|east|west|upper|lower|inner|outer")


class Lines(NamedTuple):
    points: Floats
    first: Ints  # by line, and one more
    names: Sequence[str]  # by line, joined by semicolons


class StreetCourse:
    """Where streets of one name run, in flat metres."""

    def __init__(self, xy: Floats) -> None:
        self.xy = xy

    def __bool__(self) -> bool:
        return bool(len(self.xy))

    @cached_property
    def tree(self) -> KDTree:
        return KDTree(self.xy)

    def meters_from(self, xy: Floats) -> float:
        return float(self.tree.query(xy)[0])

    def meets(self, other: "StreetCourse") -> bool:
        return bool(self and other and np.min(self.tree.query(other.xy)[0]) <= _JOINED_M)

    @cached_property
    def _graph(self) -> csr_array:
        return csr_array(self.tree.sparse_distance_matrix(self.tree, _JOINED_M, output_type="coo_matrix"))

    def stretches(self, gap_m: float) -> Ints:
        """By point: a number that is shared by points with no wider gap between them, roughly."""
        cells, cell = np.unique(self.xy // (gap_m / 2), axis=0, return_inverse=True)
        tree = KDTree(cells)
        touching = tree.sparse_distance_matrix(tree, 2.3, output_type="coo_matrix")
        return np.asarray(connected_components(touching, directed=False)[1][cell.ravel()], dtype=np.int64)

    def between(self, start: Floats, end: Floats, share: float) -> tuple[Floats, float]:
        """The point that far from one house to another, and the metres between the two.

        It follows the street, or a straight line where the street is not drawn all the way.
        """
        straight_m = float(np.hypot(*(end - start)))
        if self and straight_m > _JOINED_M:
            first, last = np.asarray(self.tree.query(np.array([start, end]))[1])
            meters, before = dijkstra(
                self._graph, indices=last, return_predecessors=True, limit=4 * straight_m
            )
            if np.isfinite(meters[first]):
                path = [first]
                while path[-1] != last:
                    path.append(before[path[-1]])
                along = meters[first] - meters[path]
                point = [np.interp(share * along[-1], along, axis) for axis in self.xy[path].T]
                return np.array(point), max(float(along[-1]), straight_m)
        return start + share * (end - start), straight_m


class Streets:
    def __init__(
        self, drawn: Sequence[Lines], more: Iterable[Street], flatten: Callable[[Floats], Floats]
    ) -> None:
        """`more` are streets that are known only from their addresses."""
        self._flatten = flatten
        self._pieces: dict[Street, list[tuple[Lines, int]]] = defaultdict(list)
        for lines in drawn:
            for piece, names in enumerate(lines.names):
                for name in filter(None, names.split(";")):
                    self._pieces[Street.of(name)].append((lines, piece))
        self.by_core: dict[str, list[Street]] = defaultdict(list)
        for street in dict.fromkeys([*self._pieces, *more]):
            self.by_core[street.core].append(street)
        self._cores = list(self.by_core)
        self._by_initial: dict[str, list[Street]] = defaultdict(list)
        for street in (one for alike in self.by_core.values() for one in alike):
            self._by_initial[street.core[:3]].append(street)
        self.course = cache(self._course)
        self.lookalikes = cache(self._lookalikes)

    def _lookalikes(self, street: Street) -> list[Street]:
        """Streets that this one could be a misspelling or a shortening of. A number is never a slip."""
        core = street.core
        if len(core) < 5 or any(letter.isdigit() for letter in core):
            return []
        close = process.extract(
            core, self._cores, scorer=OSA.distance, score_cutoff=1 + (len(core) > 9), limit=9
        )
        found = [one for other, *_ in close for one in self.by_core[other]]
        found += [one for one in self._by_initial.get(core[:3], []) if _shortens(street.words, one.words)]
        return [one for one in dict.fromkeys(found) if one.core != core and not _told_apart(street, one)]

    def _course(self, streets: tuple[Street, ...]) -> StreetCourse:
        pieces = [piece for one in streets for piece in self._pieces.get(one, [])]
        lines = [points[first[piece] : first[piece + 1]] for (points, first, _), piece in pieces]
        if not lines:
            return StreetCourse(np.empty((0, 2)))
        numbers = np.repeat(np.arange(len(lines)), list(map(len, lines)))
        flat = shapely.linestrings(self._flatten(np.concatenate(lines)), indices=numbers)
        return StreetCourse(np.unique(shapely.get_coordinates(shapely.segmentize(flat, _STEP_M)), axis=0))


def _told_apart(street: Street, other: Street) -> bool:
    """As `Canal A` is from `Canal B`, and `Northbrook` from `Southbrook`."""
    marks = [[word for word in one.words if len(word) < 3 and word != "jr"] for one in (street, other)]
    quarters = [_QUARTER.findall(one.core) for one in (street, other)]
    numbered = any(letter.isdigit() for letter in other.core)
    return numbered or any(ours and theirs and ours != theirs for ours, theirs in (marks, quarters))


def is_clipped(street: Street, other: Street) -> bool:
    """Whether a word lacks more than a letter of its end. `Mill Creek` need not be `Miller Creek`."""
    short, long = _without_initials(street.words), _without_initials(other.words)
    return _shortens(street.words, other.words) and len("".join(long)) - len("".join(short)) > 1


def _without_initials(words: tuple[str, ...]) -> list[str]:
    return [word for word in words if word[1:] and word != "jr"]


def _shortens(words: tuple[str, ...], others: tuple[str, ...]) -> bool:
    """As `Kam IV` does `Kamehameha IV`, and `Cesar Chavez` does `Cesar E Chavez`."""
    short, long = _without_initials(words), _without_initials(others)
    return len(short) == len(long) > 1 and all(map(str.startswith, long, short))
