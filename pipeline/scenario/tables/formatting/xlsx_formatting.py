"""The marks in an .xlsx workbook, which the library that reads its values leaves out."""

import re
from collections.abc import Iterator
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse
from zipfile import ZipFile

from pipeline.scenario.tables.formatting.sheet_formatting import Formatting, Merge, padded_width

_YES = ("1", "true")
_LAST_COLUMN = 16_384


def xlsx_formatting(archive: ZipFile) -> dict[str, Formatting]:
    """By the sheet's title."""
    spelled = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    links = fromstring(archive.read(spelled["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "").lower() for link in links}
    styles = _styles(fromstring(archive.read(spelled["xl/styles.xml"]))) if "xl/styles.xml" in spelled else {}
    texts = (
        _elements(archive, spelled["xl/sharedstrings.xml"], "si") if "xl/sharedstrings.xml" in spelled else ()
    )
    struck_texts = {str(number) for number, (_, text) in enumerate(texts) if _struck(text)}
    found = {}
    for sheet in fromstring(archive.read(spelled["xl/workbook.xml"])).iterfind(".//{*}sheet"):
        target = targets.get(next((link for key, link in sheet.items() if key.endswith("}id")), None), "")
        if part := spelled.get(target.lstrip("/")) or spelled.get(f"xl/{target}"):
            found[sheet.get("name", "")] = _sheet(archive, part, styles, struck_texts)
    return found


@cache
def _local(tag: str) -> str:
    return tag.rpartition("}")[2]


def _elements(archive: ZipFile, part: str, *tags: str) -> Iterator[tuple[str, Element]]:
    """One at a time, so that a large sheet is never held whole."""
    with archive.open(part) as stream:
        for _, element in iterparse(stream):
            if (tag := _local(element.tag)) in tags:
                yield tag, element
                element.clear()


def _struck(font: Element) -> bool:
    return any(_local(one.tag) == "strike" and one.get("val", "1") in _YES for one in font.iter())


def _styles(root: Element) -> dict[str, tuple[bool, int]]:
    """Whether each strikes its text through, and the width to which it pads a number."""
    fonts = {str(n): _struck(font) for n, font in enumerate(root.iterfind("{*}fonts/{*}font"))}
    codes = {one.get("numFmtId"): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/{*}numFmt")}
    return {
        str(n): (
            fonts.get(style.get("fontId", "0"), False),
            padded_width(codes.get(style.get("numFmtId"), "")),
        )
        for n, style in enumerate(root.iterfind("{*}cellXfs/{*}xf"))
    }


@cache
def _column(letters: str) -> int:
    return (_column(letters[:-1]) + 1) * 26 + ord(letters[-1].upper()) - 65 if letters else -1


def _sheet(
    archive: ZipFile, part: str, styles: dict[str, tuple[bool, int]], struck_texts: set[str]
) -> Formatting:
    formatting, row = Formatting(), -1
    for tag, element in _elements(archive, part, "row", "col", "mergeCell"):
        hidden = element.get("hidden") in _YES
        if tag == "row":
            row = int(element.get("r", row + 2)) - 1
            if hidden or element.get("ht") == "0":
                formatting.hidden_rows.add(row)
            _cells(element, row, formatting, styles, struck_texts)
        elif tag == "col" and hidden:
            last = min(int(element.attrib["max"]), _LAST_COLUMN)
            formatting.hidden_columns.update(range(int(element.attrib["min"]) - 1, last))
        elif ends := re.fullmatch(r"([A-Z]+)(\d+):([A-Z]+)(\d+)", element.get("ref", "")):
            formatting.merges.append(
                Merge(int(ends[2]) - 1, _column(ends[1]), int(ends[4]) - 1, _column(ends[3]))
            )
    return formatting


def _cells(
    cells: Element,
    row: int,
    formatting: Formatting,
    styles: dict[str, tuple[bool, int]],
    struck_texts: set[str],
) -> None:
    column = -1
    for cell in cells:
        name = cell.get("r")
        column = _column(name.rstrip("0123456789")) if name else column + 1
        if not len(cell):
            continue
        parts, kind = {_local(part.tag): part.text or "" for part in cell}, cell.get("t", "n")
        value = parts.get("v", "")
        struck, width = styles.get(cell.get("s", "0"), (False, 0))
        if kind == "e":
            formatting.texts[row, column] = value or "#N/A"
        elif kind == "n" and not value and "f" in parts:
            formatting.texts[row, column] = f"={parts['f']}"
        elif "is" in parts:
            struck = struck or _struck(cell)
        elif not value:
            continue
        formatting.note(row, column, struck=struck or (kind == "s" and value in struck_texts), width=width)
