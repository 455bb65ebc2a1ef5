"""The marks in an .xls workbook, which the library that reads its values leaves out.

The layouts are those of Microsoft's [MS-CFB] and [MS-XLS].
"""

from collections.abc import Iterator, Sequence
from struct import unpack_from

from pipeline.scenario.tables.formatting.sheet_formatting import Formatting, Merge, padded_width

_END, _FONT, _COLUMN, _SHEET, _STYLE, _MERGES, _ROW, _FORMAT = 0xA, 0x31, 0x7D, 0x85, 0xE0, 0xE5, 0x208, 0x41E
_FORMULA, _NUMBERS, _FLAG_OR_ERROR = 0x6, 0xBD, 0x205
_VALUES = (_FORMULA, _FLAG_OR_ERROR, 0xFD, 0x203, 0x204, 0x27E)
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_SMALL_STREAM, _SMALL_SECTOR = 4096, 64


def xls_formatting(content: bytes) -> dict[str, Formatting]:
    """By the sheet's title. Files from before Excel 97 give none."""
    stream = _workbook_stream(content)
    fonts, codes, styles, starts = list[bool](), dict[int, str](), list[tuple[int, int]](), dict[str, int]()
    for kind, data in _records(stream, 0):
        if kind == _FONT:
            fonts += [bool(data[2] & 8)] * (2 if len(fonts) == 3 else 1)  # no font has the number 4
        elif kind == _FORMAT:
            codes[unpack_from("<H", data)[0]] = _text(data[4:])
        elif kind == _STYLE:
            styles.append(unpack_from("<2H", data))
        elif kind == _SHEET:
            starts[_text(data[7:])] = unpack_from("<I", data)[0]
    looks = {
        number: (any(fonts[font : font + 1]), padded_width(codes.get(code, "")))
        for number, (font, code) in enumerate(styles)
    }
    return {title: _sheet(stream, start, looks) for title, start in starts.items()}


def _text(data: bytes) -> str:
    return data[1:].decode("utf-16-le" if data[0] & 1 else "latin-1", errors="replace")


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<2H", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _sheet(stream: bytes, start: int, looks: dict[int, tuple[bool, int]]) -> Formatting:
    formatting = Formatting()
    for kind, data in _records(stream, start):
        if kind == _ROW and data[12] & 0x20:
            formatting.hidden_rows.add(unpack_from("<H", data)[0])
        elif kind == _COLUMN and data[8] & 1:
            first, last = unpack_from("<2H", data)
            formatting.hidden_columns.update(range(first, last + 1))
        elif kind == _MERGES:
            ranges = (unpack_from("<4H", data, at) for at in range(2, len(data) - 7, 8))
            formatting.merges += [Merge(top, left, bottom, right) for top, bottom, left, right in ranges]
        elif kind in _VALUES or kind == _NUMBERS:
            row, column = unpack_from("<2H", data)
            for step, at in enumerate(range(4, len(data) - 2, 6) if kind == _NUMBERS else [4]):
                struck, width = looks.get(unpack_from("<H", data, at)[0], (False, 0))
                formatting.note(row, column + step, struck=struck, width=width)
            if kind == _FLAG_OR_ERROR and data[7]:
                formatting.texts[row, column] = _ERRORS.get(data[6], "#N/A")
            elif kind == _FORMULA and data[6] == 2 and data[12:14] == b"\xff\xff":
                formatting.texts[row, column] = _ERRORS.get(data[8], "#N/A")
    return formatting


def _workbook_stream(content: bytes) -> bytes:
    """The file is a small file system, whose streams are chains of sectors."""
    size = 1 << unpack_from("<H", content, 30)[0]
    sectors = content[size:]
    directory, small_table, more = (unpack_from("<I", content, at)[0] for at in (48, 60, 68))
    parts = list(_numbers(content[76:512]))
    while more * size < len(sectors) and len(parts) * size < len(sectors):
        *listed, more = _numbers(sectors[more * size : (more + 1) * size])
        parts += listed
    table = _numbers(b"".join(sectors[part * size : (part + 1) * size] for part in parts))
    entries = _chain(sectors, size, table, directory)
    for at in range(0, len(entries), 128):
        if entries[at : at + 18].lower() == "workbook\0".encode("utf-16-le"):
            first, length = unpack_from("<2I", entries, at + 116)
            if length >= _SMALL_STREAM:
                return _chain(sectors, size, table, first)
            small = _chain(sectors, size, table, unpack_from("<I", entries, 116)[0])
            return _chain(small, _SMALL_SECTOR, _numbers(_chain(sectors, size, table, small_table)), first)
    return b""


def _numbers(data: bytes) -> tuple[int, ...]:
    return unpack_from(f"<{len(data) // 4}I", data)


def _chain(sectors: bytes, size: int, table: Sequence[int], at: int) -> bytes:
    found: dict[int, bytes] = {}
    while at < len(table) and at not in found:
        found[at], at = sectors[at * size : (at + 1) * size], table[at]
    return b"".join(found.values())
