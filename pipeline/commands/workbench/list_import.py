"""Step 1, before there is a scenario: a look at the planner's list, and a scenario made from it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.commands.init import start_from_list
from pipeline.commands.workbench.page_messages import PageMessage, for_page
from pipeline.commands.workbench.uploads import uploaded
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import CommandOutput, Findings, InputError, Message, OnProgress, title
from pipeline.scenario.planning_limits import refuse_too_large_to_import
from pipeline.scenario.site_columns import COLUMNS, site_layout
from pipeline.scenario.tables.records import read_table
from pipeline.scenario.tables.rows import ROWS_SAMPLED
from pipeline.scenario.toml_reader import read_toml
from pipeline.stages.load.load_stage import read_places
from pipeline.storage.atomic_files import put_back, set_aside

_SAMPLES = 3
_LINES_SHOWN = ("sites_imported", "rows_left_out", "rows_not_checked")  # the rest are for the command line
_OF_THE_LIST = ("scenario.toml", "sites.csv", "left-out.csv", "counties.geojson")
_KEPT_FOR_A_NEW_LIST = ("time_zero", "timezone", "dispensing", "supply", "handling", "fleet", "plan")


class Preview(NamedTuple):
    sheets: list[str]
    samples: dict[str, list[str]]  # by heading: its first few cells
    columns: dict[str, str]  # each of podroute's, and the heading taken for it or ""
    rows: int
    faults: list[PageMessage]
    warnings: list[PageMessage]
    titles: dict[str, str]  # of the columns


@dataclass(frozen=True)
class ListImport:
    """Files are named as `keep_upload` gave them."""

    sites: str
    columns: dict[str, str] = field(default_factory=dict)  # with the sheet, if one was chosen
    counties: list[str] = field(default_factory=list)
    osm: str = ""
    boundaries: str = ""
    population: str = ""
    address_ranges: str = ""


def preview_list(space: Workspace, name: str, columns: Mapping[str, str]) -> Preview:
    """Which column would be taken for what. Nothing is written."""
    findings, chosen = Findings(), {key: one for key, one in columns.items() if key in COLUMNS}
    sheets, wanted = read_places(uploaded(space, name), findings), columns.get("sheet")
    refuse_too_large_to_import(name, sheets)
    layout, table = site_layout(chosen, "name_in_option"), None
    with findings.collecting():
        table = read_table(sheets, layout, findings, wanted)
    sheet = next(
        (one for one in sheets if (one.place == table.place if table else one.title == wanted)), sheets[0]
    )
    taken = dict(table.columns) if table else chosen
    head = max(
        sheet.rows[:ROWS_SAMPLED], key=lambda row: (layout.recognized(row.cells), sum(map(bool, row.cells)))
    )
    body = [row.cells for row in sheet.rows if row.number > head.number][:200]
    samples = {
        heading: [cells[index] for cells in body if any(cells[index : index + 1])][:_SAMPLES]
        for index, heading in enumerate(head.cells)
        if heading
    }
    for column, headings in table.ties.items() if table else ():
        if column != "coordinates" or "latitude" not in taken:
            findings.keep(layout.tie(sheet.place, column, headings))
    return Preview(
        [one.title for one in sheets] if sheets[1:] else [],
        samples,
        {column: taken.get(column, "") for column in COLUMNS},
        len(table.records if table else body),
        for_page(findings.faults),
        for_page(findings.warnings),
        {column: title(column) for column in COLUMNS},
    )


def import_list(space: Workspace, given: ListImport, progress: OnProgress) -> CommandOutput:
    """An earlier scenario's files are set aside, and its supply and fleet carry over."""

    def file(name: str) -> str | None:
        return str(uploaded(space, name)) if name else None

    earlier = {}
    with suppress(InputError):
        earlier = read_toml(space.scenario, Findings())
    old = [*(space.folder / name for name in _OF_THE_LIST), space.pins, space.edited_plan]
    moved = set_aside(old, space.previous)
    try:
        output = start_from_list(
            space.folder,
            uploaded(space, given.sites),
            columns=[f"{column}={heading}" for column, heading in given.columns.items()],
            osm=file(given.osm),
            counties=given.counties,
            boundaries=file(given.boundaries) if given.counties else None,
            population=uploaded(space, given.population) if given.population else None,
            address_ranges=list(filter(None, [file(given.address_ranges)])),
            offline=space.offline,
            progress=progress,
        )
    except BaseException:
        put_back(moved)
        raise
    space.set_keys(((key,), earlier[key]) for key in _KEPT_FOR_A_NEW_LIST if key in earlier)
    lines = [line for line in output.lines if line.code in _LINES_SHOWN]
    lines += [Message("set_aside", folder=away.parent) for away in list(moved.values())[:1]]
    return CommandOutput(lines, [one for one in output.warnings if "how" not in one.fields])
