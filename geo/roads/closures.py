"""Takes closed and avoided roads out of a network, and finds the closure that cuts a site off."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import shapely

from geo.geodesy import KM_PER_DEGREE, Flags, Floats, Ints
from geo.name_normalization import normalize
from geo.roads.drive_times import Closed, Router
from geo.roads.road_network import FERRY, RoadNetwork, packed, starts, unused_node_ids
from geo.roads.snapping import AS_NEAR_M, Snaps, snap, stretch

# A line or a point closes what comes this near, so that it need not be drawn exactly.
_LINE_REACH_DEGREES = 5 / 1000 / KM_PER_DEGREE
_MOST_TRIED_ALONE = 8


class Closure(NamedTuple):
    """A drawn area, or a name, and the roads that it touches."""

    title: str
    roads: Ints
    area: shapely.Geometry | None = None  # without one, the roads are closed whole


def drawn_closures(network: RoadNetwork, shapes: Sequence[tuple[str, shapely.Geometry]]) -> list[Closure]:
    if not shapes:
        return []
    tree = shapely.STRtree(np.asarray(shapely.linestrings(network.points, indices=network.road_of_point)))
    closures = []
    for title, shape in shapes:
        parts = [part if part.area else part.buffer(_LINE_REACH_DEGREES) for part in shapely.get_parts(shape)]
        area = shapely.union_all(parts)
        closures.append(Closure(title, tree.query(area, "intersects").astype(np.int64), area))
    return closures


def _spelling(name: str) -> str:
    """`I-95` and `I 95` come out the same, as do `Oak Pkwy` and `Oak Parkway`."""
    spelled = re.sub(r" pk$", " pike", normalize(name))
    return re.sub(r"(?<!\d) | (?!\d)", "", spelled) or name.casefold().strip()


def named_closures(network: RoadNetwork, names: Iterable[str]) -> list[Closure]:
    """Roads by name or by number. The name `ferries` stands for them all."""
    labels: dict[str, list[int]] = {_spelling(name): [] for name in names}
    for row, (kind, *texts) in enumerate(network.labels.tolist() if labels else []):
        for name in filter(None, ";".join([*texts, "ferries" * (kind == FERRY)]).split(";")):
            labels.get(_spelling(name), []).append(row)
    return [
        Closure(name, np.flatnonzero(np.isin(network.roads.label, labels[_spelling(name)]))) for name in names
    ]


def closed_stretches(network: RoadNetwork, closures: Sequence[Closure]) -> Closed:
    lines, titles = [], []
    for closure in closures:
        roads = shapely.MultiLineString([network.line(2 * road) for road in closure.roads.tolist()])
        parts = shapely.get_parts(shapely.line_merge(roads if closure.area is None else roads & closure.area))
        lines += list(parts)
        titles += [closure.title] * len(parts)
    points, line = shapely.get_coordinates(np.array(lines, dtype=object), return_index=True)
    return Closed(points, line.astype(np.int64), np.array(titles, dtype=str))


def without(network: RoadNetwork, closures: Sequence[Closure]) -> RoadNetwork:
    """A road that a drawn closure touches is still open from each end up to it."""
    gone = np.zeros(len(network), bool)
    touching: dict[int, list[shapely.Geometry]] = {}
    for closure in closures:
        if closure.area is None:
            gone[closure.roads] = True
        else:
            for road in closure.roads.tolist():
                touching.setdefault(road, []).append(closure.area)
    stubs = [
        (road, *span)
        for road, areas in touching.items()
        if not gone[road]
        for span in _open_spans(network.line(2 * road), shapely.union_all(areas))
    ]
    gone[list(touching)] = True
    return _with_stubs(network, stubs).only(np.append(~gone, np.ones(len(stubs), bool)))


def _open_spans(line: Floats, area: shapely.Geometry) -> list[tuple[float, float]]:
    narrowing = np.array([np.cos(np.radians(line[0, 1])), 1])
    flat = shapely.LineString(line * narrowing)
    closed = shapely.get_coordinates(shapely.LineString(line).intersection(area))
    if not flat.length or not len(closed):
        return []
    shares = np.asarray(shapely.line_locate_point(flat, shapely.points(closed * narrowing), normalized=True))
    return [(low, high) for low, high in ((0, shares.min()), (shares.max(), 1)) if high - low > 1e-6]


def _with_stubs(network: RoadNetwork, stubs: list[tuple[int, float, float]]) -> RoadNetwork:
    """With each stub as one more road, under the restrictions that held at the end it keeps."""
    if not stubs:
        return network
    old = len(network)
    road, low, high = (np.array(column) for column in zip(*stubs, strict=True))
    roads = network.roads.take(np.append(np.arange(old), road))
    cut = np.column_stack([low > 0, high < 1])
    roads.ends[old:][cut] = unused_node_ids(roads.ends, int(cut.sum()))
    roads.seconds[old:] *= (high - low)[:, None]
    roads.delay_s[old:][cut[:, ::-1]] = 0

    setting_out, arriving = {}, {}
    for number, (one, start, _) in enumerate(stubs, start=old):
        away = int(start > 0)  # the direction that leads away from the end that is kept
        setting_out[2 * one + away], arriving[2 * one + 1 - away] = 2 * number + away, 2 * number + 1 - away
    runs = [
        (arriving.get(run[0], run[0]), *run[1:-1], setting_out.get(run[-1], run[-1]))
        for run in network.banned_runs
    ]
    lines = [stretch(network.line(2 * one), start, end) for one, start, end in stubs]
    return replace(
        network,
        roads=roads,
        points=np.concatenate([network.points, *lines]),
        first=starts([*np.diff(network.first), *map(len, lines)]),
        bans=packed(runs),
    )


def cut_off(sites: Floats, before: Snaps, after: Snaps, closures: Sequence[Closure]) -> Flags:
    """By site: whether it lost its place on the roads, and has none as good on this side of the closure."""
    moved = after.distance_m > before.distance_m + 1
    lost = moved & (after.stranded | (after.distance_m > before.distance_m + AS_NEAR_M))
    gaps = np.asarray(shapely.linestrings(np.stack([sites, after.point], axis=1)))
    for area in filter(None, (closure.area for closure in closures)):
        lost |= shapely.intersects(area, shapely.points(sites))
        lost |= moved & shapely.intersects(area, gaps) & ~shapely.touches(area, gaps)
    return lost


def closures_cutting_off(
    network: RoadNetwork, sites: Floats, before: Snaps, lost: Flags, depot: int, closures: Sequence[Closure]
) -> dict[int, list[str]]:
    """For each lost site, the closures that hold it, or else those on its usual drives to and from the depot.

    Of several, those that would cut it off alone are named, if there are any.
    """

    @cache
    def alone(number: int) -> Flags:
        one = [closures[number]]
        return cut_off(sites, before, snap(without(network, one), sites, depot, AS_NEAR_M)[1], one)

    router, named = Router(network, before), {}
    for site in np.flatnonzero(lost).tolist():
        found = [
            n for n, one in enumerate(closures) if shapely.intersects(one.area, shapely.Point(sites[site]))
        ]
        if not found:
            others = [depot] if site != depot else range(len(sites))
            routes = router.routes(pair for other in others for pair in ((site, other), (other, site)))
            roads = [link // 2 for route in routes.values() for link, start, end in route if start < end]
            found = [n for n, one in enumerate(closures) if np.isin(one.roads, roads).any()]
        if 1 < len(found) <= _MOST_TRIED_ALONE:
            found = [number for number in found if alone(number)[site]] or found
        named[site] = [closures[number].title for number in found or range(len(closures))]
    return named
