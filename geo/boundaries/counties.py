"""Finds counties by name in the Census Bureau's file of boundaries."""

import re
import zipfile
from collections.abc import Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urlsplit

import geopandas as gpd
import shapely

from geo.boundaries.jurisdictions import labelled
from geo.boundaries.states import states
from geo.exceptions import GeoError, Notice
from geo.files.gis_reader import find_column, read_layer, texts
from geo.geodesy import KM_PER_DEGREE, Box
from geo.name_normalization import normalize
from geo.web.http_client import BadReplyError, Request, RetryPolicy, Web

# In full detail and with their water, so that no shore is cut off.
PUBLIC_BOUNDARIES = "https://www2.census.gov/geo/tiger/TIGER2024/COUNTY/tl_2024_us_county.zip"

_RETRIES = RetryPolicy(deadline_s=3600, silence_s=60, most_bytes=1_000_000_000)
_KINDS = {
    "03": "city and borough",
    "04": "borough",
    "05": "census area",
    "06": "county",
    "15": "parish",
    "25": "city",
}
_FIRST_INDEPENDENT_CITY = "510"
_OUTLYING_KM = 60


class County(NamedTuple):
    fid: int
    geoid: str
    name: str
    full_name: str  # such as "Baltimore city"
    state: str

    def __str__(self) -> str:
        return f"{self.full_name}, {self.state}"


def download_boundaries(web: Web, url: str) -> Path:
    name = urlsplit(url).path.lower()
    ending = next((one for one in (".geojson", ".json", ".gpkg") if name.endswith(one)), ".zip")

    def keep(reply: Path, kept: Path) -> None:
        reply.replace(kept)
        try:
            if ending == ".zip" and not zipfile.is_zipfile(kept):
                raise BadReplyError(Notice("reply_not_a_file", what="a whole zip file"))
            _list_counties(kept)
        except GeoError as error:
            raise BadReplyError(Notice("reply_not_a_file", what="a file of counties")) from error

    fix = Notice("fetch_boundaries", url=url.partition("?")[0])
    return web.download(Request(url, Notice("downloading_counties"), fix, _RETRIES), ending, keep)


def _list_counties(path: Path) -> list[County]:
    table = read_layer(path, "the counties", prefer="Polygon", ignore_geometry=True, fid_as_index=True)
    ids, names, full, kinds = (
        texts(table[column]) if (column := find_column(list(table), None, usual, "")) else [""] * len(table)
        for usual in (
            ("geoid", "geoid20", "geoid10", "fips"),
            ("name", "name20", "name10"),
            ("namelsad",),
            ("lsad",),
        )
    )
    if not all(ids) or not all(names) or not ids:
        raise GeoError("not_counties")
    codes, counties = {state.fips: state.code for state in states()}, []
    for fid, number, name, full_name, kind in zip(table.index, ids, names, full, kinds, strict=True):
        geoid = number.zfill(5)
        usual = (
            "city" if geoid[2:] >= _FIRST_INDEPENDENT_CITY and geoid[:2] in ("24", "29", "51") else "county"
        )
        word = _KINDS.get(kind.zfill(2), "") if kind else usual
        titled = f"{name} {word if word == 'city' else word.title()}".strip()
        counties.append(County(fid, geoid, name, full_name or titled, codes.get(geoid[:2], "")))
    return counties


def _find(text: str, counties: Sequence[County]) -> County:
    def spelled(name: str) -> str:
        return re.sub(r" co$", " county", normalize(name)).replace(" ", "")

    names = {state.code: state.name for state in states()}
    found = [
        county
        for county in counties
        if text.strip().zfill(5) == county.geoid
        or "".join(map(spelled, text.split(",")))
        in {
            spelled(name) + spelled(state)
            for name in (county.name, county.full_name)
            for state in ("", county.state, names.get(county.state, ""))
        }
    ]
    if len({county.geoid for county in found}) == 1:
        return found[0]
    if found:
        options = [Notice("county_option", name=str(one), geoid=one.geoid) for one in sorted(found, key=str)]
        raise GeoError("ambiguous_county", text=text, counties=len(found), options=options)
    close = get_close_matches(text, [f"{county.name}, {county.state}" for county in counties], 1, 0.75)
    fix = Notice("did_you_mean", word=close[0]) if close else Notice("name_the_county")
    if re.fullmatch(r"0?9\d{3}|.*\b(?:CT|Connecticut)", text.strip(), re.IGNORECASE):
        known = [str(county) for county in counties if county.state == "CT"]
        fix = Notice("connecticut_counties", change=Notice("connecticut"), counties=known)
    covered = sorted({county.state for county in counties})
    raise GeoError("unknown_county", text=text, states=covered * (len(covered) < 9), fix=fix)


def read_counties(path: Path, names: Sequence[str]) -> gpd.GeoDataFrame:
    """As jurisdictions, each with its `title` too, such as `Baltimore city, MD`."""
    counties = _list_counties(path)
    chosen = {_find(name, counties).geoid for name in names}
    rows = [county for county in counties if county.geoid in chosen]
    shapes = read_layer(path, "the counties", prefer="Polygon", fids=[county.fid for county in rows])
    columns = {
        "id": [one.geoid for one in rows],
        "name": [one.name for one in rows],
        "title": list(map(str, rows)),
    }
    return labelled(gpd.GeoDataFrame(columns, geometry=shapes.geometry.to_numpy(), crs=4326))


def land_round(path: Path, counties: gpd.GeoDataFrame) -> shapely.Geometry:
    """These counties and their neighbours, as one shape."""
    near = read_layer(path, "the counties", prefer="Polygon", bbox=counties.envelope.copy())
    return shapely.union_all(near.geometry.to_numpy())


def areas_to_download(counties: gpd.GeoDataFrame) -> list[Box]:
    """Without outlying islands, such as Honolulu County's, which stretch for 2,000 km."""
    boxes = []
    for shape in counties.geometry:
        parts = shapely.get_parts(shape)
        near = (
            shapely.distance(parts, parts[shapely.area(parts).argmax()].envelope)
            < _OUTLYING_KM / KM_PER_DEGREE
        )
        boxes.append(Box(*shapely.total_bounds(parts[near]).tolist()))
    return boxes
