import tomllib

import pytest

from geo.roads.osm_tags import Access, Rules
from geo.roads.vehicle_profile import Profile, Vehicle
from pipeline.messages.errors import InputError
from pipeline.stages.load.geo_errors import reading
from tests.support import ROOT

USUAL = tomllib.loads((ROOT / "config" / "truck.toml").read_text())
PROFILE = Profile.of(USUAL, {"truck": {"share_of_speed": 1}})
TRUCK, CAR = Rules(PROFILE, Vehicle(4.0, 9.5)), Rules(PROFILE, Vehicle(2, 2))
OPEN, RESTRICTED, CLOSED = Access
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
    assert [way.speed_kph for way in TRUCK.road({"highway": "primary"} | tags).passages] == pytest.approx(
        speeds
    )


def test_a_truck_is_slower_than_a_car():
    tags = {"highway": "primary", "maxspeed": "100", "maxspeed:hgv": "80"}
    usual = Profile.of(USUAL, {})
    speeds = [Rules(usual, Vehicle(2, weight)).road(tags).passages[0].speed_kph for weight in (3.5, 3.6)]
    assert speeds == pytest.approx([80, 64 * 0.95])


@pytest.mark.parametrize(
    ("tags", "truck", "car"),
    [
        ({"hgv": "no"}, CLOSED, OPEN),
        *(({key: "yes"}, CLOSED, CLOSED) for key in ("disused", "abandoned", "demolished", "proposed")),
        ({"abandoned:highway": "primary"}, CLOSED, CLOSED),
        ({"abandoned:highway": "trunk"}, OPEN, OPEN),
        ({"proposed": "trunk", "construction": "minor", "disused": "no", "seasonal": "no"}, OPEN, OPEN),
        ({"railway": "rail", "disused": "yes"}, OPEN, OPEN),
        ({"bridge": "collapsed"}, CLOSED, CLOSED),
        ({"end_date": "2019-04"}, CLOSED, CLOSED),
        ({"end_date": "2999", "opening_date": "2001"}, OPEN, OPEN),
        ({"opening_date": "2999"}, RESTRICTED, RESTRICTED),
        *(
            ({key: "yes"}, RESTRICTED, RESTRICTED)
            for key in ("ice_road", "4wd_only", "construction", "tidal")
        ),
        ({"seasonal": "summer"}, RESTRICTED, RESTRICTED),
        ({"hgv": "designated", "access:conditional": "no @ (Nov-Apr)"}, RESTRICTED, RESTRICTED),
        ({"motor_vehicle:conditional": "yes @ (May-Oct)"}, RESTRICTED, RESTRICTED),
        ({"motorcar:conditional": "no @ (07:00-09:00)"}, RESTRICTED, RESTRICTED),
        ({"access": "no", "motor_vehicle": "unknown"}, CLOSED, CLOSED),
        ({"hgv": "delivery"}, RESTRICTED, OPEN),
        ({"access": "private", "hgv": "designated"}, OPEN, RESTRICTED),
        ({"access": "no", "vehicle": "destination"}, RESTRICTED, RESTRICTED),
        ({"motorcar": "no"}, CLOSED, CLOSED),
        ({"motor_vehicle": "no", "motorcar": "yes"}, CLOSED, OPEN),
        ({"goods": "no"}, OPEN, OPEN),
        ({"hov": "designated"}, CLOSED, CLOSED),
        *(({"maxweight": text}, CLOSED, OPEN) for text in ("10 st", "20000 lbs", "10")),
        ({"maxweight": "10 t"}, OPEN, OPEN),
        ({"maxweightrating:hgv": "7.5 t"}, CLOSED, OPEN),
        ({"maxweight": "3 t", "maxweight:conditional": "none @ delivery"}, RESTRICTED, OPEN),
        ({"maxweight:conditional": "7.5 t @ (22:00-06:00)"}, RESTRICTED, OPEN),
        ({"maxheight": "4"}, OPEN, OPEN),
        ({"maxheight": "default", "maxheight:physical": "3.9"}, CLOSED, OPEN),
        ({"maxheight:forward": "3"}, CLOSED, OPEN),
        ({"maxwidth": "8'"}, CLOSED, OPEN),
        ({"maxlength": "30 ft"}, CLOSED, OPEN),
        ({"hgv:conditional": "no @ (Mo-Fr 07:00-09:00; Sa 08:00-12:00)"}, RESTRICTED, OPEN),
        ({"motor_vehicle:conditional": "no @ (weight > 7.5 t)"}, CLOSED, OPEN),
        ({"hgv": "no", "hgv:conditional": "yes @ (22:00-06:00)"}, CLOSED, OPEN),
        ({"hgv": "no", "hgv:conditional": "yes @ delivery"}, RESTRICTED, OPEN),
    ],
)
def test_who_may_drive(tags, truck, car):
    passages = [rules.road({"highway": "primary"} | tags).passages[0] for rules in (TRUCK, CAR)]
    assert [Access(one.restricted) if one.speed_kph else CLOSED for one in passages] == [truck, car]


@pytest.mark.parametrize(
    ("tags", "access", "delays"),
    [
        ({"barrier": "block"}, CLOSED, None),
        ({"barrier": "block", "access": "permissive"}, CLOSED, None),
        ({"barrier": "bollard", "kerb": "lowered"}, CLOSED, None),
        ({"barrier": "gate", "motorcar": "no"}, CLOSED, None),
        ({"barrier": "gate", "locked": "yes", "access": "yes"}, RESTRICTED, (60, 60)),
        ({"barrier": "gate", "locked": "no", "opening_hours": "24/7"}, OPEN, (60, 60)),
        ({"barrier": "gate", "opening_hours": "sunrise-sunset"}, RESTRICTED, (60, 60)),
        ({"barrier": "toll_booth", "opening_hours": "06:00-22:00"}, OPEN, (0, 0)),
        ({"barrier": "gate", "access": "no"}, CLOSED, None),
        ({"barrier": "bollard", "motor_vehicle": "yes"}, OPEN, (60, 60)),
        ({"barrier": "bollard", "bollard": "rising"}, OPEN, (0, 0)),
        ({"barrier": "kerb", "kerb": "lowered"}, OPEN, (0, 0)),
        ({"barrier": "height_restrictor", "maxheight": "4.5"}, OPEN, (0, 0)),
        ({"barrier": "height_restrictor"}, CLOSED, None),
        ({"highway": "crossing", "access": "no"}, OPEN, (0, 0)),
        ({"highway": "stop", "direction": "backward"}, OPEN, (0, 4)),
    ],
)
def test_nodes(tags, access, delays):
    crossing = TRUCK.crossing(tags)
    assert (crossing.access, crossing.delay_s if crossing.access != CLOSED else None) == (access, delays)


def test_every_slip_in_a_users_profile_is_named():
    with (
        pytest.raises(InputError, match=r"speed_kph.primary is wrong.*truck.top_sped is not a key"),
        reading("file"),
    ):
        Profile.of(USUAL, {"speed_kph": {"primary": "fast"}, "truck": {"top_sped": 3}})
