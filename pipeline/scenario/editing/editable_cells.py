"""A table as plain cells under their own headings, to be edited and written back."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from pipeline.messages import Findings
from pipeline.scenario.site_columns import NUMERIC
from pipeline.scenario.tables.records import Record, Table
from pipeline.scenario.tables.rows import Sheet


class Cells(NamedTuple):
    headings: list[str]
    rows: list[list[str]]  # one for each of the table's records
    plain: bool  # these cells, with commas between, are all that the file holds


def cells_of(sheets: Sequence[Sheet], table: Table) -> Cells:
    sheet = next(one for one in sheets if one.place == table.place)
    head = next(row for row in sheet.rows if {*table.columns.values()} <= {*row.cells})
    by_number = {row.number: row.cells for row in sheet.rows}
    body = [by_number[record.row] for record in table.records]
    width = max(index + 1 for cells in (head.cells, *body) for index, cell in enumerate(cells) if cell)
    headings, *rows = [(cells + [""] * width)[:width] for cells in (head.cells, *body)]
    plain = not sheet.title and sheet.separator == "," and len(rows) == len(sheet.rows) - 1
    if not plain:  # in a file with commas between its cells, "1.200" would come to mean something else
        for column in table.columns.keys() & NUMERIC:
            index = headings.index(table.columns[column])
            for row, record in zip(rows, table.records, strict=True):
                row[index] = _plain_number(record, row[index])
    return Cells(headings, rows, plain)


def _plain_number(record: Record, text: str) -> str:
    trial = replace(record, cells={"number": text}, findings=Findings())
    number = trial.number("number", example="", least=-1e10)
    return text if number is None else f"{number:.15g}"
