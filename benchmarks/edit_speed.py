"""How long the workbench takes to answer an edit.

    python -m benchmarks.edit_speed SCENARIO.toml DELIVERIES.csv

Makes 40 seeded edits, each to the plan as given, and times the saving, reading back and checking of each.
"""

import random
import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pipeline.commands.shared_stages import open_scenario, prepare_fully
from pipeline.commands.workbench.plan_editor import EditKind, Editor
from pipeline.commands.workbench.workspace import Workspace
from pipeline.stages.publish.live_map import LiveMap


def main(scenario: str, deliveries: str) -> None:
    loaded, report = open_scenario(scenario, None)
    assigned, rng = prepare_fully(loaded, report, offline=True), random.Random(0)
    answers, maps, broken = [], [], 0
    with tempfile.TemporaryDirectory() as work:
        editor = Editor(Workspace(Path(work)), assigned, LiveMap(assigned, report))
        shutil.copy(deliveries, editor.space.edited_plan)
        before = editor.read()
        editor.live_map.data(before)
        for _ in range(10):
            trip = rng.choice(before.plan.trips)
            others = [name for name, group in before.plan.vehicles.items() if group.base == trip.base]
            here = {"vehicle": trip.vehicle, "trip": trip.number}
            move = {"site": rng.choice(trip.sites), "to_vehicle": rng.choice(others)}
            edits: dict[EditKind, dict[str, object]] = {
                "move_stop": {**here, **move},
                "move_pod": {**move},
                "reorder": {**here, "site": trip.sites[-1], "position": 0},
                "delay": {**here, "minutes": 20},
            }
            for kind, details in edits.items():
                began = time.perf_counter()
                editor.edit(before, kind, details)
                broken += bool(editor.verdict(after := editor.read()).broken)
                answers.append(time.perf_counter() - began)
                editor.live_map.data(after)
                maps.append(time.perf_counter() - began)
    print(f"{len(before.score.deliveries):,} stops. {broken} of {len(answers)} edits broke a rule.")
    for name, seconds in (("Slack and rules", answers), ("With the map's data", maps)):
        print(f"{name}: median {median(seconds):.2f} s, longest {max(seconds):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
