import random
from collections import Counter

import pandas as pd
import pytest

import podroute
from pipeline.planning.replanning.remaining_problem import remainder
from pipeline.stages.plan import replan_stage
from tests.exact import optimum
from tests.support import SHARED, audit, cli, needs_shared, rows, write_scenario

TWO = {"vehicles = 1": "vehicles = 2", "regimens = 135000": "regimens = 235000"}
HEAD = "vehicle,trip,start_minute,stop,site,complete_minute,regimens,actual_minute,keep\n"
# Each POD has its own truck, after each wave.
PLAN = [
    "D-01,1,0,1,A,40,70000",
    "D-02,1,0,1,B,60,30000",
    "D-01,2,240,1,A,280,80000",
    "D-02,2,240,1,B,300,45000",
    "D-01,3,480,1,A,520,90000",
    "D-02,3,480,1,B,540,45000",
]
HISTORY = ["vehicle", "trip", "start_minute", "stop", "site", "complete_minute", "regimens"]


@pytest.fixture
def replan(tmp_path):
    def again(now, changes=(), plan=PLAN, *, counts=None, scenario=(), **options):
        (tmp_path / "plan.csv").write_text(HEAD + "\n".join(plan))
        if counts:
            (tmp_path / "counts.csv").write_text(f"id,regimens_on_hand\n{counts}")
        file = write_scenario(tmp_path, TWO | dict(changes), **dict(scenario))
        options["counts"] = tmp_path / "counts.csv" if counts else None
        result = podroute.replan(file, tmp_path / "plan.csv", tmp_path / "out", now=now, **options)
        for name in ("deliveries.csv", "plan.xlsx"):
            checked = podroute.check(file, result.files[name])
            assert (checked.valid, checked.min_slack_minutes) == (True, result.min_slack_minutes)
        podroute.stress(file, result.files["deliveries.csv"], runs=5)
        return result

    return again


def got(result):
    return result.deliveries.groupby("site")["regimens"].sum().to_dict()


def edited(**lines):
    return [line for n, usual in enumerate(PLAN) if (line := lines.get(f"_{n}", usual))]


def test_a_plan_that_is_still_good_is_left_alone(replan):
    result = replan(
        "5h",
        plan=edited(
            _2="D-01,2,240,1,A,280,83000",
            _3="D-02,2,240,1,B,300,42000",
            _4="D-01,3,480,1,A,520,87000",
            _5="D-02,3,480,1,B,540,48000",
        ),
    )
    assert result.changes.empty
    assert "so nothing changes" in result.headline[-1]
    assert (result.summary["now_minute"], result.summary["past_slack_minutes"]) == (300, 1380)
    assert result.min_slack_minutes == 1440 + 72_000 * 60 / 5000 - 540


def test_a_late_wave_is_set_against_carrying_on(replan):
    result = replan("5h", {'"8h"': '"10h"'})
    assert "would give 1,680.0 minutes of slack, against 1,680.0" in "\n".join(result.headline)
    assert (
        result.changes[["change", "old_start_minute", "start_minute"]].to_numpy().tolist()
        == [["time", 480, 600]] * 2
    )


def test_history_keeps_its_times_when_the_roads_change(replan):
    result = replan("5h", scenario={"minutes": "from,D,A,B\nD,0,10,300\nA,10,0,25\nB,300,25,0\n"})
    assert result.deliveries.query("start_minute < 300")["complete_minute"].tolist() == [40, 280, 60, 300]
    assert "keep their written times" in result.warnings[0]


def test_an_actual_time_moves_the_rest_of_its_trip(replan):
    plan = ["D-01,1,0,1,A,40,70000,55", "D-01,1,0,2,B,80,30000", *PLAN[2:]]
    assert replan("1h", plan=plan).deliveries["complete_minute"][:2].tolist() == [55, 95]


