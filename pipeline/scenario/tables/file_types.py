"""Says what a file is from its content, so that one which cannot be read is named for what it is."""

import re
import zipfile
from pathlib import Path

from pipeline.errors import InputError

WORKBOOKS = (".xlsx", ".xls", ".ods")
_COMPOUND = b"\xd0\xcf\x11\xe0"
_AS_A_TABLE = "save the table as .xlsx or CSV"
_UNPACK = "unpack it, and name the table inside"
_BY_START = (
    (rb"%PDF", "a PDF", _AS_A_TABLE),
    (rb"\{\\rtf", "an RTF document", _AS_A_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", "type the table into a spreadsheet"),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ", "a compressed archive", _UNPACK),
    (rb"PAR1\x15", "a Parquet file", _AS_A_TABLE),
    (rb"SQLite format 3", "a database or a GeoPackage", _AS_A_TABLE),
    (rb"\x00\x01\x00\x00Standard (?:Jet|ACE)", "an Access database", _AS_A_TABLE),
    (rb"\x00\x00\x27\x0a", "a part of a shapefile", "name the .shp file, or a zip of all its parts"),
    (
        rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\x00\x00",
        "a dBASE table",
        f"name its .shp, or {_AS_A_TABLE}",
    ),
    (rb"PK\x03\x04", "a workbook or an archive that is damaged", "save or download it again"),
)
_BY_TEXT = (
    (r"<.*<kml\b|<kml\b", "a KML file", "give it a name that ends in .kml, if it is a list of places"),
    (r"<.*urn:schemas-microsoft-com:office:spreadsheet", "an Excel 2003 XML file", _AS_A_TABLE),
    (r"<(?:!doctype html|html|table|head|meta)\b|<\?xml.*<html", "a web page", _AS_A_TABLE),
    (r"<\?xml\b|<(?:osm|gpx)\b", "an XML file", _AS_A_TABLE),
    (
        r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:',
        "a JSON file",
        f"{_AS_A_TABLE}, or end a GeoJSON file's name in .geojson",
    ),
)
_BY_PART = (
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _AS_A_TABLE),
    (r"word/document\.xml", "a Word document", _AS_A_TABLE),
    (r"ppt/presentation\.xml", "a PowerPoint file", _AS_A_TABLE),
    (r"index/document\.iwa", "an Apple Numbers or Pages file", "export the table as .xlsx or CSV"),
    (r".*\.kml", "a KMZ file", "give it a name that ends in .kmz, if it is a list of places"),
    (r"content\.xml", "an OpenDocument file that is not a spreadsheet", _AS_A_TABLE),
    (r".*", "a zip archive", _UNPACK),
)
_BY_STREAM = (
    ("EncryptedPackage", "a workbook locked with a password", "save a copy without one"),
    ("WordDocument", "a Word document", _AS_A_TABLE),
)


def workbook_ending(path: Path) -> str | None:
    """Which kind of workbook the file is, or None for text. Any other format is refused by name."""
    try:
        with path.open("rb") as file:
            start = file.read(2000)
            rest = file.read() if start.startswith(_COMPOUND) else b""
        if start.startswith(b"PK") and zipfile.is_zipfile(path):
            return _zipped(path)
    except OSError as error:
        raise InputError.at(path, f"cannot be read ({error.strerror})", "check the path") from error
    if start.startswith(_COMPOUND):
        found = [one for one in _BY_STREAM if f"{one[0]}\0".encode("utf-16-le") in start + rest]
        if not found:
            return ".xls"
        raise InputError.at(path.name, f"is {found[0][1]}", found[0][2])
    text = start.replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()
    named = [one[1:] for one in _BY_START if re.match(one[0], start, re.DOTALL)]
    named += [one[1:] for one in _BY_TEXT if re.match(one[0], text, re.DOTALL | re.IGNORECASE)]
    if named:
        raise InputError.at(path.name, f"is {named[0][0]}", named[0][1])
    return None


def _zipped(path: Path) -> str:
    with zipfile.ZipFile(path) as archive:
        parts = [name.lower().replace("\\", "/") for name in archive.namelist()]
        if "xl/workbook.xml" in parts:
            return ".xlsx"
        if "mimetype" in archive.namelist() and b"opendocument.spreadsheet" in archive.read("mimetype"):
            return ".ods"
    if path.suffix.lower() in WORKBOOKS and not parts[1:]:
        return path.suffix.lower()
    _, name, mend = next(one for one in _BY_PART if any(re.fullmatch(one[0], part) for part in [*parts, ""]))
    raise InputError.at(path.name, f"is {name}", mend)
