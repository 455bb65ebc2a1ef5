"""What each release wrote must open in every later one. Never regenerate these files."""

import shutil
import threading
from pathlib import Path

import pytest

import podroute
from pipeline.commands.workbench import replan_form, site_pins, step_status
from pipeline.commands.workbench.workspace import Workspace
from tests.support import rows

KEPT = Path(__file__).parent


@pytest.mark.parametrize("plan", ["deliveries.csv", "plan.xlsx"])
@pytest.mark.parametrize("results", ["bbf8147/out", "f0ab62a/out", "f0ab62a/mid_event"])
def test_a_plan_scores_as_it_did(results, plan):
    result = podroute.check((KEPT / results).with_name("scenario.toml"), KEPT / results / plan)
    written = rows(KEPT / results / "deliveries.csv")
    assert result.valid
    for column in ("complete_minute", "regimens", "pallets"):
        assert result.deliveries[column].tolist() == pytest.approx(
            [float(row[column]) for row in written], abs=0.002
        )
    to_come = [row for row in written if float(row["start_minute"]) >= float(row.get("now_minute", 0))]
    assert result.min_slack_minutes == min(float(row["slack_minutes"] or "inf") for row in to_come)


@pytest.mark.parametrize("release", ["bbf8147", "f0ab62a"])
def test_a_scenario_plans_at_least_as_well(release):
    scenario = KEPT / release / "scenario.toml"
    before = podroute.check(scenario, KEPT / release / "out" / "deliveries.csv").min_slack_minutes
    assert podroute.run(scenario).min_slack_minutes >= before - 0.05


def test_a_plan_saved_in_mid_event_remembers_its_lost_truck():
    folder = KEPT / "f0ab62a"
    plan = podroute.replan(folder / "scenario.toml", folder / "mid_event" / "deliveries.csv", now="5h")
    assert "D-01" not in set(plan.deliveries.query("start_minute >= 180")["vehicle"])
    assert "D-02" in set(plan.deliveries.query("start_minute >= 300")["vehicle"])


def test_a_workbench_folder_opens_whole(tmp_path):
    space = Workspace(shutil.copytree(KEPT / "f0ab62a" / "workbench", tmp_path / "ours"), offline=True)
    (space.folder / ".podroute" / "out-deliveries.json").touch()  # git keeps no dates
    draft = space.read()
    overview = step_status.overview(space, draft)
    assert (overview.faults, overview.results.current) == ([], True)
    assert any(
        one.text.startswith("SHORT SUPPLY") and one.severity != "note" for one in overview.results.warnings
    )
    assert any(one.text.startswith("Carrying on") for one in overview.results.headline)
    assert "limited_by" in [one.code for one in overview.results.headline]
    assert [pin.id for pin in site_pins.find_places(space, draft, None).pins if pin.checked] == ["B"]
    form = replan_form.situation(space, draft)
    assert (form.now, form.news["counts"]) == ("Mon 11:00", {"B": "700"})
    replan_form.plan_the_rest(space, replan_form.ReplanInput(**form.news), None, threading.Event())
    assert step_status.overview(space, draft).results.summary["now_minute"] == 300
