"""Reads the scenario's TOML against the schema, and words each fault for a planner."""

import json
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any, get_args

from pydantic import TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from pipeline.errors import InputError
from pipeline.phrases import choose_from
from pipeline.scenario.plausibility import warn_of_toml_thousands
from pipeline.scenario.schema import FORMAT, GIS_ENDINGS, UNFILLED, Columns, Section, Settings, Truck
from pipeline.scenario.tables.file_types import WORKBOOKS, workbook_ending
from pipeline.scenario.tables.findings import Findings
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
        mend = f'give its scenario.toml, or make one with: podroute init NEW_FOLDER --sites "{path}"'
        raise InputError.at(path.name, "is a table or a GIS file, and not a scenario", mend)
    raw = read_toml(path, findings)
    if isinstance(version := raw.get("format"), int) and version > FORMAT:
        problem = f"is in format {version}, and this podroute reads up to format {FORMAT}"
        raise InputError.at(path.name, problem, "upgrade podroute")
    _drop_unknown_keys(path, raw, Settings, (), findings)
    sound: dict[str, Any] = {}
    clock = None
    for key, field in Settings.model_fields.items():
        # This is the first section with a time in it.
        if key == "dispensing" and (clock := read_clock(path, sound, findings)):
            as_durations(raw, clock, findings)
        if key not in raw:
            if field.is_required():
                findings.fault(path.name, f"{key} is missing", field.description or "")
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
        raise InputError.at(*error.faults[0][:2], "give a TOML file") from error
    if not is_text:
        raise InputError.at(path.name, "is a workbook", "give a TOML file")
    text = read_text(path, findings)
    warn_of_toml_thousands(path.name, text, findings)
    with suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    try:
        return tomllib.loads(_WINDOWS_PATH.sub(lambda found: _forward(found[0]), text))
    except tomllib.TOMLDecodeError as error:
        raise InputError.at(
            path.name,
            f"is not valid TOML: {error}",
            'write each line as key = value, with text in straight quotes ("12h"), numbers without '
            "commas, and paths with forward slashes",
        ) from error


def _forward(quoted: str) -> str:
    return re.sub(r"(?<!^.)\\+", "/", quoted).replace("\\", "/")


def _section_in(annotation: Any) -> type[Section] | None:
    """The section type inside `Roads`, `list[Fleet]` or `Jurisdictions | None`."""
    for option in (annotation, *get_args(annotation)):
        if isinstance(option, type) and issubclass(option, Section):
            return option
    return None


def _homes(key: str) -> list[str]:
    """Where the file does have a key of this name."""
    homes = ["above the first section"] if key in Settings.model_fields else []
    for name, field in Settings.model_fields.items():
        section = _section_in(field.annotation)
        if section and section is not Columns and key in section.by_key():
            homes.append(f"under {_heading(name)}")
    if key in Truck.model_fields:
        homes.append("under [roads.truck]")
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
                homes = _homes(key)
                mend = f"move it {' or '.join(homes)}" if homes else choose_from(key, section.by_key())
                findings.fault(_place(path, at), f'unknown key "{key}"', mend)
                del table[key]
            elif inner := _section_in(section.by_key()[key].annotation):
                _drop_unknown_keys(path, table[key], inner, (*at, key), findings)


def _heading(section: object) -> str:
    return "[[fleet]]" if section == "fleet" else f"[{section}]"


def _place(path: Path, at: Location) -> str:
    """`scenario.toml, [supply] waves number 2`."""
    if not at:
        return path.name
    steps = [f"number {step + 1}" if isinstance(step, int) else step for step in at[1:]]
    return " ".join([f"{path.name}, {_heading(at[0])}", *steps])


def _report(path: Path, at: Location, detail: ErrorDetails, findings: Findings) -> None:
    section: type[Section] | None = Settings
    mend = ""
    for step in at:
        if section and isinstance(step, str):
            field = section.by_key()[step]
            mend, section = field.description or "", _section_in(field.annotation)
    unfilled = detail["input"] == UNFILLED
    if detail["type"] == "value_error" and not unfilled:
        mend = str(detail["ctx"]["error"])

    place, key = (at, "this entry") if isinstance(at[-1], int) else (at[:-1], at[-1])
    shown = (
        "missing"
        if detail["type"] == "missing"
        else json.dumps(detail["input"], default=str, ensure_ascii=False)
    )
    findings.fault(_place(path, place), f"{key} is {'not filled in' if unfilled else shown}", mend)
