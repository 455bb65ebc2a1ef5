"""Says what a file is from its content, so that one which cannot be read is named for what it is."""

import re
import zipfile
from pathlib import Path

from pipeline.messages import InputError, Message

WORKBOOKS = (".xlsx", ".xls", ".ods")
_COMPOUND = b"\xd0\xcf\x11\xe0"
_AS_A_TABLE, _UNPACK = Message("save_as_table"), Message("unpack_archive")
_BY_START = (
    (rb"%PDF", "a PDF", _AS_A_TABLE),
    (rb"\{\\rtf", "an RTF document", _AS_A_TABLE),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*", "a picture", Message("type_it_in")),
    (rb"\x1f\x8b|7z\xbc\xaf|Rar!\x1a|BZh\d1AY|\xfd7zXZ", "a compressed archive", _UNPACK),
    (rb"PAR1\x15", "a Parquet file", _AS_A_TABLE),
    (rb"SQLite format 3", "a database or a GeoPackage", _AS_A_TABLE),
    (rb"\x00\x01\x00\x00Standard (?:Jet|ACE)", "an Access database", _AS_A_TABLE),
    (rb"\x00\x00\x27\x0a", "a part of a shapefile", Message("name_the_shapefile")),
    (rb"[\x03\x30\x83].[\x01-\x0c][\x01-\x1f].{8}\x00\x00", "a dBASE table", Message("name_its_shapefile")),
    (rb"PK\x03\x04", "a workbook or an archive that is damaged", Message("download_again")),
)
_BY_TEXT = (
    (r"<.*<kml\b|<kml\b", "a KML file", Message("end_in_kml")),
    (r"<.*urn:schemas-microsoft-com:office:spreadsheet", "an Excel 2003 XML file", _AS_A_TABLE),
    (r"<(?:!doctype html|html|table|head|meta)\b|<\?xml.*<html", "a web page", _AS_A_TABLE),
    (r"<\?xml\b|<(?:osm|gpx)\b", "an XML file", _AS_A_TABLE),
    (r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:', "a JSON file", Message("end_in_geojson")),
)
_BY_PART = (
    (r"xl/workbook\.bin", "a binary Excel workbook (.xlsb)", _AS_A_TABLE),
    (r"word/document\.xml", "a Word document", _AS_A_TABLE),
    (r"ppt/presentation\.xml", "a PowerPoint file", _AS_A_TABLE),
    (r"index/document\.iwa", "an Apple Numbers or Pages file", Message("export_as_table")),
    (r".*\.kml", "a KMZ file", Message("end_in_kmz")),
    (r"content\.xml", "an OpenDocument file that is not a spreadsheet", _AS_A_TABLE),
    (r".*", "a zip archive", _UNPACK),
)
_BY_STREAM = (
    ("EncryptedPackage", "a workbook locked with a password", Message("remove_password")),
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
        raise InputError.of("unreadable", path, reason=error.strerror) from error
    if start.startswith(_COMPOUND):
        found = [one for one in _BY_STREAM if f"{one[0]}\0".encode("utf-16-le") in start + rest]
        if not found:
            return ".xls"
        raise InputError.of("not_a_table", path.name, kind=found[0][1], fix=found[0][2])
    text = start.replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()
    named = [one[1:] for one in _BY_START if re.match(one[0], start, re.DOTALL)]
    named += [one[1:] for one in _BY_TEXT if re.match(one[0], text, re.DOTALL | re.IGNORECASE)]
    if named:
        raise InputError.of("not_a_table", path.name, kind=named[0][0], fix=named[0][1])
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
    _, name, fix = next(one for one in _BY_PART if any(re.fullmatch(one[0], part) for part in [*parts, ""]))
    raise InputError.of("not_a_table", path.name, kind=name, fix=fix)
