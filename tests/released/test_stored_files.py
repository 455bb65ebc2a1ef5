"""What each release wrote must open in every later one. Never regenerate these files."""

import shutil
import threading
from pathlib import Path

import pytest

import podroute
from pipeline.commands.workbench import site_pins, step_status
from pipeline.commands.workbench.board.desk import Desk
from pipeline.commands.workbench.plan_editor import open_editor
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


def desk_of(space):
    assigned = open_editor(space, None).assigned
    return Desk(space, lambda: assigned)


def test_every_kind_of_unsent_news_becomes_a_row(tmp_path):
    space = Workspace(shutil.copytree(KEPT / "f0ab62a" / "workbench", tmp_path / "ours"), offline=True)
    news = {"now": "5h", "lost": ["D-02"], "missed": [3, 4], "actual": {"6": "10:45"}, "keep": {"8": True}}
    space.keep_note_on_plan("news", news | {"counts": {"B": ""}})
    board = desk_of(space).view()
    assert [row.words for row in board.log[2:]] == [
        "Shipment 1 (D-02 trip 1) was done at Cedar Hall (C) at Mon 07:23, with 0 regimens.",
        "Shipment 3 (D-02) had not started loading by Mon 11:00.",
        "Shipment 4 (D-03 trip 1) was done at Ash School (A) at Mon 10:45.",
        "D-02 is out of action from Mon 11:00.",
    ]
    assert [trip.kept for trip in board.timeline.drivers[2].trips] == [False, True]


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
    desk = desk_of(space)
    assert desk.view().now["time"] == "Mon 11:00"
    assert [row.words for row in desk.view().log] == [
        "D-01 is out of action from Mon 09:00.",
        "Ash School (A) had 500 regimens at Mon 09:00.",
        "Birch Library (B) had 700 regimens at Mon 11:00.",
    ]
    desk.find_offers(None, threading.Event())
    desk.adopt("small_change", None)
    assert step_status.overview(space, draft).results.summary["now_minute"] == 300
