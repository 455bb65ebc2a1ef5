import pytest

from tests.roads import (
    ONE_WAY,
    STREET,
    minutes,
    near,
    restriction,
)

# North up way 1 to node 2. West is way 2, and north is way 3; way 4 leads round from there to the west.
NODES = {1: (0, -1), 2: (0, 0), 3: (-1, 0), 4: (0, 1), 5: (-1, 1)}
WAYS = [([1, 2], STREET), ([2, 3], STREET), ([2, 4], STREET), ([4, 5, 3], STREET)]
SITES = [(0, -1), (-1, 0)]


@pytest.mark.parametrize(
    ("relation", "expected"),
    [
        (restriction("no_left_turn", 1, 2, 2), 4),
        (restriction("only_straight_on", 1, 2, 3), 4),
        (restriction("only_left_turn", 1, 2, 2), 2),
        (restriction("", 1, 2, 2, **{"restriction:hgv": "no_left_turn"}), 4),
        (restriction("no_left_turn", 1, 2, 2, type="restriction:hgv"), 4),
        (restriction("no_left_turn", 1, 2, 2, type="restriction:bus"), 2),
        (restriction("", 1, 2, 2, **{"restriction:bicycle": "no_left_turn"}), 2),
        (restriction("", 1, 2, 2, **{"restriction:conditional": "no_left_turn @ (07:00-09:00)"}), 4),
        (restriction("", 1, 2, 2, **{"restriction:conditional": "no_left_turn @ (weight > 30)"}), 2),
        (restriction("no_left_turn", 1, 2, 2, **{"except": "psv; hgv"}), 2),
        (restriction("no_left_turn", 1, 2, 2, **{"except": "bicycle"}), 4),
        (restriction("no_left_turn_on_red", 1, 2, 2), 2),
        (restriction("only_straight_on", 1, 2, 99), 2),
        (restriction("no_left_turn", 1, 5, 2), 2),
        (([("way", 1, "from")], {"type": "restriction", "restriction": "only_straight_on"}), 2),
    ],
)
def test_a_turn_at_a_node(tmp_path, relation, expected):
    assert minutes(tmp_path, NODES, WAYS, SITES, [relation]) == near([[0, expected], [2, 0]])


def test_a_rule_for_trucks_does_not_bind_a_car(tmp_path):
    relation = restriction("", 1, 2, 2, **{"restriction:hgv": "no_left_turn"})
    assert minutes(tmp_path, NODES, WAYS, SITES, [relation], roads="truck.weight_t = 2")[0, 1] < 2.2


def test_a_way_that_is_not_split_at_the_junction(tmp_path):
    nodes = NODES | {6: (1, 0)}
    ways = [WAYS[0], ([6, 2, 3], STREET), *WAYS[2:]]
    found = minutes(tmp_path, nodes, ways, [*SITES, (1, 0)], [restriction("no_left_turn", 1, 2, 2)])
    assert found[0] == near([0, 4, 2])


def test_a_dead_end_is_a_place_to_turn_round(tmp_path):
    assert minutes(tmp_path, NODES, WAYS[:3], SITES, [restriction("no_left_turn", 1, 2, 2)])[0, 1] == near(4)


# Two carriageways, joined by way 3 and again further north. Way 6 comes in from the east.
DUAL = {
    1: (1, -1),
    2: (1, 0),
    3: (1, 1),
    4: (0, 1),
    5: (0, 0),
    6: (0, -1),
    7: (2, 0),
    8: (0.5, 0),
    9: (2, -2),
}
CARRIAGEWAYS = [
    *(([1, 2], ONE_WAY), ([2, 3, 4, 5], ONE_WAY), ([2, 8], ONE_WAY), ([5, 6], ONE_WAY), ([6, 1], ONE_WAY)),
    *(([7, 2], STREET), ([8, 5], ONE_WAY), ([6, 9, 7], ONE_WAY)),
]


@pytest.mark.parametrize(
    "relation",
    [
        restriction("no_u_turn", 1, [3, 7], 4),
        restriction("no_u_turn", 1, [7, 3], 4),
        restriction("only_u_turn", 1, [2], 4),
    ],
)
def test_a_restriction_through_ways_binds_only_those_who_come_that_way(tmp_path, relation):
    found = minutes(tmp_path, DUAL, CARRIAGEWAYS, [(1, -0.5), (2, 0), (0, -0.5)], [relation])
    assert found[:2, 2] == near([4, 2.5])


def test_a_site_on_the_via_way_can_be_reached(tmp_path):
    relation = restriction("no_u_turn", 1, [3, 7], 4)
    found = minutes(tmp_path, DUAL, CARRIAGEWAYS, [(1, -0.5), (0.7, 0), (0, -0.5)], [relation])
    assert [found[0, 1], found[1, 2]] == near([0.8, 1.2])
