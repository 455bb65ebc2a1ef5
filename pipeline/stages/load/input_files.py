"""Stage 0: the scenario. A list of places may be a GIS file, which is opened here."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.errors import InputError
from pipeline.scenario.loading import read_scenario
from pipeline.scenario.model import Scenario
from pipeline.scenario.schema import GIS_ENDINGS
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.sheets import Row, Sheet, as_text, read_sheets
from pipeline.scenario.tables.sizes import GIS_MB, MOST_ROWS, check_count, check_size
from pipeline.stages.load.geo_errors import reading

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_DEGREES = ("latitude", "longitude")
_ELSEWHERE_DEGREES = 0.005


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read and check a scenario file and the tables it names.

    Raises a `PodrouteError` that lists every fault found, each with its place and its mend.
    """
    return read_scenario(Path(path), read_places)


def is_gis(path: Path) -> bool:
    return path.name.lower().endswith(GIS_ENDINGS)


def read_places(path: Path, findings: Findings) -> list[Sheet]:
    """A table's sheets, or a GIS file's layers with a point of each shape as its latitude and longitude."""
    if not is_gis(path):
        return read_sheets(path, findings)
    from geo.layers import layers_in

    check_size(path, GIS_MB)
    with reading(path):
        frames = [(layer.name, layer.read()) for layer in layers_in(path)]
    if not frames:
        raise InputError.at(path.name, "has no layer with shapes", "export the points or polygons again")
    return [
        _as_sheet(f'{path.name}, layer "{name}"' if frames[1:] else path.name, name, frame, findings)
        for name, frame in frames
    ]


def _as_sheet(place: str, name: str, frame: "GeoDataFrame", findings: Findings) -> Sheet:
    import pandas as pd

    check_count(place, len(frame), MOST_ROWS, "features")
    points = frame.representative_point()
    table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    for column, axis in zip(_DEGREES, (points.y, points.x), strict=True):
        degrees = axis.round(7)
        for own in [heading for heading in map(str, table) if heading.casefold() == column]:
            given = pd.to_numeric(table.pop(own), errors="coerce")
            if differing := int(((given - degrees).abs() > _ELSEWHERE_DEGREES).sum()):
                findings.warnings.append(
                    f'{place}: "{own}" disagrees with the shape in {differing:,} features. The shapes are '
                    "used."
                )
            degrees = degrees.fillna(given)
        table[column] = degrees
    values = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    rows = [Row(number, list(map(as_text, cells))) for number, cells in enumerate([list(table), *values])]
    return Sheet(place, rows, name, unit="feature")
