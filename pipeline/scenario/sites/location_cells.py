"""The cells of a row that say where it is."""

import re
from dataclasses import replace

from pipeline.scenario.scenario import Point
from pipeline.scenario.site_columns import ADDRESS_PARTS
from pipeline.scenario.tables.records import Record

# Only here can a short ZIP have lost a zero.
_ZIPS_FROM_ZERO = re.compile(
    r"\b(?:CT|MA|ME|NH|NJ|PR|RI|VI|VT|Connecticut|Massachusetts|Maine|New Hampshire|New Jersey|Puerto Rico"
    r"|Rhode Island|Virgin Islands|Vermont)\W*$",
    re.IGNORECASE,
)
_NO_VALUE = ("n/a", "na", "nan", "none", "null", "<null>", "-", "not available", "no data", "unknown", "#n/a")
_SIGNED_BY_LETTER = re.compile(
    r"([NSEW])?\s*(\d+(?:[.,]\d+)?)\s*(?:[°º ]\s*(?:(\d+(?:\.\d+)?)\s*['\u2032\u2019 ]\s*"
    r"(?:(\d+(?:\.\d+)?)\s*(?:[\"\u2033\u201d]|'')?)?)?)?\s*([NSEW])?"
)


def address_parts(record: Record) -> tuple[str, str, str, str]:
    """The street line, city, state and ZIP."""
    line, number, street, city, state, zip_code = (
        "" if (text := record.text(column)).casefold() in _NO_VALUE else text
        for column in ("address", *ADDRESS_PARTS)
    )
    line = re.sub(r",?\s*\n\s*", ", ", line or street)
    number = house_number(number)
    if number and line and not line.startswith(f"{number} "):
        line = f"{number} {line}"
    return line, city, state, _zip(record, zip_code, state or line)


def house_number(text: str) -> str:
    """Without the separator or the `.0` that a spreadsheet gave it."""
    return re.sub(r"(?<=\d)[,.\s](?=\d{3}\b)|[.,]0$", "", text)


def address_of(record: Record) -> str:
    line, city, state, zip_code = address_parts(record)
    if not line and not city:
        return ""
    # An address column often holds the street line alone, with the town in the next columns.
    after_street = line.partition(",")[2].casefold()
    rest = [part for part in (city, f"{state} {zip_code}".strip()) if part.casefold() not in after_street]
    return ", ".join(filter(None, [line, *rest]))


def _zip(record: Record, text: str, state: str) -> str:
    found = re.fullmatch(r"(\d+)(?:[.,]0+)?(-\d{4})?", text)
    if not found:
        return text
    digits, extension = found[1], found[2] or ""
    if len(digits) > 7:
        digits, extension = digits[:-4], f"-{digits[-4:]}"
    if len(digits) in (3, 4) and _ZIPS_FROM_ZERO.search(state):
        digits = digits.zfill(5)
    if len(digits) == 5:
        return digits + extension
    record.findings.add("bad_zip", record.place, text=text)
    return ""


def lonlat_of(record: Record) -> Point | None:
    if bool(record.text("latitude")) != bool(record.text("longitude")):
        blank = "longitude" if record.text("latitude") else "latitude"
        record.refuse(blank, "give_both_degrees")
    longitude, latitude = _degrees(record, "longitude", "-77.15"), _degrees(record, "latitude", "39.08")
    if latitude is None or longitude is None:
        return None
    if abs(latitude) > 90:
        record.refuse("latitude", "latitude_out_of_range")
    elif latitude == longitude == 0:
        record.findings.add("null_island", record.place, column="latitude")
    return longitude, latitude


def _degrees(record: Record, column: str, example: str) -> float | None:
    """A number, or with its hemisphere, as in `77.15 W` and `77°09'00"W`."""
    found = _SIGNED_BY_LETTER.fullmatch(record.text(column).upper())
    side = (found[1] or "") + (found[5] or "") if found else ""
    if found and side in (("N", "S") if column == "latitude" else ("E", "W")):
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.groups()[1:4])
        if degrees <= 180 and max(minutes, seconds) < 60:
            return (degrees + minutes / 60 + seconds / 3600) * (-1 if side in "SW" else 1)
    if re.fullmatch(r".*\d\s*°", record.text(column)):
        record = replace(record, cells={column: record.text(column)[:-1].strip()})
    return record.number(column, example=example, least=-180, most=180)
