"""Judges whether a point is in the town and ZIP that an address names. The data has no borders for either."""

from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from functools import cache

import numpy as np
from rapidfuzz import fuzz, process
from scipy.spatial import KDTree

from geo.geocoding.address_parsing import Address
from geo.geodesy import Flags, Floats, Ints
from geo.name_normalization import normalize

_NEIGHBOURS, _NEIGHBOURHOOD_M = 5, 1500
_NEAR_A_TAGGED_POINT_M = 8000
_BORDER_M = 500
# By kind of place: how far out its name may be used in an address.
_REACH_M = defaultdict(lambda: 5000, city=25_000, town=20_000, village=15_000, hamlet=10_000)
_SETTLEMENTS = ("city", "town", "village")
_TOO_LARGE = ("country", "state", "county", "island", "archipelago", "region", "sea", "ocean")


class Level(IntEnum):
    FAR = 0
    DISPUTED = 1  # near the town, but the addresses round about name another
    UNKNOWN = 2  # the data has never heard of the town or the ZIP
    NEAR = 3  # or the address names neither
    IN = 4


class _Tagged:
    """Points that carry a town, or a ZIP."""

    def __init__(self, xy: Floats, values: Sequence[str]) -> None:
        self.codes = {value: code for code, value in enumerate(dict.fromkeys(filter(None, values)))}
        codes = np.array([self.codes.get(value, -1) for value in values], dtype=np.int64)
        self.xy, self.code = xy[codes >= 0], np.append(codes[codes >= 0], -1)
        self.tree = KDTree(self.xy)
        self._own = cache(lambda code: KDTree(self.xy[self.code[:-1] == code]))

    def votes(self, xy: Floats, value: str) -> Ints:
        """1 where the neighbours bear the value out, -1 where none does, and 0 where there is no telling."""
        if not value or not self.codes:
            return np.zeros(len(xy), np.int64)
        found = self.code[self.tree.query(xy, _NEIGHBOURS, distance_upper_bound=_NEIGHBOURHOOD_M)[1]]
        agree, heard = (found == self.codes.get(value, -2)).sum(axis=1), (found >= 0).sum(axis=1)
        return np.asarray(np.where(agree > 0, 2 * agree >= heard, -np.sign(heard)))

    def near(self, xy: Floats, value: str, within_m: float = _NEAR_A_TAGGED_POINT_M) -> Flags:
        if value not in self.codes:
            return np.zeros(len(xy), bool)
        return np.asarray(self._own(self.codes[value]).query(xy)[0] < within_m)


def _key(town: str) -> str:
    return normalize(town).replace(" ", "")


class Towns:
    """All points are in flat metres."""

    def __init__(
        self,
        tagged: Floats,
        towns: Sequence[str],
        zips: Sequence[str],
        places: Floats,
        names: Sequence[str],
        kinds: Sequence[str],
    ) -> None:
        self._towns, self._zips = _Tagged(tagged, [_key(town) for town in towns]), _Tagged(tagged, zips)
        self._places: dict[str, list[tuple[Floats, float]]] = defaultdict(list)
        for xy, name, kind in zip(places, names, kinds, strict=True):
            if kind not in _TOO_LARGE:
                self._places[_key(name)].append((xy, _REACH_M[kind]))
        self._settlements = KDTree(places[np.isin(kinds, _SETTLEMENTS)])
        self._known = sorted({*self._places, *self._towns.codes})
        self._spelt = cache(self._spelling)

    def _spelling(self, town: str) -> str:
        close = process.extractOne(_key(town), self._known, scorer=fuzz.ratio, score_cutoff=90)
        return close[0] if close and town else _key(town)

    def has_town(self, town: str) -> bool:
        return self._spelt(town) in self._places or self._spelt(town) in self._towns.codes

    def has_zip(self, zip_code: str) -> bool:
        return zip_code in self._zips.codes

    def borders_zip(self, xy: Floats, zip_code: str) -> bool:
        return bool(self._zips.near(xy[None], zip_code, _BORDER_M)[0])

    def is_claimed(self, xy: Floats) -> bool:
        """Whether the data puts this point in some town."""
        return bool(min(self._settlements.query(xy)[0], self._towns.tree.query(xy)[0]) < _NEIGHBOURHOOD_M)

    def is_silent_on(self, address: Address) -> bool:
        """Whether the data names no town or ZIP at all that this address's could be checked against."""
        return not (address.town and self._known) and not (address.zip and self._zips.codes)

    def levels(self, xy: Floats, address: Address, own: Sequence[tuple[str, str]] = ()) -> Ints:
        """`own` is each point's town and ZIP, where it has them. They count before its neighbours'."""
        if not address.town and not address.zip:
            return np.full(len(xy), Level.NEAR)
        town = self._spelt(address.town)
        by_town, by_zip = self._towns.votes(xy, town), self._zips.votes(xy, address.zip)
        for row, (its_town, its_zip) in enumerate(own):
            if town and its_town:
                by_town[row] = 1 if _key(its_town) == town else -1
            if address.zip and its_zip:
                by_zip[row] = 1 if its_zip == address.zip else -1

        near = self._towns.near(xy, town) | self._zips.near(xy, address.zip)
        nearest, other_m = np.zeros(len(xy), bool), self._settlements.query(xy)[0]
        for center, reach_m in self._places.get(town, []):
            meters = np.hypot(*(xy - center).T)
            near |= meters < reach_m
            nearest |= meters < np.minimum(reach_m / 2, other_m + 300)
        disputed = (by_town < 0) | (by_zip < 0)
        heard_of = self.has_town(address.town) or self.has_zip(address.zip)
        verdicts = {
            Level.IN: (by_zip > 0) | (((by_town > 0) | nearest) & ~disputed),
            Level.NEAR: (by_town > 0) | (nearest & (by_town + by_zip > -2)) | (near & ~disputed),
            Level.DISPUTED: near,
            Level.UNKNOWN: ~disputed & (not heard_of),
        }
        return np.select(list(verdicts.values()), list(verdicts), Level.FAR)
