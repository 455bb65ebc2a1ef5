"""This checkout beside another, such as the last release's: slack, gap, time, and how soon a plan is good.

    python -m benchmarks.side_by_side PEER                 the made-up counties with few vehicles
    python -m benchmarks.side_by_side PEER FOLDER          every FOLDER/*/scenario.toml

Each scenario is planned by one and then the other, in a process of its own, with the search compiled.
Times are of the plan stage. "Soon" is the time until the slack is within two minutes of its last.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from math import nan
from pathlib import Path
from statistics import mean

_NEAR_MINUTES = 2
_HEADINGS = (
    "Scenario",
    "Slack",
    "Peer's",
    "Gap",
    "Peer's",
    "Seconds",
    "Time / peer's",
    "Soon / peer's",
    "MB / peer's",
)


def _plan_here(scenario: str, seed: str) -> None:
    """Runs with either checkout as its folder."""
    sys.path.insert(0, ".")
    import podroute

    seen: list[tuple[float, float]] = []

    def note(task: str, _share: float | None) -> None:
        step = getattr(task, "step", None)  # which a checkout with no typed messages lacks
        if step and not seen and step.code == "first_plan":
            seen.append((time.perf_counter(), -1e9))
        if step and "slack" in step.fields:
            seen.append((time.perf_counter(), step.fields["slack"]))

    result = podroute.run(scenario, until="plan", seed=int(seed), progress=note)
    slack, seconds = result.min_slack_minutes or 0, result.stage_seconds["plan"]
    soon = next(
        (at - seen[0][0] for at, reached in seen if reached >= slack - _NEAR_MINUTES),
        seconds if seen else nan,
    )
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(json.dumps([slack, (result.upper_bound_minutes or 0) - slack, seconds, soon, memory]))


def _measure(checkout: Path, scenario: Path, seed: int) -> list[float]:
    command = [sys.executable, "-P", Path(__file__).resolve(), "--here", scenario.resolve(), str(seed)]
    return list(json.loads(subprocess.check_output(list(map(str, command)), cwd=checkout)))


def main() -> None:
    from benchmarks.counties import FEW_VEHICLES, write_county

    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("peer", type=Path)
    parser.add_argument("folder", nargs="?", type=Path)
    parser.add_argument("--match", default="*", help="a pattern for the scenarios' folder names")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        for county in FEW_VEHICLES:
            write_county(county, Path(work, county.name))
        print(f"| {' | '.join(_HEADINGS)} |\n|{'---|' * len(_HEADINGS)}")
        for scenario in sorted((options.folder or Path(work)).glob(f"{options.match}/scenario.toml")):
            ours, theirs = (
                [
                    mean(one)
                    for one in zip(
                        *(_measure(checkout, scenario, seed) for seed in range(options.seeds)), strict=True
                    )
                ]
                for checkout in (Path(__file__).parent.parent, options.peer)
            )
            cells = [f"{value:.1f}" for value in (ours[0], theirs[0], ours[1], theirs[1], ours[2])]
            cells += [f"{own / other:.2f}" for own, other in zip(ours[2:], theirs[2:], strict=True)]
            print(f"| `{scenario.parent.name}` | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    _plan_here(*sys.argv[2:]) if sys.argv[1:2] == ["--here"] else main()
