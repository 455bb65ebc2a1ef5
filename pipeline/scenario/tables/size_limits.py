"""Limits on what is read, so that a wrong or swollen file is refused at once and not after an hour."""

import zipfile
from pathlib import Path

from pipeline.messages import InputError, Where

SCENARIO_MB = 5
TABLE_MB = 100
MATRIX_MB = 400
GIS_MB = 2000  # of which only a part is held at a time
SHAPES_MB = 300  # for a GIS file that is held whole
UNZIPPED_TIMES = 4  # a zipped file may hold this many times its own limit
MOST_ROWS = 1_000_000
MOST_CELLS = 20_000_000
MOST_SHEET_CELLS = 12_000_000  # in all of a workbook, where each takes more memory
LONGEST_LINE = 2_000_000


def check_size(path: Path, most_mb: int, unzipped_times: int = UNZIPPED_TIMES) -> int:
    """Gives the size in bytes, unzipped."""
    try:
        size, unzipped = path.stat().st_size, 0
        if size <= most_mb * 1e6 and zipfile.is_zipfile(path):
            with zipfile.ZipFile(path) as archive:
                unzipped = sum(entry.file_size for entry in archive.infolist())
    except OSError as error:
        raise InputError.of("unreadable", path, reason=error.strerror) from error
    except zipfile.BadZipFile as error:
        raise InputError.of("damaged_archive", path.name) from error
    for zipped, found, limit in ((False, size, most_mb), (True, unzipped, most_mb * unzipped_times)):
        if found > limit * 1e6:
            raise InputError.of("file_too_large", path.name, zipped=zipped, mb=found / 1e6, most=limit)
    return max(size, unzipped)


def check_count(place: Where, number: int, most: int, noun: str) -> None:
    if number > most:
        raise InputError.of("too_many", place, things=noun, most=most)
