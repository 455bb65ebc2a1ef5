"""Slack, bound, time and memory of `--strategy best` over several seeds, beside `--strategy paper`.

    python -m benchmarks.slack                    the made-up counties of counties.py
    python -m benchmarks.slack FOLDER             every FOLDER/*/scenario.toml

Each run is a whole `podroute run` in a process of its own, with the compiled search already on disk. Its
deliveries.csv is then read back by `podroute check`.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from benchmarks.counties import COUNTIES, FEW_VEHICLES, write_county
from benchmarks.processes import PODROUTE, timed

_HEADINGS = (
    "Scenario",
    "Valid",
    "Paper",
    "Best: mean",
    "Best: least",
    "Bound",
    "Gap",
    "Seconds",
    "Time / paper's",
    "MB",
)


class Run(NamedTuple):
    slack: float
    bound: float
    seconds: float
    megabytes: float
    valid: bool


def measure(scenario: Path, out: Path, *options: str) -> Run | None:
    """None if the strategy refuses the scenario."""
    status, errors, seconds, megabytes = timed(*PODROUTE, "run", scenario, "--out", out, *options)
    if "--strategy" in options and os.waitstatus_to_exitcode(status) == 2:
        return None
    if status:
        sys.exit(f"{scenario} failed:\n{errors}")
    summary = json.loads((out / "summary.json").read_text(encoding="utf-8"))
    checked = subprocess.run(
        [*PODROUTE, "check", scenario, out / "deliveries.csv"], capture_output=True, check=False
    )
    return Run(
        summary["min_slack_minutes"],
        summary["upper_bound_minutes"],
        seconds,
        megabytes,
        not checked.returncode,
    )


def row(name: str, paper: Run | None, runs: list[Run], no_paper: str) -> str:
    slack, bound, seconds = (mean(getattr(run, key) for run in runs) for key in ("slack", "bound", "seconds"))
    cells = [
        name,
        "yes" if all(run.valid for run in [*runs, *filter(None, [paper])]) else "NO",
        f"{paper.slack:.1f}" if paper else no_paper,
        *(f"{value:.1f}" for value in (slack, min(run.slack for run in runs), bound, bound - slack)),
        f"{seconds:.0f}",
        f"{seconds / paper.seconds:.2f}" if paper else "",
        f"{max(run.megabytes for run in runs):.0f}",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--match", default="*", help="a pattern for the scenarios' folder names")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--no-paper", action="store_true", help="leave out the paper's method, which is slow")
    parser.add_argument("--keep", type=Path, help="a folder to keep the results in")
    options = parser.parse_args()

    with tempfile.TemporaryDirectory() as temporary:
        work = Path(temporary)
        own = [write_county(county, work / "counties" / county.name) for county in (*COUNTIES, *FEW_VEHICLES)]
        measure(own[0], work / "warm-up", "--time-limit", "1")
        print(f"| {' | '.join(_HEADINGS)} |\n|{'---|' * len(_HEADINGS)}")
        for scenario in sorted((options.folder or work / "counties").glob(f"{options.match}/scenario.toml")):
            name = scenario.parent.name
            out = (options.keep or work) / name
            paper = None if options.no_paper else measure(scenario, out / "paper", "--strategy", "paper")
            runs = [
                measure(scenario, out / f"seed-{seed}", "--seed", str(seed)) for seed in range(options.seeds)
            ]
            print(
                row(name, paper, list(filter(None, runs)), "not run" if options.no_paper else "no plan"),
                flush=True,
            )


if __name__ == "__main__":
    main()
