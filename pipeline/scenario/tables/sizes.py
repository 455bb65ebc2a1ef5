"""Limits on what is read, so that a wrong or swollen file is refused at once and not after an hour."""

import zipfile
from pathlib import Path

from pipeline.errors import InputError

TABLE_MB = 100
MATRIX_MB = 2000
GIS_MB = 2000
UNZIPPED_TIMES = 4  # a zipped file may hold this many times its own limit
MOST_ROWS = 1_000_000
MOST_SITES = 20_000

_MEND = "check that it is the right file, and keep only the part for your area"


def check_size(path: Path, most_mb: int) -> None:
    try:
        size, unzipped = path.stat().st_size, 0
        if size <= most_mb * 1e6 and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                unzipped = sum(entry.file_size for entry in archive.infolist())
    except OSError as error:
        raise InputError.at(path, f"cannot be read ({error.strerror})", "check the path") from error
    except zipfile.BadZipFile as error:
        raise InputError.at(path.name, "is a damaged archive", "save or download it again") from error
    for verb, found, limit in (("is", size, most_mb), ("unzips to", unzipped, most_mb * UNZIPPED_TIMES)):
        if found > limit * 1e6:
            raise InputError.at(
                path.name, f"{verb} {found / 1e6:,.0f} MB, and the limit is {limit:,} MB", _MEND
            )


def check_count(place: str, number: int, most: int, noun: str) -> None:
    if number > most:
        raise InputError.at(place, f"has more {noun} than the limit of {most:,}", _MEND)
