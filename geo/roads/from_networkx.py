"""Reads a networkx graph in osmnx's form into a network: a user's own, or one that podroute wrote."""

import json
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import ParseError

import networkx as nx
import numpy as np
import shapely
from pyproj import Transformer
from pyproj.exceptions import CRSError

from geo.exceptions import GeoError, Notice
from geo.geodesy import Floats, meters_between
from geo.roads import unit_parsing
from geo.roads.from_osm import NoRoadsError
from geo.roads.osm_tags import Access, Crossing, Rules, Tags, can_stop_on, is_ferry
from geo.roads.road_network import (
    Cautions,
    Label,
    RoadNetwork,
    Roads,
    as_remarks,
    label_table,
    packed,
    starts,
    turn_tables,
    unread_remark,
)
from geo.roads.to_networkx import FORMAT, MARK, vehicle_text
from geo.roads.water_barriers import Water

Edge = tuple[Any, Any, Any]
Data = Mapping[str, Any]


class _Link(NamedTuple):
    seconds: float
    restricted: bool
    delay_s: float
    gated: bool


class _Edge(NamedTuple):
    link: _Link
    weight: float
    can_stop: bool


_NO_LINK = _Link(math.inf, False, 0, False)


def load_graphml(path: Path) -> Any:
    import osmnx

    try:
        return osmnx.load_graphml(path, node_dtypes={"x": float, "y": float}, edge_dtypes={"osmid": str})
    except (
        ParseError,
        nx.NetworkXError,
        ValueError,
        KeyError,
        TypeError,
        shapely.errors.ShapelyError,
    ) as error:
        raise GeoError("bad_graphml", path.name, reason=str(error)) from error


def network_of(graph: Any, rules: Rules) -> RoadNetwork:
    if not isinstance(graph, nx.DiGraph):
        raise GeoError("not_a_graph")
    graph = graph if graph.is_multigraph() else nx.MultiDiGraph(graph)
    own = _own_settings(graph)
    judge = _Judge(graph, rules)
    number = {node: index for index, node in enumerate(graph)}
    if all(isinstance(node, int | np.integer) and abs(int(node)) < 2**62 for node in graph):
        number = {node: int(node) for node in graph}

    rows: list[list[Any]] = []
    lines: list[Floats] = []
    labels: dict[Label, int] = {}
    link_of: dict[Edge, int] = {}
    awaiting_twin: dict[tuple[Any, ...], list[int]] = {}
    for edge, data, line in _lines(graph):
        verdict = _own_edge(edge, data) if own else judge.edge(edge, data, line)
        if verdict is None:
            continue
        label, way = labels.setdefault(Label.of(_tags(data)), len(labels)), _way(data)
        alike = (label, verdict.can_stop, verdict.weight)
        if twins := awaiting_twin.get((edge[1], edge[0], line[::-1].tobytes(), *alike)):
            link_of[edge] = 2 * twins[-1] + 1
            rows[twins.pop()][-1][1] = verdict.link
        else:
            link_of[edge] = 2 * len(rows)
            awaiting_twin.setdefault((*edge[:2], line.tobytes(), *alike), []).append(len(rows))
            rows.append([(number[edge[0]], number[edge[1]]), way, *alike, [verdict.link, _NO_LINK]])
            lines.append(line)
    if not rows:
        raise NoRoadsError

    ends, ways, label_rows, can_stop, weight, links = (np.array(column) for column in zip(*rows, strict=True))
    seconds, restricted, delay_s, gated = links.astype(float).transpose(2, 0, 1).copy()
    runs = ([tuple(edge) for edge in run] for run in own.get("banned_turns", []))
    return RoadNetwork(
        roads=Roads(
            ends, ways, label_rows, can_stop, weight * 1.0, seconds, restricted > 0, delay_s, gated > 0
        ),
        points=np.concatenate(lines),
        first=starts([len(line) for line in lines]),
        labels=label_table(labels),
        bans=packed([link_of[edge] for edge in run] for run in runs if all(edge in link_of for edge in run)),
        water=own.get("water") or Water.of([]),
        cautions=own.get("cautions") or Cautions.of(judge.cautions),
        remarks=as_remarks(_own_remarks(own, rules) if own else judge.remarks()),
        date=np.array([own.get("date", "")], dtype=str),
        **(judge.turn_tables() | {key: np.array(own[key], float) for key in turn_tables(rules) if own}),
    )


