"""Reads a given matrix of travel minutes: ids along the top and down the side, from row to column."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pipeline.scenario.findings import Findings
from pipeline.scenario.numbers import NumberStyle
from pipeline.scenario.tables import Row, read_rows, skip_titles
from pipeline.scenario.times import LONGEST_MINUTES
from pipeline.words import count, listing

_FAULTS_SHOWN = 50


def read_matrix(path: Path, ids: Sequence[str], findings: Findings) -> NDArray[np.float64]:
    """Minutes between `ids`, in their order. Cells at fault are NaN, and other ids are ignored."""
    rows, separator = read_rows(path, findings)
    first = next((index for index, row in enumerate(rows) if any(row.cells[1:])), 0)
    head, *body = skip_titles(path, rows, first, findings)
    columns = _positions(path, "column", ["", *head.cells[1:]], ids, findings)
    lines = _positions(path, "row", [row.cells[0] for row in body], ids, findings)

    wanted = {site: _padded(path, body[line], head, findings) for site, line in lines.items()}
    texts = {row.cells[column] for row in wanted.values() for column in columns.values()}
    style = NumberStyle.of(texts, separator)
    values = {text: _minutes(text, style) for text in texts}

    minutes = np.full((len(ids), len(ids)), np.nan)
    index = {site: position for position, site in enumerate(ids)}
    bad = 0
    for origin, row in wanted.items():
        for destination, column in columns.items():
            text = row.cells[column]
            value = values[text]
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
    times = Counter(labels)
    if missing := [site for site in ids if not times[site]]:
        mend = f"add a {edge} for each site, under its id in the sites table"
        findings.fault(path.name, f"has no {edge} for {listing(missing, most=20)}", mend)
    if repeated := [site for site in ids if times[site] > 1]:
        findings.fault(path.name, f"has more than one {edge} for {listing(repeated)}", "keep one")
    wanted = set(ids)
    return {label: position for position, label in enumerate(labels) if label in wanted}
