import json

import pytest

from tests.problems import TABLE_2
from tests.support import cli, rows, write_scenario

HEAD = "vehicle,trip,start_minute,stop,site,regimens\n"
OVERLAPPING = HEAD + "".join(
    f"V,{n},{at},1,A,{a}\nV,{n},{at},2,B,{b}\n" for n, (at, a, b) in enumerate(TABLE_2, start=1)
)
VALID = OVERLAPPING.replace(",345,", ",350,").replace(",585,", ",590,")


def check(folder, plan, *options, **scenario):
    (folder / "plan.csv").write_text(plan, encoding="utf-8")
    return cli("check", write_scenario(folder, **scenario), folder / "plan.csv", *options)


def broken(folder, plan, **scenario):
    return [one["rule"] for one in json.loads(check(folder, plan, "--json", **scenario).stdout)["broken"]]


def test_table_2(tmp_path):
    text, as_json = check(tmp_path, OVERLAPPING), check(tmp_path, OVERLAPPING, "--json")
    verdict = json.loads(as_json.stdout)
    assert (text.exit_code, as_json.exit_code, verdict["min_slack_minutes"]) == (1, 1, 1360)
    assert [(one["vehicle"], one["trip"], one["amount"]) for one in verdict["broken"]] == [
        ("V", 3, 5),
        ("V", 5, 5),
    ]
    assert all(one["message"] in text.stdout for one in verdict["broken"])
    assert verdict["deliveries"][4]["slack_minutes"] == 1895
    assert "1,895.0" in text.stdout


def test_a_plan_as_people_type_it(tmp_path):
    head, *lines = VALID.replace("0,2,B", "0,7,B").replace(",240,7,", ",,7,").splitlines()
    typed = "\ufeffMy plan\n\n" + "\n".join([head.title().replace("_", " "), *lines[::-1]]).replace(
        "70000", '"70,000"'
    )
    result = check(tmp_path, typed)
    assert result.exit_code == 0
    assert "Minimum slack: 1,360.0" in result.stdout


def test_a_slip_in_a_vehicles_name_is_warned_of(tmp_path):
    assert '"V" and "v" are counted as two' in check(tmp_path, VALID.replace("V,3", "v,3")).stderr


def test_times_and_pallets_in_the_file_are_not_believed(tmp_path):
    plan = (
        HEAD.replace("\n", ",pallets,complete_minute\n") + "V,1,480,1,A,240000,1,0\nV,1,480,2,B,120000,1,0\n"
    )
    verdict = json.loads(check(tmp_path, plan, "--json").stdout)
    assert verdict["min_slack_minutes"] == 1440 - 560
    assert [(one["rule"], one["amount"]) for one in verdict["broken"]] == [("capacity", 26)]


def test_vehicles_are_matched_to_the_fleet_unless_the_plan_says(tmp_path):
    more = '[[fleet]]\nname = "Trailer"\nbase = "D"\nvehicles = 1\npallets = 26\n'
    scenario = {"more": more, "changes": {"pallets = 10": "pallets = 12"}}
    plan = HEAD + "a,1,480,1,B,120000\nb,1,480,1,A,240000\n"
    assert broken(tmp_path, plan, **scenario) == []
    named = plan.replace("regimens", "regimens,fleet").replace("120000", "120000,Trailer")
    assert broken(tmp_path, named, **scenario) == ["capacity"]
    assert broken(tmp_path, plan.replace("120000", "60000") + "c,1,480,1,B,60000\n", **scenario) == ["fleet"]


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        (VALID.replace("2,B,30000", "2,Z,30000", 1), 'row 3: site is "Z"'),
        (VALID.replace("70000", "", 1), "row 2: regimens is blank"),
        (VALID.replace("V,1,0,2", "V,1,5,2"), 'row 3: start_minute is "5"; row 2 has "0" for the same trip'),
        (VALID.replace("V,1,0,", "V,1,,"), "row 2: start_minute is blank"),
        (VALID.replace("V,1,0,2", "V,1,0,1"), "has that stop already"),
        (VALID.replace("stop,", "halt,"), "has no column for stop"),
        (HEAD, "no deliveries"),
    ],
)
def test_a_plan_that_cannot_be_replayed(tmp_path, plan, message):
    result = check(tmp_path, plan)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_published_plan_checks_and_publishes_the_same_from_its_bare_columns(example, tmp_path):
    scenario, result = example
    assert cli("check", scenario, result.files["deliveries.csv"]).exit_code == 0
    result.deliveries[HEAD.strip().split(",")].to_csv(tmp_path / "bare.csv", index=False)
    assert cli("run", scenario, "--plan", tmp_path / "bare.csv", "--out", tmp_path / "out").exit_code == 0
    assert rows(tmp_path / "out" / "deliveries.csv") == rows(result.files["deliveries.csv"])
    assert (tmp_path / "out" / "routes.geojson").read_bytes() == result.files["routes.geojson"].read_bytes()


def test_run_refuses_a_broken_plan_with_the_same_list(tmp_path):
    listed = [line for line in check(tmp_path, OVERLAPPING).stdout.splitlines() if line.startswith("  - ")]
    result = cli(
        "run", tmp_path / "scenario.toml", "--plan", tmp_path / "plan.csv", "--out", tmp_path / "out"
    )
    assert result.exit_code == 2
    assert result.stderr.splitlines()[-2:] == listed
    assert not (tmp_path / "out").exists()
