import numpy as np
import pytest

from geo.files.osm_reader import Extract
from geo.geocoding.address_parsing import Address, parse_address
from geo.geocoding.matches import Query
from geo.geocoding.offline.gazetteer import address_table, read_gazetteer
from geo.geocoding.offline.geocoder import Geocoder
from geo.geodesy import meters_between
from tests.roads import STREET, degrees, draw
from tests.support import write_osm

OLNEY, LAUREL = {"city": "Olney", "postcode": "20832"}, {"city": "Laurel", "postcode": "20707"}


def at(number, street, **more):
    return {f"addr:{key}": value for key, value in {"housenumber": number, "street": street, **more}.items()}


@pytest.fixture(scope="module")
def match(tmp_path_factory):
    nodes = {
        1: (0, 0),
        2: (1, 0),
        3: (2, 0),
        4: (1, 1),
        5: (1, 2),
        10: (0.1, 0.01, at("10", "North Kīng Street", **OLNEY)),
        11: (0.9, 0.01, at("90", "North Kīng Street", **OLNEY)),
        12: (0, 0.5, at("5", "Main Street", **OLNEY)),
        13: (60, 0, at("5", "Main Street", **LAUREL)),
        14: (0.2, 0.3, at("92-1300;7", "Oak Road")),
        15: (1.05, 0.8, {"amenity": "school", "name": "Rosa Parks Elementary School"}),
        16: (60, 1, {"amenity": "school", "name": "Rosa Parks Elementary School"}),
        17: (0.5, 0.5, {"amenity": "library", "name": "Olney Library"}),
        18: (200, 0, at("8", "Lone Lane")),
    }
    ways = [
        ([1, 2, 3], STREET | {"name": "North King Street"}),
        ([2, 4, 5], STREET | {"name": "Magnolia Avenue"}),
    ]
    known = read_gazetteer(Extract([draw(tmp_path_factory.mktemp("town"), nodes, ways)]))
    geocoder = Geocoder(
        known, address_table([(tuple(degrees([1.5, 0.02])), "150 N KING ST", "Olney", "20832")])
    )
    return lambda text, name="": geocoder.match(Query(parse_address(text), name))


@pytest.mark.parametrize(
    ("text", "name", "method", "kilometres"),
    [
        ("10 N. KING ST., Olney, 20832-1234", "", "osm_address", (0.1, 0)),
        ("Town Hall, 10 N King St Suite 4, Olney", "", "osm_address", (0.1, 0)),
        ("10 N King St #225", "", "osm_address", (0.1, 0)),
        ("10 North King Street Olney 20832", "", "osm_address", (0.1, 0)),
        ("5 Main St, Laurel", "", "osm_address", (60, 0)),
        ("92-1300 Oak Rd, Olney", "", "osm_address", (0.2, 0.3)),
        ("150 North King Street, Olney", "", "address_points", (1.5, 0)),
        ("50 N King St, Olney", "", "interpolation", (0.5, 0)),
        ("N King St & Magnolia Ave, Olney", "", "crossing", (1, 0)),
        ("400 Magnolia Ave, Olney", "Rosa Parks ES", "osm_facility", (1.05, 0.8)),
        ("400 Mangolia Ave, Olney", "Rosa Parks Elem.", "osm_facility", (1.05, 0.8)),
    ],
)
def test_a_sure_match(match, text, name, method, kilometres):
    found = match(text, name)
    assert (found.method, found.doubt) == (method, "")
    assert meters_between(found.point, degrees(np.array(kilometres))) < 30


@pytest.mark.parametrize(
    ("text", "name", "doubt"),
    [
        ("400 Magnolia Ave, Olney", "", "only the street is known"),
        ("400 Magnolia Ave, Olney", "Rosa Parks High School", "only the street is known"),
        ("10 N King Ave, Olney", "", "ending"),
        ("1 Nowhere Rd, Olney", "Olney Public Library", "name alone"),
        ("8 Lone Ln, Gotham", "", "does not confirm"),
    ],
)
def test_a_likely_match_is_doubted(match, text, name, doubt):
    found = match(text, name)
    assert found.point
    assert doubt in found.doubt


