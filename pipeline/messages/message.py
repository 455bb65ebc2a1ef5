"""A fault, a warning, a line of a result or a step of progress, as a code and its fields."""

import json
import math
from collections.abc import Iterable, Sequence
from typing import Any, cast

from pipeline.messages.catalog import SEVERITIES, catalog
from pipeline.messages.input_location import Place, Where
from pipeline.messages.text_formatting import aligned, nearest
from pipeline.messages.wording import Wording


class Message:
    """Its words and its severity are under `code` in the catalog. A field may hold other messages."""

    def __init__(self, code: str, place: Where = "", /, **fields: Any) -> None:
        self.code, self.place = code, place if isinstance(place, Place) else Place(str(place))
        self.fields: dict[str, Any] = {name: _held(value) for name, value in fields.items()}

    @property
    def severity(self) -> str:
        return catalog()[self.code].severity

    def with_fields(self, **fields: Any) -> "Message":
        return Message(self.code, self.place, **self.fields | fields)

    def at(self, place: Where) -> "Message":
        return Message(self.code, place, **self.fields)

    def as_data(self) -> dict[str, Any]:
        """For JSON. A site is given by its id."""
        source, sheet, row, unit, key = self.place
        place = {
            "source": source,
            "sheet": sheet,
            "row": row,
            "unit": unit * (unit != "row"),
            "key": list(key),
        }
        return {
            "code": self.code,
            "place": {name: part for name, part in place.items() if part},
            "fields": {name: _plain(value) for name, value in self.fields.items()},
        }

    def __repr__(self) -> str:
        return json.dumps(self.as_data(), default=str)

    def __eq__(self, other: object) -> bool:
        return repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def __str__(self) -> str:
        return Wording()(self)


def _held(value: object) -> object:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else value


def _plain(value: Any) -> Any:
    if isinstance(value, Message):
        return value.as_data()
    if isinstance(value, list):
        return list(map(_plain, value))
    if isinstance(value, float):
        return round(value, 6) if math.isfinite(value) else None
    if hasattr(value, "item"):  # one of numpy's numbers
        return _plain(value.item())
    return value if isinstance(value, int | str | None) else str(getattr(value, "id", value))


def from_json(text: str) -> Message:
    """The inverse of `repr`, for messages with no site in them."""

    def hook(data: dict[str, Any]) -> Any:
        is_message = "code" in data and "fields" in data
        return Message(data["code"], Place(**data.get("place", {})), **data["fields"]) if is_message else data

    return cast("Message", json.loads(text, object_hook=hook))


def gravest_first(messages: Iterable[Message]) -> list[Message]:
    return sorted(dict.fromkeys(messages), key=lambda one: SEVERITIES.index(one.severity))


def choose_from(word: str, known: Iterable[str]) -> Message:
    """How to fix a word that is not one of those known."""
    options = list(known)
    close = nearest(word, options)
    return Message("did_you_mean", word=close) if close else Message("use_one_of", options=options)


def table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> list[Message]:
    return [Message("table_row", text=line) for line in aligned(headings, rows)]


BLANK = Message("table_row", text="")
