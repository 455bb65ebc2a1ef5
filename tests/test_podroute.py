"""The Python interface, and a user's own modules that share our packages' names."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import podroute
from tests.support import ROOT, write_scenario

SCRIPT = Path(sys.executable).with_name("podroute")


def python(folder, *arguments, **env):
    return subprocess.run(
        arguments, cwd=folder, env=os.environ | env, capture_output=True, text=True, check=False
    )


@pytest.fixture(params=["pipeline.py", "geo.py", "outputs/__init__.py"])
def namesake(request, tmp_path):
    (tmp_path / request.param).parent.mkdir(exist_ok=True)
    (tmp_path / request.param).write_text("raise SystemExit('the namesake ran')")
    return tmp_path / request.param


@pytest.mark.parametrize("command", [[sys.executable, "-m", "podroute"], [SCRIPT]], ids=["module", "script"])
def test_the_command_passes_over_a_namesake(tmp_path, namesake, command):
    arguments = ["init", "demo", "--example"]
    if namesake.name != "pipeline.py":  # these two load only once there is work to do
        arguments = ["run", write_scenario(tmp_path), "--out", "out", "--until", "geocode"]
    done = python(tmp_path, *command, *arguments, PYTHONPATH=str(tmp_path))
    assert done.returncode == 0, done.stderr


def test_import_names_the_namesake_and_does_not_run_it(tmp_path, namesake):
    last = python(tmp_path, sys.executable, "-c", "import podroute").stderr.splitlines()[-1]
    assert last.startswith(f"ImportError: {namesake} hides podroute's own package")


def test_a_plain_folder_called_outputs_is_no_trouble(tmp_path):
    (tmp_path / "outputs").mkdir()
    assert python(tmp_path, sys.executable, "-c", "import podroute, outputs.time_labels").returncode == 0


def test_every_name_can_be_imported():
    assert [getattr(podroute, name).__name__ for name in podroute.__all__] == podroute.__all__


def test_the_what_ifs_give_tables_and_write_nothing_unasked(tmp_path):
    scenario = podroute.load_scenario(write_scenario(tmp_path))
    plan = podroute.run(scenario, tmp_path / "out", until="plan")
    before = sorted(tmp_path.rglob("*"))

    checked = podroute.check(scenario, plan.files["deliveries.csv"])
    assert (checked.valid, checked.min_slack_minutes) == (True, plan.min_slack_minutes)
    assert checked.broken.empty
    assert checked.deliveries["regimens"].sum() == 360_000

    late = podroute.stress(scenario, plan.files["deliveries.csv"], waves_late="30h", travel_spread=0, runs=20)
    assert late.stockout_probability == 1
    assert set(late.pods["site"]) == {"A", "B"}

    sized = podroute.size(scenario, sizes=[1, 2])
    assert sized.sizing["min_slack_minutes"].tolist() == [1360, 1380]
    assert sized.plans[2]["vehicle"].nunique() == 2

    ranked = podroute.compare(scenario, route_limits="2h")
    assert ranked.comparison.set_index("strategy")["min_slack_minutes"]["best"] == 1360
    assert ranked.ldcs.empty
    assert sorted(tmp_path.rglob("*")) == before


def test_a_plan_from_a_matrix_loads_no_gis_library_and_no_writer(tmp_path):
    script = "import sys, podroute; podroute.run(sys.argv[1], strategy='single-pure'); print(*sys.modules)"
    scenario = write_scenario(tmp_path, {"pallets = 10": "pallets = 40"})
    loaded = subprocess.check_output([sys.executable, "-c", script, scenario], cwd=ROOT, text=True).split()
    assert "pandas" in loaded
    assert not {"geopandas", "pyogrio", "osmium", "folium", "openpyxl"} & set(loaded)
