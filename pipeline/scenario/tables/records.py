"""Finds the table in a file: its sheet, its headings, and the rows that are data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from pipeline.errors import InputError
from pipeline.phrases import choose_from, listing
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.headings import Layout, match_headings, squash
from pipeline.scenario.tables.numbers import NumberStyle, is_number
from pipeline.scenario.tables.sheets import ROWS_SAMPLED, Row, Sheet

_TOTAL = re.compile(
    r"(?:(?:grand|sub)[ -]?)?(?:totals?|sum)(?:\W+(?:\w+\W+)?(?:pods|sites|all))?\W*", re.IGNORECASE
)
_FOOTNOTE = re.compile(
    r"(?:sources?|notes?|updated|last updated|generated|exported|printed)\b.*\w|[*#]", re.IGNORECASE
)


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
    place: str
    columns: Mapping[str, str]  # the known ones that it has, and their headings
    ties: Mapping[str, list[str]]  # the columns that several headings could be
    records: list[Record]


def read_table(
    sheets: Sequence[Sheet], layout: Layout, findings: Findings, title: str | None = None
) -> Table:
    sheet = _choose_sheet(sheets, layout, title, findings)
    first, known = _heading_row(sheet, layout)
    if not known:
        raise InputError.at(
            sheet.at(sheet.rows[0]),
            f"no heading is recognised among {listing(sheet.rows[0].cells)}",
            f"start the table with a row of headings, from {', '.join(layout.columns)}"
            + (layout.settle and f"; or {layout.how('name', 'HEADING')}, and so on"),
        )
    head, *body = skip_titles(sheet, first, findings)
    width = max(index for index, heading in enumerate(head.cells) if heading) + 1
    body = [Row(row.number, row.cells + [""] * (width - len(row.cells))) for row in body]
    headings = head.cells[:width]
    body = _without_asides(sheet, headings, body, findings)
    positions, ties = match_headings(
        sheet.at(head), headings, lambda index: [row.cells[index] for row in body], layout, findings
    )
    numeric = [positions[column] for column in layout.numeric if column in positions]
    style = NumberStyle.of((row.cells[index] for row in body for index in numeric), sheet.separator)
    others = _distinct(
        {i: heading for i, heading in enumerate(headings) if i not in positions.values()}, body
    )

    records = []
    for row in body:
        if any(row.cells[width:]):
            findings.fault(
                sheet.at(row),
                "has more cells than there are headings",
                (
                    f'put quotes round any cell that holds "{sheet.separator}", or give the last column a '
                    "heading"
                ),
            )
        cells = {column: row.cells[index] for column, index in positions.items()}
        extras = {heading: row.cells[index] for heading, index in others.items()}
        records.append(Record(row.number, sheet.at(row), cells, extras, style, findings))
    return Table(sheet.place, {column: headings[index] for column, index in positions.items()}, ties, records)


def skip_titles(sheet: Sheet, heading_row: int, findings: Findings) -> list[Row]:
    """The rows from the headings down. Says what it passed over."""
    if heading_row:
        titles = listing(map(_quoted, sheet.rows[:heading_row]))
        findings.warnings.append(f"{sheet.place}: the text above the headings was passed over: {titles}.")
    return sheet.rows[heading_row:]


def _quoted(row: Row) -> str:
    return f'"{" ".join(filter(None, row.cells))}"'


def _heading_row(sheet: Sheet, layout: Layout) -> tuple[int, int]:
    """Its index, and how many columns it names."""
    known = [layout.recognised(row.cells) for row in sheet.rows[: ROWS_SAMPLED if sheet.unit == "row" else 1]]
    return known.index(max(known)), max(known)


def _choose_sheet(sheets: Sequence[Sheet], layout: Layout, title: str | None, findings: Findings) -> Sheet:
    file = sheets[0].place.partition(', sheet "')[0].partition(', layer "')[0]
    if title is not None:
        if named := [sheet for sheet in sheets if sheet.title.casefold() == title.casefold()]:
            return named[0]
        titles = [sheet.title for sheet in sheets if sheet.title]
        mend = choose_from(title, titles) if titles else "leave sheet out"
        raise InputError.at(file, f'has no sheet or layer "{title}"', mend)
    if len(sheets) == 1:
        return sheets[0]
    known = [_heading_row(sheet, layout)[1] for sheet in sheets]
    # Sites may be spread over unlike sheets, while a plan or a list of corrections has fixed columns.
    enough = min(max(known), max(2, max(known) / 2)) if layout.settle else max(known)
    likely = [sheet for sheet, number in zip(sheets, known, strict=True) if number >= enough]
    if len(likely) > 1:
        mend = layout.how("sheet", likely[0].title) or "save it in a file of its own"
        problem = f"the table could be any of {listing(f'{sheet.title!r}' for sheet in likely)}"
        raise InputError.at(file, problem, f"put all its rows together if they are split, and {mend}")
    others = listing(f'"{sheet.title}"' for sheet in sheets if sheet is not likely[0])
    findings.warnings.append(f'{file}: "{likely[0].title}" was read, and not {others}.')
    return likely[0]


def _without_asides(sheet: Sheet, headings: list[str], body: list[Row], findings: Findings) -> list[Row]:
    """Without totals, footnotes and repeated headings, each of which is reported."""
    kept, asides = list[Row](), list[Row]()
    for row in body:
        filled = list(filter(None, row.cells))
        words = [cell for cell in filled if not is_number(cell) and not cell.upper().startswith("=SUM(")]
        aside = (
            row.cells[: len(headings)] == headings
            or (len(words) == 1 and words[0] == filled[0] and _TOTAL.fullmatch(words[0]))
            or (len(filled) == 1 < len(headings) and filled[0] == row.cells[0] and _FOOTNOTE.match(filled[0]))
        )
        (asides if aside and sheet.unit == "row" else kept).append(row)
    if asides:
        shown = listing(f"row {row.number} ({_quoted(row)[:60]})" for row in asides)
        findings.warnings.append(f"{sheet.place}: totals, notes or headings were passed over: {shown}.")
    return kept


def _distinct(headings: Mapping[int, str], body: list[Row]) -> dict[str, int]:
    """A name of its own for each column that has a heading or holds anything."""
    named: dict[str, int] = {}
    for index, heading in headings.items():
        if heading or any(row.cells[index] for row in body):
            fresh = heading and squash(heading) not in map(squash, named)
            named[heading if fresh else f"{heading} (column {index + 1})".strip()] = index
    return named
