"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from pathlib import Path

from pipeline.errors import InputError
from pipeline.scenario.findings import Findings

# UTF-32 comes first, since its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_SAVE_AGAIN = 'save it again as UTF-8 text (in Excel, "CSV UTF-8")'


def read_text(path: Path, findings: Findings) -> str:
    """The file's text, with plain line ends and each accented letter in one form."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError.at(path, f"cannot be read ({error.strerror})", "check the path") from error
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError.at(path.name, "is a workbook or an archive, not text", _SAVE_AGAIN)

    try:
        text = data.decode(next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8"))
    except UnicodeDecodeError:
        text = _decode_windows(path, data, findings)
    if "\0" in text:
        raise InputError.at(path.name, "is not in a text encoding that can be recognised", _SAVE_AGAIN)
    text = re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "").removesuffix("\x1a"))
    return unicodedata.normalize("NFC", text)


def _decode_windows(path: Path, data: bytes, findings: Findings) -> str:
    mostly = data.decode("utf-8", errors="replace")
    strays = mostly.count("\ufffd")
    if sum(not letter.isascii() for letter in mostly) > 2 * strays:
        line = mostly[: mostly.index("\ufffd")].count("\n") + 1
        raise InputError.at(
            f"{path.name}, line {line}", "has a letter in another encoding than the rest", "type it again"
        )
    try:
        text = data.decode("cp1252")
    except UnicodeDecodeError as error:
        raise InputError.at(path.name, "is neither UTF-8 nor Windows-1252 text", _SAVE_AGAIN) from error
    word = next((word for word in re.split(r"[ \t\r\n,;]", text) if not word.isascii()), "")
    findings.warnings.append(
        f'{path.name} is not UTF-8, so it was read as Windows-1252. If "{word}" looks wrong, {_SAVE_AGAIN}.'
    )
    return text
