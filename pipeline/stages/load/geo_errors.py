"""Turns a refusal from `geo` into an error that names the file or the server."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geo.exceptions import GeoError, Notice
from pipeline.messages import InputError, Message, Where


def from_geo(notice: Any, place: Where = "") -> Any:
    """A `Notice` as a message, with any that it holds."""
    if isinstance(notice, Notice):
        return Message(notice.code, place, **{name: from_geo(one) for name, one in notice.fields.items()})
    return list(map(from_geo, notice)) if isinstance(notice, list) else notice


@contextmanager
def reading(source: Where) -> Iterator[None]:
    try:
        yield
    except GeoError as error:
        place = error.place or (source.name if isinstance(source, Path) else source)
        raise InputError(from_geo(error.notice, place)) from error
    except OSError as error:
        raise InputError.of("not_permitted", error.filename or source, reason=error.strerror) from error
