"""Reads the planner's answers to `review.csv`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from pipeline.messages import Findings, InputError, Message, choose_from, nearest
from pipeline.scenario.scenario import Point, Site
from pipeline.scenario.site_columns import COORDINATES
from pipeline.scenario.sites.location_cells import lonlat_of
from pipeline.scenario.tables.heading_matching import Layout, squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import Record, read_table
from pipeline.scenario.tables.sheet_reader import read_sheets

_REQUIRED = ("id", "latitude", "longitude")
_LAYOUT = Layout((*_REQUIRED, "name", "address", "reason", "candidates"), _REQUIRED[1:], COORDINATES)


def read_corrections(path: Path, sites: Sequence[Site], findings: Findings) -> dict[str, Point]:
    """By site id. A row with no coordinates is not answered yet."""
    table = read_table(read_sheets(path, findings), _LAYOUT, findings)
    if missing := [column for column in _REQUIRED if column not in table.columns]:
        raise InputError.of("missing_columns", path.name, missing=missing, needed=_REQUIRED)
    by_id = {site.id: site for site in sites}
    ids, points, unchanged = Ids(by_id), dict[str, Point](), []
    owners = {
        (column, squash(getattr(site, column))): site for site in sites for column in ("name", "address")
    }
    for record in table.records:
        site = by_id.get(ids.find(record.text("id")) or "")
        if (point := lonlat_of(record)) is None:
            if site and "address" in _changed(record, site):
                findings.add("address_not_corrected", record.place, site=site, address=site.address)
            continue
        if site is None:
            fix = Message("remove_unknown_site", fix=choose_from(record.text("id"), by_id))
            record.refuse_with("id", ids.why_not(record.text("id")) or fix)
        elif points.setdefault(site.id, point) != point:
            record.refuse("id", "corrected_twice")
        else:
            _check_still_that_site(record, site, point, owners)
            if f"{point[1]:.6f}, {point[0]:.6f}" in record.text("candidates").partition(";")[0]:
                unchanged.append(site)
    if unchanged:
        findings.add("guesses_confirmed", file=path.name, sites=unchanged)
    return points


def _changed(record: Record, site: Site) -> set[str]:
    now = {"name": site.name, "address": site.address}
    return {
        column
        for column, text in now.items()
        if record.text(column)
        and squash(record.text(column)) != squash(text)
        and not Ids([text]).find(record.text(column))
    }


def _check_still_that_site(
    record: Record, site: Site, point: Point, owners: Mapping[tuple[str, str], Site]
) -> None:
    """Generated ids move when rows are added or sorted, and a site may have moved or been renamed since."""
    changed = _changed(record, site)
    vouched = any(record.text(one) and one not in changed for one in ("name", "address"))
    anothers = any((column, squash(record.text(column))) in owners for column in changed)
    unlike = (
        "name" in changed
        and re.fullmatch(r"(?:POD|LDC)\d+", site.id)
        and squash(record.text("name")) not in squash(site.name)
        and not nearest(record.text("name"), [site.name])
    )
    # Sites that share a name, or have none, are told apart only by their addresses.
    namesake = owners.get(("address", squash(record.text("address")))) if "address" in changed else None
    if (
        len(changed) == 2
        or (not vouched and (anothers or unlike))
        or (namesake and namesake.name == site.name)
    ):
        record.refuse("id", "id_reused", name=site.name, address=site.address)
    elif changed == {"name"} and not vouched:
        record.findings.add("correction_names_another", record.place, name=record.text("name"), site=site)
    elif "address" in changed:
        record.findings.add("correction_outdated", record.place, site=site, address=site.address)
    if site.lonlat and site.lonlat != point:
        record.findings.add("correction_overrides", record.place, site=site)
