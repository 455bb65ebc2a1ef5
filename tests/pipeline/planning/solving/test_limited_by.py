import pytest

import podroute
from pipeline.planning.model.checker import vouch_for
from pipeline.planning.solving.infeasibility import StuckError
from pipeline.planning.solving.limited_by import limited_by
from pipeline.planning.solving.optimizer import optimize
from pipeline.planning.solving.search_budget import Effort
from tests.problems import RULES, random_problem, with_rules
from tests.support import write_scenario

MANY = {"vehicles = 1": "vehicles = 4"}
DOCK = "id,kind,rate_per_hour,docks\nD,depot,,1\nA,pod,1000\nB,pod,500\n"
FAR_APART = "from,D,A,B\nD,0,30,30\nA,30,0,60\nB,30,60,0\n"
LDC = {
    "sites": "id,kind,rate_per_hour,served_by\nD,depot\nL,ldc\nA,pod,1000\nB,pod,5000,L\n",
    "minutes": "from,D,L,A,B\nD,0,20,10,30\nL,20,0,20,212\nA,10,20,0,25\nB,30,212,25,0\n",
}


def own(column, a, b=""):
    return f"id,kind,rate_per_hour,{column}\nD,depot\nA,pod,1000,{a}\nB,pod,500,{b}\n"


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        (
            {"changes": MANY},
            (
                "One remote POD: stock takes at least 60 minutes from the first wave to reach B. A trial "
                "with its hours 30 minutes later gained 20 minutes."
            ),
        ),
        (
            {"changes": MANY, "minutes": FAR_APART},
            "to reach A and B. A trial with their hours 30 minutes later gained 30",
        ),
        ({"changes": MANY, "sites": own("opens", "2h")}, "A opens early, at minute 120"),
        (
            {"changes": MANY | {"= 100000": "= 10000", "= 125000": "= 215000"}},
            "The stock before wave 2, at minute 240: 10,000",
        ),
        ({}, "The one vehicle at D. A trial with 1 more gained 20 minutes."),
        ({"changes": {"pallets = 10": "pallets = 1"}}, "The one vehicle at D."),
        (
            {"changes": MANY, "sites": DOCK, "minutes": FAR_APART},
            "The docks at D. A trial with 1 more dock gained 15",
        ),
        (
            {"changes": MANY, **LDC, "more": '[[fleet]]\nbase = "L"\nvehicles = 1\npallets = 1\n'},
            "The one vehicle at L.",
        ),
        (
            {"changes": MANY, "sites": own("receives_from", "20h")},
            "The gate at A: nobody is there to unload before minute 1,200.",
        ),
        (
            {"changes": {"vehicles = 1": 'vehicles = 4\nfrom = "9h"'}},
            'The shift of "10-pallet" at D. A trial with it starting 60 minutes sooner gained 60',
        ),
    ],
)
def test_what_holds_the_slack_down(tmp_path, scenario, words):
    assert words in podroute.run(write_scenario(tmp_path, **scenario)).summary["limited_by"]


def test_a_remedy_that_is_offered_gains_what_is_said():
    """The changed problem is planned afresh, as a planner would."""
    offered = 0
    for seed in range(24):
        problem = with_rules(random_problem(seed, most_pods=5), seed, RULES[seed % 12 :][:1])
        try:
            found = optimize(problem, 0, Effort(scale=0.1), lambda *_: None)
        except StuckError:
            continue
        limit = limited_by(found, Effort())
        assert str(limit.message).count(". ") == 1
        if limit.eased:
            again = optimize(limit.eased, 0, Effort(scale=0.2), lambda *_: None)
            assert vouch_for(limit.eased, again.plan) >= found.slack + 0.99 * limit.gain - 0.5, (
                seed,
                str(limit.message),
            )
            offered += 1
    assert offered >= 15


def test_opening_later_by_the_minutes_named_mends_negative_slack(tmp_path):
    (warning,) = podroute.run(write_scenario(tmp_path, {'"24h"': '"1h"', '"48h"': '"25h"'})).warnings
    assert "No plan can keep every POD stocked. Opening and closing every POD 20 minutes later" in warning
    assert (
        podroute.run(write_scenario(tmp_path, {'"24h"': '"80min"', '"48h"': '"25h20m"'})).min_slack_minutes
        == 0
    )
