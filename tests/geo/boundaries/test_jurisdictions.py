import geopandas as gpd
import numpy as np
import pytest

from geo.boundaries.jurisdictions import find_containing, read_jurisdictions
from pipeline.messages.errors import InputError
from pipeline.stages.load.geo_errors import reading
from tests.support import write_boxes


def read(path, id_column=None, name_column=None):
    return read_jurisdictions(path, id_column=id_column, name_column=name_column)


def holders(areas, *longitudes):
    return [holder and holder.id for holder in find_containing(areas, np.array([(x, 0) for x in longitudes]))]


def test_inside_on_the_border_offshore_and_far_away(tmp_path):
    areas = read(
        write_boxes(tmp_path, ({"NAME": "b"}, 1, 2), ({"NAME": "a"}, 0, 1), ({"NAME": "town"}, 0.2, 0.3))
    )
    assert holders(areas, 1.5, 1, 2.01, 2.1, 0.25) == ["b", "a", "b", None, "town"]


def test_chosen_columns_and_another_coordinate_system(tmp_path):
    source = write_boxes(tmp_path, ({"code": 7, "title": "West"}, 0, 1), ({"code": 7, "title": "West"}, 3, 4))
    gpd.read_file(source).to_crs(3857).to_file(tmp_path / "areas.gpkg")
    areas = read(tmp_path / "areas.gpkg", "CODE", "title")
    assert areas["label"].tolist() == ["West"]
    assert holders(areas, 0.5, 2, 3.5) == ["7", None, "7"]


@pytest.mark.parametrize(
    ("first", "second", "id_column", "problem"),
    [
        ({"NAME": "a"}, {"NAME": "a"}, None, 'more than one feature is named "a"'),
        ({"NAME": "a"}, {"NAME": None}, None, "feature 2 has a blank NAME"),
        ({"x": 1}, {"x": 2}, None, "no column that is plainly an id"),
        ({"NAME": "a"}, {"NAME": "b"}, "code", 'no column "code"'),
        ({"NAME": "a", "FIPS": "1"}, {"NAME": "b", "FIPS": "1"}, None, "different names share"),
    ],
)
def test_refusals(tmp_path, first, second, id_column, problem):
    with pytest.raises(InputError, match=problem), reading("file"):
        read(write_boxes(tmp_path, (first, 0, 1), (second, 1, 2)), id_column)


def test_a_malformed_feature_is_not_passed_over(tmp_path):
    path = write_boxes(tmp_path, ({"NAME": "a"}, 0, 1), ({"NAME": "b"}, 1, 2))
    path.write_text(path.read_text().replace('"Feature"', '"feature"', 1))
    with pytest.raises(InputError, match='is not "Feature"'), reading("file"):
        read(path)
