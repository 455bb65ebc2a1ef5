"""Reads a given matrix of travel minutes: ids along the top and down the side, from row to column."""

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pipeline.errors import InputError
from pipeline.phrases import count, listing
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.ids import Ids
from pipeline.scenario.tables.numbers import NumberStyle
from pipeline.scenario.tables.records import skip_titles
from pipeline.scenario.tables.sheets import ROWS_SAMPLED, Row, read_sheets
from pipeline.scenario.tables.sizes import MATRIX_MB
from pipeline.scenario.times import LONGEST_MINUTES

_FAULTS_SHOWN = 50


def read_matrix(path: Path, ids: Sequence[str], findings: Findings) -> NDArray[np.float64]:
    """Minutes between `ids`, in their order. Cells at fault are NaN, and other ids are ignored."""
    known = Ids(ids)

    def named(cells: Iterable[str]) -> int:
        return len(set(map(known.find, cells)) - {None})

    sheets = read_sheets(path, findings, MATRIX_MB)
    tops = [[named(row.cells) for row in sheet.rows[:ROWS_SAMPLED]] for sheet in sheets]
    likely = [number for number, top in enumerate(tops) if max(top) == max(map(max, tops))]
    if len(likely) > 1:
        problem = f"the matrix could be any of {listing(repr(sheets[number].title) for number in likely)}"
        raise InputError.at(path.name, problem, "save it in a file of its own")
    sheet, top = sheets[likely[0]], tops[likely[0]]
    head, *body = skip_titles(sheet, top.index(max(top)), findings)
    # The ids down the side are in the first column, or in another that has no id of its own on top.
    sides = [0, *(index for index, cell in enumerate(head.cells) if index and not known.find(cell))]
    side = max(sides, key=lambda index: named(row.cells[index] for row in body if row.cells[index:]))
    across = ["" if index == side else cell for index, cell in enumerate(head.cells)]
    columns = _positions(path, "column", across, ids, findings)
    lines = _positions(path, "row", ["".join(row.cells[side : side + 1]) for row in body], ids, findings)

    wanted = {site: _padded(path, body[line], head, findings) for site, line in lines.items()}
    texts = (row.cells[column] for row in wanted.values() for column in columns.values())
    read = lru_cache(None, typed=True)(partial(_minutes, style=NumberStyle.of(texts, sheet.separator)))

    minutes = np.full((len(ids), len(ids)), np.nan)
    index = {site: position for position, site in enumerate(ids)}
    bad = 0
    for origin, row in wanted.items():
        for destination, column in columns.items():
            text = row.cells[column]
            value = read(text)
            if isinstance(value, float):
                minutes[index[origin], index[destination]] = value
            elif (bad := bad + 1) <= _FAULTS_SHOWN:
                shown = f'"{text}"' if text else "blank"
                problem = f"the time from {origin} to {destination} is {shown}"
                findings.fault(f"{path.name}, row {row.number}", problem, value)
    if bad > _FAULTS_SHOWN:
        findings.fault(path.name, f"has {count(bad - _FAULTS_SHOWN, 'more such cell')}", "mend them likewise")
    return minutes


def _minutes(text: str, style: NumberStyle) -> float | str:
    """The cell's value, or how to mend it."""
    try:
        value = style.read(text, example="12.5")
    except ValueError as error:
        return str(error)
    if value < 0:
        return "give a number of minutes that is not negative"
    return value if value <= LONGEST_MINUTES else "give the real time in minutes, not a code for no route"


def _padded(path: Path, row: Row, head: Row, findings: Findings) -> Row:
    width = max(index for index, cell in enumerate(head.cells) if cell) + 1
    if any(row.cells[width:]):
        findings.fault(
            f"{path.name}, row {row.number}",
            "has more cells than the top row",
            "start the top row with a corner cell such as from, and give one time for each id in it",
        )
    return Row(row.number, row.cells + [""] * (width - len(row.cells)))


def _positions(
    path: Path, edge: str, labels: list[str], ids: Sequence[str], findings: Findings
) -> dict[str, int]:
    known, exact = Ids(ids), set(labels)
    labels = [found if (found := known.find(label)) and found not in exact else label for label in labels]
    times = Counter(labels)
    if missing := [site for site in ids if not times[site]]:
        mend = f"add a {edge} for each site, under its id in the sites table"
        findings.fault(path.name, f"has no {edge} for {listing(missing, most=20)}", mend)
    if repeated := [site for site in ids if times[site] > 1]:
        findings.fault(path.name, f"has more than one {edge} for {listing(repeated)}", "keep one")
    wanted = set(ids)
    return {label: position for position, label in enumerate(labels) if label in wanted}
