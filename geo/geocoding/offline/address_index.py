"""Houses, ranges, streets and towns, on one flat map."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from geo.geocoding.matches import Candidate
from geo.geocoding.offline.address_ranges import Ranges
from geo.geocoding.offline.gazetteer import Gazetteer, PointTable
from geo.geocoding.offline.house_interpolation import Houses
from geo.geocoding.offline.street_geometry import Lines, Streets
from geo.geocoding.offline.town_matching import Towns
from geo.geodesy import FlatMap, Floats

if TYPE_CHECKING:
    from geo.geocoding.offline.range_reader import RangeFile


class AddressIndex:
    def __init__(self, known: Gazetteer, agency: PointTable, ranges: Sequence["RangeFile"]) -> None:
        spots = [known.addresses, agency, known.facilities, known.places, known.street_names]
        spots += [file.names for file in ranges]
        self.map = FlatMap(np.concatenate([one.points[:: len(one.points) // 999 + 1] for one in spots]))
        flatten = self.map.flatten
        self.houses = Houses(known.addresses, agency, flatten)
        self.ranges = Ranges(ranges, flatten)
        lines = [Lines(known.street_points, known.street_first, known.street_names.column(0))]
        lines += [Lines(file.points, file.first, file.names.column(0)) for file in ranges]
        self.streets = Streets(lines, self.houses.rows, flatten)
        self.towns = Towns(
            np.concatenate(
                [
                    self.houses.xy,
                    flatten(known.street_names.points),
                    *(flatten(f.sides.points) for f in ranges),
                ]
            ),
            self.houses.towns + [""] * len(known.street_names.points) + _where_usual(ranges, 2),
            self.houses.zips + known.street_names.column(1) + _where_usual(ranges, 3),
            flatten(known.places.points),
            known.places.column(0),
            known.places.column(1),
        )

    def candidate(self, text: str, xy: Floats) -> Candidate:
        return Candidate(text, self.map.lonlat(xy))


def _where_usual(ranges: Sequence["RangeFile"], column: int) -> list[str]:
    """Each side's town or ZIP. The few in a file that mostly lacks them cannot speak for their neighbours."""
    columns = [file.sides.column(column) for file in ranges]
    return [text for one in columns for text in (one if 2 * one.count("") <= len(one) else [""] * len(one))]
