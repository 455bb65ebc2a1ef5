"""Walks OpenStreetMap extracts as if they were one file, sorted or not, whole or clipped."""

import struct
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from geo.earth import Box, Point
from geo.errors import GeoError

Tags = dict[str, str]

_WKB, _WKB_HEAD_BYTES = osmium.geom.WKBFactory(), 9
_INDEX_IN_MEMORY_BYTES = 300_000_000  # of extract; the places of a larger one's nodes are kept on disk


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


def with_ids(ids: Iterable[int]) -> Any:
    return osmium.filter.IdFilter(ids)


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
            with _plain_errors(path), osmium.io.Reader(_file(path), osmium.osm.NOTHING) as reader:
                header = reader.header()
                days.append((header.get("osmosis_replication_timestamp") or header.get("timestamp"))[:10])
        return min(filter(None, days), default="")

    def nodes(self, wanted: Any) -> Iterator[Node]:
        found: dict[int, tuple[int, Node]] = {}
        for node in self._objects(osmium.osm.NODE, wanted):
            if node.location.valid() and node.version > found.get(node.id, (-1,))[0]:
                found[node.id] = node.version, Node(node.id, _tags(node), (node.lon, node.lat))
        return (node for _, node in found.values())

    def relations(self, wanted: Any) -> Iterator[Relation]:
        found: dict[int, tuple[int, Relation]] = {}
        for one in self._objects(osmium.osm.RELATION, wanted):
            if one.version > found.get(one.id, (-1,))[0]:
                members = [(member.type, member.ref, member.role) for member in one.members]
                found[one.id] = one.version, Relation(one.id, _tags(one), members)
        return (relation for _, relation in found.values())

    def ways(self, wanted: Any) -> Iterator[Way]:
        if len(self.paths) == 1:
            yield from (way for _, way in self._ways(wanted))
            return
        found: dict[int, tuple[int, Way]] = {}
        for version, way in self._ways(wanted):
            known_version, known = found.get(way.id, (-1, way))
            if version >= known_version:
                found[way.id] = version, (_joined(known, way) if version == known_version else way)
        yield from (way for _, way in found.values())

    def _ways(self, wanted: Any) -> Iterator[tuple[int, Way]]:
        drawn: dict[int, Point] | None = None
        with self._locations() as locations:
            for way in self._objects(osmium.osm.WAY, wanted, locations):
                points = _points(way)
                if self.area and any(points) and not _touches(self.area, points):
                    continue
                nodes = [node.ref for node in way.nodes]
                if None in points and min(nodes) < 0:
                    drawn = self._drawn_nodes() if drawn is None else drawn
                    points = [point or drawn.get(node) for node, point in zip(nodes, points, strict=True)]
                yield way.version, Way(way.id, _tags(way), nodes, points)

    @contextmanager
    def _locations(self) -> Iterator[Any]:
        """Nodes get a pass of their own, since an unsorted file may list a way before them."""
        large = sum(path.stat().st_size for path in self.paths) > _INDEX_IN_MEMORY_BYTES
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            kind = f"sparse_file_array,{Path(folder, 'nodes')}" if large else "flex_mem"
            locations = osmium.NodeLocationsForWays(osmium.index.create_map(kind))
            locations.ignore_errors()
            for path in self.paths:
                with _plain_errors(path), osmium.io.Reader(_file(path), osmium.osm.NODE) as reader:
                    osmium.apply(reader, locations)
            yield locations

    def _drawn_nodes(self) -> dict[int, Point]:
        """Nodes added in a map editor. Their ids are negative, which osmium's index cannot hold."""
        nodes = self._objects(osmium.osm.NODE)
        return {node.id: (node.lon, node.lat) for node in nodes if node.id < 0 and node.location.valid()}

    def _objects(self, kind: Any, *filters: Any) -> Iterator[Any]:
        for path in self.paths:
            with _plain_errors(path):
                processor: Any = osmium.FileProcessor(_file(path), kind)
                for one in filters:
                    processor.with_filter(one)
                yield from (item for item in processor if item.visible)


def _file(path: Path) -> osmium.io.File:
    name = path.name.lower()
    return osmium.io.File(
        str(path.absolute()), "pbf" if name.endswith(".pbf") else name[name.rfind(".osm") + 1 :]
    )


@contextmanager
def _plain_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise GeoError(
            f"cannot be read as an OpenStreetMap extract ({error})",
            "download it again, and check that its ending (.pbf or .osm) is the right one",
            path.name,
        ) from error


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
