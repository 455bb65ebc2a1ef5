"""Step 6: the stress test, and everything in one zip."""

import json
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from pipeline.commands.stress import stress
from pipeline.commands.workbench.page_messages import saved_messages
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import OnProgress
from pipeline.stages.publish.what_ifs.stress_files import STRESS_FILES, name_of
from pipeline.storage.atomic_files import saying_why


def stress_plan(space: Workspace, waves_late: str, progress: OnProgress) -> None:
    inputs = space.version().inputs
    result = stress(
        space.scenario,
        space.deliveries,
        space.out,
        waves_late=waves_late.strip() or "0",
        offline=space.offline,
        progress=progress,
    )
    space.note_made(result.files["stress.json"], inputs)


def last_stress(space: Workspace) -> dict[str, Any] | None:
    """`stress.json`, if it is of the plan in force and of the inputs as they are."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        found: dict[str, Any] = json.loads((file := space.out / "stress.json").read_bytes())
        if found["plan"] == name_of(space.deliveries) and space.is_current(file):
            return found | {"warnings": saved_messages(found, "warnings", found["warnings"])}
    return None


def result_file(space: Workspace, name: str) -> Path | None:
    """The page may open results, and the rows that were left out of its list, and nothing else."""
    path = space.folder / name
    shown = path.parent == space.out or name == "left-out.csv"
    with suppress(OSError, ValueError):
        if shown and not path.name.startswith(".") and path.is_file() and space.holds(path):
            return path
    return None


def write_zip(space: Workspace, target: IO[bytes]) -> None:
    """The results, and the inputs too while they are those that the results came from."""
    outdated = () if last_stress(space) else STRESS_FILES
    files = {path.name: path for path in sorted(space.out.glob("[!.]*")) if path.name not in outdated}
    for path in space.inputs() if space.is_current(space.deliveries) else ():
        if space.holds(path):
            files[f"scenario/{path.resolve().relative_to(space.folder.resolve()).as_posix()}"] = path
    with zipfile.ZipFile(
        target, "w", zipfile.ZIP_DEFLATED, compresslevel=3, strict_timestamps=False
    ) as archive:
        for name, path in files.items():
            if path.is_file() and space.holds(path):
                with saying_why(path, "read"):
                    archive.write(path, name)
