"""Lists of places as GIS programs save them."""

import shutil
import zipfile

import geopandas as gpd
import pytest

import podroute
from geo.boundaries.jurisdictions import read_jurisdictions
from pipeline.stages.load import load_stage
from tests.support import STRAIGHT, refusal, write_scenario

KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>Map</name>
<Folder><name>Bases</name><Placemark><name>Dépôt</name>
<ExtendedData><Data name="id"><value>D</value></Data>
<Data name="kind"><value>depot</value></Data></ExtendedData>
<Point><coordinates> -77,39,0 </coordinates></Point></Placemark>
<Placemark><name>Route</name><LineString><coordinates>-77,39 -78,39</coordinates></LineString></Placemark>
</Folder><Folder><name>PODs</name><Placemark><name>Gym</name><address>1 Elm St</address>
<ExtendedData><SchemaData><SimpleData name="regimens">240</SimpleData></SchemaData></ExtendedData></Placemark>
<Placemark><name>Park</name><ExtendedData><Data name="regimens"><value>48.0</value></Data></ExtendedData>
<Polygon><outerBoundaryIs><LinearRing><coordinates>-77,39 -77,40 -76,40 -76,39 -77,39</coordinates>
</LinearRing></outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"""
FRAME = gpd.GeoDataFrame(
    {"id": ["D", "A"], "name": ["Dépôt", "Gym"], "kind": ["depot", "pod"], "regimens": [None, 240]},
    geometry=gpd.points_from_xy([-77, -77.1], [39, 39.1], crs=4326),
)


def scenario(file):
    return write_scenario(file.parent, STRAIGHT | {'"sites.csv"': f'"{file.name}"'})


def places(file):
    return [(site.name, site.lonlat) for site in podroute.load_scenario(scenario(file)).sites]


@pytest.mark.parametrize("name", ["map.kml", "map.kmz"])
def test_a_map_with_folders_a_route_and_an_address(tmp_path, name):
    (tmp_path / "map.kml").write_text(KML, encoding="utf-8")
    with zipfile.ZipFile(tmp_path / "map.kmz", "w") as archive:
        archive.writestr("doc.kml", KML)
    assert places(tmp_path / name) == [("Dépôt", (-77, 39)), ("Gym", None), ("Park", (-76.5, 39.5))]
    loaded = podroute.load_scenario(scenario(tmp_path / name))
    assert (loaded.sites[1].address, loaded.sites[1].demand.rate_per_hour) == ("1 Elm St", 10)
    assert "skipped 1 line" in loaded.warnings[0]
    assert list(read_jurisdictions(tmp_path / name, id_column="name", name_column=None)["name"]) == ["Park"]


def test_a_map_that_is_only_a_link(tmp_path):
    (tmp_path / "map.kml").write_text("<kml><Document><NetworkLink/></Document></kml>")
    assert "only a link" in refusal(scenario(tmp_path / "map.kml"))


@pytest.mark.parametrize("bytes_at_a_time", [10**9, 100])
def test_a_zipped_geodatabase_whole_or_in_parts(tmp_path, monkeypatch, bytes_at_a_time):
    monkeypatch.setattr(load_stage, "_BYTES_AT_A_TIME", bytes_at_a_time)
    FRAME.to_crs(26918).to_file(tmp_path / "pods.gdb", driver="OpenFileGDB")
    shutil.make_archive(tmp_path / "export", "zip", tmp_path, "pods.gdb")
    assert places(tmp_path / "export.zip") == [("Dépôt", (-77, 39)), ("Gym", (-77.1, 39.1))]
    assert "zip it" in refusal(scenario(tmp_path / "pods.gdb"))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_geojson_in_any_usual_encoding(tmp_path, encoding):
    (tmp_path / "list.geojson").write_text(FRAME.to_json(drop_id=True, ensure_ascii=False), encoding=encoding)
    assert places(tmp_path / "list.geojson") == [("Dépôt", (-77, 39)), ("Gym", (-77.1, 39.1))]


def test_a_shape_that_cannot_be_read_is_named(tmp_path):
    (tmp_path / "list.geojson").write_text(FRAME.to_json(drop_id=True).replace("39.1", '"39.1"'))
    (warning,) = podroute.load_scenario(scenario(tmp_path / "list.geojson")).warnings
    assert "the shape of 1 feature cannot be read" in warning
