import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import podroute
from geo.geodesy import meters_between
from geo.roads.drive_times import Router
from pipeline.commands.shared_stages import open_scenario, prepare
from tests.roads import (
    ONE_WAY,
    PLAIN,
    SQUARE,
    STREET,
    degrees,
    draw,
    drive,
    minutes,
    near,
    random_town,
    scenario_on,
)
from tests.support import refusal

ROUND = ([2, 3, 4, 1], STREET)
ENDS = [(0, 0), (1, 0)]


def drives_of(folder):
    return prepare(*open_scenario(folder / "scenario.toml", None), "matrix", offline=True).travel.drives


def test_sites_along_a_one_way_loop(tmp_path):
    result = drive(tmp_path, SQUARE, [([1, 2, 3, 4, 1], ONE_WAY)], [(0.2, -0.1), (0.7, 0), (0.7, 0)])
    assert result.travel_minutes.to_numpy() == near([[0, 0.5, 0.5], [3.5, 0, 0], [3.5, 0, 0]])
    assert result.sites["snap_m"].tolist() == [100, 0, 0]
    legs = drives_of(tmp_path).legs([(1, 0), (1, 2)])
    assert legs[1, 0].points == pytest.approx(degrees([(0.7, 0), (1, 0), (1, 1), (0, 1), (0, 0), (0.2, 0)]))
    assert [meters for _, meters in legs[1, 0].roads] == pytest.approx([3500], abs=1)
    assert len(legs[1, 2].points) == 1


@pytest.mark.parametrize(
    "tags", [{"highway": "footway"}, {"access": "no"}, {"hgv": "delivery"}, {"maxheight": "11' 4\""}]
)
def test_a_short_cut_that_is_not_for_us(tmp_path, tags):
    assert minutes(tmp_path, SQUARE, [([1, 2], STREET | tags), ROUND], ENDS) == near([[0, 3], [3, 0]])


def test_a_smaller_vehicle_takes_the_short_cut(tmp_path):
    ways = [([1, 2], STREET | {"maxheight": "3", "hgv": "no"}), ROUND]
    found = minutes(tmp_path, SQUARE, ways, ENDS, roads="[roads.truck]\nheight_m = 2\nweight_t = 2")
    assert found == near([[0, 1], [1, 0]])


def test_a_delivery_street_serves_its_clinic_and_is_never_a_short_cut(tmp_path):
    nodes = SQUARE | {3: (1, 60), 4: (0, 60)}
    found = minutes(tmp_path, nodes, [([1, 2], STREET | {"hgv": "delivery"}), ROUND], [*ENDS, (0.4, 0)])
    assert found.round(1) == near([[0, 121, 0.4], [121, 0, 0.6], [0.4, 0.6, 0]])


@pytest.mark.parametrize(
    ("tags", "expected"),
    [
        ({"barrier": "bollard"}, 3),
        ({"barrier": "gate", "access": "private"}, 3),
        ({"barrier": "height_restrictor", "maxheight": "2.1"}, 3),
        ({"barrier": "gate"}, 2),
        ({"barrier": "toll_booth"}, 1),
        ({"highway": "traffic_signals"}, 1 + 4 / 60),
    ],
)
def test_something_across_the_road(tmp_path, tags, expected):
    found = minutes(tmp_path, SQUARE | {5: (0.5, 0, tags)}, [([1, 5, 2], STREET), ROUND], ENDS)
    assert found == near([[0, expected], [expected, 0]])


def test_a_private_gate_opens_for_the_site_behind_it(tmp_path):
    nodes = SQUARE | {5: (0.5, 0, {"barrier": "gate", "access": "private"})}
    found = minutes(tmp_path, nodes, [([1, 5, 2], STREET)], [(0, 0), (0.45, 0), (1, 0)])
    assert found[0] == near([0, 0.45, 2])


def test_a_left_turn_takes_longer_than_a_right_and_a_bend_takes_nothing(tmp_path):
    nodes = {1: (0, -1), 2: (0, 0), 3: (-1, 0), 4: (1, 0), 5: (1, 1)}
    ways = [([1, 2], STREET), ([3, 2, 4], STREET), ([4, 5], STREET)]
    found = minutes(
        tmp_path, nodes, ways, [(0, -1), (-1, 0), (1, 1)], profile=PLAIN.replace("turn_s = [0, 0]", "")
    )
    assert found[0] == near([0, 2 + 10.8 / 60, 3 + 4.2 / 60])


def test_pieces_of_different_speeds_keep_their_own(tmp_path):
    nodes = {1: (0, 0), 2: (0.1609344, 0), 3: (1.609344, 0)}
    ways = [([1, 2], STREET | {"maxspeed": "25 mph"}), ([2, 3], STREET | {"maxspeed": "55 mph"})]
    assert minutes(tmp_path, nodes, ways, [nodes[1], nodes[3]])[0, 1] * 60 == pytest.approx(73.3, abs=0.1)


def test_a_link_with_no_time_is_an_error_and_not_a_hop(tmp_path):
    ways = [([1, 2], STREET | {"maxspeed": "6"}), ([2, 3], STREET), ([3, 4], STREET), ([4, 1], STREET)]
    assert minutes(tmp_path, SQUARE, ways, ENDS)[0, 1] == near(3)
    drives = drives_of(tmp_path)
    roads = replace(drives.network.roads, seconds=drives.network.roads.seconds * np.nan)
    with pytest.raises(ValueError, match="needs a travel time"):
        Router(replace(drives.network, roads=roads), drives.snaps)


