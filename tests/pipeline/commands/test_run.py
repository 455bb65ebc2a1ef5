import json

import pandas as pd
import pytest

import podroute
from pipeline.planning.solving import solver
from pipeline.stages.matrix import road_drives
from tests.problems import TABLE_2, THREE_WAVES, table_plan
from tests.support import PLACED, SHARED, STRAIGHT, audit, needs_shared, refusal, rows, write_scenario

GEOCODE = {"sites.csv", "review.csv", "map.html"}
MATRIX = GEOCODE | {"travel_minutes.csv"}
PLAN = MATRIX | {"deliveries.csv", "summary.json"}
FOR_PEOPLE = {"report.html", "papers.html", "plan.xlsx"}
EVERYTHING = (
    PLAN
    | FOR_PEOPLE
    | {"routes.geojson", "stops.geojson", "sites.geojson", "jurisdictions.geojson", "plan.gpkg", "routes.gpx"}
)


def files_in(folder):
    return {path.name for path in folder.iterdir() if path.is_file()}


def test_the_example(example):
    _, result = example
    assert set(result.files) == EVERYTHING
    assert result.warnings == ()
    assert 0 < result.min_slack_minutes <= result.upper_bound_minutes
    assert result.min_slack_minutes == result.deliveries["slack_minutes"].min()
    assert result.summary == json.loads(result.files["summary.json"].read_text())
    assert list(result.stage_seconds) == ["geocode", "matrix", "assign", "plan", "publish"]

    pods = result.sites[result.sites["kind"] == "pod"]
    assert set(pods["located_by"]) == {"osm_address", "coordinates"}
    assert dict(pods.groupby("jurisdiction")["served_by"].unique().map(list)) == {
        "Central": ["RSS"],
        "Hollows": ["RSS"],
        "Eastside": ["LDC"],
    }
    assert {row["slack_minutes"] for row in rows(result.files["deliveries.csv"]) if row["site"] == "LDC"} == {
        ""
    }


def test_a_second_run_repeats_no_road_work_and_gives_the_same_plan(example, monkeypatch):
    scenario, first = example
    for slow in ("read_network", "snap"):
        monkeypatch.setattr(road_drives, slow, None)
    pd.testing.assert_frame_equal(podroute.run(podroute.load_scenario(scenario)).deliveries, first.deliveries)


@pytest.mark.parametrize(
    ("until", "files"), [("geocode", GEOCODE), ("matrix", MATRIX), ("assign", MATRIX), ("plan", PLAN)]
)
def test_until(tmp_path, until, files):
    result = podroute.run(write_scenario(tmp_path, STRAIGHT, sites=PLACED), tmp_path / "out", until=until)
    assert files_in(tmp_path / "out") == files
    assert rows(result.files["sites.csv"])[1]["served_by"] == ("D" if until in ("assign", "plan") else "")
    assert (result.min_slack_minutes is not None) == (until == "plan")


def test_without_coordinates_there_is_no_map(tmp_path):
    podroute.run(write_scenario(tmp_path), tmp_path / "out")
    assert files_in(tmp_path / "out") == PLAN - {"map.html"} | FOR_PEOPLE


def test_the_written_matrix_gives_the_same_plan(tmp_path):
    first = podroute.run(write_scenario(tmp_path, STRAIGHT, sites=PLACED), tmp_path / "out")
    assert "straight-line estimates" in first.warnings[0]
    again = write_scenario(tmp_path, {"minutes.csv": "out/travel_minutes.csv"}, sites=PLACED)
    pd.testing.assert_frame_equal(podroute.run(again).deliveries, first.deliveries)
    assert "one of this run's inputs" in refusal(again, out=tmp_path / "out")


def test_the_scenarios_own_folder_is_refused(tmp_path):
    assert "sites.csv is one of this run's inputs" in refusal(write_scenario(tmp_path), out=tmp_path)


def test_a_plan_that_fails_the_checker_is_not_written(tmp_path, monkeypatch):
    monkeypatch.setattr(
        solver.Solver, "solve", lambda *_: solver.Solved(THREE_WAVES, table_plan(TABLE_2), "faulty")
    )
    with pytest.raises(AssertionError, match="failed podroute's own check"):
        podroute.run(write_scenario(tmp_path), tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_paper_names_a_winner_that_can_be_run_again(tmp_path):
    scenario = write_scenario(tmp_path, {"vehicles = 1": "vehicles = 3"})
    best = podroute.run(scenario, strategy="paper")
    again = podroute.run(
        scenario, strategy=best.summary["strategy"], route_limits=best.summary["route_limits"]
    )
    assert best.summary["strategy_requested"] == "paper"
    assert again.min_slack_minutes == best.min_slack_minutes == 1380


@needs_shared
@pytest.mark.parametrize("name", ["oahu", "imperial"])
def test_a_real_county_passes_the_audit(tmp_path, name):
    scenario = SHARED / "scenarios" / name / "scenario.toml"
    result = podroute.run(scenario, tmp_path, time_limit=5)
    verdict = audit(scenario, tmp_path)
    assert verdict["broken"] == []
    assert result.upper_bound_minutes <= verdict["direct_bound_minutes"] + 0.01


@needs_shared
@pytest.mark.parametrize(("name", "extract"), [("oahu", "honolulu_hi"), ("imperial", "imperial_ca")])
def test_a_cars_times_agree_with_osrms(tmp_path, name, extract):
    folder = SHARED / "scenarios" / name
    changes = {
        '"sites.csv"': f'"{folder}/sites.csv"',
        'matrix = "minutes.csv"': f'osm = "{SHARED}/data/osm/{extract}.osm.pbf"',
        "135000": "9000000",
        '"D"': '"RSS"',
    }
    car = write_scenario(tmp_path, changes, more="truck = { height_m = 2, weight_t = 2 }")
    ours = podroute.run(car, until="matrix").travel_minutes.to_numpy()
    theirs = pd.read_csv(folder / "osrm_minutes.csv", index_col=0).to_numpy()
    ratios = pd.Series(ours[theirs > 5] / theirs[theirs > 5])
    assert 0.97 <= ratios.median() <= 1.1
    assert ratios.between(0.85, 1.15).mean() > 0.95


@needs_shared
@pytest.mark.parametrize(
    ("name", "theirs", "ours"),
    [("oahu", "jurisdiction", "jurisdiction"), ("maryland", "geoid", "jurisdiction_id")],
)
def test_real_jurisdictions(name, theirs, ours):
    folder = SHARED / "scenarios" / name
    sites = podroute.run(folder / "scenario.toml", until="assign").sites
    expected = {row["id"]: row[theirs] for row in rows(folder / "expected_jurisdictions.csv")}
    assert sites.set_index("id")[ours][list(expected)].to_dict() == expected
