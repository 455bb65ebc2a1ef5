"""Reads the placemarks of a KML or KMZ file.

GDAL would make each folder a layer, and Google My Maps spreads one list over several.
"""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

import geopandas as gpd
import shapely
from shapely.errors import ShapelyError

from geo.exceptions import GeoError


def read_kml(path: Path) -> gpd.GeoDataFrame:
    """A placemark that has only an address has no shape."""
    try:
        root = fromstring(_content(path).lstrip())
        found = [(_fields(one, folder), _shape(one)) for one, folder in _placemarks(root, "")]
    except (ParseError, ValueError, LookupError, ShapelyError, RecursionError, zipfile.BadZipFile) as error:
        raise GeoError("bad_kml", reason=str(error)) from error
    if not found and root.find(".//{*}NetworkLink") is not None:
        raise GeoError("kml_link")
    if not found:
        raise GeoError("empty_kml")
    return gpd.GeoDataFrame([fields for fields, _ in found], geometry=[shape for _, shape in found], crs=4326)


def _content(path: Path) -> bytes:
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        names = [one for one in archive.namelist() if one.lower().endswith(".kml") and "__MACOSX" not in one]
        if len(names) != 1:
            raise GeoError("several_kml", files=len(names))
        return archive.read(names[0])


def _placemarks(parent: Element, folder: str) -> Iterator[tuple[Element, str]]:
    for child in parent:
        tag = child.tag.rpartition("}")[2]
        if tag == "Placemark":
            yield child, folder
        elif tag in ("Folder", "Document"):
            yield from _placemarks(child, child.findtext("{*}name", "") if tag == "Folder" else folder)


def _fields(placemark: Element, folder: str) -> dict[str, str]:
    own = {one.get("name", ""): one.findtext("{*}value", "") for one in placemark.iterfind(".//{*}Data")}
    own |= {one.get("name", ""): one.text or "" for one in placemark.iterfind(".//{*}SimpleData")}
    usual = {tag: placemark.findtext(f"{{*}}{tag}", "") for tag in ("name", "address", "description")}
    # My Maps repeats the fields in the description.
    if own and usual["description"].lstrip().startswith(tuple(f"{name}:" for name in own)):
        del usual["description"]
    taken = {name.casefold() for name in own}
    fields = {tag: text for tag, text in (usual | {"folder": folder}).items() if text and tag not in taken}
    return {name: text.strip() for name, text in (fields | own).items() if name not in ("", "geometry")}


def _points(element: Element) -> list[tuple[float, float]]:
    text = re.sub(r"\s*,\s*", ",", element.findtext(".//{*}coordinates", ""))
    return [(float(parts[0]), float(parts[1])) for parts in (one.split(",") for one in text.split())]


def _shape(placemark: Element) -> shapely.Geometry | None:
    """Of a polygon and the point that labels it, the polygon."""
    polygons = [
        shapely.Polygon(_points(outer), list(map(_points, one.iterfind("{*}innerBoundaryIs/{*}LinearRing"))))
        for one in placemark.iterfind(".//{*}Polygon")
        for outer in one.iterfind("{*}outerBoundaryIs")
    ]
    lines = [shapely.LineString(_points(one)) for one in placemark.iterfind(".//{*}LineString")]
    points = [shapely.Point(point) for one in placemark.iterfind(".//{*}Point") for point in _points(one)]
    if polygons and lines:
        return shapely.GeometryCollection([*polygons, *lines])
    if polygons[1:] or lines[1:]:
        return shapely.MultiPolygon(polygons) if polygons else shapely.MultiLineString(lines)
    return next(iter([*polygons, *lines]), shapely.union_all(points) if points else None)
