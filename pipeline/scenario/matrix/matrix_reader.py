"""Reads a given matrix of travel minutes: ids along the top and down the side, or a list of pairs."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pipeline.messages import Findings, InputError
from pipeline.scenario.matrix.matrix_cells import MatrixCells
from pipeline.scenario.matrix.matrix_pairs import pairs_heading, read_pairs
from pipeline.scenario.scenario import Site
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import shown_sheets, skip_titles, warn_of_formatting
from pipeline.scenario.tables.rows import ROWS_SAMPLED, Sheet
from pipeline.scenario.tables.sheet_reader import read_sheets


def read_matrix(path: Path, sites: Sequence[Site], findings: Findings) -> NDArray[np.float64]:
    """Minutes between the sites, in their order. Cells at fault are NaN, and other ids are ignored."""
    known = Ids(site.id for site in sites)
    sheets = shown_sheets(read_sheets(path, findings, streamed=True), findings)
    tops = [[_named(row.cells, known) for row in sheet.rows[:ROWS_SAMPLED]] for sheet in sheets]
    lists = [pairs_heading(sheet, known) for sheet in sheets]
    fits = [max(top) if listed is None else len(known.known) for top, listed in zip(tops, lists, strict=True)]
    chosen, *others = (number for number, fit in enumerate(fits) if fit == max(fits))
    if others:
        raise InputError.of(
            "ambiguous_matrix", path.name, sheets=[sheets[one].title for one in (chosen, *others)]
        )
    if (heading := lists[chosen]) is not None:
        return read_pairs(sheets[chosen], heading, sites, findings)
    return _read_square(
        sheets[chosen], tops[chosen].index(fits[chosen]), [site.id for site in sites], findings
    )


def _named(cells: Iterable[str], known: Ids) -> int:
    return len(set(map(known.find, cells)) - {None})


def _read_square(sheet: Sheet, top: int, ids: list[str], findings: Findings) -> NDArray[np.float64]:
    known, index = Ids(ids), {site: position for position, site in enumerate(ids)}
    head, *body = skip_titles(sheet, top, findings)
    width = max(number for number, cell in enumerate(head.cells) if cell) + 1
    side = _side(head.cells[:width], [row.cells for row in body], known)
    across = ["" if number == side else cell for number, cell in enumerate(head.cells)]
    columns = [(index[site], column) for site, column in _positions(sheet, "column", across, known, findings)]
    warn_of_formatting(sheet, body, (column for _, column in columns), findings)

    cells, labels, exact = MatrixCells(sheet, ids, findings), [], set[str]()
    width = max(width, side + 1)
    for row in chain(body, sheet.more):
        row.cells.extend([""] * (width - len(row.cells)))
        label = row.cells[side]
        if (
            row.cells == head.cells
            or (site := known.find(label)) is None
            or (site != label and site in exact)
        ):
            continue
        labels.append(label)
        exact.update({site} & {label})
        if any(row.cells[width:]):
            findings.add("long_matrix_row", sheet.at(row))
        for destination, column in columns:
            cells.put(row, index[site], destination, row.cells[column])
    _positions(sheet, "row", labels, known, findings)
    return cells.minutes()


def _side(head: list[str], body: list[list[str]], known: Ids) -> int:
    """The column of ids: the first, or another that has no id of its own on top."""
    sides = [number for number, cell in enumerate([*head, ""]) if not number or not known.find(cell)]
    return max(sides, key=lambda side: _named((cells[side] for cells in body if side < len(cells)), known))


def _positions(
    sheet: Sheet, edge: str, labels: list[str], known: Ids, findings: Findings
) -> list[tuple[str, int]]:
    exact = set(labels)
    labels = [found if (found := known.find(label)) and found not in exact else label for label in labels]
    times = Counter(labels)
    if missing := [site for site in known.known if not times[site]]:
        fix = next(filter(None, (known.why_not(one) for one in labels if one not in known.known)), None)
        findings.add("matrix_lacks_sites", sheet.place, edge=edge, sites=missing, fix=fix)
    if repeated := [site for site in known.known if times[site] > 1]:
        findings.add("matrix_repeats_sites", sheet.place, edge=edge, sites=repeated)
    return [(label, position) for position, label in enumerate(labels) if label in known.known]
