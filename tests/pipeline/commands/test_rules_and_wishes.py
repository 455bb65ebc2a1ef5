"""A county's own rules and the [plan] section, from the files that a planner writes to those they get."""

import pandas as pd
import pytest

import podroute
from tests.support import SHARED, audit, cli, needs_shared, refusal, rows, with_less_work, write_scenario

CLOCK = {'name = "Two sites"': 'time_zero = 2027-03-01T06:00:00\ntimezone = "America/New_York"'}
SHORT = {"regimens = 135000": "regimens = 27000"}
SHARE = SHORT | {"[supply]": '[supply]\nshort = "share"'}
VANS = '[[fleet]]\nname = "Vans"\nbase = "D"\nvehicles = 2\ncases = 50000\nfrom = "1h"\n'
RULED = (
    "id,kind,rate_per_hour,regimens,needed_by,regimens_on_hand,receives_from,allowed_fleets\n"
    "D,depot,,,,2000\nA,pod,10000,,,5000,3h\nB,pod,,30000,20h,,,Vans\n"
)


def table(column, a, b=""):
    return f"id,kind,rate_per_hour,{column}\nD,depot\nA,pod,10000,{a}\nB,pod,5000,{b}\n"


@needs_shared
@pytest.mark.parametrize("changes", [{}, SHARE | {"= 125000": "= 25000"}], ids=["enough stock", "short"])
@pytest.mark.parametrize("options", [{}, {"steady": True, "enough": "90%"}], ids=["most", "simple"])
def test_every_rule_at_once_passes_the_audit(tmp_path, changes, options):
    scenario = write_scenario(tmp_path, changes, sites=RULED, more=VANS)
    summary = podroute.run(scenario, tmp_path / "out", **options).summary
    verdict = audit(scenario, tmp_path / "out")
    assert verdict["broken"] == []
    same = ("trips", "stops", "routes", "steady", "vehicle_hours")
    assert {key: summary[key] for key in same} == pytest.approx(
        {key: verdict[key] for key in same}, abs=0.051
    )


def test_the_results_come_back_with_their_rules(tmp_path):
    scenario = write_scenario(tmp_path, sites=RULED, more=VANS)
    first = podroute.run(scenario, tmp_path / "out")
    again = write_scenario(tmp_path, {'"sites.csv"': '"out/sites.csv"'}, more=VANS)
    pd.testing.assert_frame_equal(podroute.run(again).deliveries, first.deliveries)
    first.deliveries.drop(columns=["fleet", "base"]).to_csv(tmp_path / "bare.csv", index=False)
    for plan in (tmp_path / "bare.csv", first.files["plan.xlsx"]):
        assert podroute.check(again, plan).valid
    calm = podroute.stress(
        again, tmp_path / "bare.csv", travel_spread=0, handling_spread=0, demand_spread=0, runs=3
    )
    assert calm.summary["median_slack_minutes"] == pytest.approx(first.min_slack_minutes, abs=0.002)


def test_clock_times_serve_wherever_a_time_is_asked_for(tmp_path):
    times = {
        '"24h"': "2027-03-02T06:00:00",
        '"48h"': '"6 am"',
        '"4h"': '"2027-03-01 10:00"',
        "pallets = 10": "pallets = 10\nfrom = 07:00:00",
    }
    settings = podroute.load_scenario(write_scenario(tmp_path, CLOCK | times)).settings
    assert (settings.dispensing.opens, settings.dispensing.closes) == (1440, 2880)
    assert (settings.supply.waves[1].at, settings.fleet[0].shift_from) == (240, 60)
    assert "with a time_zero" in refusal(write_scenario(tmp_path, times))


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ({"changes": SHORT}, 'short = "share"'),
        ({"changes": {"pallets = 10": "pallets = 10\ncases = 5"}}, "pallets and cases are both given"),
        (
            {"changes": {"pallets = 10": 'pallets = 10\nfrom = "9h"\nuntil = "8h"'}},
            "until (8h) is not after from (9h)",
        ),
        ({"changes": {"pallets = 10": "pallets = 10\nfrom = 9"}}, "[[fleet]] number 1: from is 9;"),
        (
            {"sites": table("allowed_fleets", "Van"), "more": VANS},
            'row 3: allowed_fleets has "Van", and no [[fleet]] has that name; did you mean "Vans"?',
        ),
        ({"sites": table("needed_by", "9h")}, "a site with needed_by has no rate"),
        ({"sites": table("regimens_on_hand", "-4")}, "row 3: regimens_on_hand"),
        ({"sites": table("regimens_on_hand", 240_000, 120_000)}, "nothing to plan"),
        ({"more": "[plan]\nenough = 95"}, "enough is 95; give a duration"),
        ({"more": '[plan]\nenough = "120%"'}, "up to 100%"),
    ],
)
def test_bad_input_is_named(tmp_path, scenario, words):
    assert words in refusal(write_scenario(tmp_path, **scenario))


def test_a_lookalike_column_is_only_hinted_at(tmp_path):
    result = podroute.run(write_scenario(tmp_path, sites=table("Stock", 5000, 5000)))
    assert result.deliveries["regimens"].sum() == 360_000
    assert any('regimens_on_hand = "Stock"' in warning for warning in result.warnings)