def _own_settings(graph: Any) -> dict[str, Any]:
    if MARK not in graph.graph:
        return {}
    try:
        settings: dict[str, Any] = json.loads(graph.graph[MARK])
        if settings["format"] > FORMAT:
            raise GeoError("later_graph")
        own = {key: settings[key] for key in ("vehicle", "date", "turn_s", "turn_back_s", "banned_turns")}
        later = {"water": Water.of, "cautions": Cautions.of}  # the first release wrote neither
        return own | {key: read(settings.get(key, [])) for key, read in later.items()}
    except (ValueError, LookupError, TypeError) as error:
        raise GeoError("damaged_graph", attribute=MARK) from error


def _own_remarks(own: Data, rules: Rules) -> list[Notice]:
    made_for, vehicle = own["vehicle"], vehicle_text(rules)
    return [Notice("graph_for_other_vehicle", made_for=made_for, vehicle=vehicle)] * (made_for != vehicle)


def _own_edge(edge: Edge, data: Data) -> _Edge:
    total, delay_s, weight, restricted, gated, can_stop = (
        _number(edge, data, key)
        for key in ("travel_time", "delay_s", "reluctance", "restricted", "gated", "can_stop")
    )
    return _Edge(
        _Link(max(total - delay_s, 0), bool(restricted), delay_s, bool(gated)), weight, bool(can_stop)
    )


def _number(edge: Edge, data: Data, key: str) -> float:
    try:
        if 0 <= (value := float(data[key])) < math.inf:
            return value
    except (KeyError, TypeError, ValueError):
        pass
    shown = repr(data[key]) if key in data else ""
    raise GeoError("bad_edge", origin=edge[0], destination=edge[1], key=key, value=shown)


def _lines(graph: Any) -> Iterator[tuple[Edge, Data, Floats]]:
    """Each edge with its points in degrees, in the direction driven."""
    try:
        to_degrees = Transformer.from_crs(graph.graph.get("crs", 4326), 4326, always_xy=True)
        places = {node: (float(data["x"]), float(data["y"])) for node, data in graph.nodes(data=True)}
    except (CRSError, KeyError, TypeError, ValueError) as error:
        raise GeoError("graph_not_placed") from error
    edges, lines = list(graph.edges(keys=True, data=True)), []
    for start, end, _, data in edges:
        line = np.array([places[start], places[end]])
        if isinstance(drawn := data.get("geometry"), shapely.LineString) and not drawn.is_empty:
            inner = shapely.get_coordinates(drawn)
            line = inner[::-1] if math.dist(inner[-1], line[0]) < math.dist(inner[0], line[0]) else inner
        lines.append(line)
    if not lines:
        raise NoRoadsError
    points = np.column_stack(to_degrees.transform(*np.concatenate(lines).T))
    if not (np.abs(points) <= (180, 90)).all():
        raise GeoError("graph_not_degrees")
    for (start, end, key, data), line in zip(
        edges, np.split(points, starts(list(map(len, lines)))[1:-1]), strict=True
    ):
        yield (start, end, key), data, line


def _values(value: object) -> list[str]:
    """Where osmnx has merged roads, an attribute is a list."""
    items = value if isinstance(value, list | tuple | set) else [value]
    return sorted(str(item) for item in items if item is not None and str(item) not in ("", "nan"))


def _tags(data: Data) -> dict[str, str]:
    return {
        key: text for key, value in data.items() if key != "geometry" and (text := ";".join(_values(value)))
    }


