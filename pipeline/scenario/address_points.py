"""Reads an agency's address points, such as its 911 layer."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from pipeline.messages import Findings, InputError
from pipeline.scenario.scenario import Point
from pipeline.scenario.site_columns import COORDINATES
from pipeline.scenario.sites.location_cells import house_number, lonlat_of
from pipeline.scenario.tables.heading_matching import Alias, Layout
from pipeline.scenario.tables.records import read_table
from pipeline.scenario.tables.rows import Sheet

_STREET = "(?:st|str|street|road|rd)"
# In the order in which they are written. The short names are those of the NG911 standard.
_LINE = {
    "house_number": "(?:add|addr|address|house|street|st)(?:number|num|no)|addrhousenumber|number|num",
    "number_suffix": "add(?:r|ress)?num(?:ber)?suf(?:fix)?",
    "modifier_before": f"{_STREET}?premod(?:ifier)?",
    "direction_before": f"{_STREET}?predir(?:ection)?",
    "type_before": f"{_STREET}?pretype?",
    "separator": f"{_STREET}?presep(?:arator)?",
    "street": f"{_STREET}name|addrstreet",
    "type_after": f"{_STREET}?(?:post?type?|suftype?|suffix)|{_STREET}type",
    "direction_after": f"{_STREET}?(?:post?|suf)dir(?:ection)?",
    "modifier_after": f"{_STREET}?post?mod(?:ifier)?",
}
_DEGREES = ("latitude", "longitude")
_LAYOUT = Layout(
    (*_DEGREES, "address", *_LINE, "city", "zip"),
    _DEGREES,
    (
        *COORDINATES,
        *(Alias(*pair) for pair in _LINE.items()),
        Alias("street", f"full{_STREET}?name"),
        Alias("address", "(?:full|site|street|situs)?add(?:r|ress)(?:full|line1?|1)?"),
        Alias("city", "postcomm(?:unity)?|postalcity|addrcity"),
        Alias("city", "town|community|municipality|incmuni|placename"),
        Alias("zip", "zip(?:code|5)|post(?:al)?code|addrpostcode"),
    ),
    quiet=("modifier_before", "separator", "modifier_after"),
)


def read_address_points(
    sheets: Sequence[Sheet], chosen: Mapping[str, str], findings: Findings
) -> list[tuple[Point, str, str, str]]:
    """Each with its street line, town and ZIP. A few bad points in a county's layer are only counted.

    `chosen` has the headings that the scenario gave.
    """
    headings = {column: heading for column, heading in chosen.items() if column != "sheet"}
    if "street" in headings:
        headings.setdefault("address", "")
    table = read_table(sheets, replace(_LAYOUT, chosen=headings), findings, chosen.get("sheet"))
    findings.raise_faults()  # a heading that is named and is not there explains a missing column
    has = table.columns.keys()
    missing = [column for column in _DEGREES if column not in has]
    if not ("address" in has or has >= {"house_number", "street"}):
        missing.append("address")
    if missing:
        every = [*(table.records[0].extras if table.records else ()), *table.columns.values()]
        fields = {"missing": missing, "headings": every, "first": missing[0], "address": "address" in missing}
        raise InputError.of("point_columns_missing", table.place, **fields)
    points = []
    for record in table.records:
        faults = len(findings.faults)
        point = lonlat_of(record)
        number, *rest = map(record.text, _LINE)
        line = record.text("address") or " ".join(filter(None, [house_number(number), *rest]))
        if point and len(findings.faults) == faults and line[:1].isdigit():
            zip_code = record.text("zip")
            points.append((point, line, record.text("city"), zip_code and zip_code.zfill(5)))
        del findings.faults[faults:]
    if not points:
        raise InputError.of("no_usable_points", table.place)
    if unused := len(table.records) - len(points):
        findings.add("points_unused", table.place, points=unused)
    return points
