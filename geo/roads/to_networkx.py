"""Gives a network to GIS teams as osmnx's kind of networkx graph. `from_graph` reads it back whole."""

from __future__ import annotations

import json
from dataclasses import astuple
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from geo.roads.road_network import FERRY, RoadNetwork, lengths_m

if TYPE_CHECKING:
    import networkx as nx

    from geo.roads.osm_tags import Rules

MARK = "podroute"  # the graph's attribute that holds what edges cannot
FORMAT = 1


def vehicle_text(rules: Rules) -> str:
    return f"{rules.vehicle.height_m:g} m and {rules.vehicle.weight_t:g} t"


def graph_of(network: RoadNetwork, rules: Rules, credit: str) -> nx.MultiDiGraph[int]:
    import networkx as nx

    roads = network.roads
    graph: nx.MultiDiGraph[int] = nx.MultiDiGraph(crs="epsg:4326", simplified=True, attribution=credit)
    corners = network.points[np.column_stack([network.first[:-1], network.first[1:] - 1]).ravel()]
    nodes, at, streets = np.unique(roads.ends, return_index=True, return_counts=True)
    for node, (x, y), count in zip(nodes.tolist(), corners[at].tolist(), streets.tolist(), strict=True):
        graph.add_node(node, x=x, y=y, street_count=count)

    meters, edge_of = lengths_m(network.points, network.first).tolist(), {}
    for link in np.flatnonzero(np.isfinite(roads.seconds).ravel()).tolist():
        road, side = divmod(link, 2)
        start, end = roads.ends[road, side].item(), roads.ends[road, 1 - side].item()
        kind, name, ref, other_names = network.label(road)
        seconds, delay_s = roads.seconds[road, side].item(), roads.delay_s[road, side].item()
        tags = {
            "route" if kind == FERRY else "highway": kind,
            "name": name,
            "ref": ref,
            "alt_name": other_names,
        }
        data: dict[str, Any] = {
            "osmid": roads.way[road].item(),
            **{key: text for key, text in tags.items() if text},
            "oneway": bool(np.isinf(roads.seconds[road, 1 - side])),
            "reversed": bool(side),
            "length": meters[road],
            "speed_kph": round(meters[road] / seconds * 3.6, 1) if seconds else rules.manner.top_speed_kph,
            "travel_time": seconds + delay_s,
            "delay_s": delay_s,
            "reluctance": roads.weight[road].item(),
            # 0 or 1, since osmnx would read a saved False back as the text "False", which is true.
            "restricted": int(roads.restricted[road, side]),
            "gated": int(roads.gated[road, side]),
            "can_stop": int(roads.can_stop[road]),
            "geometry": shapely.LineString(network.line(link)),
        }
        edge_of[link] = (start, end, graph.add_edge(start, end, **data))
    graph.graph[MARK] = json.dumps(
        {
            "format": FORMAT,
            "vehicle": vehicle_text(rules),
            "date": network.date.item(),
            "turn_s": network.turn_s.tolist(),
            "turn_back_s": network.turn_back_s.tolist(),
            "banned_turns": [[edge_of[link] for link in run] for run in network.banned_runs],
            "water": network.water.rows.round(7).tolist(),
            "cautions": list(zip(*(column.tolist() for column in astuple(network.cautions)), strict=True)),
        }
    )
    return graph


def write_graphml(graph: nx.MultiDiGraph[int], path: Path) -> None:
    import osmnx

    osmnx.save_graphml(graph, path)