def _way(data: Data) -> int:
    ids = _values(data.get("osmid"))
    return int(ids[0]) if ids and ids[0].lstrip("-").isdecimal() and len(ids[0]) < 18 else 0


class _Judge:
    """Applies the vehicle's rules to whatever tags a user's graph has kept."""

    _UNJUDGED = ("osmid", "name", "ref", "lanes", "oneway", "reversed", "geometry", "length", "width")

    def __init__(self, graph: Any, rules: Rules) -> None:
        self.graph, self.rules = graph, rules
        self.has_classes = any("highway" in data for *_, data in graph.edges(data=True))
        self.worked_out = self.kept = self.mixed_speeds = 0
        self.unread: list[str] = []
        self.cautions: list[tuple[int, bool, str]] = []

    def edge(self, edge: Edge, data: Data, line: Floats) -> _Edge | None:
        tags = _tags(data)
        given = {key for key in ("travel_time", "speed_kph") if key in tags}
        if not self.has_classes and not given:
            raise GeoError("untimed_edge", origin=edge[0], destination=edge[1])
        roads = [self.rules.road(piece) for piece in self._pieces(data)]
        sides = {value == "True" for value in _values(data.get("reversed"))} or {False}
        passages = [road.passages[side] for road in roads for side in sides]
        crossing = self._crossing(edge[1])
        if not all(passage.speed_kph for passage in passages) or crossing.access == Access.CLOSED:
            return None

        meters = (
            _number(edge, data, "length") if "length" in tags else meters_between(line[:-1], line[1:]).sum()
        )
        speeds = {passage.speed_kph for passage in passages}
        if "travel_time" in given:
            seconds, delay_s = _number(edge, data, "travel_time"), 0.0
            self.kept += 1
        else:
            speed = (_number(edge, data, "speed_kph") if given else 0) or min(speeds)
            crossing_s = unit_parsing.duration_s(tags.get("duration", "")) if is_ferry(tags) else None
            seconds, delay_s = crossing_s or meters * 3.6 / speed, min(crossing.delay_s)
            self.worked_out += 1
            self.mixed_speeds += len(speeds) > 1 and not given
        self.unread += [f"{road.unread} from node {edge[0]} to {edge[1]}" for road in roads if road.unread]
        if (way := _way(data)) and (caution := max(crossing.caution, *(road.caution for road in roads))):
            self.cautions.append((way, False, f"{tags.get('name') or f'way {way}'} ({caution})"))
        link = _Link(seconds, any(one.restricted for one in passages), delay_s, crossing.access > Access.OPEN)
        return _Edge(link, max(road.weight for road in roads), can_stop_on(tags))

    def _pieces(self, data: Data) -> Iterator[Tags]:
        """The tags that each of an edge's merged pieces might have had. The worst of them counts."""
        options = {key: _values(value) for key, value in data.items() if key not in self._UNJUDGED}
        # The graph's own edges say which way a road runs.
        plain = {key: values[0] for key, values in options.items() if values} | {"oneway": "no"}
        if not self.has_classes:
            plain["highway"] = next(kind for kind, speed in self.rules.profile.speed_kph.items() if speed)
        changes = [{key: value} for key, values in options.items() for value in values[1:]]
        return (plain | change for change in [{}, *changes])

    def _crossing(self, node: Any) -> Crossing:
        return self.rules.crossing(_tags(self.graph.nodes[node]))

    def turn_tables(self) -> dict[str, Any]:
        """Times that the user gave throughout are used as they stand."""
        return {key: table * bool(self.worked_out) for key, table in turn_tables(self.rules).items()}

    def remarks(self) -> list[Notice]:
        remarks = [Notice("foreign_graph"), *unread_remark(self.unread)]
        if self.kept and self.worked_out:
            remarks.append(Notice("edges_timed", edges=self.worked_out, total=self.worked_out + self.kept))
        return remarks + [Notice("edges_merged", edges=self.mixed_speeds)] * bool(self.mixed_speeds)
