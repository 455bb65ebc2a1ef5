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
from geo.web.http_client import Web
from outputs.csv_and_json import write_csv
from outputs.geojson import write_geojson
from pipeline.errors import InputError
from pipeline.phrases import count, listing
from pipeline.progress import RunLog
from pipeline.scenario.planning_limits import (
    MOST_CELLS_TIDIED,
    MOST_SITES,
    MOST_SITES_PLANNED,
    refuse_far_too_many,
)
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.sites.county_column import County, rows_elsewhere
from pipeline.scenario.sites.site_table import read_site_table
from pipeline.scenario.sites.standardize_list import StandardRow, standardize, warn_of_kept_rows
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.records import Table
from pipeline.scenario.tables.size_limits import check_count
from pipeline.stages.load.data_sources import boundaries_file, open_web
from pipeline.stages.load.geo_errors import reading
from pipeline.stages.load.load_stage import read_places

_NO_ROADS = """\
# With neither of the next two, the roads round the sites are downloaded, without their addresses.
# osm = "county.osm.pbf"           # an OpenStreetMap extract
# county = ["Montgomery, MD"]      # or counties to download"""
_NO_RANGES = (
    '# address_ranges = "addrfeat.zip"  # centerlines with house numbers; county under [roads] brings its own'
)
_NO_POPULATION = """\
# Give each POD its rate_per_hour in sites.csv, or have the rates worked out from where people live:
# [demand]
# population = "cenpop.csv"        # Census centres of population, or a GIS layer with a count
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


def draft_scenario(start: Start, draft: Path, home: Path, log: RunLog, *, offline: bool) -> list[str]:
    """Writes into `draft` the files that will live in `home`, and says what was done."""
    findings, chosen = Findings(), dict(start.columns)
    sheet, layout = chosen.pop("sheet", None), site_layout(chosen, 'add --column "{column}={heading}"')
    sheets = read_places(start.sites, findings)
    if not (start.osm or start.counties):
        refuse_far_too_many(sheets)
    cells = max(len(one.rows) * max(len(row.cells) for row in one.rows) for one in sheets)
    check_count(start.sites.name, cells, MOST_CELLS_TIDIED, "cells")
    table = read_site_table(sheets, layout, findings, sheet)
    for column, headings in table.ties.items():
        findings.fault(
            table.place, f"{column} could be any of {listing(headings)}", layout.how(column, headings[0])
        )
    if not table.columns.keys() & {"address", "street", "latitude", "coordinates", "name"}:
        findings.fault(
            table.place, "has no column that says where a site is", layout.how("address", "HEADING")
        )
    rows = standardize(table, findings)
    findings.raise_faults()
    if not any(row.point or row.cells["address"] for row in rows):
        findings.warnings.append(
            f"{table.place}: no site has a street or coordinates. If a column holds them, "
            f"{layout.how('address', 'HEADING')}, or likewise latitude and longitude."
        )

    reasons, counties = _outside(start, rows, draft, open_web(log, offline=offline))
    titles = [county.title for county in counties]
    heading, elsewhere = rows_elsewhere(table, counties) if counties else ("", {})
    for number, row in enumerate(rows):
        if elsewhere.get(number) and not row.point and row.cells["kind"] == "pod":
            reasons[number] = f'in another county by its "{heading}"'
    frame = pd.DataFrame([row.cells for row in rows], dtype=object)
    left_out = frame.index.isin(list(reasons))
    if left_out.all():
        mend = "check the area, and that latitude and longitude are not swapped and have their signs"
        raise InputError.at(table.place, f"every row is {reasons[0]}", mend)
    check_count(table.place, int((~left_out).sum()), MOST_SITES, "sites")
    warn_of_kept_rows(table, rows, reasons, findings)
    if len(rows) - len(reasons) > MOST_SITES_PLANNED:
        findings.warnings.append(
            f"Only {MOST_SITES_PLANNED:,} sites can be planned, so keep those that will open."
        )
    for warning in findings.warnings:
        log.warn(warning)
    write_csv(draft / "sites.csv", frame[~left_out])
    (draft / "scenario.toml").write_text(_toml(start, titles, home), encoding="utf-8")
    unplaced = [number for number, row in enumerate(rows) if not row.point and number not in reasons]
    lines = [
        *_columns_taken(table),
        f"{count(len(rows) - len(reasons), 'site')} in sites.csv, {len(unplaced):,} with no coordinates.",
    ]
    if reasons:
        write_csv(draft / "left-out.csv", frame[left_out].assign(**{"left out as": pd.Series(reasons)}))
        lines.append(
            f"{count(len(reasons), 'row')} in left-out.csv, as {' or '.join(sorted(set(reasons.values())))}."
        )
    if (start.osm or start.counties) and any(number not in elsewhere for number in unplaced):
        also = " and no county" if heading else ""
        lines.append(
            f"Rows with no coordinates{also} were not checked against the area. Take out any PODs that lie "
            "outside it."
        )
    return lines + (_ranges_hint(start, counties) if unplaced else [])


def _ranges_hint(start: Start, counties: Sequence[County]) -> list[str]:
    """Unless the scenario names ranges, or will download them."""
    if start.address_ranges or (counties and not start.osm):
        return []
    codes = f" ({listing(county.geoid for county in counties)})" * bool(counties)
    hint = (
        "Address ranges help to place sites with no coordinates. As address_ranges in scenario.toml, name "
        f"your agency's centerlines, or the ADDRFEAT file of your county{codes} from {PUBLIC_TIGER}."
    )
    return [hint]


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
        web.progress("Reading the roads", None)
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


def _columns_taken(table: Table) -> list[str]:
    lines = [f"Columns taken from {table.place} (correct any with --column, such as --column name=FAC_NAME):"]
    lines += [f"  {column:<16}{heading}" for column, heading in table.columns.items()]
    if others := list(table.records[0].extras):
        lines.append(f"Kept as they are: {listing(others, most=12)}.")
    return lines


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