@pytest.mark.parametrize(
    ("text", "doubt", "candidates"),
    [
        ("10 S King St, Olney", "no street", 0),
        ("PO Box 10, Olney", "no street", 0),
        ("5 Main St", "km apart", 2),
        ("10 N King St, Laurel, 20707", "another town", 1),
        ("10 N King St, Olney, TX", "not in TX", 1),
    ],
)
def test_nothing_is_guessed(match, text, doubt, candidates):
    found = match(text)
    assert (found.point, len(found.candidates)) == (None, candidates)
    assert doubt in found.doubt


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        ("10 Elm Ct, Washington, DC 20001", ("10", "Elm Ct", "", "Washington", "DC", "20001")),
        ("10 Elm Ct", ("10", "Elm Ct")),
        ("12 Oak Rd, Suite 4, Ohio", ("12", "Oak Rd", "", "", "OH")),
        ("12 Oak Rd, Washington", ("12", "Oak Rd", "", "Washington")),
        ("12 Oak Rd, Fl 2, Miami, FL 33101", ("12", "Oak Rd", "", "Miami", "FL", "33101")),
        ("218-10 Hillside Ave, 2nd Floor, Queens, New York", ("218-10", "Hillside Ave", "", "Queens", "NY")),
        ("5 Ave & 23 St, Olney, MD, USA", ("", "5 Ave", "23 St", "Olney", "MD")),
    ],
)
def test_an_address_is_split(text, parts):
    assert parse_address(text) == Address(*parts)


def placer(folder, nodes, ways=(), write=draw):
    geocoder = Geocoder(read_gazetteer(Extract([write(folder, nodes, ways)])), address_table([]))
    return lambda text, name="": geocoder.match(Query(parse_address(text), name))


def off_m(found, *kilometres):
    return meters_between(found.point, degrees(kilometres))


def test_a_grids_two_streets_are_kept_apart(tmp_path):
    nodes = {1: (2, 2), 2: (2, 0), 3: (-1, 0), 4: (0, 0.02, at("200", "East 900 South", **OLNEY))}
    nodes[5] = (0, 0.03, {"amenity": "library", "name": "Grid Library"})
    ways = [([1, 2], STREET | {"name": "South 900 East"}), ([2, 3], STREET | {"name": "East 900 South"})]
    place = placer(tmp_path, nodes, ways)
    found = place("200 S 900 E, Olney")
    assert (found.method, found.trusted) == ("street", False)
    assert off_m(found, 2, 1) < 50
    assert not place("200 S 900 E, Olney", "Grid Library").trusted
    nodes[6] = (2.02, 1.5, at("200", "South 900 East", **OLNEY))
    found = placer(tmp_path, nodes, ways)("200 S 900 E, Olney")
    assert found.trusted
    assert off_m(found, 2.02, 1.5) < 1


@pytest.mark.parametrize(
    ("asked", "other"),
    [
        ("North Bend Road", "Bend Road"),
        ("Oak Wood Drive", "Oakwood Drive"),
        ("Centre Street", "Center Street"),
        ("Highway 12", "State Highway 12"),
    ],
)
def test_a_house_on_a_like_street_is_trusted_only_if_the_town_has_not_both(tmp_path, asked, other):
    nodes = {1: (0, 0), 2: (1, 0), 3: (0, 2), 4: (1, 2), 5: (0.5, 0.02, at("7", other, **OLNEY))}
    ways = [([1, 2], STREET | {"name": other}), ([3, 4], STREET | {"name": asked})]
    assert placer(tmp_path, nodes, ways[:1])(f"7 {asked}, Olney").trusted
    assert not placer(tmp_path, nodes, ways)(f"7 {asked}, Olney").trusted


@pytest.mark.parametrize(
    ("asked", "known"),
    [
        ("Northbrook Road", "Southbrook Road"),
        ("Lateral A Road", "Lateral B Road"),
        ("Mill Creek Road", "Miller Creek Road"),
    ],
)
def test_another_name_is_no_slip(tmp_path, asked, known):
    assert not placer(tmp_path, {1: (0, 0, at("7", known, **OLNEY))})(f"7 {asked}, Olney").trusted


