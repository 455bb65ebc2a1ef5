import random

import networkx as nx
import numpy as np
import osmnx as ox
import pytest

import podroute
from tests.roads import (
    SQUARE,
    STREET,
    as_overpass,
    degrees,
    draw,
    near,
    random_town,
    scenario_on,
)
from tests.support import cli, refusal, write_scenario

ENDS = [(0, 0), (1, 0)]


def by_hand(*edges):
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from(
        (node, dict(zip("xy", degrees(place), strict=True))) for node, place in SQUARE.items()
    )
    graph.add_edges_from([*edges, *((b, a, data) for a, b, data in edges)])
    return graph


def on_graph(folder, graph, sites=ENDS):
    return podroute.run(scenario_on(folder, sites, source=""), until="matrix", roads=graph, offline=True)


@pytest.mark.parametrize("seed", range(3))
def test_every_source_gives_the_same_times(tmp_path, server, seed):
    rng = random.Random(seed)
    nodes, ways, relations, _, _ = random_town(rng)
    nodes[8] = (*nodes[8], {"highway": "traffic_signals"})
    nodes[12] = (*nodes[12], {"barrier": rng.choice(["gate", "bollard"])})
    ways[6][1]["access"] = "private"
    sites = [(rng.uniform(0, 4), rng.uniform(0, 4)) for _ in range(8)]
    extract = draw(tmp_path, nodes, ways, relations)

    def times(more="", *, source='osm = "roads.osm"', **options):
        scenario = scenario_on(tmp_path, sites, f"time_factor = 1.2\n{more}", source=source, profile="")
        return podroute.run(scenario, until="matrix", **options).travel_minutes.to_numpy()

    expected = times(out=tmp_path / "out", graphml=True)
    graph = podroute.road_graph(tmp_path / "scenario.toml")
    server.usual = lambda _: as_overpass(extract)
    assert times(f'[services]\noverpass = "{server.url}/api"', source="") == near(expected)
    assert times(source='osm = "out/roads.graphml"') == near(expected)
    assert times(roads=graph) == near(expected)
    assert times(roads=ox.project_graph(ox.load_graphml(tmp_path / "out" / "roads.graphml"))) == near(
        expected
    )
    draw(tmp_path, nodes, ways)
    assert (times() < expected - 0.01).any(), "the restrictions should matter"


def test_osmnx_loads_plots_and_routes_on_our_graph(tmp_path):
    draw(
        tmp_path,
        SQUARE,
        [([1, 2], STREET | {"maxweight": "3 t"}), ([2, 3], STREET), ([3, 4, 1], STREET | {"name": "Elm"})],
    )
    scenario = scenario_on(tmp_path, ENDS)
    assert cli("run", scenario, "--out", tmp_path / "out", "--until", "matrix", "--graphml").exit_code == 0
    graph = ox.load_graphml(tmp_path / "out" / "roads.graphml")
    route = ox.routing.route_to_gdf(graph, ox.shortest_path(graph, 1, 2, weight="travel_time"))
    assert (route["travel_time"].sum(), route["length"].sum()) == pytest.approx((180, 3000), abs=0.1)
    assert route["name"].iloc[0] == "Elm"
    assert ox.plot_graph(graph, show=False, close=True)[1].collections
    assert "OpenStreetMap" in graph.graph["attribution"]

    other = scenario_on(tmp_path, ENDS, "truck.weight_t = 30", source='osm = "out/roads.graphml"')
    assert "made for a vehicle of 4 m and 11.8 t" in podroute.run(other, until="matrix").warnings[0]


def test_a_users_own_times_are_used_as_they_stand(tmp_path):
    graph = by_hand(
        (1, 2, {"travel_time": 600}), *((a, b, {"travel_time": 60}) for a, b in [(2, 3), (3, 4), (4, 1)])
    )
    result = on_graph(tmp_path, graph)
    assert result.travel_minutes.to_numpy() == near([[0, 3], [3, 0]])
    assert "no turn restrictions, and may lack limits" in result.warnings[0]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"traveltime": 60}, "has no travel_time"),
        ({"travel_time": -1}, "travel_time = -1"),
        ({"travel_time": "slow"}, "'slow'"),
    ],
)
def test_an_edge_that_cannot_be_timed_is_refused(tmp_path, data, message):
    text = refusal(scenario_on(tmp_path, ENDS, source=""), roads=by_hand((1, 2, data)))
    assert text.startswith("the road graph: the edge from node 1 to 2")
    assert message in text


@pytest.mark.parametrize("simplify", [False, True])
@pytest.mark.parametrize("saved", [False, True])
def test_a_graph_from_osmnx_is_timed_and_judged_by_its_tags(tmp_path, simplify, saved):
    nodes = SQUARE | {5: (-1, 0), 6: (2, 0), 7: (0.5, -0.1)}
    ways = [
        ([1, 2], {"highway": "footway"}),
        ([1, 7, 2], {"waterway": "river"}),
        ([5, 1, 4, 3, 2, 6], STREET),
    ]
    graph = ox.graph_from_xml(draw(tmp_path, nodes, ways), simplify=simplify)
    if saved:
        ox.save_graphml(graph, tmp_path / "mine.graphml")
        result = podroute.run(scenario_on(tmp_path, ENDS, source='osm = "mine.graphml"'), until="matrix")
    else:
        result = on_graph(tmp_path, graph)
    assert result.travel_minutes.to_numpy() == near([[0, 3], [3, 0]])


def test_merged_speeds_count_as_the_slowest(tmp_path):
    result = on_graph(
        tmp_path,
        by_hand((1, 2, {"highway": "primary", "maxspeed": ["90", "30"], "length": np.float64(1000)})),
    )
    assert result.travel_minutes.iloc[0, 1] == near(2)
    assert "simplify=False" in result.warnings[1]


def test_what_is_no_road_graph(tmp_path):
    assert "not a directed" in refusal(scenario_on(tmp_path, ENDS, source=""), roads=nx.Graph())
    (tmp_path / "bad.graphml").write_text("<graphml")
    assert "bad.graphml: cannot be read" in refusal(scenario_on(tmp_path, ENDS, source='osm = "bad.graphml"'))
    assert "--graphml: needs roads" in refusal(write_scenario(tmp_path), graphml=True)
