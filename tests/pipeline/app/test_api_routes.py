import shutil

import pytest

import podroute
from tests.support import write_scenario


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "ours").mkdir()
    path = write_scenario(tmp_path / "ours")
    (tmp_path / "other.csv").write_text("id,name\nA,Outside\n")
    podroute.run(path, path.parent / "out", until="plan")
    return path


def test_a_second_tab_cannot_overwrite_the_first(scenario, new_tab):
    first, second = new_tab(), new_tab()
    first.read("form"), second.read("form")
    assert first.send("fill_in", address=["handling", "load"], text="20min").ok
    assert first.send("fill_in", address=["handling", "unload"], text="21min").ok
    saved = scenario.read_text()
    assert second.send("fill_in", address=["handling", "load"], text="5min").status_code == 409
    assert scenario.read_text() == saved
    assert second.read("form")["values"]["handling"] == {"load": "20min", "unload": "21min"}
    assert second.send("fill_in", address=["handling", "load"], text="5min").ok


def test_a_table_changed_outside_is_noticed(scenario, new_tab):
    tab, sites = new_tab(), scenario.with_name("sites.csv")
    assert tab.read("overview")["results"]["current"]
    grid = tab.read("grid")
    sites.write_text(outside := sites.read_text().replace("5000", "4000"))
    assert tab.send("save_grid", headings=grid["headings"], rows=grid["rows"]).status_code == 409
    assert sites.read_text() == outside
    assert not tab.read("overview")["results"]["current"]


def test_edits_are_saved_undone_and_never_made_to_a_plan_that_has_changed(scenario, new_tab):
    tab, edited = new_tab(), scenario.with_name("edited-plan.csv")
    before = tab.read("verdict")
    delay = {"kind": "delay", "details": {"vehicle": before["trips"][0]["vehicle"], "trip": 1, "minutes": 30}}
    after = tab.send("edit", **delay).json()
    assert after["trips"][0]["start"] == "+0:30"
    assert podroute.check(scenario, edited).min_slack_minutes == round(after["min_slack_minutes"], 3)
    assert new_tab().read("verdict")["trips"] == after["trips"]

    assert tab.send("edit", **delay).json()["trips"][0]["start"] == "+1:00"
    assert tab.send("undo").json()["trips"] == after["trips"]
    assert tab.send("undo").json() == before
    assert not edited.exists()

    shutil.copy(scenario.parent / "out" / "deliveries.csv", edited)
    assert tab.send("edit", **delay).status_code == 409


def test_a_plan_that_breaks_a_rule_is_not_published(scenario, new_tab):
    published, tab = scenario.parent / "out" / "deliveries.csv", new_tab()
    good = published.read_text()
    scenario.with_name("edited-plan.csv").write_text("".join(good.splitlines(keepends=True)[:-1]))
    assert [one["rule"] for one in tab.read("verdict")["broken"]] == ["need"]
    assert tab.finish("publish")["faults"][0]["code"] == "rules_broken"
    assert published.read_text() == good


def test_a_simpler_plan_can_be_chosen_while_the_inputs_stand(scenario, new_tab):
    tab = new_tab()
    assert not tab.finish("simplify")["faults"]
    chosen = tab.read("overview")["results"]["simpler"][-1]
    assert not tab.finish("publish_simpler", name=chosen["plan"])["faults"]
    assert tab.read("overview")["results"]["summary"]["min_slack_minutes"] == chosen["min_slack_minutes"]
    tab.send("fill_in", address=["handling", "load"], text="20min")
    assert tab.finish("publish_simpler", name=chosen["plan"])["faults"]


@pytest.mark.parametrize(
    ("name", "given"),
    [
        ("fill_in", {"address": ["nothing"], "text": "1"}),
        ("fill_in", {"address": ["fleet", 7, "vehicles"], "text": "1"}),
        ("fill_in", {"address": ["sites"], "text": "../other.csv"}),
        ("preview", {"file": "inputs/../../other.csv", "columns": {}}),
        ("save_grid", {"headings": ["id"], "rows": []}),
        ("pin", {"site": "A", "point": [200, 0]}),
        ("edit", {"kind": "delay", "details": {"vehicle": "none", "trip": 1, "minutes": 5}}),
        ("edit", {"kind": "delay", "details": {}}),
    ],
)
def test_a_bad_request_is_refused_and_changes_nothing(scenario, new_tab, name, given):
    tab = new_tab()
    tab.read("overview")
    version = tab.version
    assert tab.send(name, **given).status_code == 422
    tab.read("overview")
    assert tab.version == version
