"""Reads an agency's address points, such as its 911 layer."""

from collections.abc import Sequence

from pipeline.errors import InputError
from pipeline.phrases import count
from pipeline.scenario.places import Point, house_number, lonlat_of
from pipeline.scenario.site_columns import COORDINATES
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.headings import Alias, Layout
from pipeline.scenario.tables.records import read_table
from pipeline.scenario.tables.rows import Sheet

_STREET = "(?:st|str|street|road|rd)"
# In the order in which they are written. The short names are those of the NG911 standard.
_LINE = {
    "house_number": "(?:add|addr|address|house|street|st)(?:number|num|no)|addrhousenumber|number|num",
    "number_suffix": "add(?:r|ress)?num(?:ber)?suf(?:fix)?",
    "direction_before": f"{_STREET}?predir(?:ection)?",
    "type_before": f"{_STREET}?pretype?",
    "street": f"(?:full)?{_STREET}name|fullname|addrstreet",
    "type_after": f"{_STREET}?(?:post?type?|suftype?|suffix)|{_STREET}type",
    "direction_after": f"{_STREET}?(?:post?|suf)dir(?:ection)?",
}
_DEGREES = ("latitude", "longitude")
_LAYOUT = Layout(
    (*_DEGREES, "address", *_LINE, "city", "zip"),
    _DEGREES,
    (
        *COORDINATES,
        *(Alias(*pair) for pair in _LINE.items()),
        Alias("address", "(?:full|site|street|situs)?add(?:r|ress)(?:full|line1?|1)?"),
        Alias("city", "postcomm(?:unity)?|postalcity|addrcity"),
        Alias("city", "town|community|municipality|incmuni|placename"),
        Alias("zip", "zip(?:code|5)|post(?:al)?code|addrpostcode"),
    ),
)


def read_address_points(sheets: Sequence[Sheet], findings: Findings) -> list[tuple[Point, str, str, str]]:
    """Each with its street line, town and ZIP. A few bad points in a county's layer are only counted."""
    table = read_table(sheets, _LAYOUT, findings)
    has = table.columns.keys()
    if not has >= {*_DEGREES} or not ("address" in has or has >= {"house_number", "street"}):
        mend = "give it latitude and longitude or shapes, and an address column or house_number and street"
        raise InputError.at(table.place, "does not hold address points that podroute can read", mend)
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
        raise InputError.at(
            table.place, "has no point with both a place and a house number", "export it again"
        )
    if unused := len(table.records) - len(points):
        findings.warnings.append(
            f"{table.place}: {count(unused, 'point')} with no place or no house number cannot be used."
        )
    return points
