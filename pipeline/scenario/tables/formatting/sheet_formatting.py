"""What a workbook's sheet shows beyond its values. Rows and columns count from 0."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

Cell = tuple[int, int]


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def padded_width(number_format: str) -> int:
    """How many digits a format such as `00000` always shows. 0 for any other."""
    return len(number_format) if re.fullmatch("00+", number_format) else 0


class Merge(NamedTuple):
    top: int
    left: int
    bottom: int
    right: int

    def __str__(self) -> str:
        return f"{letters(self.left)}{self.top + 1}:{letters(self.right)}{self.bottom + 1}"


@dataclass
class Formatting:
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    struck_rows: set[int] = field(default_factory=set)  # those with any text struck through
    merges: list[Merge] = field(default_factory=list)
    widths: dict[Cell, int] = field(default_factory=dict)  # of numbers shown with leading zeros
    # Errors, and formulas that were never worked out. Neither must pass for a blank.
    texts: dict[Cell, str] = field(default_factory=dict)
    height: int = 0  # to the last cell that holds anything
    width: int = 0

    def note(self, row: int, column: int, *, struck: bool, width: int) -> None:
        """A cell that holds something."""
        if row >= self.height:
            self.height = row + 1
        if column >= self.width:
            self.width = column + 1
        if struck:
            self.struck_rows.add(row)
        if width:
            self.widths[row, column] = width

    def of_row(self, number: int) -> str:
        """In words, for the row of this number as a spreadsheet shows it."""
        kinds = (("hidden", self.hidden_rows), ("struck through", self.struck_rows))
        return " and ".join(word for word, rows in kinds if number - 1 in rows)
