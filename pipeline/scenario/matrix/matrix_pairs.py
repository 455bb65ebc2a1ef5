"""Reads travel times from a list with one row for each pair of sites, as ArcGIS and QGIS export them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import chain, islice

import numpy as np
from numpy.typing import NDArray

from pipeline.messages import Findings, InputError, Message
from pipeline.scenario.matrix.matrix_cells import MatrixCells
from pipeline.scenario.scenario import Site
from pipeline.scenario.tables.heading_matching import squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import skip_titles, warn_of_formatting
from pipeline.scenario.tables.rows import ROWS_SAMPLED, Row, Sheet

_FROM = re.compile(r"(?:from|origin|orig|source|src|start|input|o(?=id))(?:site|point)?(name|o?id|)")
_TO = re.compile(r"(?:to|destination|dest|target|dst|end|d(?=id))(?:site|point)?(name|o?id|)")
_TIME = r"(?:total)?(?:truck|travel|driving|drive|trip)*(?:time|duration|cost)?(?:in)?"
# The surest first, each with its minutes.
_UNITS = (
    (rf"{_TIME}min(?:ute)?s?", 1),
    (rf"{_TIME}(?:s|secs?|seconds)", 1 / 60),
    (rf"{_TIME}(?:h|hrs?|hours)", 60),
    (r"(?:total)?(?:truck|travel|driving|drive|trip)*(?:time|duration)", 1),
    (r"(?:total)?cost", 1),
)

Pair = tuple[int | None, int | None]


def pairs_heading(sheet: Sheet, ids: Ids) -> int | None:
    """Which row heads the sheet, if it is such a list."""
    for index, row in enumerate(sheet.rows[:ROWS_SAMPLED]):
        words = [squash(cell) for cell in row.cells if not ids.find(cell)]
        ends = any(map(_FROM.fullmatch, words)) and any(map(_TO.fullmatch, words))
        timed = any(re.fullmatch(pattern, word) for pattern, _ in _UNITS for word in words)
        if (ends or ("name" in words and timed)) and len(words) > len(row.cells) / 2:
            return index
    return None


def read_pairs(sheet: Sheet, top: int, sites: Sequence[Site], findings: Findings) -> NDArray[np.float64]:
    head, *body = skip_titles(sheet, top, findings)
    column, unit = _time_column(sheet, head, findings)
    pair_in = _pair_reader(sheet, head, body, sites)
    warn_of_formatting(sheet, body, [column], findings)
    ids = [site.id for site in sites]
    cells, listed = MatrixCells(sheet, ids, findings, unit), np.eye(len(ids), dtype=bool)
    for row in chain(body, sheet.more):
        origin, destination = pair_in(row.cells + [""] * (len(head.cells) - len(row.cells)))
        if origin is None or destination is None:
            continue
        text, before = row.cells[column] if column < len(row.cells) else "", cells.values[origin, destination]
        cells.put(row, origin, destination, text)
        if any(row.cells[len(head.cells) :]):
            cells.refuse(row, origin, destination, text, Message("unquoted_cell"))
        elif before == before != cells.values[origin, destination]:
            cells.refuse(row, origin, destination, text, Message("drive_given_twice"))
        listed[origin, destination] = True
    if missing := int((~listed).sum()):
        pairs = ((ids[a], ids[b]) for a in range(len(ids)) for b in np.flatnonzero(~listed[a]))
        first = (Message("drive", origin=a, destination=b) for a, b in islice(pairs, 5))
        findings.add("missing_drives", sheet.place, drives=missing, examples=first)
    return cells.minutes()


def _time_column(sheet: Sheet, head: Row, findings: Findings) -> tuple[int, float]:
    for pattern, unit in _UNITS:
        found = [index for index, cell in enumerate(head.cells) if re.fullmatch(pattern, squash(cell))]
        if found[1:]:
            raise InputError.of(
                "ambiguous_time_column", sheet.at(head), headings=[head.cells[n] for n in found]
            )
        if found:
            heading = head.cells[found[0]]
            if unit != 1 or "cost" in heading.casefold():
                name = "minutes" if unit == 1 else "hours" if unit > 1 else "seconds"
                findings.add("matrix_unit", sheet.place, heading=heading, unit=name)
            return found[0], unit
    raise InputError.of("no_time_column", sheet.at(head), headings=head.cells)


def _pair_reader(
    sheet: Sheet, head: Row, body: list[Row], sites: Sequence[Site]
) -> Callable[[list[str]], Pair]:
    """Of the columns that could name the sites, those that name the most."""
    ids, rows = Ids(site.id for site in sites), {site.id: row for row, site in enumerate(sites)}
    times = Counter(site.name.casefold() for site in sites)
    names = {site.name.casefold(): rows[site.id] for site in sites if times[site.name.casefold()] == 1}

    @lru_cache(100_000)
    def find(text: str) -> int | None:
        return rows.get(ids.find(text) or "", names.get(text.casefold()))

    def joined(text: str) -> Pair:
        splits = [(find(text[: dash.start()]), find(text[dash.end() :])) for dash in re.finditer(" - ", text)]
        whole = [pair for pair in splits if None not in pair]
        return whole[0] if len(whole) == 1 else (None, None)

    def in_two(first: int, second: int) -> Callable[[list[str]], Pair]:
        return lambda cells: (find(cells[first]), find(cells[second]))

    words = list(map(squash, head.cells))
    starts, ends = (
        [(found[1], i) for i, w in enumerate(words) if (found := one.fullmatch(w))] for one in (_FROM, _TO)
    )
    twos = sorted(
        (
            (kind != "name", a, b)
            for kind, a in starts
            for other, b in ends
            if kind == other or "name" not in (kind, other)
        )
    )
    readers = [in_two(a, b) for _, a, b in twos]
    sample = [row.cells for row in body[:1000] if len(row.cells) >= len(words)] or [[""] * len(words)]
    # ArcGIS's OriginID and OriginOID are its own row numbers, which may look like the sites' ids.
    if "name" in words and any(" - " in cells[words.index("name")] for cells in sample):
        readers = [
            lambda cells: joined(cells[words.index("name")]),
            *readers[: "destinationrank" not in words and None],
        ]
    elif twos and not twos[0][0] and "originoid" in words:
        readers = readers[:1]
    if not readers:
        raise InputError.of("no_pair_columns", sheet.at(head))
    return max(readers, key=lambda reader: sum(None not in reader(cells) for cells in sample))
