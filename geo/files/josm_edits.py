"""What a map editor such as JOSM has marked in a saved file. osmium reads past those marks."""

import bz2
import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, NamedTuple
from xml.parsers import expat

from geo.geodesy import Point

_MARK = re.compile(rb"""action\s*=\s*['"]|visible\s*=\s*['"]false""")
_CHUNK_BYTES, _OVERLAP_BYTES = 1 << 20, 32
_OPENERS: dict[str, Callable[..., Any]] = {".gz": gzip.open, ".bz2": bz2.open}
_BY_HAND = 2**32  # beyond any version, since a user's own edit outranks whatever was downloaded


class Edit(NamedTuple):
    file: Path
    gone: bool
    version: int  # copies up to this version are out of date
    point: Point | None  # of a node

    def overrules(self, file: Path, version: int) -> bool:
        return version <= self.version and (self.gone or file != self.file)


def read_edits(path: Path) -> dict[tuple[str, int], Edit]:
    """By "n", "w" or "r", and id. Only XML can hold them."""
    edits: dict[tuple[str, int], Edit] = {}

    def note(element: str, given: dict[str, str]) -> None:
        action = given.get("action")
        gone = action == "delete" or given.get("visible") == "false"
        if element in ("node", "way", "relation") and (gone or action == "modify"):
            point = None if gone or "lon" not in given else (float(given["lon"]), float(given["lat"]))
            version = _BY_HAND if action else int(given.get("version", 0))
            edits[element[0], int(given["id"])] = Edit(path, gone, version, point)

    if path.suffix.lower() != ".pbf":
        with _OPENERS.get(path.suffix.lower(), open)(path, "rb") as file:
            if _has_marks(file):
                file.seek(0)
                parser = expat.ParserCreate()
                parser.StartElementHandler = note
                parser.EntityDeclHandler = _refuse_entities
                parser.ParseFile(file)
    return edits


def _has_marks(file: IO[bytes]) -> bool:
    """Far quicker than parsing, and most files have none."""
    tail = b""
    while chunk := file.read(_CHUNK_BYTES):
        text = tail + chunk
        if (b"action" in text or b"false" in text) and _MARK.search(text):
            return True
        tail = text[-_OVERLAP_BYTES:]
    return False


def _refuse_entities(*_: object) -> None:
    raise ValueError("XML entities are not supported")
