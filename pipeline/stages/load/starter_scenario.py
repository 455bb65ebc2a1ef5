"""Makes a new scenario's files from a planner's own list."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np
import pandas as pd

from geo.boundaries.area_filter import beyond_counties, beyond_roads
from geo.boundaries.counties import read_counties
from geo.download.osm_download import download_extract
from geo.download.tiger_download import PUBLIC_TIGER
from geo.exceptions import Notice
from geo.web.http_client import Web
from outputs.csv_and_json import write_csv
from outputs.geojson import write_geojson
from pipeline.messages import InputError, Message, RunLog, Wording
from pipeline.scenario.planning_limits import (
    MOST_SITES,
    MOST_SITES_PLANNED,
    refuse_far_too_many,
    refuse_too_large_to_import,
)
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.sites.county_column import County, rows_elsewhere
from pipeline.scenario.sites.site_table import read_site_table
from pipeline.scenario.sites.standardize_list import StandardRow, standardize, warn_of_kept_rows
from pipeline.scenario.tables.records import Table
from pipeline.scenario.tables.size_limits import check_count
from pipeline.stages.load.data_sources import boundaries_file, open_web
from pipeline.stages.load.geo_errors import reading
from pipeline.stages.load.load_stage import read_places

_NO_ROADS = """\
# With neither of the next two, the roads around the sites are downloaded, without their addresses.
# osm = "county.osm.pbf"           # an OpenStreetMap extract
# county = ["Montgomery, MD"]      # or counties to download"""
_NO_RANGES = (
    '# address_ranges = "addrfeat.zip"  # centerlines with house numbers; county under [roads] brings its own'
)
_NO_POPULATION = """\
# Give each POD its rate_per_hour in sites.csv, or have the rates worked out from where people live:
# [demand]
# population = "cenpop.csv"        # Census centers of population, or a GIS layer with a count
"""


@dataclass(frozen=True)
class Start:
    """What `podroute init` was given."""

    sites: Path
    columns: Mapping[str, str]
    osm: Path | str | None
    counties: Sequence[str]
    boundaries: Path | str | None
    population: Path | None
    address_ranges: Sequence[Path | str] = ()


def draft_scenario(start: Start, draft: Path, home: Path, log: RunLog, *, offline: bool) -> list[Message]:
    """Writes into `draft` the files that will live in `home`, and says what was done."""
    chosen = dict(start.columns)
    sheet, layout = chosen.pop("sheet", None), site_layout(chosen, "name_in_option")
    sheets = read_places(start.sites, log)
    if not (start.osm or start.counties):
        refuse_far_too_many(sheets)
    refuse_too_large_to_import(start.sites.name, sheets)
    table = read_site_table(sheets, layout, log, sheet)
    log.keep(*(layout.tie(table.place, *tie) for tie in table.ties.items()))
    if not table.columns.keys() & {"address", "street", "latitude", "coordinates", "name"}:
        log.add("no_location_column", table.place, how=layout.how("address", "HEADING"))
    rows = standardize(table, log)
    log.raise_faults()
    if not any(row.point or row.cells["address"] for row in rows):
        log.add("no_locations", table.place, how=layout.how("address", "HEADING"))

    reasons, counties = _outside(start, rows, draft, open_web(log, offline=offline))
    titles = [county.title for county in counties]
    heading, elsewhere = rows_elsewhere(table, counties) if counties else ("", {})
    for number, row in enumerate(rows):
        if elsewhere.get(number) and not row.point and row.cells["kind"] == "pod":
            reasons[number] = f'in another county by its "{heading}"'
    frame = pd.DataFrame([row.cells for row in rows], dtype=object)
    left_out = frame.index.isin(list(reasons))
    if left_out.all():
        raise InputError.of("every_row_left_out", table.place, reason=reasons[0])
    check_count(table.place, int((~left_out).sum()), MOST_SITES, "sites")
    warn_of_kept_rows(table, rows, reasons, log)
    if len(rows) - len(reasons) > MOST_SITES_PLANNED:
        log.add("too_many_to_plan", most=MOST_SITES_PLANNED)
    write_csv(draft / "sites.csv", frame[~left_out])
    (draft / "scenario.toml").write_text(_toml(start, titles, home), encoding="utf-8")
    unplaced = [number for number, row in enumerate(rows) if not row.point and number not in reasons]
    lines = [
        *_columns_taken(table),
        Message("sites_imported", sites=len(rows) - len(reasons), unplaced=len(unplaced)),
    ]
    if reasons:
        write_csv(draft / "left-out.csv", frame[left_out].assign(**{"left out as": pd.Series(reasons)}))
        lines.append(Message("rows_left_out", rows=len(reasons), reasons=sorted(set(reasons.values()))))
    if (start.osm or start.counties) and any(number not in elsewhere for number in unplaced):
        lines.append(Message("rows_not_checked", county=bool(heading)))
    if unplaced and not start.address_ranges and (start.osm or not counties):  # so no ranges will be used
        lines.append(Message("ranges_would_help", counties=[one.geoid for one in counties], url=PUBLIC_TIGER))
    return lines