def test_what_a_lost_vehicle_carries_is_written_off_for_good(replan, tmp_path):
    result = replan("290min", lost=["d-02"])
    assert got(result) == {"A": 240_000, "B": 120_000}
    assert result.deliveries.query("vehicle == 'D-02'")["trip"].tolist() == [1]
    assert "leave 1 POD short of their need" in "\n".join(result.headline)
    # 360,000 and the 45,000 that went with the truck are just enough, and one fewer is not.
    again = write_scenario(tmp_path, TWO | {"regimens = 235000": "regimens = 179999"})
    with pytest.raises(podroute.PodrouteError, match="what is left for them is 1 short"):
        podroute.replan(again, result.files["deliveries.csv"], now="6h")
    later = podroute.replan(write_scenario(tmp_path, TWO), result.files["plan.xlsx"], now="6h")
    assert "D-02" not in set(later.deliveries.query("start_minute >= 290")["vehicle"])


def test_counts_win_over_the_plan(replan):
    result = replan("5h10m", counts="A,100000\nB,\nD,7000")
    assert got(result) == {"A": 290_000, "B": 120_000}
    first = (
        result.deliveries.query("site == 'A' and start_minute >= 310").nsmallest(1, "complete_minute").iloc[0]
    )
    assert first["slack_minutes"] == 1440 + 600 - first["complete_minute"]


def test_a_file_with_no_counts_is_pointed_out(replan):
    assert any("counts.csv has no count" in warning for warning in replan("5h", counts="A,").warnings)


def test_a_kept_trip_stays_as_it_is(replan):
    result = replan("5h", plan=edited(_4="D-01,3,600,1,A,640,50000,,yes"))
    kept = result.deliveries.query("keep == 'yes'")
    assert kept[["vehicle", "start_minute", "regimens"]].to_numpy().tolist() == [["D-01", 600, 50_000]]
    assert got(result) == {"A": 240_000, "B": 120_000}


def test_a_kept_trip_whose_feeder_cannot_go_is_blamed(replan):
    scenario = {
        "sites": "id,kind,rate_per_hour,served_by\nD,depot\nL,ldc\nA,pod,10000\nB,pod,5000,L\n",
        "minutes": "from,D,L,A,B\nD,0,9,9,9\nL,9,0,9,9\nA,9,9,0,9\nB,9,9,9,0\n",
        "more": '[[fleet]]\nbase = "L"\nvehicles = 1\npallets = 10\n',
    }
    plan = [PLAN[0], "D-02,1,240,1,L,,90000", "L-01,1,300,1,B,,90000,,yes"]
    with pytest.raises(podroute.PodrouteError, match=r"row 3: .* so take off that trip's keep"):
        replan("1h", {'"4h"': '"6h"'}, plan, scenario=scenario)


def test_a_pod_may_close_or_be_new(replan):
    sites = "id,kind,rate_per_hour\nD,depot,\nA,pod,10000\nB,pod,0\nC,pod,1000\n"
    minutes = "from,D,A,B,C\nD,0,10,30,9\nA,10,0,25,9\nB,30,25,0,9\nC,9,9,9,0\n"
    assert got(replan("5h", scenario={"sites": sites, "minutes": minutes})) == {
        "A": 240_000,
        "B": 75_000,
        "C": 24_000,
    }


def test_too_little_left_is_shared_if_the_scenario_says_so(replan):
    result = replan("5h", {"regimens = 235000": "regimens = 63000", "[supply]": '[supply]\nshort = "share"'})
    assert got(result) == {"A": 192_000, "B": 96_000}
    assert result.summary["shortage"]["share_of_need"] == 0.8


def test_a_pod_that_must_run_dry_is_named_first_and_excuses_nothing(replan):
    result = replan("25h", {'"8h"': '"24h"'}, PLAN[:4], counts="B,0")
    assert result.headline[0] == "B will be without stock for a time, whatever is done."
    assert result.min_slack_minutes == -60
    assert result.deliveries.query("site == 'A' and start_minute >= 1500")["slack_minutes"].min() >= 795


