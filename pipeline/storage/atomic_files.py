"""Changes the files that a planner works on, so that none is ever half written or lost."""

import hashlib
import itertools
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from pipeline.messages import OutputError

_MOST_BYTES_READ = 5_000_000  # a larger file counts by its size and date


def fingerprint(paths: Iterable[Path]) -> str:
    """Changes whenever one of the files does, or comes, or goes."""
    digest = hashlib.sha256()
    for path in paths:
        with saying_why(path, "read"), suppress(FileNotFoundError, NotADirectoryError):
            status = path.stat()
            digest.update(repr((path.name, status.st_size)).encode())
            digest.update(
                path.read_bytes() if status.st_size <= _MOST_BYTES_READ else b"%d" % status.st_mtime
            )
    return digest.hexdigest()[:20]


@contextmanager
def saying_why(path: Path, verb: str = "written") -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OutputError.of("file_unavailable", path=path, verb=verb, reason=error.strerror) from error


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a path to write to. If the block ends well, that file takes the place of `path` at one stroke."""
    path = path.resolve()
    draft = path.with_name(f".draft-{path.name}")
    with saying_why(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


def unused(path: Path) -> Path:
    """`sites.csv`, or else `2-sites.csv` and so on, since an ending such as `.osm.pbf` must stay whole."""
    names = itertools.chain([path], (path.with_name(f"{n}-{path.name}") for n in itertools.count(2)))
    return next(name for name in names if not os.path.lexists(name))


def set_aside(paths: Iterable[Path], previous: Path) -> dict[Path, Path]:
    """Moves those that exist to a new numbered folder in `previous`, and says where each went."""
    shelf = next(one for n in itertools.count(1) if not (one := previous / f"{n:03d}").exists())
    moved: dict[Path, Path] = {}
    try:
        for path in filter(os.path.lexists, paths):
            with saying_why(path, "moved"):
                shelf.mkdir(parents=True, exist_ok=True)
                moved[path] = path.rename(shelf / path.name)
    except OutputError:
        put_back(moved)
        raise
    return moved


def put_back(moved: dict[Path, Path]) -> None:
    for home, away in moved.items():
        if not os.path.lexists(home):
            away.rename(home)
