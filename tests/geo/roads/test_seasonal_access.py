import pytest

import podroute
from tests.roads import SQUARE, STREET, drive, near

ENDS = [(0, 0), (1, 0)]
DIRECT, ROUND = ([1, 5, 2], STREET), ([2, 3, 4, 1], STREET)
LOCKED = {"barrier": "gate", "locked": "yes"}


def test_a_locked_gate_is_no_shortcut(tmp_path):
    result = drive(tmp_path, SQUARE | {5: (0.5, 0, LOCKED)}, [DIRECT, ROUND], ENDS)
    assert (result.travel_minutes.iloc[0, 1], list(result.warnings)) == (near(3), [])


@pytest.mark.parametrize(
    ("gate", "road", "named"),
    [
        (LOCKED, {}, "node 5 (locked=yes)"),
        ({}, {"name": "Pass Road", "seasonal": "summer"}, "Pass Road (seasonal"),
    ],
)
def test_the_only_way_is_used_under_a_warning_from_a_graph_too(tmp_path, gate, road, named):
    result = drive(tmp_path, SQUARE | {5: (0.5, 0, gate)}, [([1, 5, 2], STREET | road)], ENDS)
    (warning,) = result.warnings
    assert named in warning
    graph = podroute.road_graph(tmp_path / "scenario.toml")
    assert warning in podroute.run(tmp_path / "scenario.toml", roads=graph, until="matrix").warnings


@pytest.mark.parametrize(
    ("line", "node", "expected"),
    [
        ({"barrier": "jersey_barrier"}, {}, 3),
        (LOCKED, {}, 3),
        ({"barrier": "fence"}, {}, 3),
        ({"barrier": "fence"}, {"barrier": "cattle_grid"}, 1),
    ],
)
def test_a_barrier_that_is_drawn_as_a_line(tmp_path, line, node, expected):
    nodes = SQUARE | {5: (0.5, 0, node), 6: (0.5, -0.01), 7: (0.5, 0.01)}
    result = drive(tmp_path, nodes, [DIRECT, ROUND, ([6, 5, 7], line)], ENDS)
    assert result.travel_minutes.iloc[0, 1] == near(expected)
