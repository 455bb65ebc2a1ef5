"""Reads the scenario's TOML against the schema, and finds each fault in it."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from pipeline.messages import Findings, InputError, Message, Place, choose_from, heading
from pipeline.scenario.plausibility import warn_of_toml_thousands
from pipeline.scenario.schema import FORMAT, GIS_ENDINGS, UNFILLED, Columns, Section, Settings, Truck, hint
from pipeline.scenario.tables.file_types import WORKBOOKS, workbook_ending
from pipeline.scenario.tables.size_limits import SCENARIO_MB, check_size
from pipeline.scenario.tables.text_decoding import read_text
from pipeline.scenario.time.clock import Clock
from pipeline.scenario.time.toml_times import as_durations, read_clock

Location = tuple[int | str, ...]

_WINDOWS_PATH = re.compile(r'"[^"\n]*\\[^"\n]*\.\w{2,7}"')


def read_settings(path: Path, findings: Findings) -> tuple[dict[str, Any], dict[str, Any], Clock | None]:
    """The file as written, each top-level key or section that is sound, under its name, and its clock.

    Sections are checked apart so that a slip in one does not hide the faults that rest on another.
    """
    if path.is_file() and path.name.lower().endswith((*WORKBOOKS, *GIS_ENDINGS, ".xlsm", ".csv", ".tsv")):
        raise InputError.of("not_a_scenario", path.name, path=path)
    raw = read_toml(path, findings)
    if isinstance(version := raw.get("format"), int) and version > FORMAT:
        raise InputError.of("later_format", path.name, found=version, known=FORMAT)
    _drop_unknown_keys(path, raw, Settings, (), findings)
    sound: dict[str, Any] = {}
    clock = None
    for key, field in Settings.model_fields.items():
        # This is the first section with a time in it.
        if key == "dispensing" and (clock := read_clock(path, sound, findings)):
            as_durations(raw, clock, findings)
        if key not in raw:
            if field.is_required():
                findings.add("missing_key", path.name, key=key, fix=hint(key))
            else:
                sound[key] = field.default
            continue
        annotation: Any = Annotated[field.annotation, *field.metadata, None]
        try:
            sound[key] = TypeAdapter(annotation).validate_python(
                raw[key], strict=True, context={"folder": path.parent}
            )
        except ValidationError as error:
            for detail in error.errors():
                _report(path, (key, *detail["loc"]), detail, findings)
    return raw, sound, clock


def read_toml(path: Path, findings: Findings) -> dict[str, Any]:
    check_size(path, SCENARIO_MB)
    try:
        is_text = workbook_ending(path) is None
    except InputError as error:
        raise InputError(error.faults[0].with_fields(fix=Message("give_toml"))) from error
    if not is_text:
        raise InputError.of("not_a_table", path.name, kind="a workbook", fix=Message("give_toml"))
    text = read_text(path, findings)
    warn_of_toml_thousands(path.name, text, findings)
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(_WINDOWS_PATH.sub(lambda found: _forward(found[0]), text))
    except tomllib.TOMLDecodeError as error:
        raise InputError.of("bad_toml", path.name, reason=str(error)) from error


def _forward(quoted: str) -> str:
    return re.sub(r"(?<!^.)\\+", "/", quoted).replace("\\", "/")


def _section_in(annotation: Any) -> type[Section] | None:
    """The section type inside `Roads`, `list[Fleet]` or `Jurisdictions | None`."""
    for option in (annotation, *get_args(annotation)):
        if isinstance(option, type) and issubclass(option, Section):
            return option
    return None


def _sections_with(key: str) -> list[Message]:
    """Where the file does have a key of this name."""
    homes = [Message("above_sections")] if key in Settings.model_fields else []
    for name, field in Settings.model_fields.items():
        section = _section_in(field.annotation)
        if section and section is not Columns and key in section.by_key():
            homes.append(Message("under_section", heading=heading(name)))
    if key in Truck.model_fields:
        homes.append(Message("under_section", heading=heading("roads.truck")))
    return homes


def _drop_unknown_keys(
    path: Path, table: Any, section: type[Section], at: Location, findings: Findings
) -> None:
    if isinstance(table, list):
        for index, item in enumerate(table):
            _drop_unknown_keys(path, item, section, (*at, index), findings)
    elif isinstance(table, dict):
        for key in list(table):
            if key not in section.by_key():
                fix = choose_from(key, section.by_key())
                findings.add(
                    "unknown_key", Place(path.name, key=at), name=key, homes=_sections_with(key), fix=fix
                )
                del table[key]
            elif inner := _section_in(section.by_key()[key].annotation):
                _drop_unknown_keys(path, table[key], inner, (*at, key), findings)


def _report(path: Path, at: Location, detail: ErrorDetails, findings: Findings) -> None:
    dotted = ".".join(step for step in at if isinstance(step, str))
    place, key = (at, "") if isinstance(at[-1], int) else (at[:-1], dotted)
    fields = {"key": key, "fix": hint(dotted)}
    if detail["type"] == "missing" or (key and detail["input"] == UNFILLED):
        code = "missing_key" if detail["type"] == "missing" else "unfilled_key"
    else:
        code, fields["value"] = "bad_key", json.dumps(detail["input"], default=str, ensure_ascii=False)
        if detail["type"] == "value_error" and detail["ctx"]["error"].args:
            fields["fix"] = detail["ctx"]["error"].args[0]
    findings.add(code, Place(path.name, key=place), **fields)
