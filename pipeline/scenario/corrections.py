"""Reads the planner's answers to `review.csv`."""

from collections.abc import Sequence
from pathlib import Path

from pipeline.errors import InputError
from pipeline.phrases import choose_from, count, listing
from pipeline.scenario.model import Site
from pipeline.scenario.places import Point, lonlat_of
from pipeline.scenario.site_columns import COORDINATES
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.headings import Layout, squash
from pipeline.scenario.tables.ids import Ids
from pipeline.scenario.tables.records import Record, read_table
from pipeline.scenario.tables.sheets import read_sheets

_REQUIRED = ("id", "latitude", "longitude")
_LAYOUT = Layout((*_REQUIRED, "name", "address", "reason", "candidates"), _REQUIRED[1:], COORDINATES)


def read_corrections(path: Path, sites: Sequence[Site], findings: Findings) -> dict[str, Point]:
    """By site id. A row with no coordinates is not answered yet."""
    table = read_table(read_sheets(path, findings), _LAYOUT, findings)
    if missing := [column for column in _REQUIRED if column not in table.columns]:
        raise InputError.at(path.name, f"has no column for {listing(missing)}", f"give {listing(_REQUIRED)}")
    by_id = {site.id: site for site in sites}
    ids, points, unchanged = Ids(by_id), dict[str, Point](), []
    for record in table.records:
        if (point := lonlat_of(record)) is None:
            continue
        site = by_id.get(ids.find(record.text("id")) or "")
        if site is None:
            mend = choose_from(record.text("id"), by_id)
            record.refuse("id", f"that is not the id of a site, so remove the row, or {mend}")
        elif points.setdefault(site.id, point) != point:
            record.refuse("id", "an earlier row puts that site somewhere else, so keep one of the two")
        else:
            _check_still_that_site(record, site, point)
            if f"{point[1]:.6f}, {point[0]:.6f}" in record.text("candidates").partition(";")[0]:
                unchanged.append(site.label)
    if unchanged:
        findings.warnings.append(
            f"{path.name} confirms podroute's first guess for {count(len(unchanged), 'site')}: "
            f"{listing(unchanged)}. Remove the row of any that was not checked."
        )
    return points


def _check_still_that_site(record: Record, site: Site, point: Point) -> None:
    """Generated ids move when rows are added or sorted, and a site may have moved since."""
    changed = {
        column: now
        for column, now in (("name", site.name), ("address", site.address))
        if record.text(column) and squash(record.text(column)) != squash(now)
    }
    if len(changed) == 2:
        record.refuse("id", f'that id now belongs to {site.name} at "{site.address}", so correct this row')
    elif "address" in changed:
        record.findings.warnings.append(
            f'{record.place}: {site.label} is now at "{site.address}", and this correction still places it.'
        )
    if site.lonlat and site.lonlat != point:
        record.findings.warnings.append(
            f"{record.place}: this correction overrides the coordinates of {site.label} in the sites table."
        )
