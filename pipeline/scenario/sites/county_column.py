"""Uses a statewide list's county column to tell which rows lie in the chosen counties."""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from pipeline.messages import nearest
from pipeline.scenario.sites.county_names import bare
from pipeline.scenario.tables.heading_matching import squash
from pipeline.scenario.tables.records import Record, Table

_HEADING = re.compile(
    r"(?:site|physical|phys|facility|location|state)?(?:county|cnty|parish|borough)(?:name|nm|nam|fips|fp|code)?\d*"
    r"|co(?:name|fips)|fips(?:code)?|stcofips|jurisdiction"
)
_UNKNOWN = ("", "na", "none", "unknown", "notavailable", "statewide", "multiple", "various", "tbd")


class County(NamedTuple):
    geoid: str
    title: str  # such as "Baltimore city, MD"


def rows_elsewhere(table: Table, counties: Sequence[County]) -> tuple[str, dict[int, bool]]:
    """The column's heading, and for each row that names a county whether it is another one.

    A column that names none of these counties may hold codes of its own, and is not used.
    """
    columns = {
        h: [one.extras[h] for one in table.records]
        for h in table.records[0].extras
        if _HEADING.fullmatch(squash(h))
    }
    if "jurisdiction" in table.columns:
        columns[table.columns["jurisdiction"]] = [one.text("jurisdiction") for one in table.records]
    # Names come before numbers, which may be a state's own codes.
    for heading, cells in sorted(columns.items(), key=lambda pair: any(map(str.isdigit, pair[1]))):
        verdicts = _judge(cells, table.records, counties, fips="fp" in squash(heading).replace("fips", "fp"))
        if False in verdicts.values():
            return heading, verdicts
    return "", {}


def _judge(
    cells: list[str], records: list[Record], counties: Sequence[County], *, fips: bool
) -> dict[int, bool]:
    written = set(map(bare, set(cells)))

    @cache
    def is_named(cell: str, county: County) -> bool:
        if cell.isdigit():
            return cell.zfill(5) == county.geoid or (fips and cell.zfill(3) == county.geoid[2:])
        own, parts = bare(county.title), [bare(part) for part in (cell, *re.split(r"[/;,&]| and ", cell))]
        if own in written:
            # A slip is kept, but not a neighbour such as Baltimore beside Baltimore city.
            return any(
                part == own or (abs(len(part) - len(own)) < 2 and nearest(part, [own], 0.88))
                for part in parts
            )
        return "county" not in cell.casefold() and own.removesuffix("city") in parts

    def in_its_state(record: Record, county: County) -> bool:
        state = record.text("state")
        return not re.fullmatch("[A-Za-z]{2}", state) or county.title.endswith((f", {state.upper()}", ", "))

    return {
        row: not any(is_named(cell, county) and in_its_state(record, county) for county in counties)
        for row, (cell, record) in enumerate(zip(cells, records, strict=True))
        if squash(cell) not in _UNKNOWN
    }
