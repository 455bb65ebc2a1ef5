import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest

from geo.driving import find_drives
from geo.earth import metres_between
from geo.profile import Profile
from geo.roads import read_roads
from geo.snapping import snap
from tests.support import ROOT, write_osm

PROFILE = Profile.parse((ROOT / "config" / "truck.toml").read_text())
KM = 1 / 111.19508  # in degrees, at the equator
STREET = {"highway": "residential", "maxspeed": "75"}  # a kilometre a minute
ONE_WAY = STREET | {"oneway": "yes"}
SQUARE = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1)}


def drive(folder, nodes, ways, sites, **options):
    roads = read_roads(
        write_osm(folder, {n: (x * KM, y * KM) for n, (x, y) in nodes.items()}, ways, **options), PROFILE
    )
    snaps = snap(roads, np.array(sites) * KM, 750)
    return find_drives(roads, snaps, lambda _: None), snaps


def near(expected):
    return pytest.approx(np.array(expected), abs=0.002)


def test_sites_along_a_one_way_loop(tmp_path):
    drives, snaps = drive(tmp_path, SQUARE, [([1, 2, 3, 4, 1], ONE_WAY)], [(0.2, -0.1), (0.7, 0), (0.7, 0)])
    assert drives.minutes == near([[0, 0.5, 0.5], [3.5, 0, 0], [3.5, 0, 0]])
    assert snaps.distance_m[0] == pytest.approx(100, abs=0.1)
    assert drives.line(1, 0) / KM == near([(0.7, 0), (1, 0), (1, 1), (0, 1), (0, 0), (0.2, 0)])
    assert len(drives.line(1, 2)) == 0


@pytest.mark.parametrize(
    "tags",
    [
        {"highway": "footway"},
        STREET | {"access": "no"},
        STREET | {"hgv": "no"},
        STREET | {"access": "private"},
    ],
)
def test_a_short_cut_that_is_not_for_us(tmp_path, tags):
    drives, _ = drive(tmp_path, SQUARE, [([1, 2], tags), ([2, 3, 4, 1], STREET)], [(0, 0), (1, 0)])
    assert drives.minutes == near([[0, 3], [3, 0]])


def test_a_private_road_reaches_its_own_site_in_its_true_time(tmp_path):
    drives, _ = drive(
        tmp_path, SQUARE, [([1, 2], STREET), ([2, 3], STREET | {"access": "private"})], [(0, 0), (1, 1)]
    )
    assert drives.minutes == near([[0, 2], [2, 0]])


@pytest.mark.parametrize(
    "ways",
    [[([2, 5], ONE_WAY)], [([2, 5, 1], STREET | {"bridge": "yes"})], [([2, 5, 1], {"highway": "motorway"})]],
    ids=["dead end", "bridge", "motorway"],
)
def test_a_site_snaps_where_a_truck_can_stop_and_leave(tmp_path, ways):
    _, snaps = drive(tmp_path, SQUARE | {5: (0.5, 0.06)}, [([1, 2], STREET), *ways], [(0, 0), (0.5, 0.06)])
    assert snaps.distance_m[1] == pytest.approx(60, abs=0.1)


def test_the_sites_island_is_used_even_if_another_is_larger(tmp_path):
    nodes = SQUARE | {5: (50, 0), 6: (51, 0)}
    drives, _ = drive(tmp_path, nodes, [([1, 2, 3, 4, 1], STREET), ([5, 6], STREET)], [(50, 0), (51, 0)])
    assert drives.minutes == near([[0, 1], [1, 0]])


def test_nothing_is_drawn_across_a_missing_node(tmp_path):
    drives, _ = drive(tmp_path, SQUARE, [([4, 1, 99, 2, 3], STREET), ([3, 4], STREET)], [(0, 0), (1, 0)])
    assert drives.minutes == near([[0, 3], [3, 0]])


def test_an_unsorted_file_with_nodes_drawn_in_an_editor(tmp_path):
    drives, _ = drive(
        tmp_path,
        {9: (0, 0), -1: (1, 0), 3: (1, 1)},
        [([9, -1, 3], STREET)],
        [(0, 0), (1, 1)],
        ways_first=True,
    )
    assert drives.minutes == near([[0, 2], [2, 0]])


@pytest.mark.parametrize("seed", range(10))
def test_times_and_lines_agree_with_networkx(tmp_path, seed):
    rng = random.Random(seed)
    nodes = {n: (rng.uniform(0, 9), rng.uniform(0, 9)) for n in range(1, 31)}
    ways = [([*nodes, 1], ONE_WAY)]
    for _ in range(15):
        tags = {
            "highway": "primary",
            "maxspeed": str(rng.randint(20, 100)),
            "oneway": rng.choice(["yes", "no", "-1"]),
        }
        ways.append((rng.sample(list(nodes), rng.randint(2, 4)), tags))
    graph = nx.MultiDiGraph()
    for refs, tags in ways:
        for a, b in pairwise(refs):
            minutes = np.hypot(*np.subtract(nodes[a], nodes[b])) / (0.8 * int(tags["maxspeed"])) * 60
            graph.add_edges_from(
                {"yes": [(a, b)], "-1": [(b, a)], "no": [(a, b), (b, a)]}[tags["oneway"]], weight=minutes
            )

    sites = rng.sample(list(nodes), 6)
    drives, _ = drive(tmp_path, nodes, ways, [nodes[site] for site in sites])
    expected = [[nx.dijkstra_path_length(graph, a, b) for b in sites] for a in sites]
    assert drives.minutes == pytest.approx(np.array(expected), abs=0.01)
    line, path = drives.line(0, 1), np.array([nodes[n] for n in nx.dijkstra_path(graph, *sites[:2])]) * KM
    assert metres_between(line[:-1], line[1:]).sum() == pytest.approx(
        metres_between(path[:-1], path[1:]).sum(), abs=2
    )
