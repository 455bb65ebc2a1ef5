"""Input that cannot be right is questioned."""

import pytest

import podroute
from tests.support import MINUTES, SHARED, STRAIGHT, cli, needs_shared, refusal, rows, write_scenario

SITES = """id,name,kind,latitude,longitude,rate_per_hour,jurisdiction
D,Depot,depot,39.0812,-77.1534,,
A,North,pod,39.2234,-77.2012,1500,Kent
B,South,pod,38.9876,-77.1011,1000,District 1
C,East,pod,39.1,-77.0,1000,District 2
"""
THREE = SITES.rpartition("C,")[0]


def warnings(folder, changes=STRAIGHT, **files):
    found = podroute.run(write_scenario(folder, changes, **files), until="assign").warnings
    return "\n".join(text for text in found if "straight" not in text or "_kph" in text)


@pytest.mark.parametrize(
    ("old", "new", "warning"),
    [
        ("", "", ""),
        ("1500", "12.000", 'rate_per_hour "12.000" is read as 12. If it means thousands, write 12000.'),
        ("39.1,", "36.1,", "(see review.csv): East (C)"),
        ("East,pod,39.1,-77.0", "NORTH,pod,39.2234,-77.2012", "North (rows 3, 5)"),
        ("39.1,", "37.6,", "(see review.csv): East (C)"),
        ("District 2", "Kent County", 'Did you mean "Kent"?'),
        ("District 2", '"Kent Co., MD"', 'Did you mean "Kent"?'),
        ("C,", "4-Mar,", "turned these ids into dates"),
    ],
)
def test_a_table(tmp_path, old, new, warning):
    found = warnings(tmp_path, sites=SITES.replace(old, new))
    assert warning in found
    assert bool(found) == bool(warning)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"pallet = 10000": "pallet = 10.000"}, "write 10000"),
        ({"= 135000": "= 135000000"}, "1,609 times the 84,000"),
        ({'"15min"': '"15h"'}, "load (15 h 00 min)"),
        ({"pallets = 10": "pallets = 960"}, "count of cases"),
        ({"= 50": "= 500"}, "faster than a truck"),
        ({'name = "Two sites"': 'timezone = "EST"'}, "America/New_York"),
    ],
)
def test_a_setting(tmp_path, changes, warning):
    assert warning in warnings(tmp_path, STRAIGHT | changes, sites=SITES)


def test_people_in_thousands_or_counted_twice(tmp_path):
    (tmp_path / "people.csv").write_text("POPULATION,LATITUDE,LONGITUDE\n" + "21.000,39.2,-77.2\n" * 2)
    found = warnings(tmp_path, sites=SITES.replace("1500", ""), more='[demand]\npopulation = "people.csv"')
    assert "write 21000" in found
    assert "count again: 3" in found


@pytest.mark.parametrize("placed", [True, False])
@pytest.mark.parametrize(
    ("times", "warning"),
    [
        ((20, 30, 25, 20, 30, 25), ""),
        ((0.33, 0.5, 0.42, 0.33, 0.5, 0.42), "hours?"),
        ((1200, 1800, 1500, 1200, 1800, 1500), "seconds or meters?"),
        ((0, 0, 0, 20, 30, 25), "0 minutes between different places for 3 drives"),
        ((20, 30, 9999, 20, 30, 25), "over 10 hours for 1 drive, such as A to B"),
    ],
)
def test_a_matrix(tmp_path, placed, times, warning):
    minutes = "from,D,A,B\nD,0,{0},{1}\nA,{3},0,{2}\nB,{4},{5},0\n".format(*times)
    found = warnings(tmp_path, {}, minutes=minutes, **({"sites": THREE} if placed else {}))
    assert warning in found
    assert bool(found) == bool(warning)


def test_two_sites_at_one_place_may_be_no_time_apart(tmp_path):
    assert warnings(tmp_path, {}, minutes="from,D,A,B\nD,0,0,30\nA,0,0,30\nB,30,30,0\n") == ""
    assert warnings(tmp_path, {}, minutes=MINUTES) == ""


def test_init_names_repeated_rows(tmp_path):
    (tmp_path / "list.csv").write_text("name,address\nGym,1 Elm St\nHall,1 Elm St\nGym,1 ELM ST.\n")
    assert "Gym (rows 2, 4)." in cli("init", tmp_path, "--sites", tmp_path / "list.csv").stderr
    assert len(rows(tmp_path / "sites.csv")) == 3


@pytest.mark.parametrize("name", ["Grange Hall", "Old Armory"])
def test_a_correction_for_an_id_that_has_moved(tmp_path, name):
    (tmp_path / "fix.csv").write_text(f"id,name,latitude,longitude\nPOD1,{name},39.2,-77.2\n")
    sites = "id,name,kind,rate_per_hour\nD,,depot,\n,New Clinic,pod,5\n,Grange Hall,pod,5\n"
    file = write_scenario(tmp_path, STRAIGHT, sites=sites, more='[geocoding]\ncorrections = "fix.csv"')
    assert "that id now belongs to New Clinic," in refusal(file)


@needs_shared
def test_the_shared_scenarios_raise_no_doubt():
    files = [one for one in SHARED.glob("scenarios/*/scenario.toml") if one.parent.name != "county-rules"]
    assert len(files) > 10
    for scenario in map(podroute.load_scenario, files):
        until = "geocode" if scenario.settings.roads.by_road else "assign"
        found = podroute.run(scenario, until=until, offline=True).warnings
        assert [text for text in found if "straight-line" not in text] == []
