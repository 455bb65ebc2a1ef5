"""Says which points surely lie beyond some counties, or beyond a file of roads."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from geo.boundaries.counties import land_round
from geo.boundaries.jurisdictions import find_containing
from geo.exceptions import GeoError
from geo.files.osm_reader import Extract, whole_pieces, with_keys
from geo.geodesy import Flags, FlatMap, Floats

_NO_ROAD_WITHIN_M = 5000
_BEYOND_THE_EDGE_M = 750


def beyond_counties(boundaries: Path, counties: gpd.GeoDataFrame, points: Floats) -> Flags:
    """A point just off the shore is not beyond them, and one just inside a neighbour is."""
    holders = find_containing(counties, points)
    on_land = np.asarray(shapely.intersects_xy(land_round(boundaries, counties), *points.T))
    return np.array(
        [not one or (one.outside_m >= 1 and dry) for one, dry in zip(holders, on_land, strict=True)]
    )


def beyond_roads(file: Path, points: Floats) -> Flags:
    """Outside the roads' outline, or far from every road."""
    if file.suffix.lower() == ".graphml":
        from geo.roads.from_networkx import load_graphml

        graph = load_graphml(file)
        nodes = gpd.GeoSeries.from_xy(
            *zip(*((node["x"], node["y"]) for node in graph.nodes.values()), strict=True),
            crs=graph.graph["crs"],
        )
        pieces = [[point, point] for point in shapely.get_coordinates(nodes.to_crs(4326)).tolist()]
    else:
        pieces = [
            piece for way in Extract([file]).ways(with_keys("highway")) for _, piece in whole_pieces(way)
        ]
    if not pieces:
        raise GeoError("no_roads")
    vertices = np.concatenate(pieces)
    flatten = FlatMap(vertices).flatten
    lines = np.asarray(
        shapely.linestrings(
            flatten(vertices), indices=np.repeat(np.arange(len(pieces)), list(map(len, pieces)))
        )
    )
    spots = np.asarray(shapely.points(flatten(points)))
    near = np.isin(np.arange(len(spots)), shapely.STRtree(lines).query_nearest(spots, _NO_ROAD_WITHIN_M)[0])
    return np.asarray(
        ~near
        | (shapely.distance(shapely.convex_hull(shapely.multilinestrings(lines)), spots) > _BEYOND_THE_EDGE_M)
    )
