"""How well the local geocoder places a list whose own coordinates are known, and how quickly.

    python -m benchmarks.addresses DATA LIST [LIST ...] [--all]

DATA is an extract, or a file of address ranges. Only the rows inside an extract count, unless `--all` says
that the list is that area's own. A list's own point is not always right.
"""

import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from geo.files.osm_reader import Extract
from geo.geocoding.address_parsing import parse_address
from geo.geocoding.matches import Query
from geo.geocoding.offline.gazetteer import Gazetteer, PointTable, read_gazetteer
from geo.geocoding.offline.geocoder import Geocoder
from geo.geocoding.offline.range_reader import RangeFile, read_ranges
from geo.geodesy import FlatMap, Point, meters_between
from pipeline.messages.findings import Findings
from pipeline.scenario.schema import ROAD_ENDINGS
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.sites.location_cells import address_of, lonlat_of
from pipeline.scenario.tables.records import read_table
from pipeline.stages.load.load_stage import read_places

_TIMED_ADDRESSES = 2000
_AROUND_M = 2000


class Listed(NamedTuple):
    name: str
    address: str
    point: Point


class Score(NamedTuple):
    sites: int
    placed: int
    within_500_m: int
    trusted: int
    trusted_over_1_km: int


class Data(NamedTuple):
    known: Gazetteer
    ranges: list[RangeFile]

    @classmethod
    def of(cls, file: Path) -> "Data":
        if file.name.endswith(ROAD_ENDINGS):
            return cls(read_gazetteer(Extract([file])), [])
        return cls(Gazetteer.empty(), [read_ranges(file, {})])

    def geocoder(self) -> Geocoder:
        return Geocoder(self.known, PointTable.of([], 4), self.ranges)


def listed_in(file: Path) -> list[Listed]:
    records = read_table(read_places(file, Findings()), site_layout({}), Findings()).records
    pods = [record for record in records if record.text("kind") in ("", "pod")]
    return [Listed(one.text("name"), address_of(one), point) for one in pods if (point := lonlat_of(one))]


def inside(data: Data, sites: list[Listed]) -> list[Listed]:
    """Those among the data's streets. A road that trails out of an extract does not widen it."""
    if data.ranges:
        return sites  # a county's own file has no such edge, so give it the county's list
    streets = data.known.street_names.points
    flatten = FlatMap(streets).flatten
    xy, kept = flatten(streets), []
    for site, spot in zip(sites, flatten(np.array([site.point for site in sites])), strict=True):
        around = xy[np.hypot(*(xy - spot).T) < _AROUND_M]
        if shapely.intersects_xy(shapely.convex_hull(shapely.multipoints(around)), *spot):
            kept.append(site)
    return kept


def score(file: Path, sites: list[Listed]) -> Score:
    geocoder = Data.of(file).geocoder()
    matches = [geocoder.match(Query(parse_address(site.address), site.name)) for site in sites]
    off_m = np.array(
        [meters_between(m.point, s.point) if m.point else np.inf for m, s in zip(matches, sites, strict=True)]
    )
    trusted = np.array([match.trusted for match in matches])
    flags = (np.isfinite(off_m), off_m <= 500, trusted, trusted & (off_m > 1000))
    return Score(len(sites), *(int(one.sum()) for one in flags))


def seconds_for_many(data: Data) -> tuple[int, float]:
    """The data's own addresses, two doors along, so that most must be interpolated."""
    rows = list(zip(*map(data.known.addresses.column, range(4)), strict=True))
    for file in data.ranges:
        names = file.names.column(0)
        sides = zip(file.line, *map(file.sides.column, (0, 2, 3)), strict=True)
        rows += [(number, names[line], town, zip_code) for line, number, town, zip_code in sides]
    rows = [row for row in rows if row[0].isdecimal()]
    chosen = [rows[n] for n in np.random.default_rng(0).permutation(len(rows))[:_TIMED_ADDRESSES]]
    began = time.perf_counter()
    geocoder = data.geocoder()
    for number, street, town, zip_code in chosen:
        geocoder.match(
            Query(parse_address(f"{int(number) + 4} {street}, {town} {zip_code}"), f"{town} School")
        )
    return len(chosen), time.perf_counter() - began


if __name__ == "__main__":
    source, *lists = (Path(one) for one in sys.argv[1:] if one != "--all")
    whole = Data.of(source)
    every = [site for file in lists for site in listed_in(file)]
    print(score(source, every if "--all" in sys.argv else inside(whole, every)))
    print("{:,} addresses in {:.1f} s".format(*seconds_for_many(whole)))
