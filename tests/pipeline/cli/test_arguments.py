import subprocess
import sys

import pytest

from tests.support import cli, write_scenario

HEAVY = {
    "numpy",
    "pandas",
    "scipy",
    "shapely",
    "geopandas",
    "folium",
    "pyvrp",
    "osmium",
    "numba",
    "matplotlib",
}


@pytest.mark.parametrize("arguments", [["-m", "podroute", "--help"], ["-c", "import podroute"]])
def test_nothing_heavy_is_imported_until_it_is_needed(arguments):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *arguments], capture_output=True, text=True, check=True
    )
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "pathlib" in imported
    assert not imported & HEAVY


def test_results_go_to_stdout_and_the_rest_to_stderr(tmp_path):
    result = cli(
        "run",
        write_scenario(tmp_path, {'"24h"': '"1h"', '"48h"': '"25h"', "pallets = 10": "pallets = 20"}),
        "--out",
        tmp_path / "out",
        "--offline",
    )
    assert result.exit_code == 0
    assert result.stdout.startswith("Minimum slack: -20.0 minutes")
    assert result.stdout.endswith(f"Open {tmp_path / 'out' / 'report.html'}\n")
    assert "NEGATIVE SLACK: 1 POD will be without stock: B at minute 60" in result.stderr


@pytest.mark.parametrize(
    "options",
    [
        ["--seed", "-1"],
        ["--until", "lunch"],
        ["--time-limit", "0"],
        ["--strategy", "paper", "--time-limit", "5"],
        ["--strategy", "fastest"],
        ["--route-limits", "2h"],
        ["--strategy", "paper", "--route-limits", "2h,4h"],
        ["--plan", "x.csv", "--strategy", "paper"],
    ],
)
def test_a_bad_option_is_named(tmp_path, options):
    result = cli("run", write_scenario(tmp_path), "--out", tmp_path / "out", *options)
    assert result.exit_code == 2
    assert options[-2] in result.stderr


def test_init_overwrites_nothing(tmp_path):
    (tmp_path / "sites.csv").write_text("mine")
    result = cli("init", tmp_path, "--example")
    assert result.exit_code == 2
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("sites.csv", "mine")]
