"""How well the local geocoder places a list whose own coordinates are known, and how quickly.

    python -m benchmarks.addresses EXTRACT LIST [LIST ...]

Only the rows within the extract count. A list's own point is not always right.
"""

import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geo.coverage import beyond_roads
from geo.earth import Point, metres_between
from geo.extract import Extract
from geo.geocoding.addresses import parse_address
from geo.geocoding.gazetteer import Spots, read_gazetteer
from geo.geocoding.local import Geocoder
from geo.geocoding.matches import Query
from pipeline.scenario.places import address_of, lonlat_of
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.records import read_table
from pipeline.stages.load.input_files import read_places

_TIMED_ADDRESSES = 2000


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


def listed_in(file: Path) -> list[Listed]:
    records = read_table(read_places(file, Findings()), site_layout({}), Findings()).records
    pods = [record for record in records if record.text("kind") in ("", "pod")]
    return [Listed(one.text("name"), address_of(one), point) for one in pods if (point := lonlat_of(one))]


def score(extract: Path, sites: list[Listed]) -> Score:
    geocoder = Geocoder(read_gazetteer(Extract([extract])), Spots.of([], 4))
    matches = [geocoder.match(Query(parse_address(site.address), site.name)) for site in sites]
    off_m = np.array(
        [metres_between(m.point, s.point) if m.point else np.inf for m, s in zip(matches, sites, strict=True)]
    )
    trusted = np.array([match.trusted for match in matches])
    flags = (np.isfinite(off_m), off_m <= 500, trusted, trusted & (off_m > 1000))
    return Score(len(sites), *(int(one.sum()) for one in flags))


def seconds_for_many(extract: Path) -> tuple[int, float]:
    """The extract's own addresses, two doors along, so that most must be interpolated."""
    known = read_gazetteer(Extract([extract]))
    rows = [row for row in zip(*map(known.addresses.column, range(4)), strict=True) if row[0].isdecimal()]
    chosen = [rows[n] for n in np.random.default_rng(0).permutation(len(rows))[:_TIMED_ADDRESSES]]
    began = time.perf_counter()
    geocoder = Geocoder(known, Spots.of([], 4))
    for number, street, town, zip_code in chosen:
        geocoder.match(
            Query(parse_address(f"{int(number) + 4} {street}, {town} {zip_code}"), f"{town} School")
        )
    return len(chosen), time.perf_counter() - began


if __name__ == "__main__":
    extract, *lists = map(Path, sys.argv[1:])
    every = [site for file in lists for site in listed_in(file)]
    beyond = beyond_roads(extract, np.array([site.point for site in every]))
    print(score(extract, [site for site, out in zip(every, beyond, strict=True) if not out]))
    print("{:,} addresses in {:.1f} s".format(*seconds_for_many(extract)))
