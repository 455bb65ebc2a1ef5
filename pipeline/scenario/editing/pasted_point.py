"""Coordinates as somebody pastes them, read as a sites table's cells would be."""

import re

from pipeline.messages import Findings, Place
from pipeline.scenario.scenario import Point
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.sites.location_cells import lonlat_of
from pipeline.scenario.sites.site_table import read_site_table
from pipeline.scenario.tables.rows import Row, Sheet

_IN_A_LINK = (r"!3d(-?[\d.]+)!4d(-?[\d.]+)", r"[@=](-?\d+\.\d+),\s*(-?\d+\.\d+)")  # its pin, or its middle
_BY_HEMISPHERE = r"(\d.*?[NS])[,;\s]*(\d.*[EW])"


def typed_point(text: str) -> Point | None:
    text, findings = text.strip().replace("\u2212", "-")[:2000], Findings()
    found = next(filter(None, (re.search(pattern, text) for pattern in _IN_A_LINK)), None)
    cells = [text, "", ""]
    if found := found or re.fullmatch(_BY_HEMISPHERE, text[:60]):
        cells = ["", *found.groups()]
    rows = [Row(1, ["coordinates", "latitude", "longitude", "id"]), Row(2, [*cells, "1"])]
    records = read_site_table([Sheet(Place(), rows)], site_layout({}), findings, None).records
    point = lonlat_of(records[0]) if records else None
    return None if findings.faults else point
