"""Where osmium keeps the places of an extract's nodes while its ways are read."""

import os
import shutil
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import Any

import osmium

from geo.files.gdal_osmium_paths import opening_by_utf8_name

_MOST_DESCRIPTORS = 8192


def node_index(*, on_disk: bool) -> Any:
    """An index on disk is closed and deleted as soon as nothing refers to it."""
    if not on_disk or "," in tempfile.gettempdir():  # osmium would cut the name at the comma
        return osmium.index.create_map("flex_mem")
    file = Path(tempfile.mkdtemp(prefix="podroute-"), "nodes")
    with file.open("xb") as empty:  # on Windows a file that osmium has open does not tell its identity
        identity = os.fstat(empty.fileno())
    with opening_by_utf8_name():
        index = osmium.index.create_map(f"sparse_file_array,{file}")
    weakref.finalize(index, _discard, file, _descriptor_of(identity))
    return index


def _descriptor_of(wanted: os.stat_result) -> int | None:
    """osmium never closes the file, and does not say which descriptor it has."""
    for descriptor in range(_MOST_DESCRIPTORS):
        with suppress(OSError):
            if wanted.st_ino and os.path.samestat(os.fstat(descriptor), wanted):
                return descriptor
    return None


def _discard(file: Path, descriptor: int | None) -> None:
    if descriptor is not None:
        os.close(descriptor)
    shutil.rmtree(file.parent, ignore_errors=True)
