"""`podroute replan` after several kinds of trouble, against carrying on or keeping the other drivers.

    python -m benchmarks.replanning FOLDER

FOLDER holds bench-medium/scenario.toml and oahu/scenario.toml. Each run is a whole command in a process of
its own, with the compiled search already on disk, and its plan is read back by `podroute check`. "Foresight"
is a plan made from time zero for the late wave. "Time" is set against the run that made the first plan.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
import shapely
import tomlkit

from benchmarks.processes import PODROUTE, timed
from pipeline.scenario.time.clock import parse_duration

_NOW, _LATE_WAVE, _DELAY, _LOST = 300, 360, 100, 3
_CLOSED_DEGREES = 0.002  # about 200 metres
_HEADINGS = (
    *("Event", "Valid", "Slack", "Bound", "Carrying on", "Foresight"),
    *("Trips changed", "Drivers changed", "Seconds", "Time / a run's"),
)
_PATHS = {"roads": ("osm", "matrix"), "jurisdictions": ("file",)}

Settings = dict[str, Any]


class Trouble(NamedTuple):
    """`make` edits the scenario, given the first plan's folder and its own, and gives replan's options."""

    name: str
    scenario: str
    make: Callable[[Settings, Path, Path], list[str]]
    foreseeable: bool = False


def late_wave(settings: Settings, *_: Path) -> list[str]:
    wave = next(one for one in settings["supply"]["waves"] if parse_duration(one["at"]) == _LATE_WAVE)
    wave["at"] = f"{_LATE_WAVE + _DELAY}min"
    return []


def trucks_lost(settings: Settings, first: Path, _: Path) -> list[str]:
    """Those with the most still aboard. The last wave makes that good."""
    stops = pd.read_csv(first / "deliveries.csv")
    aboard = stops["regimens"].where((stops["start_minute"] < _NOW) & (stops["complete_minute"] > _NOW), 0)
    lost = aboard.groupby(stops["vehicle"]).sum().nlargest(_LOST)
    settings["supply"]["waves"][-1]["regimens"] += int(lost.sum())
    return [word for vehicle in lost.index for word in ("--lost", vehicle)]


def rate_doubled(settings: Settings, _: Path, folder: Path) -> list[str]:
    """At the busiest POD. The last wave brings what more it needs."""
    sites = pd.read_csv(settings["sites"])
    busiest = sites["rate_per_hour"].idxmax()
    opens, closes = (parse_duration(settings["dispensing"][key]) or 0 for key in ("opens", "closes"))
    settings["supply"]["waves"][-1]["regimens"] += math.ceil(
        sites["rate_per_hour"].max() * (closes - opens) / 60
    )
    sites["rate_per_hour"] *= 1 + (sites.index == busiest)
    sites.to_csv(folder / "sites.csv", index=False)
    settings["sites"] = "sites.csv"
    return []


def road_closed(settings: Settings, first: Path, folder: Path) -> list[str]:
    """Of the points a quarter of the way round each later trip, the one that most of them pass."""
    features = json.loads((first / "routes.geojson").read_text(encoding="utf-8"))["features"]
    lines = [
        shapely.LineString(one["geometry"]["coordinates"])
        for one in features
        if one["properties"]["start_minute"] >= _NOW
    ]
    spots = [line.interpolate(0.25, normalized=True).buffer(_CLOSED_DEGREES) for line in lines]
    closed = max(spots, key=lambda spot: shapely.intersects(spot, lines).sum())
    (folder / "closed.geojson").write_text(shapely.to_geojson(closed), encoding="utf-8")
    settings["roads"]["closures"] = "closed.geojson"
    return []


TROUBLES = [
    Trouble(f"The wave at 6 h is {_DELAY} minutes late", "bench-medium", late_wave, foreseeable=True),
    Trouble(f"{_LOST} trucks are lost", "bench-medium", trucks_lost),
    Trouble("The busiest POD's rate doubles", "bench-medium", rate_doubled),
    Trouble("The busiest road is closed", "oahu", road_closed),
]


def portable(scenario: Path) -> Settings:
    """The scenario, with paths that hold from any folder."""
    settings: Settings = tomlkit.parse(scenario.read_text(encoding="utf-8")).unwrap()
    places = [(settings.get(section, {}), key) for section, keys in _PATHS.items() for key in keys]
    for table, key in [(settings, "sites"), *places]:
        if key in table:
            table[key] = str((scenario.parent / table[key]).resolve())
    return settings


def measure(
    out: Path, *command: object, reuse: bool = False, program: Sequence[str] = PODROUTE
) -> dict[str, Any]:
    """The summary, with the seconds that the command took."""
    record, words = out / "measured.json", list(map(str, command))
    if reuse and record.is_file() and (found := json.loads(record.read_text("utf-8")))["command"] == words:
        return dict(found)
    finished = timed(*program, *words, "--out", out)
    if finished.status:
        sys.exit(f"podroute {' '.join(words)} failed:\n{finished.errors}")
    found = json.loads((out / "summary.json").read_text("utf-8"))
    found |= {"command": words, "seconds": finished.seconds}
    record.write_text(json.dumps(found), encoding="utf-8")
    return dict(found)


def row(trouble: Trouble, scenarios: Path, work: Path, options: Sequence[str]) -> list[str]:
    original, first = scenarios / trouble.scenario / "scenario.toml", work / trouble.scenario
    usual = measure(first, "run", original, *options, reuse=True)
    folder, settings = work / trouble.make.__name__, portable(original)
    folder.mkdir(exist_ok=True)
    own = trouble.make(settings, first, folder)
    (scenario := folder / "scenario.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")

    out, plan = folder / "out", first / "deliveries.csv"
    found = measure(out, "replan", scenario, plan, "--now", f"{_NOW}min", *own, *options)
    checked = subprocess.run(
        [*PODROUTE, "check", scenario, out / "deliveries.csv"], capture_output=True, check=False
    )
    foresee = partial(measure, folder / "foresight", "run", scenario, *options, reuse=True)
    changes, carrying_on = pd.read_csv(out / "changes.csv"), found["carry_on_slack_minutes"]
    later = pd.read_csv(plan).query("start_minute >= @_NOW")
    return [
        f"{trouble.name} ({trouble.scenario})",
        "NO" if checked.returncode else "yes",
        f"{found['min_slack_minutes']:.1f}",
        "none" if found["upper_bound_minutes"] is None else f"{found['upper_bound_minutes']:.1f}",
        "not a valid plan" if carrying_on is None else f"{carrying_on:.1f}",
        f"{foresee()['min_slack_minutes']:.1f}" if trouble.foreseeable else "",
        f"{len(changes)}, against {later.groupby(['vehicle', 'trip']).ngroups} planned",
        f"{changes['vehicle'].nunique()} of {usual['vehicles_used']}",
        f"{found['seconds']:.0f}",
        f"{found['seconds'] / usual['seconds']:.2f}",
    ]


def one_driver(
    scenarios: Path, work: Path, options: Sequence[str], peer: Sequence[str]
) -> Iterator[list[str]]:
    """One truck is lost, or its first POD is counted empty. `peer` replans with every other trip kept."""
    settings, folder = portable(scenarios / "bench-medium" / "scenario.toml"), work / "one-driver"
    settings["supply"] |= {"regimens_per_case": 100, "short": "share"}
    settings["plan"] = {"steady": True, "enough": "6h"}
    for wave in settings["supply"]["waves"]:
        wave["regimens"] = 150_000
    folder.mkdir(exist_ok=True)
    (scenario := folder / "scenario.toml").write_text(tomlkit.dumps(settings), encoding="utf-8")
    measure(folder / "first", "run", scenario, "--until", "plan", *options, reuse=True)
    stops = pd.read_csv(plan := folder / "first" / "deliveries.csv")
    for vehicle in sorted(set(stops["vehicle"]))[1::3]:
        own = stops["vehicle"] == vehicle
        stops.assign(keep=own.map({True: "", False: "yes"})).to_csv(folder / "kept.csv", index=False)
        (folder / "counts.csv").write_text(f"id,regimens_on_hand\n{stops[own]['site'].iloc[0]},0\n", "utf-8")
        for name, *news in (
            ("is lost", "--lost", vehicle),
            ("finds a POD empty", "--counts", folder / "counts.csv"),
        ):
            cells = [f"{vehicle} {name}"]
            for program, given in ((PODROUTE, plan), (peer, folder / "kept.csv")):
                words = ("replan", scenario, given, "--now", f"{_NOW}min", "--until", "plan", *news, *options)
                found = measure(folder / "out", *words, program=program)
                drivers = pd.read_csv(folder / "out" / "changes.csv")["vehicle"].nunique()
                cells += [f"{found['min_slack_minutes']:.1f}", str(drivers)]
            yield cells


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument(
        "--keep", type=Path, help="a folder for the results, whose first plans are used again"
    )
    parser.add_argument("--time-limit", help="seconds for each search, in place of the usual effort")
    parser.add_argument(
        "--peer", type=Path, help="another podroute.py, to replan with the other drivers kept"
    )
    given = parser.parse_args()
    options = ["--time-limit", given.time_limit] if given.time_limit else []

    with tempfile.TemporaryDirectory() as temporary:
        warm_up = given.folder / TROUBLES[0].scenario / "scenario.toml"
        measure(Path(temporary, "warm-up"), "run", warm_up, "--until", "plan", "--time-limit", 1)
        print(f"| {' | '.join(_HEADINGS)} |\n|{'---|' * len(_HEADINGS)}")
        for trouble in TROUBLES:
            cells = row(trouble, given.folder.resolve(), given.keep or Path(temporary), options)
            print(f"| {' | '.join(cells)} |", flush=True)
        print("\n| Event | Slack | Drivers changed | Others kept: slack | Drivers changed |\n|" + "---|" * 5)
        peer = [sys.executable, str(given.peer)] if given.peer else PODROUTE
        for cells in one_driver(given.folder.resolve(), given.keep or Path(temporary), options, peer):
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
