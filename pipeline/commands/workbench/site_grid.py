"""Step 1: the sites table, cell by cell."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeline.commands.workbench.page_messages import PageMessage, for_page, is_of_sites
from pipeline.commands.workbench.site_pins import keep_pins_true
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError, title
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.editing.editable_cells import cells_of
from pipeline.scenario.editing.form_schema import Address
from pipeline.scenario.planning_limits import MOST_SITES
from pipeline.scenario.schema import UNFILLED
from pipeline.scenario.site_columns import COLUMNS
from pipeline.scenario.tables.size_limits import check_count
from pipeline.stages.publish.workbench_files import save_cells
from pipeline.storage.atomic_files import unused


class SiteGrid(NamedTuple):
    file: str
    rewritable: bool  # if not, the first edit goes to a copy
    headings: list[str]
    rows: list[list[str]]
    columns: dict[str, str]  # each of podroute's, and its heading or ""
    by_population: bool
    has_outlines: bool  # of jurisdictions
    faults: list[PageMessage]
    warnings: list[PageMessage]
    titles: dict[str, str]  # of the columns


def site_grid(space: Workspace, scenario: Draft) -> SiteGrid:
    if not (table := scenario.table):
        raise InputError(*scenario.faults)
    (headings, rows, plain), file = cells_of(scenario.sheets, table), scenario.sound["sites"]
    columns = {column: table.columns.get(column, "") for column in COLUMNS}
    # Ids that follow from the order of the rows are written out, or removing a row would change them.
    if scenario.sites and not columns["id"] and "id" not in map(str.casefold, headings):
        columns["id"], headings, rows = "id", ["id", *headings], [["", *row] for row in rows]
    if columns["id"]:
        for row, site in zip(rows, scenario.sites, strict=False):
            row[headings.index(columns["id"])] = site.id
    return SiteGrid(
        file.name,
        plain and file.suffix.lower() == ".csv" and space.holds(file),
        headings,
        rows,
        columns,
        "demand" in scenario.written,
        "jurisdictions" in scenario.written or bool(getattr(scenario.sound.get("roads"), "county", ())),
        [fault for fault in for_page(scenario.faults, scenario) if fault.page == "sites"],
        for_page((one for one in scenario.warnings if is_of_sites(one, scenario)), scenario),
        {column: title(column) for column in COLUMNS},
    )


def save_grid(
    space: Workspace, before: Draft, headings: Sequence[str], rows: Sequence[Sequence[str]]
) -> Draft:
    """A workbook, a GIS file, or a table with more in it than its cells, is left as it is and copied."""
    rows = [row for row in rows if any(map(str.strip, row))]
    check_count("The table", len(rows), MOST_SITES, "sites")
    if not rows or any(len(row) != len(headings) for row in rows):
        raise InputError.of("empty_grid")
    if site_grid(space, before).rewritable:
        save_cells(before.sound["sites"], headings, rows)
    else:
        save_cells(copy := unused(space.folder / "edited-sites.csv"), headings, rows)
        space.set_keys([(["sites"], copy.name), (["columns", "sheet"], None)])
    after = space.read()
    return space.read() if keep_pins_true(space, before, after) | _base_the_fleet(space, after) else after


def _base_the_fleet(space: Workspace, scenario: Draft) -> bool:
    """The first group of a new scenario is the depot's, since the depot must have one."""
    depots, fleet = (
        [site.id for site in scenario.sites if site.kind == "depot"],
        scenario.written.get("fleet"),
    )
    if (
        depots
        and isinstance(fleet, list)
        and fleet
        and isinstance(fleet[0], dict)
        and fleet[0].get("base") == UNFILLED
    ):
        space.set_keys([(["fleet", 0, "base"], depots[0])])
        return True
    return False


def choose_column(space: Workspace, before: Draft, column: str, heading: str) -> None:
    """Takes the cells under `heading` for one of podroute's columns. With "", none are taken for it."""
    if column not in COLUMNS:
        raise InputError.of("bad_request")
    taken = before.table.columns if before.table else {}
    changes: list[tuple[Address, object]] = [(["columns", one], "") for one in taken if taken[one] == heading]
    space.set_keys([*changes, (["columns", column], heading)])
