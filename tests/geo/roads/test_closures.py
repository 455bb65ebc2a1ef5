import pytest

import podroute
from tests.roads import (
    SQUARE,
    STREET,
    draw,
    drive,
    minutes,
    near,
    restriction,
    scenario_on,
    write_closures,
)
from tests.support import refusal

MAIN = STREET | {"name": "Harbor Parkway", "ref": "MD 295;I 9"}
WAYS = [([1, 2], MAIN), ([2, 3, 4, 1], STREET), ([2, 5], STREET | {"name": "Spur Road"})]
NODES = SQUARE | {5: (3, 0)}
ACROSS = [(0.5, -0.1), (0.5, 0.1)]
FLOOD = [(0.4, -0.1), (0.6, -0.1), (0.6, 0.1), (0.4, 0.1), (0.4, -0.1)]


@pytest.mark.parametrize("shape", [ACROSS, FLOOD])
def test_a_closed_road_is_still_open_up_to_the_closure(tmp_path, shape):
    roads = write_closures(tmp_path, works=shape)
    assert minutes(tmp_path, NODES, WAYS, [(0.2, 0), (0.7, 0)], roads=roads) == near([[0, 3.5], [3.5, 0]])


def test_a_restriction_holds_on_what_is_left_of_a_closed_road(tmp_path):
    roads = write_closures(tmp_path, works=ACROSS)
    found = minutes(
        tmp_path, NODES, WAYS, [(0.7, 0), (1, 1)], [restriction("no_left_turn", 1, 2, 2)], roads=roads
    )
    assert found == near([[0, 5.3], [1.3, 0]])


@pytest.mark.parametrize("name", ["Harbor Parkway", "harbor pkwy", "MD-295", "I9"])
def test_a_road_is_avoided_by_name_or_number(tmp_path, name):
    result = drive(tmp_path, NODES, WAYS, [(0, 0), (1, 0)], roads=f'avoid = ["{name}"]\ntime_factor = 1.5')
    assert (result.travel_minutes.iloc[0, 1], result.warnings) == (4.5, ())


def test_what_matches_nothing_is_a_warning_on_every_run(tmp_path):
    roads = write_closures(tmp_path, field=[(9, 9), (9, 8)]) + '\navoid = "Harbour Parkway"'
    first = drive(tmp_path, NODES, WAYS, [(0, 0), (1, 0)], roads=roads)
    assert 'touch no road: "field"' in first.warnings[0]
    assert 'Did you mean "Harbor Parkway"?' in first.warnings[1]
    assert podroute.run(tmp_path / "scenario.toml", until="matrix").warnings == first.warnings


@pytest.mark.parametrize(
    "shape",
    [[(1.5, -1), (1.5, 1)], [(2.97, -1), (2.97, 1)], [(2.9, -1), (4, -1), (4, 1), (2.9, 1), (2.9, -1)]],
    ids=["far from it", "at its door", "round it"],
)
def test_a_closure_that_cuts_a_site_off_is_named_with_it(tmp_path, shape):
    draw(tmp_path, NODES, WAYS)
    roads = write_closures(tmp_path, has_a_way_round=ACROSS, bridge=shape)
    message = refusal(scenario_on(tmp_path, [(0, 0), (3, 0)], roads))
    assert message.startswith('sites.csv, row 3: A is cut off by the closure "bridge" in closed.geojson;')


def test_so_is_an_avoided_road(tmp_path):
    draw(tmp_path, NODES, WAYS)
    message = refusal(scenario_on(tmp_path, [(0, 0), (1.5, 0)], 'avoid = ["Spur Rd"]'))
    assert 'A is cut off by "Spur Rd" in avoid' in message
