"""Reads the roads of OpenStreetMap extracts into a network."""

from array import array
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain

import numpy as np

from geo.exceptions import GeoError, Notice
from geo.files.osm_reader import Extract, Tags, Way, whole_pieces, with_keys, with_tags
from geo.geodesy import Floats, Ints, meters_between
from geo.roads import unit_parsing
from geo.roads.osm_tags import Access, Passage, Road, Rules, is_ferry
from geo.roads.road_network import (
    Cautions,
    Label,
    RoadNetwork,
    Roads,
    as_remarks,
    label_table,
    lengths_m,
    packed,
    spread,
    starts,
    turn_tables,
    unread_remark,
    unused_node_ids,
)
from geo.roads.turn_restrictions import banned_runs
from geo.roads.water_barriers import WATER_TAGS, WaterReader

# Barriers that may be drawn as a line across a road. One that a road runs through has a gate, mapped or not.
FENCES = ("fence", "wall")
LINES_ACROSS = (
    "block",
    "bollard",
    "chain",
    "gate",
    "jersey_barrier",
    "lift_gate",
    "sliding_gate",
    "swing_gate",
)
_MOST_CROSSED = 2  # a line that shares more nodes than this with the roads runs along them


class NoRoadsError(GeoError):
    def __init__(self) -> None:
        super().__init__("no_drivable_roads", fix=None)


class _Ways:
    """The drivable ways, as they are read. Compact, since a state has millions of vertices."""

    def __init__(self, rules: Rules) -> None:
        self.rules = rules
        self.nodes, self.coordinates = array("q"), array("d")
        self.pieces = array("q")  # four numbers each: its size, way, label and verdict
        self.labels: dict[Label, int] = {}
        self.verdicts: dict[Road, int] = {}
        self.barriers: list[tuple[array[int], Tags]] = []
        self.cautions: list[tuple[int, bool, str]] = []
        self.closed: set[int] = set()
        self.ferries: set[int] = set()
        self.unread: list[str] = []
        self.clipped = 0

    def add(self, way: Way) -> None:
        if way.tags.get("barrier") in (*FENCES, *LINES_ACROSS) and "highway" not in way.tags:
            self.barriers.append((array("q", {*way.nodes}), way.tags))
        verdict = self.rules.road(way.tags)
        if not any(passage.speed_kph for passage in verdict.passages):
            self.closed.add(way.id)
            return
        self.clipped += None in way.points
        if verdict.unread:
            self.unread.append(f"{verdict.unread} on way {way.id}")
        if verdict.caution:
            self.cautions.append(
                (way.id, False, f"{way.tags.get('name') or f'way {way.id}'} ({verdict.caution})")
            )
        if is_ferry(way.tags):
            verdict = _timetabled(verdict, way)
            self.ferries.add(way.id)
        label = self.labels.setdefault(Label.of(way.tags), len(self.labels))
        number = self.verdicts.setdefault(verdict, len(self.verdicts))
        for nodes, points in whole_pieces(way):
            self.nodes.extend(nodes)
            self.coordinates.extend(chain.from_iterable(points))
            self.pieces.extend((len(nodes), way.id, label, number))


def _timetabled(verdict: Road, ferry: Way) -> Road:
    """At the speed that makes the whole crossing take its stated time."""
    seconds = unit_parsing.duration_s(ferry.tags.get("duration", ""))
    meters = sum(float(meters_between(line[:-1], line[1:]).sum()) for _, line in whole_pieces(ferry))
    if not seconds or not meters:
        return verdict
    along, against = (
        Passage(one.speed_kph and meters / seconds * 3.6, one.restricted) for one in verdict.passages
    )
    return verdict._replace(passages=(along, against))


