"""Opens delimited text or a workbook."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from pipeline.messages import Findings, InputError, Place
from pipeline.scenario.tables import size_limits
from pipeline.scenario.tables.file_types import workbook_ending
from pipeline.scenario.tables.rows import INVISIBLE, ROWS_SAMPLED, Row, Sheet, within_limits
from pipeline.scenario.tables.text_decoding import read_text

_SEPARATORS = ",;\t|"
# Undoes the apostrophe with which outputs.csv_and_json keeps a cell from running as a formula.
_GUARDED = re.compile(r"'(?='*[=+\-@])")


def read_sheets(path: Path, findings: Findings, *, streamed: bool = False) -> list[Sheet]:
    """The sheets that hold anything. What the file is goes by its content, whatever its ending.

    If `streamed`, text may be larger, and all but its first rows are left in the sheet's `more`.
    """
    size_limits.check_size(path, size_limits.MATRIX_MB if streamed else size_limits.TABLE_MB)
    if ending := workbook_ending(path):
        from pipeline.scenario.tables.workbook_reader import read_workbook

        size_limits.check_size(path, size_limits.TABLE_MB)
        sheets = read_workbook(path, ending)
    else:
        sheets = [_delimited(path, read_text(path, findings), streamed=streamed)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        for sheet in filled:
            _undo_misreading(sheet, findings)
        return filled
    raise InputError.of("empty_table", path.name)


def _undo_misreading(sheet: Sheet, findings: Findings) -> None:
    """A spreadsheet that opens UTF-8 as Windows-1252 garbles each accent, and leaves this mark in A1."""
    if not sheet.rows[0].cells[0].startswith(codecs.BOM_UTF8.decode("cp1252")):
        return
    findings.add("accents_repaired", sheet.place)
    for _, cells in sheet.rows:
        for column, cell in enumerate(cells):
            if not cell.isascii():
                with suppress(UnicodeError):
                    data = b"".join(one.encode("latin-1" if one <= "\xff" else "cp1252") for one in cell)
                    cells[column] = data.decode("utf-8-sig")


def _lines(path: Path, text: str) -> Iterator[str]:
    """StringIO would copy the text at four bytes a letter."""
    for line in re.finditer(r".*\n|.+", text):
        size_limits.check_count(
            path.name, line.end() - line.start(), size_limits.LONGEST_LINE, "letters in one line"
        )
        yield line[0]


def _delimited(path: Path, text: str, *, streamed: bool) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text[:1_000_000], candidate))

    def filled() -> Iterator[Row]:
        done = 0
        try:
            # Strict, so that a stray quote cannot swallow the rows after it.
            for cells in csv.reader(
                _lines(path, text), delimiter=separator, skipinitialspace=True, strict=True
            ):
                done += 1
                if any(cells) and any(clean := [_clean(cell) for cell in cells]):
                    yield Row(done, clean)
        except csv.Error as error:
            raise InputError.of("open_quote", Place(path.name, row=done + 1)) from error

    rows = filled()
    first = within_limits(path.name, islice(rows, 2 * ROWS_SAMPLED) if streamed else rows)
    return Sheet(Place(path.name), first, separator=separator, more=rows)


def _clean(cell: str) -> str:
    cell = cell.strip(INVISIBLE)
    if cell.startswith('="') and (kept_as_text := re.fullmatch(r'="([^"]*)"', cell)):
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
