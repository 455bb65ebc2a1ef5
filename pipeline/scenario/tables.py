"""Reads delimited text as spreadsheets save it. Cells stay text until a caller asks for a number."""

import csv
import io
import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.scenario.findings import Findings
from pipeline.scenario.numbers import NumberStyle
from pipeline.scenario.text import read_text
from pipeline.words import listing, nearest

_SEPARATORS = ",;\t|"
_ROWS_SAMPLED = 30
# Undoes the apostrophe with which outputs.tables keeps a cell from running as a formula.
_GUARDED = re.compile(r"'(?='*[=+\-@])")
_INVISIBLE = " \t\n\u00a0\u200b\u202f"


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]


def read_rows(path: Path, findings: Findings) -> tuple[list[Row], str]:
    """The rows that are not blank, and the separator found."""
    text = read_text(path, findings)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max(_SEPARATORS, key=lambda candidate: _regularity(text, candidate))

    rows: list[Row] = []
    try:
        # Strict, so that a stray quote cannot swallow the rows after it.
        for cells in csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True):
            rows.append(Row(len(rows) + 1, [_clean(cell) for cell in cells]))
    except csv.Error as error:
        raise InputError.at(
            f"{path.name}, row {len(rows) + 1}",
            "a quotation mark is not closed at the end of its cell",
            "remove it, or save the file again from a spreadsheet",
        ) from error
    rows = [row for row in rows if any(row.cells)]
    if not rows:
        raise InputError.at(path.name, "is empty", "give a row of headings and the rows below it")
    return rows, separator


def _clean(cell: str) -> str:
    cell = cell.strip(_INVISIBLE)
    return cell[1:] if _GUARDED.match(cell) else cell


def _regularity(text: str, separator: str) -> tuple[int, int]:
    """How many of the first rows split into the same number of cells, and into how many."""
    try:
        rows = islice(
            csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True), _ROWS_SAMPLED
        )
        widths = Counter(len(cells) for cells in rows if len(cells) > 1)
    except csv.Error:
        return 0, 0
    return max(((rows * width, width) for width, rows in widths.items()), default=(0, 0))


def skip_titles(path: Path, rows: list[Row], heading_row: int, findings: Findings) -> list[Row]:
    """The rows from the headings down. Says what it passed over."""
    if heading_row:
        titles = listing(f'"{" ".join(filter(None, row.cells))}"' for row in rows[:heading_row])
        findings.warnings.append(f"{path.name}: the text above the headings was passed over: {titles}.")
    return rows[heading_row:]


@dataclass(frozen=True)
class Record:
    """One row under its headings."""

    row: int
    place: str
    cells: Mapping[str, str]
    extras: Mapping[str, str]  # columns that podroute has no use for, under their own headings
    style: NumberStyle
    findings: Findings

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def refuse(self, column: str, mend: str) -> None:
        shown = f'"{self.text(column)}"' if self.text(column) else "blank"
        self.findings.fault(self.place, f"{column} is {shown}", mend)

    def number(
        self, column: str, *, example: str, least: float = 0, most: float = 1e10, whole: bool = False
    ) -> float | None:
        """The cell's number. None if it is blank, or wrong, in which case the fault is noted."""
        if not self.text(column):
            return None
        try:
            value = self.style.read(self.text(column), example=example)
        except ValueError as error:
            self.refuse(column, str(error))
            return None
        if not least <= value <= most or (whole and not value.is_integer()):
            limits = (
                f"of {least:g} or more" if value <= most and least >= 0 else f"from {least:g} to {most:,.0f}"
            )
            self.refuse(column, f"give a {'whole ' if whole else ''}number {limits}, such as {example}")
            return None
        return value


class Table(NamedTuple):
    columns: Collection[str]  # the known ones that it has
    records: list[Record]


def read_table(
    path: Path,
    findings: Findings,
    *,
    columns: Collection[str],
    numeric: Collection[str],
    aliases: Mapping[str, str] | None = None,
) -> Table:
    """Read a table whose headings, in any case and spacing, are among `columns` or their `aliases`."""
    rows, separator = read_rows(path, findings)
    known = {squash(column): column for column in columns}
    aliases = aliases or {}

    def recognised(row: Row) -> int:
        return len({squash(cell) for cell in row.cells} & {*known, *aliases})

    first = max(range(min(len(rows), _ROWS_SAMPLED)), key=lambda index: recognised(rows[index]))
    head, *body = skip_titles(path, rows, first, findings)
    names = [known.get(squash(heading)) for heading in head.cells]
    names = [
        name or (meant if (meant := aliases.get(squash(heading))) not in names else None)
        for name, heading in zip(names, head.cells, strict=True)
    ]
    _check_headings(f"{path.name}, row {head.number}", head.cells, names, columns, findings)

    named = [{name: cell for name, cell in zip(names, row.cells, strict=False) if name} for row in body]
    style = NumberStyle.of((cells.get(column, "") for cells in named for column in numeric), separator)
    width = max(index for index, heading in enumerate(head.cells) if heading) + 1
    records = []
    for row, cells in zip(body, named, strict=True):
        place = f"{path.name}, row {row.number}"
        if any(row.cells[width:]):
            findings.fault(
                place,
                "has more cells than there are headings",
                f'put quotes round any cell that holds "{separator}", or give the last column a heading',
            )
        extras = {
            h: cell for h, name, cell in zip(head.cells, names, row.cells, strict=False) if h and not name
        }
        records.append(Record(row.number, place, cells, extras, style, findings))
    return Table({name for name in names if name}, records)


def squash(text: str) -> str:
    """Without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", text).casefold()


def _check_headings(
    place: str, headings: list[str], names: list[str | None], columns: Collection[str], findings: Findings
) -> None:
    if not any(names):
        raise InputError.at(
            place,
            f"no heading is recognised among {listing(headings)}",
            f"start the table with a row of headings, from {', '.join(columns)}",
        )
    for name, times in Counter(filter(None, names)).items():
        if times > 1:
            findings.fault(place, f"{times} columns are headed {name}", "rename or remove all but one")
    absent = [column for column in columns if column not in names]
    for heading, column in zip(headings, names, strict=True):
        if heading and not column and (close := nearest(heading, absent, cutoff=0.8)):
            findings.warnings.append(f'{place}: the column "{heading}" is not used. Did you mean "{close}"?')
