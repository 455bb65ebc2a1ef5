"""Folders whose names mean something to GDAL, osmium, SQLite, glob or a Windows code page."""

import shutil
import sys

import geopandas as gpd
import pytest

import podroute
from geo.file_names import gdal_name
from tests.roads import SQUARE, STREET, as_overpass, draw, near, scenario_on
from tests.support import write_boxes

NAMES = ["Drill! #2; 50% [a,b] {c} 'd' & $e", "Doña Ana Nguyễn 東京", "old.zip}"]
NAMES += ['file:why?*"\\'] * (sys.platform != "win32")


@pytest.fixture(params=NAMES, ids=range(len(NAMES)))
def folder(request, tmp_path, monkeypatch):
    (tmp_path / request.param).mkdir()
    monkeypatch.setenv("PODROUTE_CACHE", str(tmp_path / request.param / "cache"))
    return tmp_path / request.param


def test_a_plan_is_read_and_written_there(folder):
    draw(folder, SQUARE, [([1, 2, 3], STREET)])
    result = podroute.run(scenario_on(folder, [(0, 0), (1, 1)]), folder / "out", strategy="single-pure")
    assert result.travel_minutes.iloc[0, 1] == near(2)
    assert len(gpd.read_file(gdal_name(folder / "out" / "plan.gpkg"), layer="sites")) == 2


def test_a_download_is_kept_there(server, folder):
    server.usual = lambda _: as_overpass(draw(folder.parent, SQUARE, [([1, 2, 3], STREET)]))
    scenario = scenario_on(folder, [(0, 0), (1, 1)], f'[services]\noverpass = "{server.url}"', source="")
    assert podroute.run(scenario, until="matrix").travel_minutes.iloc[0, 1] == near(2)
    assert len(list((folder / "cache" / "downloads").iterdir())) == 1


def test_gis_files_are_read_there(folder, tmp_path):
    plain = tmp_path / "plain"
    plain.mkdir()
    areas = gpd.read_file(write_boxes(plain, ({"name": "Peña"}, 0, 1)))
    for name in ("areas.shp", "areas.gpkg"):
        areas.to_file(plain / name)
    shutil.copytree(plain, folder, dirs_exist_ok=True)
    shutil.move(shutil.make_archive(str(tmp_path / "areas"), "zip", plain), folder)
    sources = [gdal_name(folder / f"areas.{ending}") for ending in ("geojson", "shp", "gpkg")]
    for source in [*sources, gdal_name(folder / "areas.zip", "areas.shp")]:
        read = gpd.read_file(source)
        assert (list(read["name"]), read.crs.to_epsg()) == (["Peña"], 4326)
