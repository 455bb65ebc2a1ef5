"""Says where things stand in mid-event, with no search."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.commands.mid_event_inputs import read_news
from pipeline.commands.output_folder import Destination
from pipeline.commands.shared_stages import PathLike, ScenarioLike, in_own_words, open_scenario, prepare_fully
from pipeline.messages import BLANK, OnProgress, gravest_first
from pipeline.stages.plan.plan_from_file import ledger_at
from pipeline.stages.plan.replan_stage import questions
from pipeline.stages.publish.mid_event import after_action_files, status_tables
from pipeline.stages.publish.mid_event.predecessor import basis_beside
from pipeline.stages.publish.page_wording import typed


@dataclass(frozen=True, eq=False)
class StatusResult:
    """What `status` gives back. `summary` is what `podroute status --json` prints."""

    min_slack_minutes: float | None  # of the trips that start from now on. None if there is none.
    remaining_slack_minutes: float | None  # of every stop that is not yet complete
    people_without: int
    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    pods: pd.DataFrame = field(repr=False)
    vehicles: pd.DataFrame = field(repr=False)
    stops: pd.DataFrame = field(repr=False)
    files: dict[str, Path] = field(repr=False)  # by name. Empty without `out`.


def status(
    scenario: ScenarioLike,
    deliveries: PathLike,
    out: PathLike | None = None,
    *,
    now: str,
    events: PathLike | None = None,
    whole_log: bool = False,
    offline: bool = False,
    progress: OnProgress | None = None,
) -> StatusResult:
    """Where things stand at `now`, and what comes of it if the plan in the file `deliveries` goes on.

    The options are those of `podroute status`.
    """
    loaded, log = open_scenario(scenario, progress)
    with in_own_words(loaded):
        written, news = read_news(loaded, deliveries, now, log, events=events, whole_log=whole_log)
    given = map(Path, filter(None, (deliveries, events)))
    destination = Destination(out, "status", [*loaded.inputs, *given])
    destination.check(after_action_files.FILES)
    assigned = prepare_fully(loaded, log, offline=offline)
    with in_own_words(loaded):
        found = status_tables.status_of(ledger_at(written, news, assigned, log))
    log.keep(*status_tables.status_warnings(found), *questions(found.ledger, basis_beside(Path(deliveries))))
    warnings, lines = gravest_first(log.warnings), status_tables.status_lines(found)
    summary: dict[str, Any] = status_tables.status_summary(found) | {
        "warnings": list(log.texts(warnings)),
        "messages": {"headline": typed(lines, assigned), "warnings": typed(warnings, assigned)},
    }
    return StatusResult(
        min_slack_minutes=summary["min_slack_minutes"],
        remaining_slack_minutes=summary["remaining_slack_minutes"],
        people_without=found.people_without,
        warnings=log.texts(warnings),
        headline=log.texts([*lines, BLANK, *status_tables.pods_table(found)]),
        summary=summary,
        pods=pd.DataFrame(summary["pods"]),
        vehicles=pd.DataFrame(summary["vehicles"]),
        stops=pd.DataFrame(summary["stops"]),
        files=destination.write(
            partial(after_action_files.write, found.ledger, assigned, Path(deliveries), warnings)
        ),
    )
