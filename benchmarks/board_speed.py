"""How long the board takes to answer an entry.

    python -m benchmarks.board_speed SCENARIO.toml DELIVERIES.csv

Logs every departure and stop of the plan as it falls due, and times 40 of those entries, spread over the
event: reading the files, trying the row, saving the log, and working out all that the board shows.
"""

import shutil
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from pipeline.commands.shared_stages import open_scenario, prepare_fully
from pipeline.commands.workbench.board.desk import Desk, Entry
from pipeline.commands.workbench.board.recording.log_file import record_of, save_log
from pipeline.commands.workbench.board.recording.situation import read_situation
from pipeline.commands.workbench.workspace import Workspace
from pipeline.stages.publish.mid_event.status_tables import stops_of

ENTRIES = 40


def main(scenario: str, deliveries: str) -> None:
    loaded, report = open_scenario(scenario, None)
    assigned, seconds, cpu = prepare_fully(loaded, report, offline=True), [], []
    with tempfile.TemporaryDirectory() as work:
        space = Workspace(Path(work))
        space.out.mkdir()
        shutil.copy(deliveries, space.deliveries)
        stops = stops_of(read_situation(space, assigned).sound_ledger())
        due = [(one.planned_start_minute, "left", one.shipment, "") for one in stops if one.stop == 1]
        due += [(one.planned_complete_minute, "delivered", one.shipment, one.site) for one in stops]
        rows = [
            {"time": f"{minute}min", "event": event, "shipment": str(shipment), "site": site}
            for minute, event, shipment, site in sorted(due)
        ]
        desk = Desk(space, lambda: assigned)
        for last in ((len(rows) - 1) * n // ENTRIES for n in range(1, ENTRIES + 1)):
            save_log(space, [record_of(row) for row in rows[:last]], ())
            desk.set_time(rows[last]["time"])
            began, used = time.perf_counter(), time.process_time()
            desk.enter(Entry(rows[last]))
            seconds.append(time.perf_counter() - began)
            cpu.append(time.process_time() - used)
    print(f"{len(stops):,} stops, and a log that grows to {len(rows):,} rows.")
    for name, own in (("Elapsed", seconds), ("Processor time", cpu)):
        print(f"{name}: median {median(own):.2f} s, longest {max(own):.2f} s")


if __name__ == "__main__":
    main(*sys.argv[1:])
