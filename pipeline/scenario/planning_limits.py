"""The largest scenario that can be planned."""

from collections.abc import Sequence

from pipeline.messages import InputError
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.rows import Sheet
from pipeline.scenario.tables.size_limits import check_count

MOST_SITES = 20_000  # to read and to place
MOST_SITES_PLANNED = 3_000
MOST_WAVE_TIMES = 100
_MOST_CELLS_IMPORTED = 10_000_000  # in a list that `init` cuts down to an area


def refuse_far_too_many(sheets: Sequence[Sheet]) -> None:
    """Before the work of finding which sheet, and which of its rows, are the sites."""
    check_count(sheets[0].place, min(len(sheet.rows) for sheet in sheets) // 2, MOST_SITES, "sites")


def refuse_too_large_to_import(file: str, sheets: Sequence[Sheet]) -> None:
    cells = max(len(one.rows) * max(len(row.cells) for row in one.rows) for one in sheets)
    check_count(file, cells, _MOST_CELLS_IMPORTED, "cells")


def refuse_too_many_to_plan(scenario: Scenario) -> None:
    if len(scenario.sites) > MOST_SITES_PLANNED:
        fields = {"sites": len(scenario.sites), "most": MOST_SITES_PLANNED}
        raise InputError.of("too_many_sites", scenario.settings.sites.name, **fields)
