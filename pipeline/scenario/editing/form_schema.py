"""The schema as a form: what kind of field each key needs, and what typing in it means."""

import re
from collections.abc import Iterator, Sequence
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any, Literal, NamedTuple, get_args, get_origin

from pydantic.fields import FieldInfo

from pipeline.errors import InputError
from pipeline.scenario.schema import Minutes, Moment, Section, Settings

Address = Sequence[str | int]  # of a key: ("supply", "waves", 0, "at")

_MARKS: tuple[tuple[object, str], ...] = (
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
OFFERED_CHOICE = re.compile(r' with \w+ = "\w+"$')  # at the end of a mend


class FormField(NamedTuple):
    key: str
    kind: str  # one of those above, or "section", or "rows" for a list of sections
    required: bool
    hint: str
    default: str | float | bool | None
    choices: list[str]
    fields: list["FormField"]


@cache
def whole_form() -> FormField:
    return FormField("", "section", True, "", None, [], _fields(Settings))


def _fields(section: type[Section]) -> list[FormField]:
    return [_field(key, info) for key, info in section.by_key().items()]


def _parts(annotation: Any) -> Iterator[Any]:
    yield get_origin(annotation) or annotation
    for inner in get_args(annotation):
        yield from _parts(inner)


def _field(key: str, info: FieldInfo) -> FormField:
    parts = [*_parts(info.annotation), *info.metadata]
    inner = [part for part in parts if isinstance(part, type) and issubclass(part, Section)]
    kind = next((kind for mark, kind in _MARKS if mark in parts), "text")
    if inner:
        kind = "rows" if list in parts else "section"
    return FormField(
        key,
        kind,
        info.is_required(),
        in_form_words(info.description or ""),
        info.default if isinstance(info.default, str | int | float) and info.default else None,
        [part for part in parts if isinstance(part, str)],
        _fields(inner[0]) if inner else [],
    )


def in_form_words(mend: str) -> str:
    """Without what is only TOML's spelling, since a form has no quotes or equals signs."""
    plain = re.sub(r"(?<=such as )\w+ = |,? (?:in|with no) quotes", "", mend)
    plain = OFFERED_CHOICE.sub("", plain)
    return re.sub(r'[\[\]"]', "", plain) if "such as" in plain else plain


def field_at(address: Address) -> FormField:
    """A number in the address picks one of a list's sections."""
    field = whole_form()
    for step in address:
        if type(step) is int and field.kind == "rows":
            field = field._replace(kind="section", required=True)
        elif field.kind == "section" and (found := [one for one in field.fields if one.key == step]):
            field = found[0]
        else:
            raise InputError.at("The form", f'has no field "{step}" there', "reload the page")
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
