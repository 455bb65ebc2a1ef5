"""Rows of text, which is what every format becomes. Cells stay text until a caller asks for a number."""

from collections.abc import Iterable
from datetime import date, datetime, time, timedelta
from typing import NamedTuple
from unicodedata import normalize

from pipeline.messages import Place, Where
from pipeline.scenario.tables import size_limits
from pipeline.scenario.tables.formatting.sheet_formatting import Formatting
from pipeline.scenario.tables.number_parsing import Stored

ROWS_SAMPLED = 30
INVISIBLE = " \t\r\n\u00a0\u200b\u202f"
_LAST_DAY_ZERO = date(1904, 1, 2)  # spreadsheets keep a bare time of day on their calendar's first days


class Elapsed(str):
    """A cell that its workbook holds as hours and minutes that may pass 24:00."""

    __slots__ = ()


class Row(NamedTuple):
    number: int  # as a spreadsheet shows it
    cells: list[str]


class Sheet(NamedTuple):
    """A text file, a workbook's sheet, or a GIS layer with its field names as the first row."""

    place: Place
    rows: list[Row]  # those that are not blank
    title: str = ""
    separator: str = ","
    formatting: Formatting | None = None
    hidden: bool = False
    more: Iterable[Row] = ()  # the rest of a file that is read as it is used

    def at(self, row: Row) -> Place:
        return self.place._replace(row=row.number)


def as_text(value: object) -> str:
    """A workbook's or a GIS file's value, written so that it can be read back in only one way."""
    if isinstance(value, str):
        return normalize("NFC", value).strip(INVISIBLE)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return "" if value != value else Stored(value if isinstance(value, int) else f"{value:.15g}")
    if isinstance(value, timedelta):
        return Elapsed(f"{round(value.total_seconds()) / 60:.10g}min")
    if isinstance(value, time):
        value = datetime.combine(_LAST_DAY_ZERO, value) - timedelta(days=1)
    if isinstance(value, date):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        # Sums of times in a spreadsheet fall a hair short of the minute that it shows.
        moment += timedelta(seconds=moment.year < 9999)
        return f"{moment:%H:%M}" if moment.date() <= _LAST_DAY_ZERO else moment.isoformat(" ", "minutes")
    return "" if value is None else as_text(str(value))


def within_limits(place: Where, rows: Iterable[Row]) -> list[Row]:
    kept, width = list[Row](), 0
    for row in rows:
        kept.append(row)
        width = max(width, len(row.cells))
        if len(kept) > size_limits.MOST_ROWS or len(kept) * width > size_limits.MOST_CELLS:
            break
    size_limits.check_count(place, len(kept), size_limits.MOST_ROWS, "rows")
    size_limits.check_count(place, len(kept) * width, size_limits.MOST_CELLS, "cells")
    return kept
