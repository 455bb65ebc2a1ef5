"""Finds the table in a file: its sheet, its headings, and the rows that are data."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from pipeline.messages import Findings, InputError, Message, Place, choose_from
from pipeline.scenario.tables.formatting.sheet_formatting import letters
from pipeline.scenario.tables.heading_matching import Layout, match_headings, squash
from pipeline.scenario.tables.non_data_rows import data_rows, quoted
from pipeline.scenario.tables.number_parsing import NumberStyle, Stored, readings
from pipeline.scenario.tables.rows import ROWS_SAMPLED, Row, Sheet

_DOUBTS_SHOWN = 5


@dataclass(frozen=True, slots=True)
class Record:
    """One row under its headings."""

    row: int
    place: Place
    cells: Mapping[str, str]
    extras: Mapping[str, str]  # columns that podroute has no use for, under their own headings
    style: NumberStyle
    findings: Findings
    marked: str = ""  # as hidden or struck through

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def refuse(self, column: str, code: str, /, **fields: Any) -> None:
        """`code` is that of the fix."""
        self.refuse_with(column, Message(code, **fields))

    def refuse_with(self, column: str, fix: Message) -> None:
        self.findings.add("bad_cell", self.place, column=column, text=self.text(column), fix=fix)

    def number(
        self, column: str, *, example: str, least: float = 0, most: float = 1e10, whole: bool = False
    ) -> float | None:
        """The cell's number. None if it is blank, or wrong, in which case the fault is noted."""
        if not self.text(column):
            return None
        try:
            value = self.style.read(self.text(column), example=example)
        except ValueError as error:
            self.refuse_with(column, error.args[0])
            return None
        if not least <= value <= most or (whole and not value.is_integer()):
            limits = {"least": least, "most": most, "open_ended": value <= most and least >= 0}
            self.refuse(column, "give_number_between", whole=whole, example=example, **limits)
            return None
        return value


def warn_of_thousands(
    records: Sequence[Record], column: str, *, under: float, always_under: float = 0
) -> None:
    """Warns of counts such as `12.000`, since pasted coordinates give a table a decimal mark of their own.

    One below `under` is let be if the column has other numbers that plainly have decimals.
    """
    values = [(record, record.style.perhaps_thousands(record.text(column))) for record in records]
    if not any(value for _, value in values):
        return
    has_decimals = any(
        value >= under
        if value
        else not isinstance(text := record.text(column), Stored) and len(readings(text)) == 1
        for record, value in values
    )
    limit = always_under if has_decimals else under
    doubted = [(record, value) for record, value in values if value and value < limit]
    for number, (record, value) in enumerate(doubted[:_DOUBTS_SHOWN], start=1):
        more = len(doubted) - number if number == _DOUBTS_SHOWN else 0
        fields = {"column": column, "text": record.text(column), "value": value, "thousands": value * 1000}
        record.findings.add("maybe_thousands", record.place, **fields, more=more)


class Table(NamedTuple):
    place: Place
    columns: Mapping[str, str]  # the known ones that it has, and their headings
    ties: Mapping[str, list[str]]  # the columns that several headings could be
    records: list[Record]


def read_table(
    sheets: Sequence[Sheet], layout: Layout, findings: Findings, title: str | None = None
) -> Table:
    sheet = _choose_sheet(sheets, layout, title, findings)
    first, known = _heading_row(sheet, layout)
    if not known:
        first_row, how = sheet.rows[0], layout.how("name", "HEADING")
        raise InputError.of(
            "no_headings", sheet.at(first_row), cells=first_row.cells, columns=layout.columns, how=how
        )
    head, *body = skip_titles(sheet, first, findings)
    width = max(index for index, heading in enumerate(head.cells) if heading) + 1
    for row in body:
        row.cells.extend([""] * (width - len(row.cells)))
    headings = head.cells[:width]
    body = data_rows(sheet, headings, body, findings)
    positions, ties = match_headings(
        sheet.at(head), headings, lambda index: [row.cells[index] for row in body], layout, findings
    )
    warn_of_formatting(sheet, body, (i for one, i in positions.items() if one not in layout.quiet), findings)
    numeric = [positions[column] for column in layout.numeric if column in positions]
    style = NumberStyle.of((row.cells[index] for row in body for index in numeric), sheet.separator)
    others = _distinct(
        {i: heading for i, heading in enumerate(headings) if i not in positions.values()}, body
    )

    records = []
    for row in body:
        if any(row.cells[width:]):
            findings.add("extra_cells", sheet.at(row), separator=sheet.separator)
        cells = {column: row.cells[index] for column, index in positions.items()}
        extras = {heading: row.cells[index] for heading, index in others.items()}
        marked = sheet.formatting.of_row(row.number) if sheet.formatting else ""
        records.append(Record(row.number, sheet.at(row), cells, extras, style, findings, marked))
    return Table(sheet.place, {column: headings[index] for column, index in positions.items()}, ties, records)


