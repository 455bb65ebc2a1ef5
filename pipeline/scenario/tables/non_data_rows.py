"""The rows under a table's headings that are not data: totals, footnotes, banners and repeated headings."""

import math
import re

from pipeline.messages import Findings, Message
from pipeline.scenario.tables.number_parsing import is_number, readings
from pipeline.scenario.tables.rows import Row, Sheet

_COUNTED = r"(?:pods?|sites?|locations?|facilities|rows|records)"
# "Total Health Care" is a clinic, so little may follow the word.
_TOTAL = re.compile(
    rf"\W*(?:(?:(?:grand|sub)[ -]?)?(?:totals?|sum)(?:\W+(?:\w+\W+){{0,2}}(?:{_COUNTED}|all|\d+))?"
    r"|.{1,40}\b(?:sub)?totals?)\W*",
    re.IGNORECASE,
)
_FILLER = re.compile(rf"\W+|n/?a|all|\d+ {_COUNTED}|=(?:sum|subtotal|counta?)\(.*", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"(?:sources?|notes?|updated|last updated|generated|exported|printed)\b.*\w|[*#]", re.IGNORECASE
)


def quoted(row: Row) -> str:
    return f'"{" ".join(filter(None, row.cells))}"'


def data_rows(sheet: Sheet, headings: list[str], body: list[Row], findings: Findings) -> list[Row]:
    """Says what it passed over."""
    if sheet.place.unit != "row":
        return body
    merges = sheet.formatting.merges if sheet.formatting else []
    banners = {one.top + 1 for one in merges if one.right - one.left + 1 >= max(3, len(headings) / 2)}
    kept, non_data = list[Row](), list[Row]()
    for row in body:
        filled = list(filter(None, row.cells))
        alone = len(filled) == 1 < len(headings)
        aside = (
            row.cells[: len(headings)] == headings
            or (alone and (row.number in banners or (row.cells[0] and _FOOTNOTE.match(filled[0]))))
            or _is_called_a_total(filled)
        )
        (non_data if aside else kept).append(row)
    if len(kept) > 2 and _adds_up(kept[-1], kept[:-1]):
        non_data.append(kept.pop())
    if non_data:
        shown = (Message("row", row=row.number, text=quoted(row)[:60]) for row in sorted(non_data))
        findings.add("non_data_rows", sheet.place, rows=shown)
    return kept


def _words(cells: list[str]) -> list[str]:
    return [cell for cell in cells if cell and not is_number(cell) and not _FILLER.fullmatch(cell)]


def _is_called_a_total(filled: list[str]) -> bool:
    if not re.search("total|sum", "".join(filled).lower()):
        return False
    words = set(_words(filled))
    return len(words) == 1 and bool(_TOTAL.fullmatch(words.pop()))


def _adds_up(last: Row, above: list[Row]) -> bool:
    """A last row with no name, or one such as "Total doses", whose numbers are its columns' sums."""
    words = _words(last.cells)
    if words[1:] or not all(re.match(r"total\b|all\b", word, re.IGNORECASE) for word in words):
        return False
    # A table of numbers alone has rows with no name, and one of them may be a sum by chance.
    if not words and (last.cells[0] or not all(row.cells[0] and _words(row.cells) for row in above)):
        return False

    def is_sum(column: int, mark: str) -> bool:
        cells = (cell for row in above for cell in row.cells[column : column + 1])
        total = sum(readings(cell).get(mark, 0) for cell in cells)
        return bool(total) and math.isclose(total, readings(last.cells[column]).get(mark, 0), abs_tol=0.01)

    numbers = [column for column, cell in enumerate(last.cells) if is_number(cell)]
    return bool(numbers) and all(is_sum(column, ".") or is_sum(column, ",") for column in numbers)
