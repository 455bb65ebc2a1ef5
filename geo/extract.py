"""Walks an OpenStreetMap extract, whether or not it is sorted or whole."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import osmium

from geo.errors import GeoError

Point = tuple[float, float]


class Node(NamedTuple):
    tags: dict[str, str]
    point: Point


class Way(NamedTuple):
    tags: dict[str, str]
    nodes: list[int]
    points: list[Point | None]  # None where the extract was clipped


def _file(path: Path) -> osmium.io.File:
    name = path.name.lower()
    return osmium.io.File(
        str(path.absolute()), "pbf" if name.endswith(".pbf") else name[name.rfind(".osm") + 1 :]
    )


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise GeoError(
            f"cannot be read as an OpenStreetMap extract ({error})",
            "download it again, and check that its ending (.pbf or .osm) is the right one",
        ) from error


def _objects(path: Path, kind: Any, *filters: Any) -> Iterator[Any]:
    processor = osmium.FileProcessor(_file(path), kind)
    for one in filters:
        processor.with_filter(one)
    yield from processor


def read_nodes(path: Path, *keys: str) -> Iterator[Node]:
    """The nodes that have any of these keys."""
    with _plain_errors():
        for node in _objects(path, osmium.osm.NODE, osmium.filter.KeyFilter(*keys)):
            if node.location.valid():
                yield Node(dict(node.tags), (node.lon, node.lat))


def read_ways(path: Path, *keys: str) -> Iterator[Way]:
    """The ways that have any of these keys."""
    with _plain_errors():
        # Nodes get a pass of their own, since an unsorted file may list a way before them.
        locations = osmium.NodeLocationsForWays(osmium.index.create_map("flex_mem"))
        locations.ignore_errors()
        with osmium.io.Reader(_file(path), osmium.osm.NODE) as reader:
            osmium.apply(reader, locations)

        drawn: dict[int, Point] | None = None
        for way in _objects(path, osmium.osm.WAY, osmium.filter.KeyFilter(*keys), locations):
            nodes: list[int] = []
            points: list[Point | None] = []
            for node in way.nodes:
                location = node.location
                nodes.append(node.ref)
                if location.valid():
                    points.append((location.lon, location.lat))
                elif node.ref < 0:
                    drawn = _drawn_nodes(path) if drawn is None else drawn
                    points.append(drawn.get(node.ref))
                else:
                    points.append(None)
            yield Way(dict(way.tags), nodes, points)


def _drawn_nodes(path: Path) -> dict[int, Point]:
    """Nodes added in a map editor. Their ids are negative, which osmium's index cannot hold."""
    return {node.id: (node.lon, node.lat) for node in _objects(path, osmium.osm.NODE) if node.id < 0}


def whole_pieces(way: Way) -> Iterator[tuple[list[int], list[Point]]]:
    """The way's runs of two or more known nodes. Nothing is drawn across a missing one."""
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
