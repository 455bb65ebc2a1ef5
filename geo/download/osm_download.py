"""Fetches OpenStreetMap data into files that are read like any other extract."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
import osmium
from scipy.sparse.csgraph import connected_components

from geo.boundaries.states import geofabrik_extracts
from geo.exceptions import GeoError, Notice
from geo.files.gdal_osmium_paths import opening_by_utf8_name
from geo.files.osm_reader import Extract, with_keys
from geo.geocoding.offline.gazetteer import FACILITY_KEYS
from geo.geodesy import Box, Floats, meters_between
from geo.roads.water_barriers import WATER_TAGS
from geo.web.http_client import (
    BadReplyError,
    BusyError,
    Request,
    RetryPolicy,
    ServiceError,
    TooLargeError,
    Web,
)

PUBLIC_OVERPASS = "https://overpass-api.de/api"
EXTRACT_ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
OVERPASS = RetryPolicy(
    deadline_s=420, silence_s=210, most_bytes=600_000_000, busy_waits_s=(10, 20, 40, 60, 90, 120)
)
FILE = RetryPolicy(deadline_s=4 * 3600, silence_s=60, most_bytes=20_000_000_000)

_QUERY_S = 180
_MARGIN_KM = 8
_ONE_AREA_M = 25_000  # sites with no wider gap between them share an area that is fetched in full
_TILE_KM = 50
_MOST_SPLITS = 3
_TILE_ENDING = ".osm.pbf"
_TOO_LARGE = re.compile("Query timed out|out of memory")
_TOO_BUSY = re.compile(rb"too busy|rate_limited|Dispatcher_Client")
_MOST_SQUARE_KM = 25_000
_MOST_SQUARE_KM_OF_MAIN_ROADS = 150_000
_CENTER_IDS = {"way": 2**40, "relation": 2**41}  # beyond any real node's
_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary", "tertiary")


class Tile(NamedTuple):
    box: Box
    in_full: bool  # or only its main roads
    addressed: bool = False  # with its addresses and named facilities

    @property
    def quarters(self) -> list["Tile"]:
        west, south, east, north = self.box
        across, up = ((low, round((low + high) / 2, 4), high) for low, high in ((west, east), (south, north)))
        return [self._replace(box=Box(w, s, e, n)) for w, e in pairwise(across) for s, n in pairwise(up)]


def download_extract(web: Web, url: str) -> Path:
    name = urlsplit(url).path.rpartition("/")[2]
    ending = next(one for one in (*EXTRACT_ENDINGS, ".graphml") if name.lower().endswith(one))

    def keep(reply: Path, kept: Path) -> None:
        reply.replace(kept)
        try:
            if ending == ".graphml":
                with kept.open("rb") as file:
                    file.seek(max(kept.stat().st_size - 100, 0))
                    if b"</graphml>" not in file.read():
                        raise BadReplyError(Notice("reply_not_a_file", what="a whole GraphML file"))
            else:
                list(Extract([kept]).relations(with_keys("a key that none has")))
        except GeoError as error:
            raise BadReplyError(Notice("reply_not_a_file", what="a whole OpenStreetMap extract")) from error

    return web.download(
        Request(url, Notice("downloading", name=name), Notice("fetch_extract"), FILE), ending, keep
    )


def tiles_round(sites: Floats, areas: Sequence[Box] = (), within: Floats | None = None) -> list[Tile]:
    """All the roads of these areas and round each group of sites, and the main roads between the groups.

    `within` are points of the areas themselves, since the middle of a county's box may be in another state.
    """
    boxes = [area.widened(_MARGIN_KM) for area in areas]
    outside = sites[np.array([not any(area.holds(*site) for area in areas) for site in sites], bool)]
    # Sites within a kilometre or so stand for each other, which keeps the table of distances small.
    spots = np.unique(outside.round(2), axis=0)
    if len(spots):
        count, group = connected_components(meters_between(spots[:, None], spots[None, :]) < _ONE_AREA_M)
        for box in (Box.around(spots[group == number]) for number in range(count)):
            boxes.append(box.widened(max(_MARGIN_KM, max(box.sides_km) / 8)))
    whole = Box.around(np.concatenate([box.corners for box in boxes]))
    in_full = sum(box.square_km for box in boxes)
    if in_full > _MOST_SQUARE_KM or whole.square_km > _MOST_SQUARE_KM_OF_MAIN_ROADS:
        fix = _use_geofabrik(sites if within is None else np.concatenate([sites, within]))
        raise GeoError("area_too_large", square_km=whole.square_km, fix=fix)
    if not areas and whole.square_km < 1.5 * in_full:
        boxes = [whole]
    tiles = [Tile(part, True, n < len(areas)) for n, box in enumerate(boxes) for part in _cut(box, _TILE_KM)]
    apart = len(boxes) > 1 and len(sites) > 0
    return tiles + [Tile(part, False) for part in _cut(whole, 3 * _TILE_KM) if apart]


def _use_geofabrik(points: Floats) -> Notice:
    if urls := geofabrik_extracts(points):
        return Notice("use_geofabrik", urls=urls, toml=json.dumps(urls if urls[1:] else urls[0]))
    return Notice("find_extract")


def _cut(box: Box, side_km: float) -> Iterator[Box]:
    across, up = (math.ceil(side / side_km) for side in box.sides_km)
    for west, east in pairwise(np.linspace(box.west, box.east, across + 1).round(4).tolist()):
        for south, north in pairwise(np.linspace(box.south, box.north, up + 1).round(4).tolist()):
            yield Box(west, south, east, north)


def download_tiles(
    web: Web, server: str, tiles: Sequence[Tile], classes: Sequence[str], places: Floats
) -> list[Path]:
    """One request at a time, each kept as it comes.

    `classes` are the values of `highway` to fetch. `places` tell which extracts would serve in its place.
    """
    url = server.rstrip("/").removesuffix("/interpreter") + "/interpreter"
    overpass, paths = _Overpass(web, url, classes, _use_geofabrik(places)), []
    for number, tile in enumerate(tiles, start=1):
        task = Notice("downloading_roads", part=number, parts=len(tiles))
        paths += overpass.download(tile, task, _MOST_SPLITS)
    return paths


_NO_TASK = Notice("downloading_roads", part=0, parts=0)  # for naming a file, when nothing is asked


class _Overpass(NamedTuple):
    web: Web
    url: str
    classes: Sequence[str]
    fix: Notice

    def download(self, tile: Tile, task: Notice, splits: int) -> list[Path]:
        """A tile that is too much for the server is asked for in quarters, on later runs too."""
        if self._kept(tile).is_file() or not self._was_split(tile, splits):
            # The first release did not ask for water and fences, and what it kept still serves offline.
            if self.web.offline and not self._kept(tile).is_file():
                earlier = self._kept(tile, obstacles=False)
                if earlier.is_file():
                    return [earlier]
            try:
                return [self.web.download(self._request(tile, task), _TILE_ENDING, _keep_as_extract)]
            except ServiceError as error:
                if not (error.too_large and splits):
                    raise
        return [path for part in tile.quarters for path in self.download(part, task, splits - 1)]

    def _was_split(self, tile: Tile, splits: int) -> bool:
        first = tile.quarters[0]
        return splits > 0 and (self._kept(first).is_file() or self._was_split(first, splits - 1))

    def _request(self, tile: Tile, task: Notice, *, obstacles: bool = True) -> Request:
        form = {"data": _query(tile, self.classes, obstacles=obstacles)}
        return Request(self.url, task, self.fix, OVERPASS, form=form)

    def _kept(self, tile: Tile, *, obstacles: bool = True) -> Path:
        return self.web.kept(self._request(tile, _NO_TASK, obstacles=obstacles), _TILE_ENDING)


def _query(tile: Tile, classes: Sequence[str], *, obstacles: bool = True) -> str:
    box = f"({tile.box.south:g},{tile.box.west:.7g},{tile.box.north:g},{tile.box.east:.7g})"
    wanted = [
        name for name in classes if name.isidentifier() and (tile.in_full or name.startswith(_MAIN_ROADS))
    ]
    ferries = f'way["route"~"^(ferry|shuttle_train)$"]{box}'
    roads = f'(way["highway"~"^({"|".join(wanted)})$"]{box};{ferries};)->.roads;'
    parts = [
        ".roads",
        'rel(bw.roads)["type"~"^restriction"]',
        f'way["natural"="coastline"]{box}',
        f'node["place"]["name"]{box}',
    ]
    if obstacles and tile.in_full:
        water = [f'["{key}"="{value}"]' for key, value in WATER_TAGS if value != "coastline"]
        roads += f"({''.join(f'rel{one}{box};' for one in water)})->.lakes;node(w.roads)->.bends;"
        parts += [
            *(f"way{one}{box}" for one in water),
            ".lakes",
            f"way(r.lakes){box}",
            'way(bn.bends)["barrier"]',
        ]
    centers = ""
    if tile.addressed:
        filters = ['["addr:housenumber"]', *(f'["{key}"]["name"]' for key in FACILITY_KEYS)]
        parts += [f"node{one}{box}" for one in filters]
        # A building's centre is enough, and is a tenth the size of its outline.
        centers = f"({''.join(f'way{one}{box};rel{one}{box};' for one in filters)});out tags center;"
    whole = f"({';'.join(parts)};)->.all;(.all;node(w.all););out body;"
    return f"[out:json][timeout:{_QUERY_S}];{roads}{whole}{centers}"


def _keep_as_extract(reply: Path, kept: Path) -> None:
    """A query that runs out of time or memory gets status 200, and part of the data beside a remark."""
    try:
        answer = json.loads(reply.read_bytes())
        elements, remark = answer["elements"], answer.get("remark")
        if remark and _TOO_LARGE.search(str(remark)):
            raise TooLargeError(Notice("reply_partial", remark=str(remark)[:200]))
        if remark:
            raise BadReplyError(Notice("reply_partial", remark=str(remark)[:200]))
        header = osmium.io.Header()
        if date := answer.get("osm3s", {}).get("timestamp_osm_base"):
            header.set("osmosis_replication_timestamp", date)
        with opening_by_utf8_name():
            writer = osmium.SimpleWriter(osmium.io.File(str(kept.absolute()), "pbf"), header=header)
        with writer:
            for element in elements:
                _write(element, writer)
    except (ValueError, KeyError, TypeError, AttributeError, RuntimeError) as error:
        with reply.open("rb") as file:
            if _TOO_BUSY.search(file.read(4000)):
                raise BusyError(Notice("server_busy", status=None, reason=None)) from error
        raise BadReplyError(Notice("reply_garbled", what="the data")) from error
    if not elements:
        return
    known = {element["id"] for element in elements if element["type"] == "node"}
    if any(known.isdisjoint(one["nodes"]) for one in elements if "nodes" in one and "center" not in one):
        raise BadReplyError(Notice("reply_partial", remark=""))


def _write(element: dict[str, Any], writer: osmium.SimpleWriter) -> None:
    mutable, common = osmium.osm.mutable, {"id": element["id"], "tags": element.get("tags", {})}
    if center := element.get("center"):
        common["id"] += _CENTER_IDS[element["type"]]
        writer.add_node(mutable.Node(location=(center["lon"], center["lat"]), **common))
    elif element["type"] == "node":
        writer.add_node(mutable.Node(location=(element["lon"], element["lat"]), **common))
    elif element["type"] == "way":
        writer.add_way(mutable.Way(nodes=element["nodes"], **common))
    elif "members" in element:  # a relation of relations has no centre
        members = [(member["type"][0], member["ref"], member["role"]) for member in element["members"]]
        writer.add_relation(mutable.Relation(members=members, **common))
