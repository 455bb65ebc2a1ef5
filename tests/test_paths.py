"""Folders whose names mean something to GDAL, osmium, SQLite, glob or a Windows code page."""

import shutil
import sys

import geopandas as gpd
import pytest

import podroute
from geo.files.gis_reader import layers_in, read_layer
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
    assert {layer.name: len(layer.read()) for layer in layers_in(folder / "out" / "plan.gpkg")}["sites"] == 2


def test_a_download_is_kept_there(server, folder):
    server.usual = lambda _: as_overpass(draw(folder.parent, SQUARE, [([1, 2, 3], STREET)]))
    scenario = scenario_on(folder, [(0, 0), (1, 1)], f'[services]\noverpass = "{server.url}"', source="")
    assert podroute.run(scenario, until="matrix").travel_minutes.iloc[0, 1] == near(2)
    assert len(list((folder / "cache" / "downloads").iterdir())) == 1


def test_gis_files_are_read_there(folder, tmp_path):
    plain = tmp_path / "plain"
    plain.mkdir()
    areas = gpd.read_file(write_boxes(plain, ({"name": "Peña"}, 0, 1)))
    areas.to_file(plain / "areas.gpkg")
    for name, driver in (("areas.shp", None), ("areas.gdb", "OpenFileGDB")):
        (tmp_path / name).mkdir()
        areas.to_file(tmp_path / name / name, driver=driver)
        shutil.make_archive(str(plain / name), "zip", tmp_path / name)
    for source in (plain, tmp_path / "areas.shp"):
        shutil.copytree(source, folder, dirs_exist_ok=True)
    for ending in ("geojson", "shp", "gpkg", "shp.zip", "gdb.zip"):
        assert list(read_layer(folder / f"areas.{ending}", "the areas")["name"]) == ["Peña"]
