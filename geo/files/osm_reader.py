"""Walks OpenStreetMap extracts as if they were one file, sorted or not, whole or clipped."""

import struct
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from itertools import chain, islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar
from xml.parsers.expat import ExpatError

import osmium

from geo.exceptions import GeoError
from geo.files.gdal_osmium_paths import opening_by_utf8_name
from geo.files.josm_edits import Edit, read_edits
from geo.files.osm_node_index import node_index
from geo.geodesy import Box, Point

Tags = dict[str, str]
Thing = TypeVar("Thing")

_WKB, _WKB_HEAD_BYTES = osmium.geom.WKBFactory(), 9
_INDEX_IN_MEMORY_BYTES = 300_000_000  # of extract; the places of a larger one's nodes are kept on disk
_DRAWN_IDS = 2**40  # an editor numbers what is new from -1 down in every file, so each file gets a range
_DAMAGED = (RuntimeError, ValueError, KeyError, EOFError, ExpatError, zlib.error, osmium.InvalidLocationError)
_KINDS = {"n": osmium.osm.NODE, "w": osmium.osm.WAY, "r": osmium.osm.RELATION}


class Node(NamedTuple):
    id: int
    tags: Tags
    point: Point


class Way(NamedTuple):
    id: int
    tags: Tags
    nodes: list[int]
    points: list[Point | None]  # None where the extract was clipped


class Relation(NamedTuple):
    id: int
    tags: Tags
    members: list[tuple[str, int, str]]  # "n", "w" or "r"; the id; the role


def with_keys(*keys: str) -> Any:
    return osmium.filter.KeyFilter(*keys)


def with_tags(tags: Iterable[tuple[str, str]]) -> Any:
    return osmium.filter.TagFilter(*tags)


class Extract:
    """One or more files. Ways that lie wholly outside `area` are passed over as they are read."""

    def __init__(self, paths: Sequence[Path], area: Box | None = None) -> None:
        self.paths = paths
        self.area = area

    def date(self) -> str:
        """The day of the oldest file's data, such as `2026-03-01`, or nothing if none says."""
        days = []
        for path in self.paths:
            with _plain_errors(path), _reader(path, osmium.osm.NOTHING) as reader:
                header = reader.header()
                days.append((header.get("osmosis_replication_timestamp") or header.get("timestamp"))[:10])
        return min(filter(None, days), default="")

    def nodes(self, wanted: Any) -> Iterator[Node]:
        found: dict[int, tuple[int, Node]] = {}
        for _, key, node in self._objects("n", wanted):
            if node.location.valid() and node.version > found.get(key, (-1,))[0]:
                found[key] = node.version, Node(key, _tags(node), (node.lon, node.lat))
        return (node for _, node in found.values())

    def relations(self, wanted: Any) -> Iterator[Relation]:
        found: dict[int, tuple[int, Relation]] = {}
        for file, key, one in self._objects("r", wanted):
            if one.version > found.get(key, (-1,))[0]:
                members = [(member.type, _own_id(file, member.ref), member.role) for member in one.members]
                found[key] = one.version, Relation(key, _tags(one), members)
        return self._newest("r", found)

    def ways(self, wanted: Any, also: Collection[int] = ()) -> Iterator[Way]:
        """Those that pass the filter `wanted`, if there is one, and those whose ids are in `also`."""
        if len(self.paths) == 1:
            yield from (way for _, way in self._ways(wanted, also))
            return
        found: dict[int, tuple[int, Way]] = {}
        for version, way in self._ways(wanted, also):
            known_version, known = found.get(way.id, (-1, way))
            if version >= known_version:
                found[way.id] = version, (_joined(known, way) if version == known_version else way)
        yield from self._newest("w", found)

    def _newest(self, kind: str, found: dict[int, tuple[int, Thing]]) -> Iterator[Thing]:
        """Without those of which another file has a later version, which is deleted or no longer wanted."""
        if len(self.paths) > 1 and (
            ids := [key for key, (version, _) in found.items() if version and key > 0]
        ):
            for _, key, one in self._objects(kind, osmium.filter.IdFilter(ids), deleted_too=True):
                if key in found and one.version > found[key][0]:
                    del found[key]
        return (thing for _, thing in found.values())

    def _ways(self, wanted: Any, also: Collection[int]) -> Iterator[tuple[int, Way]]:
        locations = self._locations()
        passes = []
        if wanted is not None:
            passes.append(one for one in self._objects("w", locations, wanted) if one[1] not in also)
        if also:
            filters = [osmium.filter.IdFilter(also)] if min(also) > 0 else []
            passes.append(one for one in self._objects("w", locations, *filters) if one[1] in also)
        moved = {key: edit.point for (kind, key), edit in self._edits.items() if kind == "n"}
        for file, key, way in chain(*passes):
            points = _points(way)
            if self.area and any(points) and not _touches(self.area, points):
                continue
            nodes = [node.ref for node in way.nodes]
            if None in points and min(nodes) < 0:
                nodes = [_own_id(file, node) for node in nodes]
                points = [point or self._drawn.get(node) for node, point in zip(nodes, points, strict=True)]
            if moved:
                points = [moved.get(node, point) for node, point in zip(nodes, points, strict=True)]
            yield way.version, Way(key, _tags(way), nodes, points)

    def _locations(self) -> Any:
        """Nodes get a pass of their own, since an unsorted file may list a way before them."""
        large = sum(path.stat().st_size for path in self.paths) > _INDEX_IN_MEMORY_BYTES
        locations = osmium.NodeLocationsForWays(node_index(on_disk=large))
        locations.ignore_errors()
        for path in self.paths:
            with _plain_errors(path), _reader(path, osmium.osm.NODE) as reader:
                osmium.apply(reader, locations)
        return locations

    @cached_property
    def _drawn(self) -> dict[int, Point]:
        """Nodes added in a map editor. Their ids are negative, which osmium's index cannot hold."""
        return {
            key: (one.lon, one.lat) for _, key, one in self._objects("n") if key < 0 and one.location.valid()
        }

    @cached_property
    def _edits(self) -> dict[tuple[str, int], Edit]:
        edits: dict[tuple[str, int], Edit] = {}
        for file, path in enumerate(self.paths):
            with _plain_errors(path):
                edits |= {(kind, _own_id(file, key)): edit for (kind, key), edit in read_edits(path).items()}
        return edits

    def _objects(self, kind: str, *filters: Any, deleted_too: bool = False) -> Iterator[tuple[int, int, Any]]:
        """Each with its file's number and its id."""
        edits = self._edits
        for file, path in enumerate(self.paths):
            with _plain_errors(path), _reader(path, _KINDS[kind]) as reader:
                items: Any = osmium.OsmFileIterator(reader, *filters)
                for item in items:
                    key = _own_id(file, item.id)
                    edit = edits.get((kind, key)) if edits else None
                    if (deleted_too or item.visible) and not (edit and edit.overrules(path, item.version)):
                        yield file, key, item


