"""What the data on this computer knows of addresses, streets, facilities and towns, as arrays."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from geo import lifecycle_tags
from geo.files.osm_reader import Extract, Tags, whole_pieces, with_keys
from geo.geocoding.address_parsing import parse_address
from geo.geodesy import Floats, Ints, Point, Texts, meters_between
from geo.roads.seasonal_access import is_gone

FACILITY_KEYS = ("amenity", "healthcare", "leisure", "office", "shop", "tourism", "building")
_USES = (*FACILITY_KEYS[:-1], "place")
_NAMES = ("name", "alt_name", "official_name", "short_name", "old_name", "name_1")
_NOT_STREETS = ("footway", "path", "cycleway", "steps", "bridleway", "construction", "platform", "bus_stop")
_NOT_FACILITIES = ("parking", "parking_entrance", "bicycle_rental", "charging_station", "bench", "shelter")


@dataclass(frozen=True, eq=False)
class PointTable:
    """Points, each with a row of text."""

    points: Floats
    words: Texts  # the distinct texts
    rows: Ints  # by point and column: which of them

    @classmethod
    def of(cls, entries: Sequence[tuple[Point, Sequence[str]]], columns: int) -> "PointTable":
        words: dict[str, int] = {}
        rows = [[words.setdefault(text[:100], len(words)) for text in texts] for _, texts in entries]
        points = np.array([point for point, _ in entries], dtype=float).reshape(-1, 2)
        return cls(points, np.array(list(words), dtype=str), np.array(rows, np.int64).reshape(-1, columns))

    def column(self, index: int) -> list[str]:
        words = self.words.tolist()
        return [words[row] for row in self.rows[:, index].tolist()]


@dataclass(frozen=True, eq=False)
class Gazetteer:
    addresses: PointTable  # number, street, town, ZIP
    facilities: PointTable  # name, kind, radius in metres, number, street, town, ZIP
    places: PointTable  # name, kind
    street_points: Floats
    street_first: Ints  # by piece of street, and one more
    street_names: PointTable  # by piece, at its middle: names joined by semicolons, ZIP

    @classmethod
    def empty(cls) -> "Gazetteer":
        none = PointTable.of([], 2)
        return cls(PointTable.of([], 4), PointTable.of([], 7), none, none.points, np.zeros(1, np.int64), none)


def address_table(rows: Iterable[tuple[Point, str, str, str]]) -> PointTable:
    """From an agency's points, each with its street line, town and ZIP."""
    entries = []
    for point, line, town, zip_code in rows:
        found = parse_address(f"{line}, {town}" if town and "," not in line else line)
        if found.number:
            entries.append(
                (point, (found.number, found.street, town or found.town, zip_code[:5] or found.zip))
            )
    return PointTable.of(entries, 4)


class _Collector:
    def __init__(self) -> None:
        self.addresses: list[tuple[Point, Sequence[str]]] = []
        self.facilities: list[tuple[Point, Sequence[str]]] = []
        self.places: list[tuple[Point, Sequence[str]]] = []

    def add(self, tags: Tags, outline: Sequence[Point | None]) -> None:
        kind = next((tags[key] for key in FACILITY_KEYS if key in tags), "")
        named = "name" in tags and ("place" in tags or (kind and kind not in _NOT_FACILITIES))
        if not (named or "addr:housenumber" in tags) or not (corners := set(filter(None, outline))):
            return
        stands, in_use = _standing(tags)
        if not stands:
            return
        named = named and in_use
        xs, ys = zip(*corners, strict=True)
        point = round((min(xs) + max(xs)) / 2, 7), round((min(ys) + max(ys)) / 2, 7)
        numbers, street = tags.get("addr:housenumber", ""), tags.get("addr:street", "")
        where = street, tags.get("addr:city", ""), _zip(tags.get("addr:postcode", ""))
        if numbers and street:
            self.addresses += [(point, (number.strip(), *where)) for number in re.split("[;,]", numbers)]
        if named and "place" in tags:
            self.places += [(point, (name, tags["place"])) for name in _names(tags)]
        elif named:
            radius = f"{meters_between(point, (min(xs), min(ys))):.0f}"
            self.facilities += [(point, (name, kind, radius, numbers, *where)) for name in _names(tags)]


def _standing(tags: Tags) -> tuple[bool, bool]:
    """Whether it is there, and whether it is in use. A shut school keeps its address, not its name."""
    absent = (*lifecycle_tags.GONE, *lifecycle_tags.UNBUILT)
    use, building = lifecycle_tags.stage_of(tags, _USES), lifecycle_tags.stage_of(tags, ["building"])
    if building and any(key in tags for key in _USES) and not use and "building" not in tags:
        building = ""  # a park where a building once stood
    stands = building not in absent and (use not in absent or "building" in tags)
    shut = lifecycle_tags.named_as_shut(tags.get("name", "")) or tags.get("opening_hours") in (
        "closed",
        "off",
    )
    return stands, not (use or building or shut)


def _names(tags: Tags, *more: str) -> list[str]:
    return [name for key in (*_NAMES, *more) for name in tags.get(key, "").split(";") if name]


def _zip(text: str) -> str:
    return found[0] if (found := re.search(r"\d{5}", text)) else ""


def read_gazetteer(extract: Extract) -> Gazetteer:
    found, points, sizes = _Collector(), list[Point](), []
    streets: list[tuple[Point, Sequence[str]]] = []
    for node in extract.nodes(with_keys("addr:housenumber", "name")):
        found.add(node.tags, [node.point])
    for way in extract.ways(with_keys("addr:housenumber", "name", "ref")):
        if "highway" not in way.tags:
            found.add(way.tags, way.points)
        elif way.tags["highway"] not in _NOT_STREETS and not is_gone(way.tags):
            texts = ";".join(_names(way.tags, "ref")), _zip(way.tags.get("tiger:zip_left", ""))
            for _, piece in whole_pieces(way):
                points += piece
                sizes.append(len(piece))
                streets.append((piece[len(piece) // 2], texts))

    areas = [one for one in extract.relations(with_keys(*FACILITY_KEYS, "addr:housenumber")) if one.members]
    if members := {ref for area in areas for kind, ref, _ in area.members if kind == "w"}:
        outlines = {way.id: way.points for way in extract.ways(None, members)}
        for area in areas:
            ways = [ref for kind, ref, _ in area.members if kind == "w"]
            found.add(area.tags, [point for ref in ways for point in outlines.get(ref, [])])
    return Gazetteer(
        addresses=PointTable.of(found.addresses, 4),
        facilities=PointTable.of(found.facilities, 7),
        places=PointTable.of(found.places, 2),
        street_points=np.array(points, dtype=float).reshape(-1, 2),
        street_first=np.cumsum([0, *sizes], dtype=np.int64),
        street_names=PointTable.of(streets, 2),
    )