@pytest.mark.parametrize(
    ("text", "town", "point"),
    [
        ("12 Oak Rd, Suite 4, Ohio", "Dayton", (-84, 40)),
        ("12 Oak Rd, Delaware", "Delaware", (-83, 40.3)),
        ("12 Oak Rd, Washington", "Yakima", (-120.5, 46.6)),
        ("12 Oak Rd, Washington", "Washington", (-77, 38.9)),
    ],
)
def test_a_states_name_may_be_the_state_or_a_town(tmp_path, text, town, point):
    found = placer(tmp_path, {1: (*point, at("12", "Oak Road", city=town))}, write=write_osm)(text)
    assert (found.point, found.doubt) == (point, "")


def test_a_half_number_keeps_its_place_in_the_street(tmp_path):
    place = placer(tmp_path, {1: (0, 0, at("10 1/2", "Elm St")), 2: (0.4, 0, at("50", "Elm St"))})
    assert off_m(place("30 Elm St"), 0.2, 0) < 1


def test_a_span_of_numbers_and_a_number_with_a_hyphen(tmp_path):
    houses = [("805", "Elm St"), ("901-929", "Elm St"), ("23", "Ash St"), ("23-10", "Ash St")]
    place = placer(tmp_path, {n + 1: (n, 0, at(*house)) for n, house in enumerate(houses)})
    assert off_m(place("801-829 Elm St"), 0, 0) < 1
    assert off_m(place("915 Elm St"), 1, 0) < 1
    assert off_m(place("23-45 Ash St"), 3, 0) < 1


@pytest.mark.parametrize(
    ("listed", "mapped", "kind", "method", "trusted"),
    [
        ("Silver Lake ES", "Silver Lakes Elementary", "school", "osm_facility", True),
        ("Rosa Parks ES", "Parks Elementary", "school", "osm_facility", True),
        ("Olney Library", "Olney Branch", "library", "osm_facility", True),
        ("Olney Library", "Olney City Library", "library", "osm_facility", True),
        ("Cedar Branch", "Cedar Branch Ames Free Library", "library", "osm_facility", True),
        ("Cedar Heights ES", "Cedar Elementary", "school", "osm_facility", False),
        ("North Cedar ES", "Cedar Elementary", "school", "osm_facility", False),
        ("Olney Highlands ES", "Olney Elementary", "school", "street", False),
        ("Cedar Library", "Farmers Trust Cedar Branch", "bank", "street", False),
    ],
)
def test_how_alike_two_names_must_be(tmp_path, listed, mapped, kind, method, trusted):
    nodes = {1: (0, 0), 2: (1, 0), 3: (0.2, 0.05, {"amenity": kind, "name": mapped})}
    nodes[4] = (0, 0.5, {"place": "town", "name": "Olney"})
    found = placer(tmp_path, nodes, [([1, 2], STREET | {"name": "Elm Street"})])("7 Elm St, Olney", listed)
    assert (found.method, found.trusted) == (method, trusted)


def test_a_rural_school_far_from_its_postal_town(tmp_path):
    nodes = {1: (0, 0), 2: (40, 0), 3: (0, 0.5, {"place": "village", "name": "Olney"})}
    nodes |= {4: (38, 0.1, {"amenity": "school", "name": "Pine School"}), 5: (38, 0.2), 6: (39, 0.2)}
    nodes |= {7: (0, 1), 8: (1, 1), 9: (37, 0.2), 10: (38, 0.3)}
    names = {(1, 2): "Long Road", (5, 6): "Main Street", (7, 8): "Main Street", (9, 10): "Short Road"}
    place = placer(tmp_path, nodes, [(list(ends), STREET | {"name": name}) for ends, name in names.items()])
    found = place("900 Long Rd, Olney", "Pine School")
    assert (found.method, found.doubt) == ("osm_facility", "")
    assert "far from the town" in place("9 Short Rd, Olney", "Pine School").doubt
    assert place("9 Main St, Olney", "Pine School").method == "street"
    assert "spans 40.0 km" in place("900 Long Rd, Olney").doubt
