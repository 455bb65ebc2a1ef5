"""What a sheet shows is what is read, in each kind of workbook."""

import zipfile
from datetime import datetime, time, timedelta

import openpyxl
import pytest
from openpyxl.styles import Font

import podroute
from pipeline.messages.findings import Findings
from pipeline.scenario.tables.sheet_reader import read_sheets
from tests.spreadsheets import saved_by_libreoffice
from tests.support import STRAIGHT, cli, refusal, rows, write_scenario

CLOCK = {'name = "Two sites"': 'time_zero = 2027-03-01T06:00:00\ntimezone = "America/New_York"'}
HEAD = ["id", "kind", "rate_per_hour", "opens", "closes"]


def book_of(*lines):
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line)
    return book


def scenario(file):
    return write_scenario(file.parent, STRAIGHT | CLOCK | {'"sites.csv"': f'"{file.name}"'})


@pytest.fixture(scope="module", params=["xlsx", "xls", "ods"])
def marked(request, tmp_path_factory):
    book = book_of(
        [],
        [None, *HEAD, "note"],
        [None, "D", "depot"],
        [None, "A", "pod", 10, "3h", "27h", "#N/A"],
        [None, "B", "pod", 20],
        [None, "Eastern PODs"],
        [None, 7, "pod", 30, time(8), time(20)],
        [None, "E", "pod", 40, datetime(2027, 3, 2), datetime(2027, 3, 2, 9, 59, 59, 999000)],
    )
    sheet = book.active
    for cells in ("E4:E5", "F4:F5", "B6:G6"):
        sheet.merge_cells(cells)
    sheet["B7"].number_format, sheet["B8"].font = "000", Font(strike=True)
    sheet.row_dimensions[7].hidden = sheet.column_dimensions["D"].hidden = True
    book.create_sheet("More").append(HEAD)
    book["More"].sheet_state = "hidden"
    book.save(file := tmp_path_factory.mktemp("marked") / "list.xlsx")
    return file if request.param == "xlsx" else saved_by_libreoffice(request.param, file)[0]


def test_merges_times_zeros_and_errors(marked):
    sites = podroute.load_scenario(scenario(marked)).sites[1:]
    hours = {site.id: (site.demand.opens / 60, site.demand.closes / 60) for site in sites}
    assert hours == {"A": (3, 27), "B": (3, 27), "007": (26, 38), "E": (18, 28)}
    assert sites[0].extras["note"] == "#N/A"


def test_whatever_is_hidden_struck_or_merged_is_named(marked):
    warnings = "\n".join(podroute.load_scenario(scenario(marked)).warnings)
    for part in (
        "filtered out, and are read all the same: row 7.",
        "struck through, and are read all the same: row 8.",
        "columns are hidden, and are read all the same: D.",
        'were not read: "More"',
        "E4:E5",
        "Eastern PODs",
    ):
        assert part in warnings


def test_init_keeps_the_marks(tmp_path):
    book = book_of(["name", "lat", "lon"], ["Gym", 39.1, -77.1], ["Hall", 39.2, -77.1])
    book.active["A3"].font = Font(strike=True)
    book.save(tmp_path / "list.xlsx")
    cli("init", tmp_path, "--sites", tmp_path / "list.xlsx")
    assert [row["marked in the list as"] for row in rows(tmp_path / "sites.csv")] == ["", "struck through"]


@pytest.mark.parametrize(
    ("opens", "closes", "hours"),
    [
        (time(8), timedelta(hours=24), (26, 42)),
        (time(20), time(8), (14, 26)),
        (time(8), time(8), (26, 50)),
        (datetime(1900, 1, 1, 8), "noon", (26, 30)),
        (timedelta(hours=12), timedelta(hours=36), (12, 36)),
        ("2027-03-01 6:00 PM", "midnight", (12, 18)),
        ("Monday, March 1, 2027 6:00 PM", "2-Mar-27 18:00", (12, 36)),
        (46447.75, "Tue 2027-03-02 18:00", (12, 36)),
        (None, "8:00:00 PM", (24, 38)),
    ],
)
def test_times_however_they_are_stored(tmp_path, opens, closes, hours):
    book_of(HEAD, ["D", "depot"], ["A", "pod", 10, opens, closes]).save(tmp_path / "list.xlsx")
    demand = podroute.load_scenario(scenario(tmp_path / "list.xlsx")).sites[1].demand
    assert (demand.opens / 60, demand.closes / 60) == hours


@pytest.mark.parametrize("cell", ["#DIV/0!", "=1+1"])
def test_a_cell_with_no_value_is_not_a_blank(tmp_path, cell):
    book_of(HEAD, ["D", "depot"], ["A", "pod", 10, None, cell]).save(tmp_path / "list.xlsx")
    assert f'closes is "{cell}"' in refusal(scenario(tmp_path / "list.xlsx"))


def test_empty_cells_far_away_are_nothing_and_a_filled_one_is_refused(tmp_path):
    book = book_of(HEAD, ["D", "depot"])
    book.active["XFD1048576"].font = Font(bold=True)
    book.save(tmp_path / "list.xlsx")
    assert len(read_sheets(tmp_path / "list.xlsx", Findings())[0].rows) == 2
    book.active["XFD1048576"] = "x"
    book.save(tmp_path / "list.xlsx")
    assert "more cells than the limit" in refusal(scenario(tmp_path / "list.xlsx"))


@pytest.mark.parametrize(
    ("content", "named"),
    [
        (b"%PDF-1.7\n", "a PDF"),
        (b"<html><table>", "a web page"),
        (b'<?xml version="1.0"?>\n<kml>', "a KML file"),
        (b'[{"id": 1}]', "a JSON file"),
        (b"\x1f\x8b\x08", "a compressed archive"),
        (b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"), "a workbook locked with a password"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a whole .xls workbook"),
        ("word/document.xml", "a Word document"),
        ("Index/Document.iwa", "an Apple Numbers"),
    ],
)
def test_another_format_is_named_in_one_line(tmp_path, content, named):
    if isinstance(content, str):
        with zipfile.ZipFile(tmp_path / "list.dat", "w") as archive:
            archive.writestr(content, "")
    else:
        (tmp_path / "list.dat").write_bytes(content)
    (line,) = refusal(scenario(tmp_path / "list.dat")).splitlines()
    assert line.startswith(f"list.dat: is {named}")


def test_a_workbook_is_not_a_scenario(tmp_path):
    book_of(HEAD).save(tmp_path / "list.xlsx")
    assert "podroute init" in refusal(tmp_path / "list.xlsx")
