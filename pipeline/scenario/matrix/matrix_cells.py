"""Gathers a matrix's cells one at a time, since its text may be too large to hold."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from pipeline.messages import Findings, Message
from pipeline.scenario.tables.number_parsing import NumberStyle, Stored, readings
from pipeline.scenario.tables.rows import Row, Sheet
from pipeline.scenario.time.clock import LONGEST_MINUTES, elapsed_minutes, parse_duration

_FAULTS_SHOWN = 50


class MatrixCells:
    def __init__(self, sheet: Sheet, ids: Sequence[str], findings: Findings, unit_minutes: float = 1) -> None:
        self._sheet, self._ids, self._findings, self._unit = sheet, ids, findings, unit_minutes
        self.values = np.full((len(ids), len(ids)), np.nan)
        # Cells such as 1,200 wait for the rest to show the decimal mark, under the code of their own.
        self._marks = np.zeros(self.values.shape, np.uint8)
        self._first_unsure: tuple[Row, int, int, str] | None = None
        self._marks_shown: set[str] = set()
        self._bad = 0
        self._read = lru_cache(200_000, typed=True)(self._reading)

    def put(self, row: Row, origin: int, destination: int, text: str) -> None:
        value, mark = self._read(text)
        if isinstance(value, Message):
            if origin != destination:
                self.refuse(row, origin, destination, text, value)
            return
        self.values[origin, destination] = value
        if mark:
            self._marks[origin, destination] = ord(mark)
            self._first_unsure = self._first_unsure or (row, origin, destination, text)

    def refuse(self, row: Row, origin: int, destination: int, text: str, fix: Message) -> None:
        self._bad += 1
        if self._bad <= _FAULTS_SHOWN:
            ends = {"origin": self._ids[origin], "destination": self._ids[destination]}
            self._findings.add("bad_matrix_cell", self._sheet.at(row), **ends, text=text, fix=fix)

    def minutes(self) -> NDArray[np.float64]:
        """Cells at fault are NaN. A site needs no time to itself."""
        style = NumberStyle.shown_by(self._marks_shown, self._sheet.separator)
        if style.decimal:
            self.values[(self._marks > 0) & (self._marks != ord(style.decimal))] *= 1000
        elif self._first_unsure:
            try:
                style.read(self._first_unsure[3], example="")
            except ValueError as error:
                self.refuse(*self._first_unsure, Message("likewise_cells", fix=error.args[0]))
        if self._bad > _FAULTS_SHOWN:
            self._findings.add("more_matrix_cells", self._sheet.place, cells=self._bad - _FAULTS_SHOWN)
        np.fill_diagonal(self.values, np.nan_to_num(self.values.diagonal()))
        return self.values

    def _reading(self, text: str) -> tuple[float | Message, str]:
        """The minutes, or how to fix the cell; and its mark, if that may part thousands."""
        found = {".": float(text)} if isinstance(text, Stored) else readings(text)
        if len(found) == 1 and not isinstance(text, Stored):
            self._marks_shown.update(found)
        # 0:25 could be minutes and seconds, so it is not read.
        if not found and (text.count(":") == 2 or parse_duration(text) is not None):
            minutes = elapsed_minutes(text)
            if minutes is not None:
                return minutes, ""
        try:
            value = min(found.values()) if found else NumberStyle(".").read(text, example="12.5")
        except ValueError as error:
            return error.args[0], ""
        if value < 0:
            return Message("negative_minutes"), ""
        if value * self._unit > LONGEST_MINUTES:
            return Message("code_for_no_route"), ""
        unsure = len(set(found.values())) > 1
        return value * self._unit, min(found, key=found.__getitem__) if unsure else ""
