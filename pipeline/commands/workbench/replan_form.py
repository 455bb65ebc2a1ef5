"""Something has changed: the dispatcher's news, turned into the files that `replan` takes."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

from pipeline.commands.mid_event_inputs import parse_now
from pipeline.commands.replan import replan
from pipeline.commands.workbench.page_messages import wording_of
from pipeline.commands.workbench.plan_jobs import superseding
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError, Message, OnProgress
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.stages.publish.page_wording import times_on
from pipeline.stages.publish.workbench_files import save_cells
from pipeline.storage.atomic_files import unused

Rows = list[dict[str, str]]


@dataclass(frozen=True)
class ReplanInput:
    """A row is one of deliveries.csv, counted from 0."""

    now: str = ""
    lost: list[str] = field(default_factory=list)
    missed: list[int] = field(default_factory=list)  # the rows that did not happen
    actual: dict[int, str] = field(default_factory=dict)  # by row: when it was really complete
    keep: dict[int, bool] = field(default_factory=dict)  # by row, where that is not as the plan says
    counts: dict[str, str] = field(default_factory=dict)  # by site


class ReplanForm(NamedTuple):
    news: dict[str, Any]
    now: str  # as a clock time, if it can be read
    now_fault: str
    names: dict[str, str]  # by site
    stops: list[dict[str, Any]]
    changes: list[dict[str, Any]] | None  # of the replanning that made the plan in force


def _rows(space: Workspace, name: str) -> Rows:
    head, *body = (row.cells for row in read_sheets(space.out / name, Findings())[0].rows)
    return [dict(zip(head, cells, strict=False)) for cells in body]


def _saved(space: Workspace) -> ReplanInput:
    with suppress(TypeError):
        return ReplanInput(**space.note_on_plan("news"))
    return ReplanInput()


def situation(space: Workspace, scenario: Draft) -> ReplanForm:
    news, rows, minute, fault = _saved(space), _rows(space, "deliveries.csv"), None, ""
    latest = max(wave.at for wave in scenario.sound["supply"].waves) if "supply" in scenario.sound else 0
    try:
        minute = parse_now(news.now, scenario.clock, latest) if news.now else None
    except InputError as error:
        fault = wording_of(scenario).parts(error.faults[0])[-1]
    try:
        label = times_on(scenario.clock, max(float(row["complete_minute"]) for row in rows)).label
        stops = [
            {key: row[key] for key in ("vehicle", "trip", "site", "regimens")}
            | {"start": label(float(row["start_minute"])), "complete": label(float(row["complete_minute"]))}
            | {
                "started": minute is not None and float(row["start_minute"]) < minute,
                "kept": bool(row.get("keep")),
            }
            for row in rows
        ]
        changes = _rows(space, "changes.csv") if (space.out / "changes.csv").exists() else None
        for row in changes or ():
            row |= {key: label(float(text)) for key, text in row.items() if key.endswith("_minute") and text}
    except (KeyError, ValueError) as error:
        raise InputError.of("plan_file_changed", space.deliveries) from error
    names = {site.id: site.name for site in scenario.sites}
    return ReplanForm(asdict(news), "" if minute is None else label(minute), fault, names, stops, changes)


def save_news(space: Workspace, news: ReplanInput) -> None:
    space.keep_note_on_plan("news", asdict(news))


def _as_it_happened(rows: Rows, news: ReplanInput) -> Rows:
    kept = []
    for number, row in enumerate(rows):
        if number not in news.missed:
            keep = "yes" if news.keep.get(number, bool(row.get("keep"))) else ""
            kept.append(row | {"actual_time": news.actual.get(number, ""), "keep": keep})
    # The log of earlier losses and counts may stand beside any rows, and must not go with one.
    logs = [row["event_log"] for row in rows if row.get("event_log")]
    for row in kept if logs else ():
        row["event_log"] = logs.pop(0) if logs else ""
    return kept


@contextmanager
def _without_file_names(happened: str, counts: str, counted: list[str]) -> Iterator[None]:
    """The dispatcher filled in a form, and has seen neither file."""

    def as_on_the_form(fault: Message) -> Message:
        if fault.place.source == counts and fault.place.row > 1:
            return Message("bad_count", site=counted[fault.place.row - 2], fault=fault.at(""))
        return fault.at("") if fault.place.source == happened and fault.place.row else fault

    try:
        yield
    except InputError as error:
        raise InputError(*map(as_on_the_form, error.faults)) from error


def plan_the_rest(space: Workspace, news: ReplanInput, progress: OnProgress, stop: threading.Event) -> None:
    """The files that `replan` was given stay in the folder `news`, so that the command line can repeat it."""
    if not (rows := _as_it_happened(_rows(space, "deliveries.csv"), news)):
        raise InputError.of("no_stop_left")
    happened, counts = (unused(space.folder / "news" / name) for name in ("what-happened.csv", "counts.csv"))
    save_cells(happened, list(rows[0]), [list(row.values()) for row in rows])
    if news.counts:
        save_cells(counts, ["id", "regimens_on_hand"], list(news.counts.items()))
    with superseding(space), _without_file_names(happened.name, counts.name, list(news.counts)):
        replan(
            space.scenario,
            happened,
            space.out,
            now=news.now,
            lost=news.lost,
            counts=counts if news.counts else None,
            offline=space.offline,
            progress=progress,
            stop=stop,
        )