@pytest.mark.parametrize(
    "way",
    [
        ([2, 5], ONE_WAY),
        ([2, 5, 1], STREET | {"bridge": "yes"}),
        ([2, 5, 1], {"highway": "motorway"}),
        ([2, 5, 1], STREET | {"tunnel": "yes"}),
    ],
    ids=["one-way stub", "bridge", "motorway", "tunnel"],
)
def test_a_site_snaps_where_a_truck_can_stop_and_leave(tmp_path, way):
    result = drive(tmp_path, SQUARE | {5: (0.5, 0.06)}, [([1, 2], STREET), way], [(0, 0), (0.5, 0.06)])
    assert result.sites["snap_m"][1] == 60


def test_the_sites_island_is_used_even_if_another_is_larger(tmp_path):
    nodes = SQUARE | {5: (50, 0), 6: (51, 0)}
    found = minutes(tmp_path, nodes, [([1, 2], STREET), ROUND, ([5, 6], STREET)], [(50, 0), (51, 0)])
    assert found == near([[0, 1], [1, 0]])


ISLAND = {1: (0, 0), 2: (1, 0), 3: (1.3, 0), 4: (1.5, 0), 5: (1.15, 0.1)}
SHORES = [([1, 2], STREET), ([3, 4], STREET)]


def test_an_island_is_reached_by_its_car_ferry(tmp_path):
    ferry = {"route": "ferry", "motor_vehicle": "yes", "duration": "00:25", "name": "The Gull"}
    result = drive(
        tmp_path,
        ISLAND,
        [*SHORES, ([2, 5, 3], ferry)],
        [(0, 0), (1.4, 0)],
        profile="ferry_wait_s = 600\n" + PLAIN,
    )
    assert result.travel_minutes.to_numpy() == near([[0, 36.1], [36.1, 0]])
    assert "take a ferry: The Gull" in result.warnings[-1]
    assert 'cut off by "ferries"' in refusal(scenario_on(tmp_path, [(0, 0), (1.4, 0)], 'avoid = ["ferries"]'))


@pytest.mark.parametrize(
    "ferry", [{}, {"route": "ferry", "foot": "yes"}, {"route": "ferry", "motorcar": "yes", "hgv": "no"}]
)
def test_an_island_near_the_shore_is_not_moved_to_it(tmp_path, ferry):
    draw(tmp_path, ISLAND, [*SHORES, ([2, 3], ferry)])
    assert "row 3: A is unreachable" in refusal(scenario_on(tmp_path, [(0, 0), (1.4, 0)]))


def test_nor_is_an_island_with_no_roads(tmp_path):
    nodes = ISLAND | {6: (1.1, -1), 7: (1.1, 1), 8: (1.2, -1), 9: (1.2, 1)}
    coast = {"natural": "coastline"}
    draw(tmp_path, nodes, [([1, 2], STREET), ([6, 7], coast), ([8, 9], coast)])
    assert "A is unreachable" in refusal(scenario_on(tmp_path, [(0, 0), (1.4, 0)]))
    assert podroute.run(scenario_on(tmp_path, [(0, 0), (1.15, 0)]), until="matrix").sites["snap_m"][1] == 150


def test_a_car_park_that_is_not_joined_is_no_island(tmp_path):
    result = drive(tmp_path, ISLAND, [SHORES[0], ([3, 4], {"highway": "service"})], [(0, 0), (1.4, 0)])
    assert "far from a usable road, and the gap is not timed: A 400 m" in result.warnings[-1]


def test_nothing_is_drawn_across_a_missing_node(tmp_path):
    result = drive(tmp_path, SQUARE, [([4, 1, 99, 2, 3], STREET), ([3, 4], STREET)], ENDS)
    assert result.travel_minutes.to_numpy() == near([[0, 3], [3, 0]])
    assert "The extract is clipped" in result.warnings[0]


def test_a_limit_that_cannot_be_read_is_counted_and_avoided(tmp_path):
    result = drive(tmp_path, SQUARE, [([1, 2], STREET | {"maxheight": "lowish"}), ROUND], ENDS)
    assert result.travel_minutes.iloc[0, 1] == near(3)
    assert "could not be read: 1, such as maxheight=lowish on way 1" in result.warnings[0]


@pytest.mark.parametrize("seed", range(12))
def test_times_and_lines_agree_with_networkx(tmp_path, seed):
    """The oracle's nodes are the last few junctions driven through, so it obeys every restriction."""
    nodes, ways, relations, banned, sites = random_town(random.Random(seed))
    streets = nx.DiGraph()
    for (a, b), tags in ways:
        time = np.hypot(*np.subtract(nodes[a], nodes[b])) / int(tags["maxspeed"]) * 60
        streets.add_edges_from(
            {"yes": [(a, b)], "-1": [(b, a)], "no": [(a, b), (b, a)]}[tags["oneway"]], weight=time
        )
    oracle, waiting = nx.DiGraph(), [(site,) for site in sites]
    while waiting:
        walk = waiting.pop()
        oracle.add_edge(walk, walk[-1], weight=0)
        for node, edge in streets[walk[-1]].items():
            if not any((*walk, node)[-len(run) :] == run for run in banned):
                waiting += [] if (*walk, node)[-4:] in oracle else [(*walk, node)[-4:]]
                oracle.add_edge(walk, (*walk, node)[-4:], **edge)

    profile = "turn_back_worth_s = 0\n" + PLAIN
    found = minutes(tmp_path, nodes, ways, [nodes[site] for site in sites], relations, profile=profile)
    lengths = [nx.single_source_dijkstra_path_length(oracle, (a,)) for a in sites]
    assert found == near([[row[b] for b in sites] for row in lengths])
    line = drives_of(tmp_path).legs([(0, 1)])[0, 1].points
    path = degrees([nodes[walk[-1]] for walk in nx.dijkstra_path(oracle, (sites[0],), sites[1])[:-1]])
    assert meters_between(line, path).max() < 0.1
