"""Step 4: the commands that plan, with their results in the workspace's folders."""

import json
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from pipeline.commands.run import run
from pipeline.commands.simplify import simplify
from pipeline.commands.workbench.page_messages import PageMessage, for_page, saved_messages
from pipeline.commands.workbench.starting_over import is_under_way, starting_over
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError, Message, OnProgress
from pipeline.storage.atomic_files import fingerprint, set_aside


class SavedResults(NamedTuple):
    """The results as they are on disk, whichever door they came through."""

    summary: dict[str, Any] | None
    headline: list[PageMessage]
    warnings: list[PageMessage]
    current: bool  # the inputs have not changed since
    edited: bool  # there are edits that are not published
    under_way: bool  # there is a log, or the plan was made in mid-event
    files: list[str]
    simpler: list[dict[str, Any]]  # the rows of tradeoff.csv, while they hold


def saved_results(space: Workspace) -> SavedResults:
    summary, simpler, tradeoff = None, [], space.simpler / "tradeoff.csv"
    with suppress(OSError, ValueError):
        summary = json.loads((space.out / "summary.json").read_bytes())
    with suppress(OSError, ValueError):
        if space.is_current(tradeoff):
            simpler = json.loads(pd.read_csv(tradeoff).to_json(orient="records"))
    saved = summary or {}
    limit = Message("limited_by", limit=saved.get("limited_by"))

    return SavedResults(
        summary,
        saved_messages(saved, "headline", space.note_on_plan("headline") or [])
        + for_page([limit] * bool(saved and "messages" not in saved)),
        saved_messages(saved, "warnings", saved.get("warnings", [])),
        space.is_current(space.deliveries),
        space.edited_plan.exists(),
        is_under_way(space),
        [path.name for path in sorted(space.out.glob("[!.]*")) if path.is_file()],
        simpler,
    )


@contextmanager
def superseding(space: Workspace) -> Iterator[None]:
    """Round the making of a new plan. Edits to the old one are set aside, and never thrown away."""
    inputs = space.version().inputs
    yield
    space.note_made(space.deliveries, inputs)
    set_aside([space.edited_plan], space.previous)


def plan_afresh(
    space: Workspace, time_limit: float | None, progress: OnProgress, stop: threading.Event, start_over: bool
) -> None:
    """Once the event is under way, this is refused without `start_over`."""
    with starting_over(space, start_over), superseding(space):
        run(
            space.scenario,
            space.out,
            time_limit=time_limit,
            offline=space.offline,
            progress=progress,
            stop=stop,
        )


def publish_plan(space: Workspace, plan: Path, progress: OnProgress) -> None:
    """`run` refuses a plan that breaks a rule."""
    with superseding(space):
        run(space.scenario, space.out, plan=plan, offline=space.offline, progress=progress)


def find_simpler(space: Workspace, progress: OnProgress) -> None:
    inputs = fingerprint(space.inputs())
    result = simplify(space.scenario, space.simpler, offline=space.offline, progress=progress)
    space.note_made(result.files["tradeoff.csv"], inputs)


def publish_simpler(space: Workspace, name: str, progress: OnProgress) -> None:
    if name not in [row["plan"] for row in saved_results(space).simpler] or Path(name).name != name:
        raise InputError.of("not_a_simpler_plan", name)
    with starting_over(space, confirmed=False):
        publish_plan(space, space.simpler / name, progress)
