import pytest

from geo.profile import Profile
from tests.support import ROOT

PROFILE = Profile.parse((ROOT / "config" / "truck.toml").read_text())
MPH = 1.609344 * 0.8


@pytest.mark.parametrize(
    ("tags", "speeds"),
    [
        ({}, (65, 65)),
        ({"oneway": "-1"}, (0, 65)),
        ({"oneway": "reversible"}, (0, 0)),
        ({"junction": "roundabout"}, (65, 0)),
        ({"highway": "motorway"}, (90, 0)),
        ({"highway": "motorway", "oneway": "no"}, (90, 90)),
        ({"area": "yes"}, (0, 0)),
        ({"access": "no", "hgv": "yes"}, (65, 65)),
        ({"access": "yes", "motor_vehicle": "agricultural;forestry"}, (0, 0)),
        ({"hgv:backward": "no"}, (65, 0)),
        ({"maxspeed": "50"}, (40, 40)),
        ({"maxspeed": "55 MPH", "maxspeed:backward": "25 mph;35 mph"}, (55 * MPH, 25 * MPH)),
        ({"maxspeed": "100", "maxspeed:hgv": "50"}, (40, 40)),
        ({"maxspeed": "130"}, (90, 90)),
        ({"maxspeed": "0"}, (65, 65)),
        ({"maxspeed": "signals", "surface": "gravel"}, (40, 40)),
    ],
)
def test_speeds_each_way(tags, speeds):
    assert [way.speed_kph for way in PROFILE.passages({"highway": "primary"} | tags)] == pytest.approx(speeds)
