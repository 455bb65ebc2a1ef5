"""Turns a refusal from `geo` into an error that names the file or the server."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geo.exceptions import GeoError
from pipeline.errors import InputError


@contextmanager
def reading(source: Path | str) -> Iterator[None]:
    try:
        yield
    except GeoError as error:
        place = error.place or (source.name if isinstance(source, Path) else source)
        raise InputError.at(place, error.problem, error.mend) from error
    except OSError as error:
        raise InputError.at(
            error.filename or source, f"cannot be read ({error.strerror})", "check that you may open it"
        ) from error
