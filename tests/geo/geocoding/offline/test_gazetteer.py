import pytest

from geo.files.osm_reader import Extract
from geo.geocoding.offline.gazetteer import read_gazetteer
from tests.support import write_osm

HOUSE = {"name": "Elm School", "addr:housenumber": "5", "addr:street": "Elm Street"}


@pytest.mark.parametrize(
    ("tags", "by_address", "by_name"),
    [
        ({"amenity": "school"}, 1, 1),
        ({"amenity": "school", "building": "yes", "disused:amenity": "library"}, 1, 1),
        ({"leisure": "park", "demolished:building": "yes"}, 1, 1),
        ({"building": "yes", "demolished:building": "house"}, 1, 1),
        ({"building": "yes", "disused:amenity": "school"}, 1, 0),
        ({"amenity": "school", "abandoned": "yes"}, 1, 0),
        ({"amenity": "school", "end_date": "2011"}, 1, 0),
        ({"amenity": "school", "name": "Elm School (historical)"}, 1, 0),
        ({"amenity": "school", "building": "construction"}, 1, 0),
        ({"demolished:building": "school"}, 0, 0),
        ({"razed:amenity": "school"}, 0, 0),
        ({"building": "ruins"}, 0, 0),
        ({"amenity": "school", "proposed": "yes"}, 0, 0),
    ],
)
def test_what_is_shut_loses_its_name_and_what_is_gone_its_address(tmp_path, tags, by_address, by_name):
    known = read_gazetteer(Extract([write_osm(tmp_path, {1: (0, 0, HOUSE | tags)})]))
    assert (len(known.addresses.points), len(known.facilities.points)) == (by_address, by_name)


def test_a_street_that_is_gone_or_unbuilt_is_none(tmp_path):
    kinds = [{"highway": kind} for kind in ("residential", "razed", "abandoned", "proposed", "construction")]
    kinds.append({"highway": "residential", "demolished": "yes"})
    ways = [([1, 2], tags | {"name": f"Street {number}"}) for number, tags in enumerate(kinds)]
    known = read_gazetteer(Extract([write_osm(tmp_path, {1: (0, 0), 2: (0, 0.01)}, ways)]))
    assert known.street_names.column(0) == ["Street 0"]


def test_an_editors_deletions_and_new_outlines(tmp_path):
    school = [("way", 1, "outer")], {"amenity": "school", "name": "New School"}
    path = write_osm(tmp_path, {1: (0, 0, HOUSE), -2: (1, 1), -3: (1, 1.002)}, [([-2, -3], {})], [school])
    text = path.read_text().replace('<node id="1"', '<node action="delete" id="1"')
    path.write_text(text.replace('way id="1"', 'way id="-1"').replace('ref="1"', 'ref="-1"'))
    known = read_gazetteer(Extract([path]))
    assert (len(known.addresses.points), known.facilities.points.tolist()) == (0, [[1, 1.001]])
