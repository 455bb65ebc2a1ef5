"""Hands a file's name to libraries that would otherwise misread it."""

import locale
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_CHANGING_LOCALE = threading.RLock()


def gdal_name(path: Path, inside: str = "") -> str:
    """For reading a file with pyogrio, or the file called `inside` in a zip.

    pyogrio reads a name as a web address and cuts it at `!` or `;`, unless it begins with `/vsi`.
    """
    name = path.absolute().as_posix()
    if inside or path.suffix.lower() == ".zip":
        # Braces mark where the archive's name ends, so they cannot be used round a name that has its own.
        archive = name if {*name} & {*"{}"} else f"{{{name}}}"
        return f"/vsizip/{archive}/{inside}".removesuffix("/")
    return f"/vsisubfile/0,{name}" if {*name} & {*"!;?\t\r\n"} or name.startswith("//") else name


@contextmanager
def opening_by_utf8_name() -> Iterator[None]:
    """For the moment in which osmium opens a file that was named by a `str`.

    It hands the name to the C library as UTF-8, which Windows reads in the local code page unless told.
    """
    if sys.platform != "win32":
        yield
        return
    with _CHANGING_LOCALE:
        usual = locale.setlocale(locale.LC_CTYPE)
        try:
            with suppress(locale.Error):  # before Windows 10 of 2018, on which plain names still work
                locale.setlocale(locale.LC_CTYPE, ".UTF-8")
            yield
        finally:
            locale.setlocale(locale.LC_CTYPE, usual)
