"""What `--steady` and `--enough` cost and save.

    python -m benchmarks.simpler FOLDER bench-medium bench-medium:420min bench-medium:95%

Each name is a FOLDER/NAME/scenario.toml, with the slack that is enough after a colon. Each is planned with
and without `--steady`, as a whole command. "Time" is set against the plan with most slack. "Runs dry" is
`podroute stress`'s share of runs in which any POD does, for each `--late`.
"""

import argparse
import json
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.processes import PODROUTE, timed

_FIGURES = ("min_slack_minutes", "vehicles_used", "trips", "stops", "routes", "vehicle_hours")
_HEADINGS = ("Scenario", "Options", "Slack", "Vehicles", "Trips", "Stops", "Routes", "Hours", "Time")


@cache
def _summary(command: str, scenario: Path, out: Path, *options: str) -> dict[str, Any]:
    done = timed(*PODROUTE, command, scenario, *options, "--out", out)
    if done.status:
        sys.exit(f"{scenario} failed:\n{done.errors}")
    file = out / ("stress.json" if command == "stress" else "summary.json")
    return {**json.loads(file.read_text(encoding="utf-8")), "seconds": done.seconds}


def _row(scenario: Path, work: Path, options: list[str], lateness: list[str]) -> list[str]:
    def planned(*given: str) -> tuple[Path, dict[str, Any]]:
        out = work / "".join([scenario.parent.name, *given])
        return out, _summary("run", scenario, out, "--until", "plan", *given)

    (_, usual), (out, summary) = planned(), planned(*options)
    cells = [
        f"`{scenario.parent.name}`",
        " ".join(options),
        *(f"{round(summary[key], 1):g}" for key in _FIGURES),
    ]
    cells.append(f"{summary['seconds'] / usual['seconds']:.2f}")
    for late in lateness:
        stressed = _summary(
            "stress", scenario, out / f"stress-{late}", str(out / "deliveries.csv"), "--waves-late", late
        )
        cells.append(f"{stressed['stockout_probability']:.1%}")
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("names", nargs="+")
    parser.add_argument("--late", action="append", default=[], help="a --waves-late to stress each plan with")
    parser.add_argument("--keep", type=Path, help="a folder to keep the results in")
    given = parser.parse_args()
    headings = [*_HEADINGS, *(f"Runs dry: {late}" for late in given.late)]
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    with tempfile.TemporaryDirectory() as temporary:
        for name, _, enough in (one.partition(":") for one in given.names):
            for steady in (False, True):
                options = ["--enough", enough] * bool(enough) + ["--steady"] * steady
                scenario = given.folder / name / "scenario.toml"
                cells = _row(scenario, given.keep or Path(temporary), options, given.late)
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
