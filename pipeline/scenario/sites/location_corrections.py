"""Reads the planner's answers to `review.csv`."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from pipeline.errors import InputError
from pipeline.phrases import choose_from, count, listing, nearest
from pipeline.scenario.scenario import Point, Site
from pipeline.scenario.site_columns import COORDINATES
from pipeline.scenario.sites.location_cells import lonlat_of
from pipeline.scenario.tables.findings import Findings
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
        raise InputError.at(path.name, f"has no column for {listing(missing)}", f"give {listing(_REQUIRED)}")
    by_id = {site.id: site for site in sites}
    ids, points, unchanged = Ids(by_id), dict[str, Point](), []
    owners = {
        (column, squash(getattr(site, column))): site for site in sites for column in ("name", "address")
    }
    for record in table.records:
        site = by_id.get(ids.find(record.text("id")) or "")
        if (point := lonlat_of(record)) is None:
            if site and "address" in _changed(record, site):
                findings.warnings.append(
                    f"{record.place}: only coordinates are read here, so {site.label} stays at "
                    f'"{site.address}". '
                    "Correct an address in the sites table."
                )
            continue
        if site is None:
            mend = choose_from(record.text("id"), by_id)
            record.refuse(
                "id",
                ids.why_not(record.text("id"))
                or f"that is not the id of a site, so remove the row, or {mend}",
            )
        elif points.setdefault(site.id, point) != point:
            record.refuse("id", "an earlier row puts that site somewhere else, so keep one of the two")
        else:
            _check_still_that_site(record, site, point, owners)
            if f"{point[1]:.6f}, {point[0]:.6f}" in record.text("candidates").partition(";")[0]:
                unchanged.append(site.label)
    if unchanged:
        findings.warnings.append(
            f"{path.name} confirms podroute's first guess for {count(len(unchanged), 'site')}: "
            f"{listing(unchanged)}. Remove the row of any that was not checked."
        )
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
        where = f' at "{site.address}"' if site.address else ""
        record.refuse("id", f"that id now belongs to {site.name}{where}, so correct this row")
    elif changed == {"name"} and not vouched:
        record.findings.warnings.append(
            f'{record.place}: this correction names "{record.text("name")}", and places {site.label}.'
        )
    elif "address" in changed:
        record.findings.warnings.append(
            f'{record.place}: {site.label} is now at "{site.address}", and this correction still places it.'
        )
    if site.lonlat and site.lonlat != point:
        record.findings.warnings.append(
            f"{record.place}: this correction overrides the coordinates of {site.label} in the sites table."
        )
