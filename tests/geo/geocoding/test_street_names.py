import pytest

from geo.geocoding.street_names import Fit, Street


def fit(ours, theirs):
    one, other = Street.of(ours), Street.of(theirs)
    assert one.fit(other) == other.fit(one)
    return one.fit(other) if one.core == other.core else Fit.NONE


@pytest.mark.parametrize(
    "pair",
    [
        "S 900 E|E 900 S",
        "900 E|E 900 S",
        "N Oak St|Oak St S",
        "US Hwy 12|State Hwy 12",
        "County Road 12|MD 12",
        "Co Rd 12|CO 12",
        "I-12|FM 12",
        "Lane 12|Road 12",
        "County Road N|County Road",
        "Highway W|Highway",
        "5 1/2 St|512th St",
        "5½ St|51 2 St",
        "Green Valley|Green Alley",
        "Oak Palace|Oak Place",
        "No Name Rd|N Name Rd",
        "Ленина|Мира",
    ],
)
def test_streets_that_differ(pair):
    assert fit(*pair.split("|")) == Fit.NONE


@pytest.mark.parametrize(
    "pair",
    ["N Oak St|Oak St N", "E St|East St", "W North Ave|W N Ave", "Oak Rd|Oak Ave", "Hwy 12|County Rd 12"],
)
def test_streets_that_a_person_must_tell_apart(pair):
    assert fit(*pair.split("|")) == Fit.DOUBTFUL


@pytest.mark.parametrize(
    "pair", ["Oak St|N Oak St", "Oak Wood Dr|Oakwood Dr", "Route 12|US 12", "Road 9|CR 9"]
)
def test_one_leaves_something_out(pair):
    assert fit(*pair.split("|")) == Fit.SHORTER


@pytest.mark.parametrize(
    "pair",
    [
        "South 900 East|S. 900 E.",
        "Fifth Avenue|5 AV",
        "5½ St|5 1/2 Street",
        "State Route 86|CA-86",
        "U.S. Highway 17|US 17",
        "Co Rd N|County Road N",
        "Newlan Crk Rd|Newlan Creek Road",
        "Druid Pk Dr|Druid Park Drive",
        "York Pk|York Pike",
        "O\u2019Donnell Stret|ODONNELL ST",
        "Ho\u02bbokīekie St|Hookiekie St",
    ],
)
def test_one_street_written_two_ways(pair):
    assert fit(*pair.split("|")) == Fit.SAME
