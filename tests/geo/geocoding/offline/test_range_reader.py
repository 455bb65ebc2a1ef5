import pytest

from geo.geocoding.offline.range_reader import read_ranges
from pipeline.messages.errors import InputError
from pipeline.stages.load.geo_errors import reading
from tests.centerlines import ELM, write_ranges
from tests.support import SHARED, needs_shared

LINE = ELM[0]


@pytest.mark.parametrize(
    "headings",
    [
        "FULLNAME LFROMADD LTOADD RFROMADD RTOADD ZIPL ZIPR",
        "St_Name FromAddr_L ToAddr_L FromAddr_R ToAddr_R PostCode_L PostCode_R",
        "STREET L_F_ADD L_T_ADD R_F_ADD R_T_ADD L_ZIP R_ZIP",
        "RoadName FromLeft ToLeft FromRight ToRight ZipLeft ZipRight",
        "FULL_STREET_NAME LEFT_LOW LEFT_HIGH RIGHT_LOW RIGHT_HIGH LEFT_ZIP RIGHT_ZIP",
    ],
)
def test_the_usual_headings(tmp_path, headings):
    file = write_ranges(
        tmp_path / "a.gpkg", [(LINE, "Elm St", 1.0, 99, 98, 2, 2134, "20832")], headings.split()
    )
    found = read_ranges(file, {})
    assert found.ranks.tolist() == [[1, 99], [98, 2]]
    assert (found.on_left.tolist(), found.sides.column(3)) == ([True, False], ["02134", "20832"])


@pytest.mark.parametrize("name", ["Elm", "Old North Elm Street"])
def test_a_name_in_parts_in_a_database_with_other_layers(tmp_path, name):
    headings = [
        "St_PreMod",
        "St_PreDir",
        "St_Name",
        "St_PosTyp",
        "FromAddr_L",
        "ToAddr_L",
        "FromAddr_R",
        "ToAddr_R",
    ]
    file = write_ranges(tmp_path / "a.gpkg", [(LINE, "Creek")], ["NAME"], layer="water")
    write_ranges(file, [(LINE, "Old", "North", name, "Street", 1, 9, 0, 0)], headings, 3857, layer="roads")
    found = read_ranges(file, {})
    assert (found.names.column(0), found.ranks.tolist()) == (["Old North Elm Street"], [[1, 9]])


def test_what_is_not_a_number_is_not_made_one(tmp_path):
    lines = [(LINE, "Elm St", "R501", "R599", "-1", "-1"), (LINE, "Ash St", "0", "4198", "117-01", "117-99")]
    lines += [(LINE, None, "1", "9"), ([(0, 0), (0, 0)], "Dot St", "1", "9")]
    found = read_ranges(write_ranges(tmp_path / "a.geojson", lines, crs=4326), {})
    assert (found.sides.column(0), found.unread.tolist()) == (["4198", "117-01"], [3])


def test_columns_can_be_named_and_the_message_lists_them(tmp_path):
    file = write_ranges(tmp_path / "a.shp", [ELM], ["VIA", "A1", "A2", "B1", "B2"])
    chosen = {"street": "via", "left_from": "A1", "left_to": "A2", "right_from": "B1", "right_to": "B2"}
    assert read_ranges(file, chosen).ranks.tolist() == [[1, 99], [2, 98]]
    for wrong in ({}, chosen | {"left_zip": "Z"}):
        with (
            pytest.raises(InputError, match=r"VIA, A1, A2, B1, B2.*geocoding.range_columns"),
            reading("file"),
        ):
            read_ranges(file, wrong)


@needs_shared
@pytest.mark.parametrize(
    ("name", "street"), [("tl_2021_30059_addrfeat", "Newlan Creek Rd"), ("tl_2020_37143_edges", "Sue Ln")]
)
def test_tigers_own_files(name, street):
    found = read_ranges(SHARED / f"data/addresses/{name}.zip", {})
    assert len(found.line) > 800
    assert street in found.names.column(0)
    assert "Perquimans Riv" not in found.names.column(0)
