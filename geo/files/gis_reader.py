"""Reads one layer of a GIS file into degrees."""

import json
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyogrio import list_layers, read_info
from pyogrio.errors import DataLayerError, DataSourceError
from pyproj.exceptions import ProjError
from shapely.errors import ShapelyError

from geo.exceptions import GeoError
from geo.files.gdal_osmium_paths import gdal_name
from geo.files.kml_reader import read_kml

UNREAD_SHAPES = "unread_shapes"  # in a frame's attrs: how many of the file's shapes GDAL dropped
KML_ENDINGS = (".kml", ".kmz")


def read_layer(path: Path, what: str, *, prefer: str = "", **options: Any) -> gpd.GeoDataFrame:
    """The file's one layer with shapes, or its one layer whose kind of shape has `prefer` in its name.

    `options` are pyogrio's, for reading only a part.
    """
    if path.suffix.lower() in KML_ENDINGS:
        if options:
            raise GeoError("kml_in_part", what=what)
        frame = in_degrees(read_kml(path))
        wanted = frame.geom_type.str.contains(prefer, na=not prefer)
        return frame[wanted] if wanted.any() else frame
    layers = layers_in(path)
    chosen = [layer for layer in layers if prefer in layer.shape] or layers
    if len(chosen) != 1:
        raise GeoError("several_layers", layers=[layer.name for layer in chosen], what=what)
    return chosen[0].read(**options)


class Layer(NamedTuple):
    path: Path
    source: str | bytes  # as GDAL names it, or GeoJSON that had to be put into UTF-8
    name: str
    shape: str

    @property
    def _key(self) -> str | int:
        """A file in memory gets a new name each time it is opened."""
        return 0 if isinstance(self.source, bytes) else self.name

    def read(self, **options: Any) -> gpd.GeoDataFrame:
        with _plain_errors():
            frame = gpd.read_file(self.source, layer=self._key, **options)
        listed = [] if options else _features_listed(self)
        if len(frame) < len(listed):
            raise GeoError("not_a_feature")
        if options.get("ignore_geometry"):
            return frame
        frame = in_degrees(frame)
        frame.attrs[UNREAD_SHAPES] = max(0, listed.count(True) - int((~frame.geometry.isna()).sum()))
        return frame

    def headings(self) -> list[str]:
        with _plain_errors():
            return list(read_info(self.source, layer=self._key)["fields"])

    def size(self) -> tuple[int, int]:
        """How many features and fields it has."""
        with _plain_errors():
            about = read_info(self.source, layer=self._key, force_feature_count=True)
        return about["features"], len(about["fields"])


def in_degrees(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    if frame.crs is None:
        raise GeoError("no_crs")
    with _plain_errors():
        frame = frame.to_crs(4326)
        if (np.abs(frame.total_bounds) > [360, 90, 360, 90]).any():
            raise GeoError("not_degrees")
    return frame.set_geometry(frame.force_2d().make_valid(method="structure", keep_collapsed=False))


def layers_in(path: Path, decode: Callable[[], str] | None = None) -> list[Layer]:
    """Those with shapes. In a zip file they may be in folders.

    `decode` gives the text of a GeoJSON file that is in no form of Unicode.
    """
    sources: Sequence[str | bytes] = [gdal_name(path)]
    with _plain_errors():
        if path.suffix.lower().endswith("json"):
            sources = [_as_utf8(path.read_bytes(), decode) or gdal_name(path)]
        if path.suffix.lower() == ".zip":
            with zipfile.ZipFile(path) as archive:
                names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
            inside = [name for name in names if name.lower().endswith((".shp", ".gpkg", ".geojson"))]
            inside += sorted({found[0] for name in names if (found := re.match(r"(?i).*\.gdb(?=/)", name))})
            if not inside and not any(name.endswith(".gdbtable") for name in names):
                raise GeoError("zip_without_layer", names=names[:3])
            sources = [gdal_name(path, name) for name in inside] or sources
        return [Layer(path, one, name, shape) for one in sources for name, shape in list_layers(one) if shape]


def _as_utf8(data: bytes, decode: Callable[[], str] | None) -> bytes | None:
    """None if it is that already."""
    form = json.detect_encoding(data)
    try:
        text = data.decode(form)
    except UnicodeDecodeError:
        if decode is None:
            raise
        return decode().encode()
    return None if form.startswith("utf-8") else text.encode()


@contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        # GDAL's asides are not for users; what matters is checked here.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            yield
    except (
        DataSourceError,
        DataLayerError,
        ShapelyError,
        ProjError,
        ValueError,
        zipfile.BadZipFile,
    ) as error:
        raise GeoError("bad_gis_file", reason=str(error)) from error


def _features_listed(layer: Layer) -> list[object]:
    """Whether each entry of a GeoJSON file means to have a shape. GDAL drops malformed ones silently."""
    if not layer.path.suffix.lower().endswith("json"):
        return []

    def outline(found: dict[str, object]) -> object:
        """Each shape is dropped as it is read, or they would take ten times the file's size."""
        return found.get("features", bool(found.get("geometry") or found.get("coordinates")))

    content = layer.source if isinstance(layer.source, bytes) else layer.path.read_bytes()
    try:
        listed = json.loads(content, object_hook=outline)
    except ValueError:
        return []
    return listed if isinstance(listed, list) else []


def attributes(frame: gpd.GeoDataFrame) -> list[str]:
    return [column for column in frame.columns if column != frame.geometry.name]


def find_column(columns: Sequence[str], chosen: str | None, usual: Sequence[str], key: str) -> str | None:
    """The column that the scenario's `key` chose, or else the first of the usual ones, in any case."""
    spelled = {column.strip().casefold(): column for column in columns}
    if chosen is None:
        return next((spelled[name] for name in usual if name in spelled), None)
    if chosen.casefold() not in spelled:
        raise GeoError("no_such_attribute", heading=chosen, key=key, headings=columns)
    return chosen if chosen in columns else spelled[chosen.casefold()]


def texts(column: "pd.Series[str]") -> list[str]:
    """Cells as text. A whole number that was stored as a float loses its `.0`."""
    values: list[object] = [*column.astype(object).where(column.notna(), "")]
    return [str(int(v) if isinstance(v, float) and v.is_integer() else v).strip() for v in values]


def read_shapes(path: Path, what: str) -> list[tuple[str, shapely.Geometry]]:
    """Each feature's name, or its number, and its shape."""
    frame = read_layer(path, what)
    if len(blank := np.flatnonzero(frame.geometry.isna() | frame.is_empty)):
        raise GeoError("no_shape", feature=blank[0] + 1)
    column = find_column(attributes(frame), None, ("name", "title", "label", "description", "id"), "")
    names = texts(frame[column]) if column else [""] * len(frame)
    return [
        (f'"{name}"' if name else f"feature {number}", shape)
        for number, (name, shape) in enumerate(zip(names, frame.geometry, strict=True), start=1)
    ]
