"""Turns a refusal from `geo` into an error that names the file."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geo.errors import GeoError
from pipeline.errors import InputError


@contextmanager
def reading(path: Path) -> Iterator[None]:
    try:
        yield
    except GeoError as error:
        raise InputError.at(path.name, error.problem, error.mend) from error
    except OSError as error:
        raise InputError.at(
            path, f"cannot be read ({error.strerror})", "check that you may open it"
        ) from error
