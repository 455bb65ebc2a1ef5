import pytest

import podroute
from tests.support import MINUTES, SITES, cli, refusal, write_scenario


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"pallets = 10": "palets = 10"},
            '[[fleet]] number 1: unknown key "palets"; did you mean "pallets"?',
        ),
        (
            {"[handling]": '[handling]\ntimezone = "UTC"'},
            'unknown key "timezone"; move it above the first section',
        ),
        ({'base = "D"': 'base = "A"'}, 'base "A" is not the id of the depot or of an LDC'),
        ({"vehicles = 1": "vehicles = 0"}, "the depot, D, has no vehicles"),
        ({"vehicles = 1": "vehicles = true"}, "vehicles is true; give a whole number"),
        ({"regimens = 135000": "regimens = 130000"}, "the supply is 5,000 short"),
        ({"regimens = 135000": "regimens = -1"}, "[supply] waves number 3: regimens is -1"),
        ({"[supply]": "[supply]\nregimens_per_case = 7000"}, "need 371,000 in whole cases of 7,000"),
        ({"[supply]": "[supply]\nregimens_per_case = 20000"}, "is larger than a pallet"),
        ({'closes = "48h"': 'closes = "20h"'}, "[dispensing]: closes (20h) is not after opens (24h)"),
        ({'opens = "24h"': "opens = 24"}, "opens is 24; give a duration with its unit"),
        ({'load = "15min"\nunload': "unload"}, "[handling]: load is missing"),
        ({"[[fleet]]": "[fleet]"}, "in double brackets"),
        ({"[roads]": "[roads]\nstraight_line_kph = 50"}, "matrix and straight_line_kph are given together"),
        ({'matrix = "minutes.csv"': "straight_line_kph = nan"}, "straight_line_kph is NaN"),
        ({'matrix = "minutes.csv"': 'osm = "ftp://example.org/a.pbf"'}, "starts with https://"),
        ({'matrix = "minutes.csv"': 'osm = "https://example.org/"'}, "a file that ends in .pbf"),
        ({'matrix = "minutes.csv"': 'matrix = "minutes.csv"\ntime_factor = 2'}, "used as it stands"),
        ({'matrix = "minutes.csv"': 'straight_line_kph = 9\navoid = ["A"]'}, "avoid needs roads"),
        ({'matrix = "minutes.csv"': "height_m = 3"}, "move it under [roads.truck]"),
        ({'matrix = "minutes.csv"': "truck.height_m = 13"}, "give meters from 1 to 6"),
        ({'"sites.csv"': '"gone.csv"'}, "there is no file at"),
        ({'name = "Two sites"': "format = 2"}, "is in format 2, and this podroute reads up to format 1"),
        ({'name = "Two sites"': "time_zero = 2027-03-01T06:00:00"}, "time_zero has no timezone"),
        ({'name = "Two sites"': 'timezone = "America/NewYork"'}, '"America/New_York"'),
        (
            {'name = "Two sites"': 'time_zero = 2027-03-14T02:30:00\ntimezone = "America/New_York"'},
            "a clock change",
        ),
        ({'"Two sites"': "Two sites"}, "is not valid TOML"),
    ],
)
def test_a_fault_in_the_toml(tmp_path, changes, message):
    assert message in refusal(write_scenario(tmp_path, changes))


@pytest.mark.parametrize(
    ("minutes", "message"),
    [
        ("from,D,A\nD,0,1\nA,1,0\n", "minutes.csv: has no column for B"),
        (MINUTES.replace("A,10,0,25", "A,10,0,"), "row 3: the time from A to B is blank"),
        (MINUTES.replace("A,10,0,25", "A,10,0"), "row 3: the time from A to B is blank"),
        (
            MINUTES.replace("A,10,0,25", "A,-1,0,25"),
            'from A to D is "-1"; give a number of minutes that is not negative',
        ),
        (MINUTES.replace("A,10,0,25", "A,nan,0,25"), 'from A to D is "nan"'),
        (MINUTES.replace("A,10,0,25", "A,10,0,25,5"), "row 3: has more cells"),
        (MINUTES + "A,1,1,1\n", "more than one row for A"),
    ],
)
def test_a_fault_in_the_matrix(tmp_path, minutes, message):
    assert message in refusal(write_scenario(tmp_path, minutes=minutes))


def test_the_matrix_is_read_by_id_and_other_ids_are_ignored(tmp_path):
    minutes = ",B,X,A,D\nX,,,,\nD,3,n/a,2,0\nB,0,,6,5\nA,4,,0,1\n"
    scenario = podroute.load_scenario(write_scenario(tmp_path, minutes=minutes))
    assert scenario.given_minutes.tolist() == [[0, 2, 3], [1, 0, 4], [5, 6, 0]]


def test_faults_in_every_file_come_together(tmp_path):
    changes = {
        "[supply]": "[supply]\ncolour = 1",
        "= 135000": "= 1",
        'base = "D"': 'base = "X"',
        '"15min"': '"soon"',
    }
    scenario = write_scenario(
        tmp_path, changes, sites=SITES + "A,pod,n/a\n", minutes=MINUTES.replace("25,0", "-2,0")
    )
    result = cli("run", scenario, "--out", tmp_path / "out")
    assert (result.exit_code, result.stdout) == (2, "")
    for part in ("8 problems", '"colour"', "short", '"X"', "unload", '"n/a"', "has that id too", '"-2"'):
        assert part in result.stderr
    assert not (tmp_path / "out").exists()


def test_a_missing_scenario(tmp_path):
    assert "cannot be read" in refusal(tmp_path / "none.toml")
