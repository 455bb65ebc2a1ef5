"""CSV and JSON files."""

import csv
import io
import json
import re
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

# A spreadsheet would run such a cell as a formula. Apostrophes already in front are guarded too, so that
# a reader can always take exactly one off.
_FORMULA = re.compile(r"'*[=+\-@]")
_EXACT = 10  # decimals, of which zeros after the third are dropped
_FINER = ("latitude", "longitude", "stockout_probability", "shortage_probability")


def write_csv(path: Path, table: pd.DataFrame) -> None:
    """Missing values are blank, and fractions have three decimals, or more for degrees, chances and rates."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    decimals = [7 if position and name in _FINER else 3 for position, name in enumerate(table.columns)]
    if "rate_per_hour" in table.columns[1:]:
        decimals[list(table.columns).index("rate_per_hour")] = _EXACT
    writer.writerow(_cell(name, 0) for name in table.columns)
    for row in table.itertuples(index=False, name=None):
        writer.writerow(map(_cell, row, decimals))
    # Excel needs the byte-order mark to read accents, and some programs trip on it, so it is there only
    # when it is needed.
    path.write_bytes(text.getvalue().encode("ascii" if text.getvalue().isascii() else "utf-8-sig"))


def _cell(value: object, decimals: int) -> str:
    if isinstance(value, float):
        text = "" if value != value else f"{value:z.{decimals}f}"
        return re.sub(r"(\.\d{3}\d*?)0+$", r"\1", text) if decimals == _EXACT else text
    if isinstance(value, str):
        return f"'{value}" if _FORMULA.match(value) else value
    if isinstance(value, bool):
        return str(value).lower()
    return "" if value is None or value is pd.NA else str(value)


def write_json(path: Path, content: Mapping[str, object]) -> None:
    path.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")
