"""Where in the input a message points."""

from typing import NamedTuple


class Place(NamedTuple):
    source: str = ""  # a file, an option or a server
    sheet: str = ""
    row: int = 0
    unit: str = "row"  # or a line, or a feature of a GIS layer
    key: tuple[str | int, ...] = ()  # in the scenario: ("supply", "waves", 0)


Where = Place | object  # or else a source alone, such as a path
