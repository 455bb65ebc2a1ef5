"""Keeps slow results between runs, under a hash of everything that went into them."""

import dataclasses
import hashlib
import os
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any, TypeVar, get_type_hints

import numpy as np
import platformdirs

from pipeline.messages import Findings

Arrays = TypeVar("Arrays")
Ingredient = Path | bytes | str | float

_ABSENT_OR_DAMAGED = (OSError, ValueError, EOFError, KeyError, zipfile.BadZipFile, zlib.error)


def cache_folder() -> Path:
    named = os.environ.get("PODROUTE_CACHE")
    return Path(named).expanduser() if named else platformdirs.user_cache_path("podroute", appauthor=False)


@cache
def _code_digest() -> bytes:
    """Changes with the code that makes cached results, so that an upgrade never serves a stale one."""
    makers = (files("geo"), files("pipeline") / "scenario", files("pipeline") / "stages")
    sources = sorted(source for folder in makers for source in Path(str(folder)).rglob("*.py"))
    return hashlib.sha256(b"".join(source.read_bytes() for source in sources)).digest()


def _key(ingredients: Iterable[Ingredient]) -> str:
    key = hashlib.sha256(_code_digest())
    for item in ingredients:
        if isinstance(item, Path):
            with item.open("rb") as file:
                key.update(hashlib.file_digest(file, "sha256").digest())
        else:
            key.update(hashlib.sha256(item if isinstance(item, bytes) else repr(item).encode()).digest())
    return key.hexdigest()[:32]


def cached(
    kind: type[Arrays],
    ingredients: Iterable[Ingredient],
    make: Callable[[], Arrays],
    findings: Findings,
) -> Arrays:
    """The stored result for these ingredients, or else `make()`, stored for next time.

    `kind` is a dataclass of numpy arrays and other such dataclasses. Nothing is pickled, so a shared cache
    cannot run code. A path counts by its content. A damaged entry is made again, and a cache that cannot be
    written costs only time.
    """
    entry = cache_folder() / f"{kind.__name__}-{_key(ingredients)}.npz"
    with suppress(*_ABSENT_OR_DAMAGED), entry.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return _assembled(kind, arrays)
    result = make()
    try:
        _store(entry, result)
    except OSError as error:
        findings.add("cache_not_writable", folder=entry.parent, reason=error.strerror)
    return result


def _store(entry: Path, result: Any) -> None:
    entry.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=entry.parent, ignore_cleanup_errors=True) as folder:
        draft = Path(folder, entry.name)
        np.savez(draft, **dict(_arrays(result)))
        draft.replace(entry)


def _arrays(result: Any, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for field in dataclasses.fields(result):
        value = getattr(result, field.name)
        if dataclasses.is_dataclass(value):
            yield from _arrays(value, f"{prefix}{field.name}.")
        else:
            yield prefix + field.name, value


def _assembled(kind: type[Arrays], arrays: Mapping[str, Any], prefix: str = "") -> Arrays:
    return kind(
        **{
            name: _assembled(hint, arrays, f"{prefix}{name}.")
            if isinstance(hint, type) and dataclasses.is_dataclass(hint)
            else arrays[prefix + name]
            for name, hint in get_type_hints(kind).items()
        }
    )
