"""Two banks, 250 m apart, with a bridge 2 km to the north. The site is nearer the road on the far bank."""

import pytest

import podroute
from tests.roads import STREET, draw, drive, near, scenario_on
from tests.support import refusal

NODES = {1: (0, 0), 2: (0, 2), 3: (0.25, 2), 4: (0.25, 0)}
NODES |= {5: (0.03, -3), 6: (0.03, 3), 7: (0.08, 3), 8: (0.08, -3), 9: (0.03, 1)}
WEST, EAST = ([1, 2], STREET), ([2, 3, 4], STREET)
SITES = [(0, 0), (0.1, 1)]
RING, LAKE = [5, 9, 6, 7, 8, 5], {"natural": "water"}
BY_THE_BRIDGE, STRAIGHT_OVER = 3.25, 1


@pytest.mark.parametrize(
    ("water", "expected"),
    [
        ((RING, LAKE), BY_THE_BRIDGE),
        ((RING, {"waterway": "riverbank"}), BY_THE_BRIDGE),
        ((RING, {"natural": "coastline"}), BY_THE_BRIDGE),
        (([5, 9, 6], {"waterway": "river"}), BY_THE_BRIDGE),
        (([5, 6], {"waterway": "canal"}), BY_THE_BRIDGE),
        (([5, 6], {"waterway": "river", "tunnel": "culvert"}), STRAIGHT_OVER),
        (([5, 6], {"waterway": "stream"}), STRAIGHT_OVER),
        (([5, 9, 6], {"natural": "coastline"}), STRAIGHT_OVER),
    ],
)
def test_a_site_meets_the_road_on_its_own_bank(tmp_path, water, expected):
    assert drive(tmp_path, NODES, [WEST, EAST, water], SITES).travel_minutes.iloc[0, 1] == near(expected)


def test_a_lake_that_is_a_relation_counts_from_a_graph_too(tmp_path):
    lake = [("way", 3, "outer"), ("way", 4, "outer")], LAKE | {"type": "multipolygon"}
    result = drive(tmp_path, NODES, [WEST, EAST, ([5, 6, 7], {}), ([7, 8, 5], {})], SITES, [lake])
    graph = podroute.road_graph(tmp_path / "scenario.toml")
    again = podroute.run(tmp_path / "scenario.toml", roads=graph, until="matrix")
    assert [one.travel_minutes.iloc[0, 1] for one in (result, again)] == near([BY_THE_BRIDGE] * 2)


def test_a_pond_is_gone_round(tmp_path):
    pond = {5: (0.03, 0.95), 6: (0.03, 1.05), 7: (0.08, 1.05), 8: (0.08, 0.95)}
    result = drive(tmp_path, NODES | pond, [WEST, EAST, (RING, LAKE)], SITES)
    assert result.travel_minutes.iloc[0, 1] == near(STRAIGHT_OVER)


@pytest.mark.parametrize("own_bank", [[], [([3, 4], STREET)]])
def test_with_no_bridge_it_is_unreachable(tmp_path, own_bank):
    draw(tmp_path, NODES, [WEST, *own_bank, (RING, LAKE)])
    assert "A is unreachable" in refusal(scenario_on(tmp_path, SITES))


def test_a_canal_with_no_bridge_is_a_warning(tmp_path):
    (warning,) = drive(tmp_path, NODES, [WEST, ([5, 6], {"waterway": "canal"})], SITES).warnings
    assert "A canal lies between these sites and their roads, with no bridge mapped: A." in warning
