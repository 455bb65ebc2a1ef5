"""Starts a scenario in a folder."""

import os
from importlib.resources import files
from pathlib import Path

from pipeline.errors import OutputError
from pipeline.words import listing


def write_example(folder: Path) -> Path:
    """Copy the bundled example, and give the path of its scenario. Overwrites nothing."""
    sources = sorted(files("podroute_config").joinpath("example").iterdir(), key=lambda source: source.name)
    if taken := [source.name for source in sources if os.path.lexists(folder / source.name)]:
        raise OutputError(
            f"{folder} already holds {listing(taken)}, so nothing was written; choose another folder"
        )
    made = []
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for source in sources:
            with (folder / source.name).open("xb") as file:
                made.append(folder / source.name)
                file.write(source.read_bytes())
    except OSError as error:
        for path in made:
            path.unlink()
        raise OutputError(f"{folder} cannot be written ({error.strerror}); choose another folder") from error
    return folder / "scenario.toml"