def _own_id(file: int, given: int) -> int:
    return given - file * _DRAWN_IDS if given < 0 else given


def _reader(path: Path, kinds: Any) -> osmium.io.Reader:
    name = path.name.lower()
    form = "pbf" if name.endswith(".pbf") else name[name.rfind(".osm") + 1 :]
    with opening_by_utf8_name():
        return osmium.io.Reader(osmium.io.File(str(path.absolute()), form), kinds)


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGED, OSError) as error:
        if isinstance(error, OSError) and error.errno:  # gzip and bz2 complain without one
            raise
        path.open("rb").close()  # a file that may not be opened is not damaged
        raise GeoError("bad_extract", path.name, reason=str(error)) from error


def _tags(item: Any) -> Tags:
    # Counted off, since running out of tags raises a C++ exception, which would double the time.
    return {key: value.strip() for key, value in islice(item.tags, len(item.tags))}


def _points(way: Any) -> list[Point | None]:
    try:  # all at once, which is far quicker than node by node
        line = bytes.fromhex(_WKB.create_linestring(way, osmium.geom.ALL))
        return list(struct.iter_unpack("dd", line[_WKB_HEAD_BYTES:]))
    except (RuntimeError, osmium.InvalidLocationError):
        return [(node.lon, node.lat) if node.location.valid() else None for node in way.nodes]


def _touches(area: Box, points: list[Point | None]) -> bool:
    longitudes, latitudes = zip(*filter(None, points), strict=True)
    return bool(
        min(longitudes) <= area.east
        and max(longitudes) >= area.west
        and min(latitudes) <= area.north
        and max(latitudes) >= area.south
    )


def _joined(known: Way, other: Way) -> Way:
    """Two files' copies of a way, each of which may have been cut short at its file's edge."""
    first, last = known.nodes[:1], known.nodes[-1:]
    if first == last or known.nodes == other.nodes:
        return known
    before = other.nodes.index(first[0]) if first[0] in other.nodes else 0
    after = other.nodes.index(last[0]) + 1 if last[0] in other.nodes else len(other.nodes)
    return known._replace(
        nodes=other.nodes[:before] + known.nodes + other.nodes[after:],
        points=other.points[:before] + known.points + other.points[after:],
    )


def whole_pieces(way: Way) -> Iterator[tuple[list[int], list[Point]]]:
    """The way's runs of two or more known nodes. Nothing is drawn across a missing one."""
    if None not in way.points and len({*way.nodes}) == len(way.nodes) > 1:
        yield way.nodes, list(filter(None, way.points))
        return
    nodes: list[int] = []
    points: list[Point] = []
    for node, point in zip([*way.nodes, 0], [*way.points, None], strict=True):
        if point is None:
            if len(nodes) > 1:
                yield nodes, points
            nodes, points = [], []
        elif not nodes or nodes[-1] != node:
            nodes.append(node)
            points.append(point)