def _outside(
    start: Start, rows: list[StandardRow], draft: Path, web: Web
) -> tuple[dict[int, str], list[County]]:
    """Why each row that is left out is, and the counties. A depot or an LDC may be anywhere."""
    tested = np.array(
        [n for n, row in enumerate(rows) if row.point and row.cells["kind"] == "pod"], dtype=int
    )
    points = np.array([rows[n].point for n in tested]).reshape(-1, 2)
    reasons, chosen = dict[int, str](), []
    if start.osm and len(tested):
        web.progress(Notice("reading_roads", source=Path(str(start.osm).partition("?")[0]).name), None)
        with reading(start.osm):
            file = start.osm if isinstance(start.osm, Path) else download_extract(web, start.osm)
            reasons |= dict.fromkeys(tested[beyond_roads(file, points)].tolist(), "outside the road data")
    if start.counties:
        with reading("--county"):
            file = boundaries_file(web, start.boundaries)
            counties = read_counties(file, start.counties)
            chosen = list(map(County, counties["id"], counties["title"]))
            beyond = tested[beyond_counties(file, counties, points)] if len(tested) else tested
        reasons |= dict.fromkeys(beyond.tolist(), f"outside {' and '.join(counties['title'])}")
        if start.osm:
            write_geojson(
                draft / "counties.geojson",
                counties[["id", "name", "geometry"]],
                description="US Census Bureau",
            )
    return reasons, chosen


def _columns_taken(table: Table) -> list[Message]:
    lines = [Message("columns_taken", source=Wording().place(table.place))]
    lines += [Message("column_taken", column=column, heading=one) for column, one in table.columns.items()]
    return lines + [Message("columns_kept", headings=table.records[0].extras)] * bool(table.records[0].extras)


def _toml(start: Start, counties: list[str], home: Path) -> str:
    def quoted(value: object) -> str:
        if isinstance(value, Path):
            path, folder = value.absolute(), home.resolve()
            near = path.parent.resolve() / path.name
            if near.is_relative_to(folder):
                path = near.relative_to(folder)
            elif near.is_relative_to(folder.parent):
                path = ".." / near.relative_to(folder.parent)
            value = path.as_posix()
        return json.dumps(value, ensure_ascii=False)

    roads, more = _NO_ROADS, []
    if start.osm:
        roads = f"osm = {quoted(start.osm)}"
        more += ['[jurisdictions]\nfile = "counties.geojson"\n'] * bool(counties)
    elif counties:
        roads = f"county = {quoted(counties)}"
        more += [f"[services]\nboundaries = {quoted(start.boundaries)}\n"] * bool(start.boundaries)
    more.append(
        f"[demand]\npopulation = {quoted(start.population)}\n" if start.population else _NO_POPULATION
    )
    template = Template(files("podroute_config").joinpath("starter.toml").read_text(encoding="utf-8"))
    ranges = _NO_RANGES
    if given := list(map(quoted, start.address_ranges)):
        ranges = f"address_ranges = [{', '.join(given)}]" if given[1:] else f"address_ranges = {given[0]}"
    name = quoted(" and ".join(counties) or home.resolve().name)
    return template.substitute(name=name, roads=roads, ranges=ranges, more="\n".join(more))