def skip_titles(sheet: Sheet, heading_row: int, findings: Findings) -> list[Row]:
    """The rows from the headings down. Says what it passed over."""
    if heading_row:
        findings.add("titles_skipped", sheet.place, titles=map(quoted, sheet.rows[:heading_row]))
    return sheet.rows[heading_row:]


def warn_of_formatting(sheet: Sheet, body: Sequence[Row], columns: Iterable[int], findings: Findings) -> None:
    """Names what is read although the sheet hides it, strikes it out or shows it only once."""
    if not (formatting := sheet.formatting):
        return
    rows, used = {row.number - 1 for row in body}, set(columns)
    for struck, found in ((False, formatting.hidden_rows), (True, formatting.struck_rows)):
        if numbers := [Message("row", row=n + 1, text="") for n in sorted(found & rows)]:
            findings.add("hidden_rows", sheet.place, struck=struck, rows=numbers)
    if hidden := sorted(formatting.hidden_columns & used):
        findings.add("hidden_columns", sheet.place, columns=map(letters, hidden))
    merges = [one for one in formatting.merges if one.top in rows]
    if down := [str(one) for one in merges if one.bottom > one.top and one.left in used]:
        findings.add("merged_down", sheet.place, cells=down)
    if across := [str(one) for one in merges if any(one.left < column <= one.right for column in used)]:
        findings.add("merged_across", sheet.place, cells=across)


def shown_sheets(sheets: Sequence[Sheet], findings: Findings) -> Sequence[Sheet]:
    """Without the hidden ones, which it names, unless there are no others."""
    shown = [sheet for sheet in sheets if not sheet.hidden] or sheets
    if len(shown) < len(sheets):
        findings.add(
            "hidden_sheets", sheets[0].place.source, sheets=[one.title for one in sheets if one.hidden]
        )
    return shown


def _heading_row(sheet: Sheet, layout: Layout) -> tuple[int, int]:
    """Its index, and how many columns it names."""
    known = [
        layout.recognized(row.cells) for row in sheet.rows[: ROWS_SAMPLED if sheet.place.unit == "row" else 1]
    ]
    return known.index(max(known)), max(known)


def _choose_sheet(sheets: Sequence[Sheet], layout: Layout, title: str | None, findings: Findings) -> Sheet:
    file = sheets[0].place.source
    if title is not None:
        if named := [sheet for sheet in sheets if sheet.title.casefold() == title.casefold()]:
            return named[0]
        titles = [sheet.title for sheet in sheets if sheet.title]
        raise InputError.of("no_such_sheet", file, sheet=title, fix=titles and choose_from(title, titles))
    sheets = shown_sheets(sheets, findings)
    if len(sheets) == 1:
        return sheets[0]
    known = [_heading_row(sheet, layout)[1] for sheet in sheets]
    # Sites may be spread over unlike sheets, while a plan or a list of corrections has fixed columns.
    enough = min(max(known), max(2, max(known) / 2)) if layout.how_to_choose else max(known)
    likely = [sheet for sheet, number in zip(sheets, known, strict=True) if number >= enough]
    if len(likely) > 1:
        how = layout.how("sheet", likely[0].title)
        raise InputError.of("ambiguous_sheet", file, sheets=[one.title for one in likely], how=how)
    others = [sheet.title for sheet in sheets if sheet is not likely[0]]
    findings.add("sheet_chosen", file, sheet=likely[0].title, others=others)
    return likely[0]


def _distinct(headings: Mapping[int, str], body: list[Row]) -> dict[str, int]:
    """A name of its own for each column that has a heading or holds anything."""
    named, taken = dict[str, int](), set[str]()
    for index, heading in headings.items():
        if heading or any(row.cells[index] for row in body):
            fresh = heading and squash(heading) not in taken
            named[heading if fresh else f"{heading} (column {index + 1})".strip()] = index
            taken.add(squash(heading))
    return named
