import json
from xml.etree import ElementTree

import geopandas as gpd
import pyogrio
import pytest
import shapely

import podroute
from geo.files.osm_reader import Extract, with_keys
from outputs.geojson import write_geojson
from tests.support import PLACED, STRAIGHT, write_scenario


def features(path):
    return json.loads(path.read_text(encoding="utf-8"), parse_constant=pytest.fail)["features"]


def test_missing_and_infinite_values_are_null_and_rings_run_anticlockwise(tmp_path):
    columns = {"id": ["A", "B"], "demand": [float("nan"), 5], "travel": [float("inf"), 2]}
    layer = gpd.GeoDataFrame(columns, geometry=[shapely.box(0, 0, 1, 1, ccw=False)] * 2)
    write_geojson(tmp_path / "x.geojson", layer, description="")
    first, feature = features(tmp_path / "x.geojson")
    assert first["properties"] == {"id": "B", "demand": 5, "travel": 2, "status": "complete"}
    why = "not given or not applicable: demand; infinite: travel"
    assert feature["properties"] == {"id": "A", "demand": None, "travel": None, "status": why}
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
    assert geometry == {"type": "LineString", "coordinates": [[0.001, 0], [0.001001, 0]]}


@pytest.mark.parametrize(
    ("name", "shape"),
    [("routes", "LineString"), ("stops", "Point"), ("sites", "Point"), ("jurisdictions", "MultiPolygon")],
)
def test_a_layer_has_one_shape_and_one_set_of_typed_keys_and_a_style(example, name, shape):
    files = example[1].files
    found = features(files[f"{name}.geojson"])
    assert {one["geometry"]["type"] for one in found} == {shape}
    assert len({tuple(one["properties"]) for one in found}) == 1
    for key, first in found[0]["properties"].items():
        assert (
            {type(one["properties"][key]) for one in found} - {type(None)}
            == {type(first)}
            <= {str, int, float, bool}
        )

    packed = gpd.read_file(files["plan.gpkg"], layer=name)
    assert (len(packed), list(packed)) == (len(found), [*found[0]["properties"], "geometry"])
    assert (
        "OpenStreetMap" in pyogrio.read_info(files["plan.gpkg"], layer=name)["layer_metadata"]["DESCRIPTION"]
    )
    style = gpd.read_file(files["plan.gpkg"], layer="layer_styles").set_index("f_table_name").loc[name]
    assert style["useAsDefault"]
    assert style["update_time"]
    tests = [rule.get("filter") for rule in ElementTree.fromstring(style["styleQML"]).iter("rule")]
    assert sum(len(gpd.read_file(files["plan.gpkg"], layer=name, where=test)) for test in tests) == len(found)


def test_the_layers_show_every_rule(ruled):
    files = ruled[1].files
    site = features(files["sites.geojson"])[0]["properties"]
    expected = {"id": "A", "gate_minute": 120.0, "regimens_on_hand": 200, "whole_need": 2400}
    expected |= {"has_deadline": False, "needed_by": "", "people_without": 1200, "ends_minute": 2160.0}
    assert {key: (site[key], type(site[key])) for key in expected} == {
        key: (value, type(value)) for key, value in expected.items()
    }
    stop = gpd.read_file(files["stops.geojson"]).set_index(["trip", "stop"]).loc[1, 1]
    assert stop[["arrive_minute", "wait_minutes", "complete_minute", "share_of_need"]].tolist() == [
        75,
        45,
        135,
        0.5,
    ]
    assert gpd.read_file(files["stops.geojson"]).query("tightest")["site"].tolist() == ["H"]
    route = features(files["routes.geojson"])[0]["properties"]
    assert (route["loose"], route["shift_from_minute"], route["shift_until_minute"]) == (True, 60, 540)
    for name in ("routes", "stops", "sites"):
        assert json.loads(files[f"{name}.geojson"].read_text())["description"].startswith("SHORT SUPPLY")


@pytest.mark.parametrize("name", ["sites.geojson", "plan.xlsx"])
def test_the_sites_read_back_with_their_rules(ruled, tmp_path, name):
    scenario, result = ruled
    text = scenario.read_text().replace('"sites.csv"', f"'{result.files[name]}'")
    (tmp_path / "again.toml").write_text(
        text.replace('"minutes.csv"', f"'{scenario.parent / 'minutes.csv'}'")
    )
    before, after = (
        {
            site.id: (site.demand, site.receives_from, site.on_hand, site.allowed_fleets)
            for site in podroute.load_scenario(file).sites
        }
        for file in (scenario, tmp_path / "again.toml")
    )
    assert after == before
