"""The one place where a user's file becomes text."""

import codecs
import re
import unicodedata
from itertools import islice
from pathlib import Path

from pipeline.messages import Findings, InputError, Place
from pipeline.scenario.tables.code_pages import likeliest_code_page

# UTF-32 comes first, since its mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, findings: Findings) -> str:
    """The file's text, with plain line ends and each accented letter in one form."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError.of("unreadable", path, reason=error.strerror) from error
    try:
        text = data.decode(_unicode_form(data))
    except UnicodeDecodeError:
        text = _decode_code_page(path, data, findings)
    del data
    if "\0" in text:
        raise InputError.of("unknown_encoding", path.name)
    text = text.replace("\ufeff", "").removesuffix("\x1a")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    return unicodedata.normalize("NFC", text)


def _unicode_form(data: bytes) -> str:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    even, odd = (data[start:200:2].count(0) > len(data[:200]) / 4 for start in (0, 1))
    return marked or ("utf-8" if even == odd else "utf-16-be" if even else "utf-16-le")


def _decode_code_page(path: Path, data: bytes, findings: Findings) -> str:
    # Only the words beyond ASCII tell one encoding from another.
    words = (found[0] for found in re.finditer(rb"[A-Za-z]{0,20}[\x80-\xff][^\r\n,;\t]{0,200}", data))
    sample = b"\n".join(islice(words, 2000))
    mostly = sample.decode("utf-8", errors="replace")
    if sum(not letter.isascii() for letter in mostly) > 2 * mostly.count("\ufffd"):
        line = data.decode("utf-8", errors="replace").partition("\ufffd")[0].count("\n") + 1
        raise InputError.of("mixed_encodings", Place(path.name, row=line, unit="line"))
    name, codec = likeliest_code_page(sample)
    word = next(
        (word for word in sample.decode(codec, errors="replace").split(" ") if not word.isascii()), ""
    )
    findings.add("code_page_guessed", file=path.name, code_page=name, word=word.partition("\n")[0])
    return data.decode(codec, errors="replace")
