"""Stage 0: the scenario. A list of places may be a GIS file, which is opened here."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from pipeline.messages import Findings, InputError, Place
from pipeline.scenario.loader import read_scenario
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.schema import GIS_ENDINGS, check_gis_size
from pipeline.scenario.tables.rows import Row, Sheet, as_text
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.scenario.tables.size_limits import MOST_CELLS, MOST_ROWS, check_count
from pipeline.scenario.tables.text_decoding import read_text
from pipeline.stages.load.geo_errors import reading

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

    from geo.files.gis_reader import Layer

_DEGREES = ("latitude", "longitude")
_ELSEWHERE_DEGREES = 0.005
_BYTES_AT_A_TIME = 100_000_000
_CELLS_AT_A_TIME = 2_000_000


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read and check a scenario file and the tables it names.

    Raises a `PodrouteError` that lists every fault found, each with its place and its fix.
    """
    return read_scenario(Path(path), read_places).with_enough_supply()


def is_gis(path: Path) -> bool:
    return path.name.lower().endswith(GIS_ENDINGS)


def read_places(path: Path, findings: Findings) -> list[Sheet]:
    """A table's sheets, or a GIS file's layers with a point of each shape as its latitude and longitude."""
    if not is_gis(path):
        return read_sheets(path, findings)
    from geo.files.gis_reader import KML_ENDINGS, in_degrees, layers_in
    from geo.files.kml_reader import read_kml

    size = check_gis_size(path, whole=False)
    with reading(path):
        if path.suffix.lower() in KML_ENDINGS:
            frame = _without_lines(path, in_degrees(read_kml(path)), findings)
            return [_as_sheet(Place(path.name), path.stem, [frame], findings)]
        found = [(one, *one.size()) for one in layers_in(path, lambda: read_text(path, findings))]
        if not found:
            raise InputError.of("no_gis_layer", path.name)
        found = [one for one in found if one[1]] or found[:1]
        check_count(path.name, sum(features for _, features, _ in found), MOST_ROWS, "features")
        check_count(path.name, sum(features * fields for _, features, fields in found), MOST_CELLS, "cells")
        return [
            _as_sheet(
                Place(path.name, layer.name if found[1:] else ""),
                layer.name,
                _in_parts(
                    layer, features, max(size // _BYTES_AT_A_TIME, features * fields // _CELLS_AT_A_TIME)
                ),
                findings,
            )
            for layer, features, fields in found
        ]


def _without_lines(path: Path, frame: "GeoDataFrame", findings: Findings) -> "GeoDataFrame":
    """A map that was drawn by hand often has routes among its places."""
    lines = frame.geom_type.str.contains("Line", na=False)
    if lines.any():
        findings.add("lines_skipped", path.name, lines=int(lines.sum()))
    return frame[~lines]


def _in_parts(layer: "Layer", features: int, cuts: int) -> Iterator["GeoDataFrame"]:
    """Only a point of each shape is kept, so a large layer need not be held whole."""
    if not cuts or layer.path.suffix.lower().endswith("json"):
        yield layer.read()
        return
    step = features // (cuts + 1) + 1
    for start in range(0, features, step):
        yield layer.read(skip_features=start, max_features=step)


def _as_sheet(place: Place, name: str, parts: Iterable["GeoDataFrame"], findings: Findings) -> Sheet:
    import pandas as pd

    from geo.files.gis_reader import UNREAD_SHAPES

    place, rows, differing = place._replace(unit="feature"), list[Row](), dict[str, int]()
    for frame in parts:
        if unread := frame.attrs.get(UNREAD_SHAPES):
            findings.add("unread_shapes", place, features=unread)
        points = frame.representative_point()
        table = pd.DataFrame(frame.drop(columns=frame.geometry.name))
        for column, axis in zip(_DEGREES, (points.y, points.x), strict=True):
            degrees = axis.round(7)
            for own in [heading for heading in map(str, table) if heading.casefold() == column]:
                given = pd.to_numeric(table.pop(own), errors="coerce")
                differing[own] = differing.get(own, 0) + int(
                    ((given - degrees).abs() > _ELSEWHERE_DEGREES).sum()
                )
                degrees = degrees.fillna(given)
            table[column] = degrees
        values = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        lines = values if rows else [list(table), *values]
        rows += [
            Row(number, list(map(as_text, cells))) for number, cells in enumerate(lines, start=len(rows))
        ]
    for own in filter(differing.get, differing):
        findings.add("shapes_disagree", place, heading=own, features=differing[own])
    return Sheet(place, rows, name)
