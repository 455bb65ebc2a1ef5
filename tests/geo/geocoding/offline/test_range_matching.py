import pytest
import shapely

from geo.files.osm_reader import Extract
from geo.geocoding.address_parsing import parse_address
from geo.geocoding.matches import Query
from geo.geocoding.offline.gazetteer import Gazetteer, address_table, read_gazetteer
from geo.geocoding.offline.geocoder import Geocoder
from geo.geocoding.offline.range_reader import read_ranges
from geo.geodesy import meters_between
from tests.centerlines import ELM, write_ranges
from tests.roads import degrees, draw

LINES = [
    ELM,
    ([(0, 0), (0, 0.2), (0.2, 0.2)], "N Ash Ave", "199", "101", None, None, "20832"),
    ([(0, 1), (4, 1)], "Farm Rd", "1", "999", "2", "998", "20832", "20832"),
    ([(0, 2), (0.2, 2)], "Main St", "1", "99", "2", "98", "20832", "20832"),
    ([(30, 2), (30.2, 2)], "Main St", "1", "99", "2", "98", "20707", "20707"),
    ([(30.2, 2), (30.4, 2)], "Main St", "501", "599", "502", "598", "20707", "20707"),
    ([(0, 3), (0.2, 3)], "Hill Ave", "117-01", "117-99", "117-02", "117-98", "20832", "20832"),
]
PLACES = {1: (0, 0.5, {"place": "town", "name": "Olney"}), 2: (30, 1, {"place": "town", "name": "Laurel"})}


def placer(folder, lines=LINES, nodes=None, area=None):
    known = read_gazetteer(Extract([draw(folder, nodes, [])])) if nodes else Gazetteer.empty()
    ranges = read_ranges(write_ranges(folder / "ranges.gpkg", lines), {})
    geocoder = Geocoder(known, address_table([]), [ranges], area)
    return lambda text, name="": geocoder.match(Query(parse_address(text), name))


def off_m(found, kilometres):
    return meters_between(found.point, degrees(kilometres))


@pytest.fixture(scope="module")
def place(tmp_path_factory):
    return placer(tmp_path_factory.mktemp("ranges"), nodes=PLACES)


@pytest.mark.parametrize(
    ("text", "kilometres"),
    [
        ("25 Elm Street, Olney 20832", (0.098, 0.008)),
        ("50 Elm St", (0.2, -0.008)),
        ("1 Elm St", (0.025, 0.008)),
        ("50-58 Elm St", (0.2, -0.008)),
        ("175 Ash Ave", (-0.008, 0.098)),
        ("126 N Ash Ave", (0.098, 0.192)),
        ("50 Main St, 20707", (30.1, 1.992)),
        ("50 Main St, Laurel", (30.1, 1.992)),
        ("117-50 Hill Ave", (0.1, 2.992)),
    ],
)
def test_a_number_is_put_on_its_side(place, text, kilometres):
    found = place(text)
    assert (found.method, found.doubt) == ("address_range", "")
    assert off_m(found, kilometres) < 2


@pytest.mark.parametrize(
    ("text", "doubt", "placed"),
    [
        ("500 Farm Rd", "4.0 km long", True),
        ("120 Elm St", "in no range", True),
        ("9000 Elm St", "only the street", True),
        ("50 Elm Ave", "ending", True),
        ("50 Elm St, Gotham", "does not confirm", True),
        ("50 Elm St, 20899", "another town or ZIP", True),
        ("550 Main St, Olney 20832", "only the street", True),
        ("50 Elm St, Laurel 20707", "another town or ZIP", False),
        ("50 Main St", "30.0 km apart", False),
    ],
)
def test_what_goes_to_review(place, text, doubt, placed):
    found = place(text)
    assert doubt in found.doubt
    assert bool(found.point) == placed


def test_a_crossing_needs_no_map_data(tmp_path):
    assert off_m(placer(tmp_path)("Elm St & Ash Ave, 20832"), (0, 0)) < 1


def test_a_few_zips_do_not_speak_for_a_file_without_them(tmp_path):
    place = placer(tmp_path, [ELM, *(line[:6] for line in LINES[1:])])
    assert place("175 N Ash Ave, Olney, 20833").trusted
    assert not place("50 Elm St, Olney, 20833").trusted


def test_a_range_beyond_the_map_datas_towns_is_reviewed_and_one_in_another_town_is_not_placed(tmp_path):
    place = placer(tmp_path, [ELM, ([(60, 0), (60.2, 0)], "Far Rd", "1", "99", "2", "98")], PLACES)
    assert "does not confirm" in place("50 Far Rd, Laurel").doubt
    assert place("50 Elm St, Laurel").point is None


def test_the_jurisdictions_choose_for_review(tmp_path):
    found = placer(tmp_path, area=shapely.Point(degrees([30, 2])).buffer(0.05))("50 Main St")
    assert (found.trusted, len(found.candidates)) == (False, 2)
    assert off_m(found, (30.1, 2)) < 10


HOUSE = {"addr:housenumber": "50", "addr:street": "Elm Street"}
SCHOOL = {"amenity": "school", "name": "Cedar School"}


@pytest.mark.parametrize(
    ("node", "method", "trusted"),
    [
        ((0.3, 0.05, HOUSE), "osm_address", True),
        ((0.3, 0.05, SCHOOL), "osm_facility", True),
        ((0.3, 0.35, SCHOOL), "osm_facility", True),  # too far from the street to be trusted by name alone
        ((0.3, -1.4, HOUSE), "osm_address", False),
        ((0.3, -1.4, SCHOOL), "address_range", False),
    ],
)
def test_a_building_wins_if_it_agrees_and_is_reviewed_if_not(tmp_path, node, method, trusted):
    found = placer(tmp_path, nodes=PLACES | {3: node})("50 Elm St, Olney 20832", "Cedar School")
    assert (found.method, found.trusted) == (method, trusted)
    assert trusted or ("1.4 km apart" in found.doubt and len(found.candidates) == 2)
