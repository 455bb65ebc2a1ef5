"""Keeps a copy of each file that is dropped on the page, so that the folder is whole."""

import filecmp
import re
import shutil
from pathlib import Path
from typing import IO

from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError
from pipeline.scenario.schema import GIS_ENDINGS, ROAD_ENDINGS, check_gis_size
from pipeline.scenario.tables import size_limits
from pipeline.storage.atomic_files import replacing, saying_why, unused

_NOT_IN_A_NAME = re.compile(r'[\x00-\x1f<>:"|?*]|^(?=(?:con|prn|aux|nul|com\d|lpt\d)(?:\.|$))', re.IGNORECASE)
_LONGEST_NAME = 60  # letters, of up to four bytes each


def keep_upload(space: Workspace, name: str, size: int, content: IO[bytes]) -> str:
    """Gives its path from the scenario's folder. No file is overwritten, and a repeat is kept once."""
    name = _NOT_IN_A_NAME.sub("_", re.split(r"[/\\]", name)[-1][-_LONGEST_NAME:].strip(". ")) or "file"
    is_gis = name.lower().endswith(GIS_ENDINGS)
    most_mb = size_limits.GIS_MB if is_gis or name.lower().endswith(ROAD_ENDINGS) else size_limits.MATRIX_MB
    if size > most_mb * 1e6:
        raise InputError.of("upload_too_large", name, mb=size / 1e6, most=most_mb)
    if name.lower().endswith(".shp"):
        raise InputError.of("lone_shapefile", name)
    usual = space.uploads / name
    path = unused(usual)
    with replacing(path) as draft, draft.open("wb") as file:
        shutil.copyfileobj(content, file)
    with saying_why(path):
        if path != usual and usual.is_file() and filecmp.cmp(path, usual, shallow=False):
            path.unlink()
            path = usual
        elif is_gis:
            _refuse_swollen(path)
    return path.relative_to(space.folder).as_posix()


def _refuse_swollen(path: Path) -> None:
    try:
        check_gis_size(path, whole=False)
    except InputError:
        path.unlink()
        raise


def uploaded(space: Workspace, name: str) -> Path:
    """The page may name no file but one that it was given."""
    path = space.folder / name
    if "\0" in name or path.parent != space.uploads or not path.is_file() or not space.holds(path):
        raise InputError.of("not_uploaded", name)
    return path