@pytest.mark.parametrize(
    ("now", "given", "words"),
    [
        (
            "5h",
            {"plan": edited(_2="D-01,2,240,1,A,280,80000,200")},
            "row 4: D-01 trip 2 (shipment 3) was loading by minute 200, when D was 80,000 regimens",
        ),
        ("5h", {"plan": edited(_4="D-01,3,480,1,A,520,90000,530")}, "row 6: has an actual time, though"),
        ("5h", {"plan": edited(_4="D-01,3,400,1,A,440,90000,,yes")}, "take off its keep"),
        ("5h", {"plan": edited(_4="D-01,3,480,1,A,520,90000,,maybe")}, "write yes, or leave it blank"),
        ("5h", {"lost": ["D-2"]}, 'did you mean "D-02"?'),
        ("5h", {"lost": ["D-01", "D-02"]}, "D has no vehicle left"),
        ("5h", {"counts": "Z,4"}, "counts.csv, row 2"),
        ("soon", {}, "--now"),
        ("10h", {}, "nothing left to plan"),
    ],
)
def test_what_cannot_be_is_named(replan, now, given, words):
    with pytest.raises(podroute.PodrouteError) as caught:
        replan(now, **given)
    assert words in str(caught.value)


def test_a_plan_that_has_lost_its_log_is_refused(replan, tmp_path):
    replan("290min", lost=["D-02"]).deliveries.assign(event_log=None).to_csv(
        tmp_path / "cut.csv", index=False
    )
    result = cli(
        "replan", tmp_path / "scenario.toml", tmp_path / "cut.csv", "--now", "6h", "--out", tmp_path / "again"
    )
    assert (result.exit_code, "event_log" in result.stderr) == (2, True)


def event(folder, rng, late):
    """A tiny made-up scenario. Its stock is counted in cases of one."""
    sites, spots = "DLABC", [(rng.randint(0, 40), rng.randint(0, 40)) for _ in range(5)]
    minutes = [
        f"{a},{','.join(str(abs(x - u) + abs(y - v)) for u, v in spots)}"
        for a, (x, y) in zip(sites, spots, strict=True)
    ]
    needs, docks = dict(zip("ABC", rng.sample([1, 2, 2], 3), strict=True)), rng.choice(["", "1"])
    table = f"id,kind,regimens,served_by,docks\nD,depot,,,{docks}\nL,ldc\n"
    table += "A,pod,{A}\nB,pod,{B}\nC,pod,{C},".format(**needs) + rng.choice("DL")
    waves = [(0, 2), (120 + late, 1), (240 + late, 5)]
    listed = ", ".join(f'{{ at = "{at}min", regimens = {n} }}' for at, n in waves)
    changes = {'"24h"': '"5h"', '"48h"': '"10h"', "= 10000\n": "= 1\n", "vehicles = 1": "vehicles = 3"}
    changes |= {"pallets = 10": f"pallets = {rng.choice([1, 2])}", "waves = [": f"waves = [{listed}] # "}
    more = '[[fleet]]\nbase = "L"\nvehicles = 1\npallets = 1\n'
    return (
        write_scenario(
            folder, changes, sites=table, minutes="\n".join([f"from,{','.join(sites)}", *minutes]), more=more
        ),
        needs,
        waves,
    )


