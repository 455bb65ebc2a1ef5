"""Tables as people really save them."""

import zipfile

import geopandas as gpd
import openpyxl
import pytest

import podroute
from pipeline.scenario.planning_limits import MOST_SITES
from pipeline.scenario.tables import size_limits
from tests.support import STRAIGHT, refusal, write_scenario

HEAD = ["Site ID", "Facility Name", "Type", "Lat", "LONGITUD", "Rate per hour"]
ROWS = [["D", "Dépôt", "Depot", 39.0, -77.0, None], ["A", "Peña Gym", "POD", 39.1, -77.1, 1200]]
CLEAN = [("D", "Dépôt", (-77, 39), None), ("A", "Peña Gym", (-77.1, 39.1), 1200)]


def scenario(folder, name, more=""):
    return write_scenario(folder, STRAIGHT | {'"sites.csv"': f'"{name}"'}, more=more)


def read(file):
    return [
        (s.id, s.name, s.lonlat, s.demand and s.demand.rate_per_hour)
        for s in podroute.load_scenario(file).sites
    ]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(folder / "list.xlsx")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac-roman", "cp850"])
def test_any_usual_encoding(tmp_path, encoding):
    text = "\r".join("\t".join(str(cell or "") for cell in row) for row in [HEAD, *ROWS])
    (tmp_path / "list.txt").write_bytes(text.encode(encoding))
    assert read(scenario(tmp_path, "list.txt")) == CLEAN


def test_a_workbook_with_notes_a_title_and_a_total(tmp_path):
    total = ["Total", None, None, None, None, 1200]
    workbook(
        tmp_path, Notes=[["Ask Public Health"]], Sites=[["Our PODs"], [], HEAD, ROWS[0], [], ROWS[1], total]
    )
    file = scenario(tmp_path, "list.xlsx")
    assert read(file) == CLEAN
    assert all(
        word in " ".join(podroute.load_scenario(file).warnings) for word in ("Notes", "Our PODs", "Total")
    )


def test_two_likely_sheets_need_a_word(tmp_path):
    workbook(tmp_path, Old=[HEAD, ROWS[0]], New=[HEAD, *ROWS])
    assert 'sheet = "Old" under [columns]' in refusal(scenario(tmp_path, "list.xlsx"))
    assert read(scenario(tmp_path, "list.xlsx", '[columns]\nsheet = "New"')) == CLEAN


@pytest.mark.parametrize("name", ["list.geojson", "list.gpkg", "list.shp.zip"])
def test_a_gis_file_in_any_crs(tmp_path, name):
    columns = {
        "id": ["D", "A"],
        "name": ["Dépôt", "Peña Gym"],
        "kind": ["depot", "pod"],
        "regimens": [None, 28800],
    }
    points = gpd.points_from_xy([-77, -77.1], [39, 39.1], crs=4326)
    gpd.GeoDataFrame(columns, geometry=points).to_crs(26918).to_file(tmp_path / name)
    assert read(scenario(tmp_path, name)) == CLEAN


def test_two_likely_columns_need_a_word(tmp_path):
    sites = "id,kind,Lat,Site Latitude,lon,rate_per_hour\nD,depot,39,38,-77,\nA,pod,39.1,38,-77,5\n"
    assert 'latitude = "Lat" under [columns]' in refusal(write_scenario(tmp_path, STRAIGHT, sites=sites))
    file = write_scenario(tmp_path, STRAIGHT, sites=sites, more='[columns]\nlatitude = "Site Latitude"')
    assert read(file)[1][2] == (-77, 38)


def test_a_windows_path_and_a_byte_order_mark(tmp_path):
    (tmp_path / "data").mkdir()
    workbook(tmp_path / "data", Sites=[HEAD, *ROWS])
    file = scenario(tmp_path, r".\data\list.xlsx")
    file.write_text(file.read_text(), encoding="utf-8-sig")
    assert read(file) == CLEAN


def test_what_is_too_large_is_refused_unread(tmp_path):
    with (tmp_path / "list.csv").open("wb") as file:
        file.truncate((size_limits.TABLE_MB + 10) * 10**6)
    assert f"{size_limits.TABLE_MB} MB" in refusal(scenario(tmp_path, "list.csv"))
    with zipfile.ZipFile(tmp_path / "list.xlsx", "w") as archive:
        archive.writestr("sheet.xml", b"0")
        archive.filelist[0].file_size = 10**9
    assert "unzip" in refusal(scenario(tmp_path, "list.xlsx"))
    many = "kind,rate_per_hour\n" + "pod,1\n" * (MOST_SITES + 1)
    assert f"{MOST_SITES:,}" in refusal(write_scenario(tmp_path, sites=many))
