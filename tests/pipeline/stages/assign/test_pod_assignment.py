import pytest

import podroute
from tests.support import STRAIGHT, refusal, write_boxes, write_scenario

HEAD = "id,kind,latitude,longitude,rate_per_hour,jurisdiction,served_by\nD,depot,0,0.1\n"
POLYGONS = '[jurisdictions]\nfile = "areas.geojson"\n'


def scenario(folder, sites, ldcs=()):
    write_boxes(
        folder,
        ({"GEOID": "24005", "NAME": "Baltimore"}, 0, 1),
        ({"GEOID": "24510", "NAME": "Baltimore"}, 1, 2),
    )
    fleets = "".join(f'[[fleet]]\nbase = "{ldc}"\nvehicles = 1\npallets = 4\n' for ldc in ldcs)
    return write_scenario(folder, STRAIGHT, sites=HEAD + sites, more=POLYGONS + fleets)


def assigned(path, column="served_by"):
    result = podroute.run(path, until="assign")
    return result.sites[result.sites["kind"] == "pod"][column].tolist(), " ".join(result.warnings)


def test_two_baltimores_are_two_jurisdictions(tmp_path):
    path = scenario(tmp_path, "L,ldc,0,1.1\nA,pod,0,0.9,1\nB,pod,0,1.9,1\n", ["L"])
    assert assigned(path)[0] == ["D", "L"]
    assert assigned(path, "jurisdiction")[0] == ["Baltimore (24005)", "Baltimore (24510)"]


def test_the_nearer_ldc_serves_unless_the_table_says(tmp_path):
    sites = "L,ldc,0,1.1\nM,ldc,0,1.8\nA,pod,0,1.2,1\nB,pod,0,1.7,1\nC,pod,0,1.7,1,,D\nE,pod,0,0.2,1,24510\n"
    assert assigned(scenario(tmp_path, sites, ["L", "M"]))[0] == ["L", "M", "D", "L"]


def test_sites_outside_are_warned_of(tmp_path):
    served, warnings = assigned(scenario(tmp_path, "L,ldc,0,1.1\nA,pod,0,2.005,1\nB,pod,0,2.5,1\n", ["L"]))
    assert served == ["L", "D"]
    assert "A to Baltimore (24510), 556 m away" in warnings
    assert "in no jurisdiction" in warnings


def test_a_misspelt_jurisdiction_and_an_idle_ldc_are_warned_of(tmp_path):
    _, warnings = assigned(scenario(tmp_path, "L,ldc,0,1.1\nA,pod,0,1.2,1,Baltimor (24510)\n"))
    assert 'Did you mean "Baltimore (24510)"?' in warnings
    assert "L is not used" in warnings


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ("A,pod,0,1.2,1,baltimore\n", "write the id: 24005 or 24510"),
        ("L,ldc,0,1.1\nA,pod,0,1.2,1\n", "row 3: L serves 1 POD and has no vehicles"),
        ("A,pod,0,1.2,1\nB,pod,0,-77,1\n", "row 4: B is 8,573 km from the middle of the sites"),
    ],
)
def test_refusals(tmp_path, sites, message):
    assert message in refusal(scenario(tmp_path, sites))
