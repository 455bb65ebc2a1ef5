"""Reads an .xlsx, .xls or .ods workbook as its sheets show it."""

import io
import struct
import zipfile
import zlib
from bisect import bisect_left
from collections.abc import Iterator
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from pipeline.messages import InputError, Place
from pipeline.scenario.tables import size_limits
from pipeline.scenario.tables.formatting.ods_formatting import ods_formatting
from pipeline.scenario.tables.formatting.sheet_formatting import Formatting
from pipeline.scenario.tables.formatting.xls_formatting import xls_formatting
from pipeline.scenario.tables.formatting.xlsx_formatting import xlsx_formatting
from pipeline.scenario.tables.number_parsing import Stored
from pipeline.scenario.tables.rows import Row, Sheet, as_text, within_limits

_DAMAGE = (CalamineError, zipfile.BadZipFile, zlib.error, struct.error, LookupError, ValueError, SyntaxError)


def read_workbook(path: Path, ending: str) -> list[Sheet]:
    """`ending` says what the content is, whatever the file is called."""
    try:
        content = path.read_bytes()
        formatting = _formatting(path, content, ending)
        # The library lays each sheet out whole, so one stray cell far away could take all the memory.
        spread = sum(one.height * one.width for one in formatting.values())
        if spread > size_limits.MOST_SHEET_CELLS:
            raise InputError.of("workbook_too_wide", path.name, most=size_limits.MOST_SHEET_CELLS)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        hidden = {
            one.name: one.visible != SheetVisibleEnum.Visible
            for one in book.sheets_metadata
            if one.typ == SheetTypeEnum.WorkSheet
        }
        several, sheets = list(hidden.values()).count(False) > 1, []
        for title, is_hidden in hidden.items():
            place = Place(path.name, title * (several or is_hidden))
            own = formatting.get(title, Formatting())
            rows = within_limits(place, _rows(book.get_sheet_by_name(title), own))
            _spread_merges(rows, own)
            sheets.append(Sheet(place, rows, title, formatting=own, hidden=is_hidden))
    except (*_DAMAGE, OSError) as error:
        raise InputError.of("damaged_workbook", path.name, ending=ending) from error
    return sheets


def _formatting(path: Path, content: bytes, ending: str) -> dict[str, Formatting]:
    if ending == ".xls":
        return xls_formatting(content)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return ods_formatting(archive, path.name) if ending == ".ods" else xlsx_formatting(archive)


def _rows(sheet: CalamineSheet, formatting: Formatting) -> Iterator[Row]:
    lines, width = (sheet.iter_rows(), sheet.end[1] + 1) if sheet.end else (iter(()), 0)
    special: dict[int, list[int]] = {}
    for row, column in (*formatting.widths, *formatting.texts):
        special.setdefault(row, []).append(column)
    for row in range(max(formatting.height, sheet.end[0] + 1 if sheet.end else 0)):
        values = next(lines, [])
        if values.count("") == len(values) and row not in special:
            continue
        # The library leaves out the empty columns on the left.
        cells = [""] * (width - len(values)) + [as_text(value) for value in values]
        cells += [""] * (formatting.width - width)
        for column in special.get(row, ()):
            if (row, column) in formatting.texts:
                cells[column] = formatting.texts[row, column]
            elif isinstance(cells[column], Stored) and cells[column].isdigit():
                cells[column] = cells[column].zfill(formatting.widths[row, column])
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield Row(row + 1, cells)


def _spread_merges(rows: list[Row], formatting: Formatting) -> None:
    """A merged value holds for each row that it covers, and whatever lies under it is not shown."""
    numbers = [row.number - 1 for row in rows]
    for top, left, bottom, right in formatting.merges:
        covered = rows[bisect_left(numbers, top) : bisect_left(numbers, bottom + 1)]
        first = covered[0].cells if covered and covered[0].number - 1 == top else []
        value = first[left] if left < len(first) else ""
        for _, cells in covered:
            cells[left : right + 1] = [""] * len(cells[left : right + 1])
            if value:
                cells.extend([""] * (left + 1 - len(cells)))
                cells[left] = value
    rows[:] = [row for row in rows if any(row.cells)]
