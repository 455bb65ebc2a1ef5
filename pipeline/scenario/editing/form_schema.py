"""The schema as a form: what kind of field each key needs, and what typing in it means."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from pipeline.messages import InputError, Message, Wording, title
from pipeline.messages.catalog import catalog
from pipeline.scenario.schema import Minutes, Moment, Section, Settings, hint

Address = Sequence[str | int]  # of a key: ("supply", "waves", 0, "at")

_KINDS: tuple[tuple[object, str], ...] = (
    (get_args(Moment)[1], "moment"),
    (get_args(Minutes)[1], "duration"),
    (Path, "file"),
    (tuple, "text"),  # read from text, as an amount of slack is
    (list, "texts"),
    (Literal, "choice"),
    (datetime, "datetime"),
    (bool, "flag"),
    (int, "count"),
    (float, "number"),
)
# Commas only between thousands, so that a decimal comma is refused and not misread.
_NUMBER = re.compile(r"-?(?:[1-9]\d{0,2}(?:,\d{3}){1,4}|\d{1,15})(\.\d+)?", re.ASCII)


class FormField(NamedTuple):
    key: str
    title: str
    kind: str  # one of those above, or "section", or "rows" for a list of sections
    required: bool
    hint: str
    help: str | None  # stands in place of the hint
    example: str | None
    default: str | float | bool | None
    choices: list[tuple[str, str]]  # each with its title
    fields: list["FormField"]


def whole_form() -> FormField:
    return FormField(
        "", title(""), "section", True, "", _words("help."), None, None, [], _fields(Settings, "")
    )


def _words(code: str) -> str | None:
    return Wording(page=True)(Message(code)) if code in catalog() else None


def _fields(section: type[Section], prefix: str) -> list[FormField]:
    return [_field(key, prefix + key, info) for key, info in section.by_key().items()]


def _parts(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for inner in get_args(annotation):
        yield from _parts(inner)


def _field(key: str, dotted: str, info: FieldInfo) -> FormField:
    parts = [*_parts(info.annotation), *info.metadata]
    inner = [part for part in parts if isinstance(part, type) and issubclass(part, Section)]
    kind = next((kind for marker, kind in _KINDS if marker in parts), "text")
    if inner:
        kind = "rows" if list in parts else "section"
    return FormField(
        key,
        title(dotted),
        kind,
        info.is_required(),
        Wording(page=True)(hint(dotted)),
        _words(f"help.{dotted}"),
        _words(f"example.{dotted}"),
        info.default if isinstance(info.default, str | int | float) and info.default else None,
        [(part, _words(f"choice.{part}") or part) for part in parts if isinstance(part, str)],
        _fields(inner[0], f"{dotted}.") if inner else [],
    )


def field_at(address: Address) -> FormField:
    """A number in the address picks one of a list's sections."""
    field = whole_form()
    for step in address:
        if type(step) is int and field.kind == "rows":
            field = field._replace(kind="section", required=True)
        elif field.kind == "section" and (found := [one for one in field.fields if one.key == step]):
            field = found[0]
        else:
            raise InputError.of("bad_request")
    return field


def typed_value(field: FormField, text: str) -> object:
    """None for a blank. What cannot be understood is kept as typed, for the scenario's reader to refuse."""
    text = text.strip()
    if not text:
        return None
    if field.kind in ("count", "number") and (number := _NUMBER.fullmatch(text)):
        return (float if number[1] else int)(text.replace(",", ""))
    if field.kind == "flag":
        return text == "true"
    if field.kind == "texts":
        return [part.strip() for part in text.split(";") if part.strip()]
    if field.kind == "datetime":
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            pass
    return text
