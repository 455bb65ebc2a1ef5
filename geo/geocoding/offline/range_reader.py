"""Reads address ranges: TIGER's ADDRFEAT and EDGES, or an agency's centerlines."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geo.exceptions import GeoError
from geo.files.gis_reader import KML_ENDINGS, attributes, layers_in, read_layer, texts
from geo.geocoding.offline.gazetteer import PointTable
from geo.geocoding.offline.house_numbers import is_hyphenated, rank
from geo.geocoding.offline.range_columns import NAME_PARTS, find_columns, what_is_missing
from geo.geodesy import Flags, Floats, Ints
from geo.name_normalization import normalize

_NUMBER = re.compile(r"\d{1,7}(?:-\d{1,4})?")
_NO_NUMBER = re.compile(r"0*|-\d+")
_NO_TEXT = ("<null>", "null", "none", "n/a", "nan", "unincorporated", "county")
_EITHER = -1


@dataclass(frozen=True, eq=False)
class RangeFile:
    """Named lines, and the sides of them that have numbers."""

    points: Floats
    first: Ints  # by line, and one more
    names: PointTable  # by line, at its middle: name
    sides: PointTable  # at its line's middle: first number, last number, town, ZIP
    line: Ints  # by side
    on_left: Flags
    ranks: Ints  # by side: those of its first and last numbers
    parity: Ints  # by side: 0, 1, or -1 for both
    unread: Ints  # one figure: the ranges with no name, no line, or ends that are not numbers


def read_ranges(path: Path, chosen: Mapping[str, str]) -> RangeFile:
    """`chosen` has the headings that the scenario gave."""
    lines, names = list[shapely.Geometry](), list[str]()
    sides, figures, unread = list[tuple[str, ...]](), list[tuple[int, ...]](), 0
    for frame, columns in _layers(path, chosen):
        cells = {column: _cells(frame, heading) for column, heading in columns.items()}
        shapes = shapely.line_merge(frame.geometry.to_numpy(), directed=True)
        drawn = shapely.length(shapes) > 0
        for row, name in enumerate(_names(cells)):
            cell = {column: values[row] for column, values in cells.items()}
            # EDGES names its rivers and railways too.
            if cell.get("is_road") == "N":
                continue
            usable = bool(name and drawn[row])
            for side in ("left", "right"):
                ends = [re.sub(r",|\.0+$", "", cell.get(f"{side}_{end}", "")) for end in ("from", "to")]
                if all(map(_NO_NUMBER.fullmatch, ends)):
                    continue
                ends = [cell.get(f"{side}_prefix", "") + end for end in _both_ends(*ends)]
                numbers = all(map(_NUMBER.fullmatch, ends)) and len({*map(is_hyphenated, ends)}) == 1
                if not (usable and numbers):
                    unread += 1
                    continue
                start, end = (rank(one) or 0 for one in ends)
                mixed = (start - end) % 2 or cell.get(f"{side}_parity", "").upper() in ("B", "BOTH")
                figures.append((len(lines), side == "left", start, end, _EITHER if mixed else start % 2))
                sides.append((*ends, _town(cell.get(f"{side}_town", "")), _zip(cell.get(f"{side}_zip", ""))))
            if usable:
                lines.append(shapes[row])
                names.append(name)
    if not sides:
        raise GeoError("no_ranges")
    points, owner = shapely.get_coordinates(lines, return_index=True)
    first, table = np.searchsorted(owner, np.arange(len(lines) + 1)), np.array(figures, np.int64)
    middles = ((points[first[:-1]] + points[first[1:] - 1]) / 2).tolist()
    return RangeFile(
        points=points,
        first=first,
        names=PointTable.of([(point, [name]) for point, name in zip(middles, names, strict=True)], 1),
        sides=PointTable.of([(middles[one[0]], side) for one, side in zip(figures, sides, strict=True)], 4),
        line=table[:, 0],
        on_left=table[:, 1].astype(bool),
        ranks=table[:, 2:4],
        parity=table[:, 4],
        unread=np.array([unread]),
    )


def _layers(path: Path, chosen: Mapping[str, str]) -> Iterator[tuple[gpd.GeoDataFrame, dict[str, str]]]:
    """Every layer of lines that has the columns, since a 911 database holds other layers too."""
    if path.suffix.lower() in KML_ENDINGS:
        frame = read_layer(path, "the centerlines", prefer="Line")
        columns = find_columns(attributes(frame), chosen)
        if error := what_is_missing(attributes(frame), columns, chosen):
            raise error
        yield frame, columns
        return
    layers = [one for one in layers_in(path) if not re.search("Point|Polygon", one.shape)]
    if not layers:
        raise GeoError("no_lines")
    headings = [layer.headings() for layer in layers]
    found = [find_columns(some, chosen) for some in headings]
    errors = [what_is_missing(some, columns, chosen) for some, columns in zip(headings, found, strict=True)]
    if all(errors) and (likeliest := errors[found.index(max(found, key=len))]):
        raise likeliest
    for layer, columns, error in zip(layers, found, errors, strict=True):
        if not error:
            yield layer.read(columns=sorted({*columns.values()})), columns


def _cells(frame: gpd.GeoDataFrame, heading: str) -> list[str]:
    return ["" if text.casefold() in _NO_TEXT else text for text in texts(frame[heading])]


def _names(cells: Mapping[str, Sequence[str]]) -> list[str]:
    """Joined from their parts, unless the street column has them whole already."""
    typed = [pair for pair in zip(cells["street"], cells.get("type_after", ()), strict=False) if all(pair)]
    whole = sum(normalize(kind) in normalize(name).split()[1:] for name, kind in typed)
    if 2 * whole > len(typed):
        return list(cells["street"])
    rows = zip(*(cells[part] for part in NAME_PARTS if part in cells), strict=True)
    return [name and " ".join(filter(None, row)) for name, row in zip(cells["street"], rows, strict=True)]


def _both_ends(start: str, end: str) -> tuple[str, str]:
    """A 0 opposite a high number stands for a blank, and a side with one end has only that number."""
    given = [one for one in (start, end) if not _NO_NUMBER.fullmatch(one)]
    if len(given) == 2 or ("0" in (start, end) and len(given[0]) < 3):
        return start, end
    return given[0], given[0]


def _town(text: str) -> str:
    """Some agencies give a code, which no address will name."""
    return text if len(text) > 3 and not text.isdecimal() else ""


def _zip(text: str) -> str:
    found = re.match(r"(\d{3,5})(?:$|\D)|(\d{5})\d{4}$", text)
    return (found[1] or found[2]).zfill(5) if found and int(found[1] or found[2]) else ""
