import podroute
from pipeline.planning.paper.strategy_names import every_schedule
from tests.support import cli, rows, write_scenario

BARE = {schedules.name for schedules in every_schedule(mixed=False)}
SITES = "id,kind,rate_per_hour,served_by\nD,depot\nL,ldc\nA,pod,10000\nB,pod,5000,L\n"
MINUTES = "from,D,L,A,B\nD,0,20,10,30\nL,20,0,20,12\nA,10,20,0,25\nB,30,12,25,0\n"
VANS = '[[fleet]]\nbase = "L"\nvehicles = 2\npallets = 6\n'


def test_with_and_without_ldcs_beside_a_run(tmp_path):
    scenario = write_scenario(
        tmp_path, {"vehicles = 1": "vehicles = 3"}, sites=SITES, minutes=MINUTES, more=VANS
    )
    out = tmp_path / "out"
    podroute.run(scenario, out, strategy="single-pure")
    result = cli("compare", scenario, "--out", out)
    assert result.exit_code == 0
    assert "vehicles (2) are left out" in result.stdout
    assert (out / "comparison.png").read_bytes().startswith(b"\x89PNG")
    assert (out / "deliveries.csv").exists()

    table = rows(out / "comparison.csv")
    assert list(table[0])[:6] == ["strategy", "ldcs", "min_slack_minutes", "vehicles_used", "trips", "note"]
    assert {row["strategy"] for row in table if row["ldcs"] == "false"} == BARE | {"paper", "best"}
    assert len([row for row in table if row["ldcs"] == "true"]) == 74
    assert all(bool(row["note"]) != bool(row["min_slack_minutes"]) for row in table)
    planned = [row for row in table if not row["note"]]
    assert planned == sorted(table[: len(planned)], key=lambda row: -float(row["min_slack_minutes"]))
    assert "add 1 vehicle" in table[-1]["note"]

    with_it, without = (
        float(
            next(row for row in table if (row["strategy"], row["ldcs"]) == ("best", ldcs))[
                "min_slack_minutes"
            ]
        )
        for ldcs in ("true", "false")
    )
    (ldc,) = rows(out / "ldcs.csv")
    assert (float(ldc["gain_minutes"]), ldc["proved"]) == (with_it - without, "true")
    assert f"costs {without - with_it:.1f} minutes" in result.stdout

    for row in [row for row in planned if row["ldcs"] == "true"][::9]:
        assert podroute.run(scenario, strategy=row["strategy"]).min_slack_minutes == float(
            row["min_slack_minutes"]
        )


def test_a_scenario_with_no_ldc_has_one_set_of_rows(tmp_path):
    cli("compare", write_scenario(tmp_path), "--out", tmp_path / "out")
    table = rows(tmp_path / "out" / "comparison.csv")
    assert sorted((row["strategy"], row["ldcs"]) for row in table) == sorted(
        (name, "false") for name in BARE | {"paper", "best"}
    )
