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
from pipeline.commands.workbench.workspace import Workspace
from pipeline.errors import InputError
from pipeline.progress import CommandOutput, Progress
from pipeline.storage.atomic_files import fingerprint, set_aside


class SavedResults(NamedTuple):
    """The results as they are on disk, whichever door they came through."""

    summary: dict[str, Any] | None
    current: bool  # the inputs have not changed since
    edited: bool  # there are edits that are not published
    files: list[str]
    simpler: list[dict[str, Any]]  # the rows of tradeoff.csv, while they hold


def saved_results(space: Workspace) -> SavedResults:
    summary, simpler, tradeoff = None, [], space.simpler / "tradeoff.csv"
    with suppress(OSError, ValueError):
        summary = json.loads((space.out / "summary.json").read_bytes())
    with suppress(OSError, ValueError):
        if space.is_current(tradeoff):
            simpler = json.loads(pd.read_csv(tradeoff).to_json(orient="records"))
    return SavedResults(
        summary,
        space.is_current(space.deliveries),
        space.edited_plan.exists(),
        [path.name for path in sorted(space.out.glob("[!.]*")) if path.is_file()],
        simpler,
    )


@contextmanager
def superseding(space: Workspace) -> Iterator[None]:
    """Round the making of a new plan. Edits to the old one are set aside, and never thrown away."""
    inputs = space.version().inputs
    yield
    space.note_made(space.deliveries, inputs)
    set_aside([space.edited_plan], space.shelves)


def plan_afresh(
    space: Workspace, time_limit: float | None, progress: Progress, stop: threading.Event
) -> CommandOutput:
    with superseding(space):
        result = run(
            space.scenario,
            space.out,
            time_limit=time_limit,
            offline=space.offline,
            progress=progress,
            stop=stop,
        )
    return CommandOutput(result.headline, result.warnings)


def publish_plan(space: Workspace, plan: Path, progress: Progress) -> CommandOutput:
    """`run` refuses a plan that breaks a rule."""
    with superseding(space):
        result = run(space.scenario, space.out, plan=plan, offline=space.offline, progress=progress)
    return CommandOutput(result.headline, result.warnings)


def find_simpler(space: Workspace, progress: Progress) -> CommandOutput:
    inputs = fingerprint(space.inputs())
    result = simplify(space.scenario, space.simpler, offline=space.offline, progress=progress)
    space.note_made(result.files["tradeoff.csv"], inputs)
    return CommandOutput([], result.warnings)


def publish_simpler(space: Workspace, name: str, progress: Progress) -> CommandOutput:
    if name not in [row["plan"] for row in saved_results(space).simpler] or Path(name).name != name:
        raise InputError.at(name, "is not among the simpler plans for this scenario", "look for them again")
    return publish_plan(space, space.simpler / name, progress)
