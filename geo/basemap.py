"""What a map with no tiles needs to be readable: main roads, water and the names of towns."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray

from geo.files.osm_reader import Extract, whole_pieces, with_keys, with_tags
from geo.geodesy import Floats, Ints, Point
from geo.roads.road_network import RoadNetwork

_KINDS = {
    "motorway": "highway",
    "trunk": "highway",
    "primary": "road",
    "secondary": "road",
    "tertiary": "road",
    "residential": "street",
    "unclassified": "street",
    "river": "water",
    "coastline": "water",
}
_PLACES = ("city", "town", "village", "suburb")
_MOST_STREETS = 2000  # more than this would swell the page and bury the routes
_DETAIL_DEGREES = 1e-4
_MARGIN_DEGREES = 0.15


@dataclass(frozen=True, eq=False)
class Basemap:
    points: Floats
    line: Ints  # by point
    line_kind: NDArray[np.str_]  # highway, road, street or water
    town_points: Floats  # the larger places first
    town_names: NDArray[np.str_]

    def around(self, sites: Floats) -> gpd.GeoDataFrame:
        """One feature for each kind of line, then the towns, cut to the area round the sites."""
        west, south = sites.min(axis=0) - _MARGIN_DEGREES
        east, north = sites.max(axis=0) + _MARGIN_DEGREES
        area = shapely.box(west, south, east, north)
        features: list[tuple[str, str, shapely.Geometry]] = []
        if len(self.points):
            lines = np.asarray(shapely.linestrings(self.points, indices=self.line))
            near = shapely.intersects(lines, area)
            few_streets = (near & (self.line_kind == "street")).sum() <= _MOST_STREETS
            for kind in ("water", *["street"] * int(few_streets), "road", "highway"):
                joined = shapely.line_merge(
                    shapely.MultiLineString(list(lines[near & (self.line_kind == kind)]))
                )
                features.append((kind, "", joined.simplify(_DETAIL_DEGREES, preserve_topology=False)))
        towns = zip(self.town_names.tolist(), map(shapely.Point, self.town_points), strict=True)
        features += [("town", name, point) for name, point in towns if area.contains(point)]
        drawn = [feature for feature in features if not shapely.is_empty(feature[2])]
        return gpd.GeoDataFrame(drawn, columns=["kind", "name", "geometry"], geometry="geometry", crs=4326)


def read_basemap(extract: Extract) -> Basemap:
    points: list[Point] = []
    sizes, kinds = [], []
    keys = {"river": "waterway", "coastline": "natural"}
    for way in extract.ways(with_tags((keys.get(value, "highway"), value) for value in _KINDS)):
        if kind := _KINDS.get(way.tags.get("highway") or way.tags.get("waterway") or way.tags["natural"]):
            for _, piece in whole_pieces(way):
                points += piece
                sizes.append(len(piece))
                kinds.append(kind)
    towns = sorted(
        (_PLACES.index(node.tags["place"]), node.tags["name"], node.point)
        for node in extract.nodes(with_keys("place"))
        if node.tags["place"] in _PLACES and "name" in node.tags
    )
    return Basemap(
        points=np.array(points).reshape(-1, 2),
        line=np.repeat(np.arange(len(sizes)), sizes),
        line_kind=np.array(kinds, dtype=str),
        town_points=np.array([point for _, _, point in towns]).reshape(-1, 2),
        town_names=np.array([name for _, name, _ in towns], dtype=str),
    )


def basemap_of(network: RoadNetwork) -> Basemap:
    """For roads that came as a graph, which has no water or towns."""
    kinds = np.array([_KINDS.get(kind, "") for kind in network.labels[:, 0].tolist()])[network.roads.label]
    return Basemap(network.points, network.road_of_point, kinds, np.empty((0, 2)), np.array([], dtype=str))