@pytest.mark.parametrize("seed", range(10))
def test_over_several_replans_no_stock_is_made_or_lost_and_history_stays(tmp_path, monkeypatch, seed):
    rng, lefts, plan = random.Random(seed), [], replan_stage.replan
    monkeypatch.setattr(
        replan_stage, "replan", lambda one, *more: lefts.append(remainder(one)) or plan(one, *more)
    )
    scenario, needs, waves = event(tmp_path, random.Random(seed), 0)
    result = podroute.run(scenario, tmp_path / "0", until="plan", steady=seed % 2 == 0)
    gone, written_off = {}, []
    for now in [*sorted(rng.sample(range(5, 120, 5), 2)), rng.randint(125, 235)]:
        if now < 120:
            scenario, needs, waves = event(tmp_path, random.Random(seed), rng.choice([0, 20, 90]))
        old = result.deliveries
        lost = [] if gone or rng.random() < 0.4 else [old.query("base == 'D'")["vehicle"].iloc[0]]
        result = podroute.replan(
            scenario,
            result.files["deliveries.csv"],
            tmp_path / str(now),
            now=f"{now}min",
            lost=lost,
            max_drivers=9,
            until="plan",
            steady=seed % 2 == 0,
        )
        gone |= dict.fromkeys(lost, now)
        new, past = result.deliveries, old[old["start_minute"] < now]
        aboard = past["vehicle"].isin(lost) & (past["complete_minute"] > now)
        written_off += past[aboard][["start_minute", "regimens"]].to_numpy().tolist()
        pd.testing.assert_frame_equal(
            *(one[HISTORY].reset_index(drop=True) for one in (new[new["start_minute"] < now], past[~aboard]))
        )
        assert all(
            (new[new["vehicle"] == vehicle]["complete_minute"] <= at).all() for vehicle, at in gone.items()
        )
        assert {site: got(result)[site] for site in needs} == needs
        for base, arrivals, outs in (
            ("D", waves, written_off),
            ("L", new[new["site"] == "L"][["complete_minute", "regimens"]].to_numpy().tolist(), []),
        ):
            flows = Counter()
            for at, regimens in arrivals:
                flows[at - 0.002] += regimens
            for at, regimens in [
                *outs,
                *new[new["base"] == base][["start_minute", "regimens"]].to_numpy().tolist(),
            ]:
                flows[at] -= regimens
            assert pd.Series(flows, dtype=float).sort_index().cumsum().ge(0).all()
        exact = optimum(lefts[-1])  # which knows nothing of a dock that history still holds
        assert result.upper_bound_minutes >= exact - 0.002
        assert exact - 5.05 <= result.min_slack_minutes <= exact + 0.002 or lefts[-1].bases["D"].loadings


@needs_shared
def test_a_county_replanned_passes_the_audit(tmp_path):
    folder = SHARED / "scenarios" / "bench-ldc"
    text = (
        (folder / "scenario.toml")
        .read_text()
        .replace('"sites.csv"', f'"{folder}/sites.csv"')
        .replace('"../', f'"{folder}/../')
    )
    (tmp_path / "late.toml").write_text(text.replace('"6h"', '"460min"'))
    first = podroute.run(folder / "scenario.toml", tmp_path / "first", until="plan", time_limit=3)
    podroute.replan(
        tmp_path / "late.toml",
        first.files["deliveries.csv"],
        tmp_path / "out",
        now="5h",
        time_limit=3,
        until="plan",
    )
    assert audit(tmp_path / "late.toml", tmp_path / "out")["broken"] == []
    assert rows(tmp_path / "out" / "changes.csv")


def test_a_count_may_make_up_for_a_wave_that_is_short(replan):
    short = {"regimens = 235000": "regimens = 35000"}
    assert got(replan("5h10m", short, counts="D,100000")) == {"A": 240_000, "B": 120_000}
    with pytest.raises(podroute.PodrouteError, match="100,000 short"):
        replan("5h10m", short)


def test_the_share_of_need_counts_pods_that_have_all_theirs(replan):
    short = {"regimens = 235000": "regimens = 54000", "[supply]": '[supply]\nshort = "share"'}
    sites = "id,kind,rate_per_hour,regimens_on_hand\nD,depot,\nA,pod,10000\nB,pod,5000,45000\n"
    shortage = replan("5h10m", short, scenario={"sites": sites}).summary["shortage"]
    assert (shortage["people_without"], shortage["share_of_need"]) == (36_000, 0.9)