@pytest.mark.parametrize(
    ("until", "sites", "words"),
    [
        (
            "10h",
            table("receives_from", "11h"),
            (
                "no plan is possible: no vehicle that may stop at A is on shift after minute 600 (Mon "
                "01 Mar 16:00)"
            ),
        ),
        (
            "7h",
            table("docks", ""),
            "no plan is possible: no vehicle that may stop at A and B is on shift after minute 420",
        ),
        ("9h25m", table("docks", ""), "no plan"),
    ],
)
def test_with_no_plan_it_says_why_and_leaves_the_results(tmp_path, until, sites, words):
    earlier = (
        podroute.run(write_scenario(tmp_path), tmp_path / "out", until="plan")
        .files["deliveries.csv"]
        .read_bytes()
    )
    scenario = write_scenario(
        tmp_path, CLOCK | {"pallets = 10": f'pallets = 10\nuntil = "{until}"'}, sites=sites
    )
    result = cli("run", scenario, "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert words in result.stderr
    assert (tmp_path / "out" / "deliveries.csv").read_bytes() == earlier


def test_size_lists_the_sizes_that_have_no_plan(tmp_path):
    sized = podroute.size(
        write_scenario(tmp_path, {"pallets = 10": 'pallets = 10\nuntil = "9h25m"'}),
        tmp_path / "out",
        sizes=[1, 3],
    )
    assert sized.sizing["min_slack_minutes"].isna().tolist() == [True, False]
    assert sized.sizing["limited_by"][0].startswith("No plan")


def test_the_papers_strategies_refuse_a_rule_by_name(tmp_path):
    scenario = write_scenario(tmp_path, sites=table("receives_from", "2h"))
    assert "knows nothing of gates (receives_from)" in refusal(scenario, strategy="single-pure")
    assert podroute.compare(scenario).comparison.dropna(subset="trips")["strategy"].tolist() == ["best"]


def test_a_short_supply_is_loud(tmp_path):
    result = podroute.run(write_scenario(tmp_path, SHARE), tmp_path / "out")
    line = "SHORT SUPPLY: there is enough for 70% of the need, and 108,000 people go without, at 2 PODs."
    assert result.headline[0].startswith(line)
    assert result.warnings[0].startswith(line)
    a = rows(result.files["sites.csv"])[1]
    assert [float(a[key]) for key in ("share_of_need", "people_without", "ends_minute")] == [
        0.7,
        72_000,
        2448,
    ]
    assert result.summary["shortage"]["people_without"] == 108_000
    assert result.min_slack_minutes > 0


def test_a_long_day_is_warned_of_unless_a_shift_is_set(tmp_path):
    late = {'at = "8h"': 'at = "12h"'}
    assert "over 12 hours" in podroute.run(write_scenario(tmp_path, late)).warnings[0]
    assert (
        podroute.run(
            write_scenario(tmp_path, late | {"pallets = 10": 'pallets = 10\nuntil = "20h"'})
        ).warnings
        == ()
    )


def test_the_warning_counts_every_spell_without_stock(tmp_path):
    changes = {
        '"24h"': '"30min"',
        '"48h"': '"24h30m"',
        "= 100000": "= 6000",
        '"4h"': '"20h"',
        "= 125000": "= 219000",
        '"8h"': '"20h"',
        "pallets = 10": "pallets = 40",
    }
    result = podroute.run(write_scenario(tmp_path, changes))
    dry = -result.deliveries.query("site == 'B' and slack_minutes < 0")["slack_minutes"].sum()
    assert f"B from minute 30 for {dry:,.1f} minutes in 2 periods" in result.warnings[0]


@pytest.mark.parametrize(("enough", "words"), [("23h", "The bound rules it out."), ("22h", None)])
def test_more_than_can_be_had_gives_the_most_under_a_warning(tmp_path, enough, words):
    result = podroute.run(write_scenario(tmp_path, more=f'[plan]\nenough = "{enough}"'))
    assert result.summary["most_slack_minutes"] == 1360
    assert result.min_slack_minutes >= (1360 if words else 1320)
    assert [warning[-len(words) :] for warning in result.warnings] == ([words] if words else [])


def test_options_win_over_the_plan_section(tmp_path):
    scenario = write_scenario(
        tmp_path, {"vehicles = 1": "vehicles = 3"}, more='[plan]\nenough = "1h"\nsteady = true'
    )
    assert podroute.run(scenario).summary["vehicles_used"] == 1
    assert podroute.run(scenario, enough="100%", steady=False).min_slack_minutes == 1380
    assert "[plan] is not used" in podroute.run(scenario, strategy="single-pure").warnings[0]
    assert "belongs to the search" in refusal(scenario, strategy="paper", enough="6h")


def test_simplify_gives_plans_that_can_be_published(tmp_path):
    scenario = write_scenario(tmp_path, {"vehicles = 1": "vehicles = 3"})
    assert cli("simplify", scenario, "--out", tmp_path / "out").exit_code == 0
    found = pd.read_csv(tmp_path / "out" / "tradeoff.csv")
    assert list(found)[:8] == [
        "min_slack_minutes",
        "steady",
        "vehicles_used",
        "trips",
        "stops",
        "routes",
        "vehicle_hours",
        "plan",
    ]
    assert found["steady"][found["search"] == "steady"].all()
    assert found["vehicle_hours"].iloc[-1] < found["vehicle_hours"].max()
    last = found.iloc[-1]
    summary = podroute.run(scenario, plan=tmp_path / "out" / last["plan"]).summary
    assert [summary[key] for key in list(found)[:7]] == list(last)[:7]
    assert (tmp_path / "out" / "tradeoff.png").stat().st_size > 10_000


@needs_shared
def test_a_county_with_every_rule_passes_the_audit(tmp_path, monkeypatch):
    with_less_work(monkeypatch, 0.3)
    scenario = SHARED / "scenarios" / "county-rules" / "scenario.toml"
    result = podroute.run(scenario, tmp_path, until="plan")
    assert audit(scenario, tmp_path)["broken"] == []
    assert result.min_slack_minutes > 300
