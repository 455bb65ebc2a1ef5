import pytest

import podroute
from tests.support import write_scenario

MANY = {"vehicles = 1": "vehicles = 4"}
DOCK = "id,kind,rate_per_hour,docks\nD,depot,,1\nA,pod,1000\nB,pod,500\n"
FAR_APART = "from,D,A,B\nD,0,30,30\nA,30,0,60\nB,30,60,0\n"
LDC = {
    "sites": "id,kind,rate_per_hour,served_by\nD,depot\nL,ldc\nA,pod,1000\nB,pod,500,L\n",
    "minutes": "from,D,L,A,B\nD,0,20,10,30\nL,20,0,20,12\nA,10,20,0,25\nB,30,12,25,0\n",
    "more": '[[fleet]]\nbase = "L"\nvehicles = 2\npallets = 6\n',
}


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"changes": MANY}, "One remote POD: stock takes at least 60 minutes from the first wave to reach B"),
        (
            {"changes": MANY | {"= 100000": "= 10000", "= 125000": "= 215000"}},
            "The stock before wave 2 (minute 240): 10,000",
        ),
        ({}, "The first round of deliveries: vehicles from D take until minute 80 to reach B"),
        ({"changes": {"pallets = 10": "pallets = 1"}}, "The vehicles at D: they cannot shift the pallets"),
        ({"changes": MANY, "sites": DOCK, "minutes": FAR_APART}, "queue for the docks at D"),
        ({"changes": MANY, **LDC}, "passing through L would cost 32 minutes"),
    ],
)
def test_what_holds_the_slack_down(tmp_path, scenario, words):
    assert words in podroute.run(write_scenario(tmp_path, **scenario)).summary["limited_by"]


def test_opening_later_by_the_minutes_named_mends_negative_slack(tmp_path):
    (warning,) = podroute.run(write_scenario(tmp_path, {'"24h"': '"1h"', '"48h"': '"25h"'})).warnings
    assert "No plan can avoid this. Opening and closing every POD 20 minutes later" in warning
    assert (
        podroute.run(write_scenario(tmp_path, {'"24h"': '"80min"', '"48h"': '"25h20m"'})).min_slack_minutes
        == 0
    )
