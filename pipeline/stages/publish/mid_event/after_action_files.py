"""Writes the after-action record, as a page and as a table."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from outputs.after_action import Heading, write_after_action
from outputs.csv_and_json import write_csv
from pipeline.messages import Message
from pipeline.planning.ledger.replay import Ledger
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.publish.assumptions import digest, made_by
from pipeline.stages.publish.mid_event.after_action_record import after_action
from pipeline.stages.publish.page_wording import page_wording, times_on

FILES = ("after_action.html", "after_action.csv")
_IN_THE_TABLES = ("people_go_without", "deliveries_too_late")


def write(ledger: Ledger, assigned: Assigned, plan: Path, warnings: Sequence[Message], folder: Path) -> None:
    scenario = assigned.scenario
    times = times_on(scenario.clock, ledger.end)
    record, words = after_action(ledger, scenario.sites, times), page_wording(scenario.sites, times)
    others = [one for one in warnings if one.code not in _IN_THE_TABLES]
    heading = Heading(
        title=scenario.name,
        alarms=[words(one) for one in others if one.severity == "alarm"],
        warnings=[words(one) for one in others if one.severity == "warning"],
        provenance=[
            ("Plan", f"{plan.name} ({digest(plan)})"),
            ("Travel", words(assigned.travel.note)),
            ("Times", times.note),
            made_by(),
        ],
        estimated=assigned.travel.source == "straight_line",
        uses_osm=assigned.uses_osm,
    )
    write_after_action(folder / FILES[0], heading, record)
    write_csv(folder / FILES[1], pd.DataFrame([stop for trip in record.trips for stop in trip.stops]))
