"""`stress`, `size` and the choice of bases, as users run them."""

import hashlib
import json

import pandas as pd
import pytest

import podroute
from tests.support import audit, cli, needs_shared, rows, write_scenario

# B is beside the depot, and C beside the LDC. The depot's one truck has much to do.
SITES = "id,kind,regimens,jurisdiction,served_by\nD,depot\nL,ldc,,East\nA,pod,100\n" + "".join(
    f"{pod},pod,100,East\n" for pod in "BCE"
)
MINUTES = """\
from,D,L,A,B,C,E
D,0,60,5,5,90,90
L,60,0,60,200,30,30
A,5,60,0,1,90,90
B,5,200,1,0,230,230
C,90,30,90,230,0,60
E,90,30,90,230,60,0
"""
VANS = '[[fleet]]\nbase = "L"\nvehicles = 2\npallets = 1\n'
BEST = '[assignment]\nrule = "best"\n'


def county(folder, more="", sites=SITES, trucks=2):
    changes = {"vehicles = 1": f"vehicles = {trucks}", "pallets = 10": "pallets = 1"}
    return write_scenario(folder, changes, sites=sites, minutes=MINUTES, more=VANS + more)


def test_the_search_chooses_and_every_command_takes_its_plan(tmp_path):
    fixed = podroute.run(county(tmp_path))
    file, out = county(tmp_path, BEST), tmp_path / "out"
    chosen = podroute.run(file, out)
    assert list(chosen.sites["served_by"][2:]) == ["D", "D", "L", "L"]
    assert chosen.upper_bound_minutes >= chosen.min_slack_minutes > fixed.upper_bound_minutes

    bare = chosen.deliveries[["vehicle", "trip", "start_minute", "stop", "site", "regimens"]]
    bare.assign(vehicle=pd.factorize(bare["vehicle"])[0]).to_csv(tmp_path / "bare.csv", index=False)
    assert cli("check", file, tmp_path / "bare.csv").exit_code == 0
    assert cli("stress", file, out / "deliveries.csv", "--out", out, "--runs", 5).exit_code == 0
    fixed.deliveries.to_csv(tmp_path / "fixed.csv", index=False)
    given = podroute.run(file, plan=tmp_path / "fixed.csv")
    assert given.sites.loc[3, "served_by"] == "L"
    assert given.upper_bound_minutes >= chosen.min_slack_minutes


def test_served_by_still_wins(tmp_path):
    file = county(tmp_path, BEST, SITES.replace("B,pod,100,East", "B,pod,100,East,L"))
    assert podroute.run(file).sites.loc[3, "served_by"] == "L"


def test_stress_names_its_plan_repeats_and_loses_nothing(tmp_path):
    file, out = write_scenario(tmp_path), tmp_path / "out"
    slack, plan = podroute.run(file, out).min_slack_minutes, out / "deliveries.csv"

    def stress(*options):
        assert cli("stress", file, plan, "--out", out, *options).exit_code == 0
        return json.loads((out / "stress.json").read_text())

    calm = stress(*(f"--{name}-spread=0" for name in ("travel", "handling", "demand")))
    assert (calm["stockout_probability"], calm["median_slack_minutes"]) == (0, slack)
    assert calm["plan"]["sha256"] == hashlib.sha256(plan.read_bytes()).hexdigest()
    late = ["--waves-late", f"{slack - 5}min", "--runs", 2000]
    risky = stress(*late)
    assert (
        0.1
        < risky["confidence_interval"][0]
        < risky["stockout_probability"]
        < risky["confidence_interval"][1]
        < 0.9
    )
    assert stress(*late) == risky != stress(*late, "--seed", 1)
    assert {path.name for path in (out / "previous/001").iterdir()} == {
        "stress.json",
        "stress.csv",
        "stress.png",
    }

    plan.write_text("\n".join(plan.read_text().splitlines()[:-1]))
    done = cli("stress", file, plan, "--out", out)
    assert (done.exit_code, "broken rule" in done.stderr) == (2, True)


@pytest.mark.parametrize("more", ["", BEST])
def test_the_curve_never_falls_and_each_plan_holds(tmp_path, more):
    assert cli("size", county(tmp_path, more), "--out", tmp_path / "out").exit_code == 0
    table = pd.read_csv(tmp_path / "out/sizing.csv")
    assert list(table["vehicles"][:5]) == [1, 2, 3, 4, 5]
    assert table["min_slack_minutes"].is_monotonic_increasing
    assert (table["upper_bound_minutes"] >= table["min_slack_minutes"]).all()
    for row in table.itertuples():
        done = cli(
            "check", county(tmp_path, more, trucks=row.vehicles), tmp_path / "out" / row.plan, "--json"
        )
        assert (done.exit_code, json.loads(done.stdout)["min_slack_minutes"]) == (0, row.min_slack_minutes)


@pytest.mark.parametrize(
    ("target", "vehicles", "words"),
    [
        ("1380min", 2, "Fewer are proved impossible"),
        ("1h", 1, "cannot be smaller"),
        ("30h", None, "proved impossible for any"),
    ],
)
def test_a_target(tmp_path, target, vehicles, words):
    assert (
        words in cli("size", write_scenario(tmp_path), "--out", tmp_path / "out", "--target", target).stdout
    )
    found = json.loads((tmp_path / "out/sizing.json").read_text())
    assert (found["target"]["vehicles"], found["target"]["proved"], found["enough_vehicles"]) == (
        vehicles,
        True,
        2,
    )


def test_an_ldcs_own_fleet_may_shrink_to_nothing(tmp_path):
    cli("size", county(tmp_path, BEST), "--out", tmp_path / "out", "--base", "L", "--sizes", "0,2")
    none, two = rows(tmp_path / "out/sizing.csv")
    assert (none["base"], none["vehicles"]) == ("L", "0")
    assert float(none["min_slack_minutes"]) < float(two["min_slack_minutes"])


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        (["size", "--base", "A"], "use one of D, L"),
        (["size", "--fleet", "1-palet"], 'did you mean "1-pallet"'),
        (["size", "--target", "6"], "with its unit"),
        (["size", "--sizes", "0,1"], "start from 1"),
        (["size"], "sizing-plan-3.csv was not made by podroute size"),
        (["stress", "plan.csv", "--travel-spread", "nan"], "is not a spread"),
        (["stress", "plan.csv", "--runs", "0"], "out of range"),
    ],
)
def test_what_is_refused(tmp_path, options, fault):
    (tmp_path / "out").mkdir()
    if options == ["size"]:
        (tmp_path / "out/sizing-plan-3.csv").touch()
    done = cli(options[0], county(tmp_path), *options[1:], "--out", tmp_path / "out")
    assert (done.exit_code, fault in done.stderr) == (2, True), done.stderr


@needs_shared
def test_a_chosen_plan_passes_the_audit(tmp_path):
    podroute.run(county(tmp_path, BEST), tmp_path / "out")
    assert audit(tmp_path / "scenario.toml", tmp_path / "out")["broken"] == []
