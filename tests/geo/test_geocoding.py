import pytest

from geo.extract import Extract
from geo.geocoding import match_addresses, read_address_points
from tests.support import write_osm


def at(number, street, **more):
    return {f"addr:{key}": value for key, value in {"housenumber": number, "street": street, **more}.items()}


@pytest.fixture
def match(tmp_path):
    nodes = {
        1: (1, 1, at("10", "North Kīng Street", city="Olney", postcode="20832")),
        2: (2, 2, at("5", "Main Street", city="Olney")),
        3: (3, 3, at("5", "Main Street", city="Laurel")),
        4: (1.001, 1, at("92-1300;7", "Oak Road")),
        5: (5, 5, at("8", "Lone Lane")),
        6: (6, 6),
        7: (6.002, 6),
        8: (6.002, 6.002),
        9: (6, 6.002),
    }
    known = read_address_points(
        Extract([write_osm(tmp_path, nodes, [([6, 7, 8, 9, 6], at("1", "School Way"))])])
    )
    return lambda text: match_addresses([text], known)[0]


@pytest.mark.parametrize(
    ("text", "point"),
    [
        ("10 N. KING ST., Olney, MD 20832-1234", (1, 1)),
        ("Town Hall, 10 N King St Suite 4, Olney MD", (1, 1)),
        ("10 N King St #225", (1, 1)),
        ("10 North King Street Olney MD 20832", (1, 1)),
        ("5 Main St, Laurel, MD", (3, 3)),
        ("92-1300 Oak Rd, Olney", (1.001, 1)),
        ("1 School Wy", (6.001, 6.001)),
    ],
)
def test_a_match(match, text, point):
    assert (match(text).point, match(text).doubt) == (point, "")


@pytest.mark.parametrize(
    ("text", "doubt", "candidates"),
    [
        ("12 N King St, Olney", "no address point", 0),
        ("10 S King St, Olney", "no address point", 0),
        ("10 N King Ave, Olney", "no address point", 0),
        ("1300 Oak Rd", "no address point", 0),
        ("PO Box 10, Olney", "no house number", 0),
        ("5 Main St", "km apart", 2),
        ("10 N King St, Laurel, MD 20707", "another town", 1),
        ("7 Oak Rd, Laurel", "another town", 1),
    ],
)
def test_nothing_is_guessed(match, text, doubt, candidates):
    found = match(text)
    assert found.point is None
    assert doubt in found.doubt
    assert len(found.candidates) == candidates


def test_a_town_that_cannot_be_confirmed_is_marked(match):
    found = match("8 Lone Ln, Olney")
    assert found.point == (5, 5)
    assert "does not confirm" in found.doubt
