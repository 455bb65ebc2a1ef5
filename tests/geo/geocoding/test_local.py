import numpy as np
import pytest

from geo.earth import metres_between
from geo.extract import Extract
from geo.geocoding.addresses import Address, parse_address
from geo.geocoding.gazetteer import address_spots, read_gazetteer
from geo.geocoding.local import Geocoder
from geo.geocoding.matches import Query
from tests.roads import STREET, degrees, draw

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
        known, address_spots([(tuple(degrees([1.5, 0.02])), "150 N KING ST", "Olney", "20832")])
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
    assert metres_between(found.point, degrees(np.array(kilometres))) < 30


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
        ("218-10 Hillside Ave, 2nd Floor, Queens, New York", ("218-10", "Hillside Ave", "", "Queens", "NY")),
        ("5 Ave & 23 St, Olney, MD, USA", ("", "5 Ave", "23 St", "Olney", "MD")),
    ],
)
def test_an_address_is_split(text, parts):
    assert parse_address(text) == Address(*parts)