def read_network(extract: Extract, rules: Rules) -> RoadNetwork:
    ways, water = _Ways(rules), WaterReader(extract)
    barriers = [("barrier", kind) for kind in (*FENCES, *LINES_ACROSS)]
    for way in extract.ways(with_tags([*rules.way_tags, *barriers, *WATER_TAGS]), water.outlines):
        ways.add(way)
        water.add(way)
    if not ways.pieces:
        raise NoRoadsError
    ids, node, uses = np.unique(np.frombuffer(ways.nodes, np.int64), return_inverse=True, return_counts=True)
    access, delay_s = _obstacles(extract, ids, ways)

    sizes, way_id, label, verdict = np.frombuffer(ways.pieces, np.int64).reshape(-1, 4).T
    vertices, piece = _between_nodes(sizes, ((uses > 1) | (access > 0) | delay_s.any(axis=1))[node])
    road_sizes = vertices[:, 1] - vertices[:, 0] + 1
    points = np.frombuffer(ways.coordinates).reshape(-1, 2)[spread(vertices[:, 0], road_sizes)]
    first, ends = starts(road_sizes), node[vertices]

    kinds = list(ways.verdicts)
    kind = verdict[piece]
    speed_kph, restricted = np.array([one.passages for one in kinds], dtype=float)[kind].transpose(2, 0, 1)
    seconds = np.full(speed_kph.shape, np.inf)
    np.divide(lengths_m(points, first)[:, None] * 3.6, speed_kph, out=seconds, where=speed_kph > 0)
    delays = delay_s[ends[:, ::-1], [0, 1]]
    afloat = np.isin(way_id[piece], list(ways.ferries))
    # The wait is charged on landing, which happens once on each crossing.
    delays += rules.profile.ferry_wait_s * (afloat[:, None] & np.isin(ends[:, ::-1], ends[~afloat]))
    roads = Roads(
        ends=_parted(ids[ends], access[ends] == Access.CLOSED),
        way=way_id[piece],
        label=label[piece],
        can_stop=np.array([one.can_stop for one in kinds])[kind],
        weight=np.array([one.weight for one in kinds], dtype=float)[kind],
        seconds=seconds,
        restricted=restricted > 0,
        delay_s=delays,
        gated=access[ends[:, ::-1]] == Access.RESTRICTED,
    )
    network = RoadNetwork(
        roads=roads,
        points=points,
        first=first,
        labels=label_table(ways.labels),
        bans=packed([]),
        water=water.water(),
        cautions=Cautions.of(ways.cautions),
        remarks=as_remarks(
            [Notice("extract_clipped", ways=ways.clipped)] * bool(ways.clipped) + unread_remark(ways.unread)
        ),
        date=np.array([extract.date()]),
        **turn_tables(rules),
    )
    return replace(network, bans=packed(banned_runs(extract, network, rules, ways.closed)))


def _obstacles(extract: Extract, ids: Ints, ways: _Ways) -> tuple[Ints, Floats]:
    """By node: whether it may be passed, and the delay in each direction."""
    access, delay_s = np.zeros(len(ids), np.int64), np.zeros((len(ids), 2))
    on_roads = {}
    for node in extract.nodes(with_keys(*ways.rules.node_keys)):
        row = np.searchsorted(ids, node.id)
        if row < len(ids) and ids[row] == node.id:
            on_roads[node.id] = node.tags
    for node_id, line in _lines_across(ids, ways):
        if "barrier" not in on_roads.get(node_id, {}):
            on_roads[node_id] = line | on_roads.get(node_id, {})
    for node_id, tags in on_roads.items():
        row = np.searchsorted(ids, node_id)
        access[row], delay_s[row], unread, caution = ways.rules.crossing(tags)
        if unread:
            ways.unread.append(f"{unread} on node {node_id}")
        if caution:
            ways.cautions.append((node_id, True, f"the barrier at node {node_id} ({caution})"))
    return access, delay_s


def _lines_across(ids: Ints, ways: _Ways) -> Iterator[tuple[int, Tags]]:
    """The nodes at which a barrier drawn as a line meets a road, with the tags that they stand for."""
    for nodes, tags in ways.barriers:
        line = np.frombuffer(nodes, np.int64)
        met = line[ids[np.searchsorted(ids, line).clip(max=len(ids) - 1)] == line].tolist()
        if len(met) <= _MOST_CROSSED:
            for node in met:
                yield node, {"barrier": "gate", "access": "private"} if tags["barrier"] in FENCES else tags


def _between_nodes(sizes: Ints, is_node: np.ndarray) -> tuple[Ints, Ints]:
    """Cut the pieces into roads: each one's first and last vertex, and its piece."""
    bounds = starts(sizes)
    is_node[bounds[:-1]] = is_node[bounds[1:] - 1] = True
    cuts = np.flatnonzero(is_node)
    piece = np.searchsorted(bounds, cuts, side="right") - 1
    within = piece[:-1] == piece[1:]
    return np.column_stack([cuts[:-1], cuts[1:]])[within], piece[:-1][within]


def _parted(ends: Ints, blocked: np.ndarray) -> Ints:
    """Each road that meets a barrier gets an end of its own, so that nothing leads through."""
    ends[blocked] = unused_node_ids(ends, int(blocked.sum()))
    return ends
