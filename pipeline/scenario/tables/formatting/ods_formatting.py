"""The marks in an .ods workbook, which the library that reads its values leaves out."""

from xml.etree.ElementTree import Element, iterparse
from zipfile import ZipFile

from pipeline.scenario.tables.formatting.sheet_formatting import Formatting, Merge
from pipeline.scenario.tables.size_limits import MOST_SHEET_CELLS, check_count

_TABLE, _STYLE, _OFFICE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "style", "office", "text")
)
_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384


def ods_formatting(archive: ZipFile, place: str) -> dict[str, Formatting]:
    """By the sheet's title."""
    found, struck, formatting, row = {}, set[str | None](), Formatting(), 0
    usual: list[str | None] = []  # each column's style
    with archive.open("content.xml") as stream:
        for _, element in iterparse(stream):
            if element.tag == f"{_STYLE}style":
                if any(one.get(f"{_STYLE}text-line-through-style", "none") != "none" for one in element):
                    struck.add(element.get(f"{_STYLE}name"))
            elif element.tag == f"{_TABLE}table-column":
                times = min(_number(element, "columns-repeated"), _LAST_COLUMN)
                if _hidden(element):
                    formatting.hidden_columns.update(range(len(usual), len(usual) + times))
                usual += [element.get(f"{_TABLE}default-cell-style-name")] * times
            elif element.tag == f"{_TABLE}table-row":
                rows = range(row, row + _number(element, "rows-repeated"))
                if _cells(place, element, rows, formatting, struck, usual) and _hidden(element):
                    formatting.hidden_rows.update(rows[:_LAST_ROW])
                row = rows.stop
                element.clear()
            elif element.tag == f"{_TABLE}table":
                found[element.get(f"{_TABLE}name", "")] = formatting
                formatting, row, usual = Formatting(), 0, []
    return found


def _number(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"


def _cells(
    place: str,
    cells: Element,
    rows: range,
    formatting: Formatting,
    struck: set[str | None],
    usual: list[str | None],
) -> bool:
    """Whether the row holds anything."""
    columns, filled = range(0), False
    for cell in cells:
        columns = range(columns.stop, columns.stop + _number(cell, "columns-repeated"))
        down, across = _number(cell, "rows-spanned"), _number(cell, "columns-spanned")
        if down * across > 1:
            formatting.merges.append(Merge(rows[0], columns[0], rows[0] + down - 1, columns[0] + across - 1))
        text = "".join(word for line in cell.iterfind(f"{_TEXT}p") for word in line.itertext())
        kind, formula = cell.get(_KIND) or cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        if not (text or kind or formula):
            continue
        filled = True
        check_count(place, rows.stop * columns.stop, MOST_SHEET_CELLS, "cells")
        own = cell.get(f"{_TABLE}style-name") or next(iter(usual[columns[0] : columns[0] + 1]), None)
        crossed = bool(struck & {own, *(part.get(f"{_TEXT}style-name") for part in cell.iter())})
        width = len(text) if kind == "float" and text.isdigit() and text[0] == "0" else 0
        unsaved = formula and not kind and not len(cell)
        for spot in ((row, column) for row in rows for column in columns):
            formatting.note(*spot, struck=crossed, width=width)
            if kind == "error" or unsaved:
                formatting.texts[spot] = text or f"={str(formula).partition('=')[2]}"
    return filled
