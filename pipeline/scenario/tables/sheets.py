"""Turns delimited text or a workbook into rows of text. Cells stay text until a caller asks for a number."""

import csv
import io
import re
import warnings
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from datetime import datetime, time, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple
from unicodedata import normalize

from pipeline.errors import InputError
from pipeline.scenario.tables import sizes
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.numbers import Stored
from pipeline.scenario.tables.text import read_text

ROWS_SAMPLED = 30
_SEPARATORS = ",;\t|"
# Undoes the apostrophe with which outputs.tables keeps a cell from running as a formula.
_GUARDED = re.compile(r"'(?='*[=+\-@])")
_INVISIBLE = " \t\r\n\u00a0\u200b\u202f"
_NOT_A_WORKBOOK = (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, SyntaxError, OSError)


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]


class Sheet(NamedTuple):
    """A text file, a workbook's sheet, or a GIS layer with its field names as the first row."""

    place: str  # for messages
    rows: list[Row]  # those that are not blank
    title: str = ""
    separator: str = ","
    unit: str = "row"

    def at(self, row: Row) -> str:
        return f"{self.place}, {self.unit} {row.number}" if row.number else self.place


def read_sheets(path: Path, findings: Findings, most_mb: int = sizes.TABLE_MB) -> list[Sheet]:
    """The sheets that hold anything. What the file is goes by its content, whatever its ending."""
    sizes.check_size(path, most_mb)
    sheets = _workbook(path) if zipfile.is_zipfile(path) else [_delimited(path, read_text(path, findings))]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise InputError.at(path.name, "is empty", "give a row of headings and the rows below it")


def as_text(value: object) -> str:
    """A workbook's or a GIS file's value, written so that it can be read back in only one way."""
    if isinstance(value, bool | time):
        return f"{value:%H:%M}" if isinstance(value, time) else str(value).lower()
    if isinstance(value, int | float):
        return "" if value != value else Stored(value if isinstance(value, int) else f"{value:.15g}")
    if isinstance(value, timedelta):
        return f"{value.total_seconds() / 60:g}min"
    if isinstance(value, datetime):
        return value.isoformat(" ", "minutes")
    return "" if value is None else normalize("NFC", str(value)).strip(_INVISIBLE)


def _filled(place: str, lines: Iterable[list[str]]) -> list[Row]:
    rows = (Row(number, cells) for number, cells in enumerate(lines, start=1) if any(cells))
    found = list(islice(rows, sizes.MOST_ROWS + 1))
    sizes.check_count(place, len(found), sizes.MOST_ROWS, "rows")
    return found


def _delimited(path: Path, text: str) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text[:1_000_000], candidate))

    def lines() -> Iterator[list[str]]:
        done = 0
        try:
            # Strict, so that a stray quote cannot swallow the rows after it.
            for cells in csv.reader(
                io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True
            ):
                done += 1
                yield [_clean(cell) for cell in cells]
        except csv.Error as error:
            raise InputError.at(
                f"{path.name}, row {done + 1}",
                "a quotation mark is not closed at the end of its cell",
                "remove it, or save the file again from a spreadsheet",
            ) from error

    return Sheet(path.name, _filled(path.name, lines()), separator=separator)


def _clean(cell: str) -> str:
    cell = cell.strip(_INVISIBLE)
    if cell.startswith('="') and (kept_as_text := re.fullmatch(r'="(\d+)"', cell)):
        return kept_as_text[1]
    return cell[1:] if _GUARDED.match(cell) else cell


def _regularity(text: str, separator: str) -> tuple[bool, int, int]:
    """Whether several of the first rows split alike, into how many cells in all, and into how many each."""
    try:
        rows = islice(csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), ROWS_SAMPLED)
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    except csv.Error:
        return False, 0, 0
    return max(((rows > 1, rows * width, width) for width, rows in widths.items()), default=(False, 0, 0))


def _workbook(path: Path) -> list[Sheet]:
    from openpyxl import load_workbook

    content = path.read_bytes()
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # of styles and other parts that are not needed
            closing(load_workbook(io.BytesIO(content), read_only=True, data_only=True)) as values,
            closing(load_workbook(io.BytesIO(content), read_only=True)) as formulas,
        ):
            shown = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            places = [f'{path.name}, sheet "{one.title}"' if shown[1:] else path.name for one in shown]
            return [
                Sheet(place, _filled(place, _lines(sheet, formulas[sheet.title])), sheet.title)
                for place, sheet in zip(places, shown, strict=True)
            ]
    except _NOT_A_WORKBOOK as error:
        mend = "save it again from the spreadsheet, as .xlsx or CSV"
        raise InputError.at(path.name, "is not a whole .xlsx workbook", mend) from error


def _lines(values: Any, formulas: Any) -> Iterator[list[str]]:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state too few rows
    for cells, written in zip(values.rows, formulas.values, strict=True):
        yield [_shown(cell, formula) for cell, formula in zip(cells, written, strict=True)]


def _shown(cell: Any, formula: object) -> str:
    if cell.value is None:
        # A formula that was never worked out must not pass for a blank.
        return as_text(formula) if cell.data_type == "n" else ""
    if type(cell.value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(cell.value).zfill(len(cell.number_format))
    return as_text(cell.value)
