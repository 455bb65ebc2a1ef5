import json

import geopandas as gpd
import pytest
import shapely

import podroute
from geo.extract import Extract, with_keys
from outputs.geojson import write_geojson
from tests.support import PLACED, STRAIGHT, write_scenario


def features(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)["features"]


def test_missing_and_infinite_values_are_null_and_rings_run_anticlockwise(tmp_path):
    layer = gpd.GeoDataFrame(
        {"a": [float("nan")], "b": [float("inf")]}, geometry=[shapely.box(0, 0, 1, 1, ccw=False)]
    )
    write_geojson(tmp_path / "x.geojson", layer, description="")
    (feature,) = features(tmp_path / "x.geojson")
    assert feature["properties"] == {"a": None, "b": None}
    assert shapely.geometry.shape(feature["geometry"]).exterior.is_ccw


def test_routes_follow_the_roads_and_agree_with_the_deliveries(example):
    scenario, result = example
    routes = gpd.read_file(result.files["routes.geojson"]).set_index(["vehicle", "trip"]).sort_index()
    slack = result.deliveries.groupby(["vehicle", "trip"])["slack_minutes"].min()
    assert routes["slack_minutes"].fillna(-1).to_dict() == slack.fillna(-1).to_dict()
    assert (routes["stroke"] == routes["color"]).all()

    ways = Extract([scenario.parent / "roads.osm.gz"]).ways(with_keys("highway"))
    roads = shapely.MultiLineString([way.points for way in ways])
    sites = gpd.read_file(result.files["sites.geojson"]).set_index("id").geometry
    allowed = roads.buffer(2e-6).union(sites.union_all().buffer(8e-4))
    assert routes.within(allowed).all()
    for stop in result.deliveries.itertuples():
        assert routes.geometry[stop.vehicle, stop.trip].distance(sites[stop.site]) < 1e-6
    assert len(features(result.files["jurisdictions.geojson"])) == 3


def test_a_trip_that_goes_nowhere_is_still_a_line(tmp_path):
    sites = PLACED.replace("0.01,", "0.001,").replace("0.02,", "0.001,")
    result = podroute.run(write_scenario(tmp_path, STRAIGHT, sites=sites), tmp_path / "out")
    geometry = features(result.files["routes.geojson"])[0]["geometry"]
    assert geometry == {"type": "LineString", "coordinates": [[0.001, 0], [0.001, 0]]}
