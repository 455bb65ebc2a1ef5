"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from pathlib import Path

from pipeline.errors import InputError
from pipeline.scenario.tables.findings import Findings

# UTF-32 comes first, since its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = {"Windows-1252": "cp1252", "Mac Roman": "mac_roman", "MS-DOS text": "cp437"}
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAVE_AGAIN = 'save it again as UTF-8 text (in Excel, "CSV UTF-8")'


def read_text(path: Path, findings: Findings) -> str:
    """The file's text, with plain line ends and each accented letter in one form."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError.at(path, f"cannot be read ({error.strerror})", "check the path") from error
    if data.startswith(_WORKBOOK_MARKS):
        problem = "is a workbook that is damaged, locked with a password, or in the old .xls format"
        raise InputError.at(path.name, problem, "save it again as .xlsx or CSV")

    try:
        text = data.decode(_unicode_form(data))
    except UnicodeDecodeError:
        text = _decode_code_page(path, data, findings)
    if "\0" in text:
        raise InputError.at(path.name, "is not in a text encoding that can be recognised", _SAVE_AGAIN)
    text = re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))
    return unicodedata.normalize("NFC", text)


def _unicode_form(data: bytes) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = (data[start:200:2].count(0) > len(data[:200]) / 4 for start in (0, 1))
    return marked or ("utf-8" if even == odd else "utf-16-be" if even else "utf-16-le")


def _oddness(text: str) -> int:
    """How many characters are unlikely where they stand in a name or an address."""
    inside_a_word = re.findall(r"(?<=[a-z])[^\0-\x7f\xdf-\xff\u2019](?=[a-z])|(?<=[a-z])[\xc0-\xde]", text)
    return len(inside_a_word) + len(
        re.findall("[^\0-\x7f\xa0\xb0\xba\xc0-\xff\u2013\u2014\u2018-\u201d]", text)
    )


def _decode_code_page(path: Path, data: bytes, findings: Findings) -> str:
    mostly = data.decode("utf-8", errors="replace")
    strays = mostly.count("\ufffd")
    if sum(not letter.isascii() for letter in mostly) > 2 * strays:
        line = mostly[: mostly.index("\ufffd")].count("\n") + 1
        raise InputError.at(
            f"{path.name}, line {line}", "has a letter in another encoding than the rest", "type it again"
        )
    # A few accents in a list of names are too little for a statistical detector, which then picks a far-off
    # script. So only the code pages that US spreadsheets save in are weighed.
    readings = {name: data.decode(codec, errors="replace") for name, codec in _CODE_PAGES.items()}
    name = min(readings, key=lambda one: ("\ufffd" in readings[one], _oddness(readings[one])))
    word = next((word for word in re.split(r"[ \t\r\n,;]", readings[name]) if not word.isascii()), "")
    findings.warnings.append(
        f'{path.name} is not UTF-8, so it was read as {name}. If "{word}" looks wrong, {_SAVE_AGAIN}.'
    )
    return readings[name]
