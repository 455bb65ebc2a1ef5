"""The board with no browser. The event starts on Monday at 06:00, with waves at 06:00, 10:00 and 20:00."""

import shutil

import pytest

import podroute
from pipeline.commands import mid_event_inputs
from tests.support import rows


class Board:
    def __init__(self, tab, folder):
        self.tab, self.folder, self.log = tab, folder, folder / "events.csv"
        self.plan = folder / "out" / "deliveries.csv"

    def view(self):
        return self.tab.read("board")

    def at(self, text):
        return self.tab.send("set_time", text=text).json()

    def enter(self, event, **cells):
        return self.tab.send("enter", entry={"cells": {"event": event, **cells}}).json()

    def job(self, name, **given):
        return [fault["code"] for fault in self.tab.finish(name, **given)["faults"] or ()]

    def adopt(self):
        assert self.job("replan") == self.job("adopt", kind="small_change") == []

    def words(self):
        return [row["words"] for row in self.view()["log"]]

    def status(self, now):
        scenario = self.folder / "scenario.toml"
        return podroute.status(scenario, self.plan, now=now, events=self.log, whole_log=True)


@pytest.fixture
def board(planned_event, new_tab):
    return Board(new_tab(), planned_event)


def codes(messages):
    return [one["code"] for one in messages]


def started(view):
    trips = ((one["vehicle"], trip) for one in view["timeline"]["drivers"] for trip in one["trips"])
    return [(name, trip["shipment"], trip["time"]) for name, trip in trips if trip["started"]]


def test_a_wave_put_back_to_the_morning_is_tomorrows_and_the_command_line_agrees(board):
    before = board.plan.read_bytes()
    board.at("19:00")
    view = board.enter("wave", wave="3", time="09:00")["board"]
    assert (view["waves"][2]["time"], view["waves"][2]["planned"]) == ("Tue 09:00", "Mon 20:00")
    assert rows(board.log)[0]["time"] == "2027-03-02 09:00"
    outlook, status = view["outlook"], board.status("13h")
    assert (outlook["slack_minutes"], outlook["people_without"]) == (status.remaining_slack_minutes, 0)
    # Both run out at 04:00. Ash's 1,000 an hour wait until 09:40, and Birch's 500 until 10:00.
    assert (outlook["next_dry"], outlook["dry_at"], outlook["people_waiting"]) == ("Ash", "Tue 04:00", 8667)
    assert board.plan.read_bytes() == before


def test_a_wave_put_back_after_it_was_due_holds_its_trips_in_one_step(board):
    assert [shipment for _, shipment, _ in started(board.at("20:15"))] == [1, 3, 5, 2, 4, 6]
    view = board.enter("wave", wave="3", time="21:00")["board"]
    assert [shipment for _, shipment, _ in started(view)] == [1, 3, 2, 4]
    assert codes(view["notices"]) == ["trips_waiting"]


def test_a_wave_that_moves_into_the_past_is_questioned_before_it_is_saved(board):
    board.at("19:00")
    cells = {"event": "wave", "wave": "3", "time": "Mon 09:00"}
    assert codes(board.enter(**cells)["questions"]) == ["wave_in_the_past"]
    assert not board.log.exists()
    assert board.tab.send("enter", entry={"cells": cells, "confirmed": True}).ok
    assert rows(board.log)[0]["time"] == "2027-03-01 09:00"


def test_an_entry_that_cannot_be_true_is_refused(board):
    assert codes(board.enter("lost", vehicle="D-01")["faults"]) == ["time_not_set"]
    board.at("20:15")
    assert codes(board.enter("count", site="Ash", regimens="900000")["faults"]) == ["count_above_received"]
    assert codes(board.enter("count", site="h", regimens="5")["faults"]) == ["which_site"]
    assert board.enter("count", site="bir", regimens="5")["board"]["log"][0]["cells"]["site"] == "B"
    board.enter("left", shipment="5")
    saved = board.log.read_bytes()
    assert codes(board.enter("lost", vehicle="D-01", time="20:00")["faults"]) == ["contradicts_row"]
    assert board.log.read_bytes() == saved


def test_the_time_runs_over_midnight_and_follows_the_clock_on_the_day(board, monkeypatch):
    assert board.view()["now"]["source"] == "unset"
    times = [board.at(text)["now"]["time"] for text in ("5h", "23:50", "07:00", "Mon 23:50")]
    assert times == ["Mon 11:00", "Mon 23:50", "Tue 07:00", "Mon 23:50"]
    assert board.tab.send("step_time", minutes=15).json()["now"]["time"] == "Tue 00:05"
    monkeypatch.setattr(mid_event_inputs, "minute_now", lambda clock: 95)
    assert board.view()["now"]["time"] == "Tue 00:05"
    now = board.tab.send("follow_the_clock").json()["now"]
    assert (now["time"], now["source"]) == ("Mon 07:35", "clock")


def test_a_log_from_a_spreadsheet_is_shown_and_fixed_row_by_row(board):
    board.at("12:00")
    board.log.write_text(
        "Time;Event;Site;Regimens;Vehicle;Who\n11:00;count;Ahs;10;;Lee\n11:30;Lost;;;d-02;=Kim\nsoon;x;;;;\n"
    )
    view = board.view()
    assert [codes(row["remarks"]) for row in view["log"]] == [["bad_cell"], [], ["bad_cell"]]
    assert view["notices"][0]["code"] == "faulty_rows_unused"
    assert board.job("replan") == ["log_has_faults"]
    first, _, last = (row["cells"] for row in view["log"])
    assert board.tab.send("enter", entry={"row": 0, "was": first, "cells": first | {"site": "Ash"}}).ok
    assert board.tab.send("enter", entry={"row": 0, "was": first}).status_code == 422
    undo = board.tab.send("enter", entry={"row": 2, "was": last}).json()["undo"]
    assert undo["cells"] == last
    assert [(row["time"], row["site"], row["vehicle"], row["Who"]) for row in rows(board.log)] == [
        ("2027-03-01 11:00", "A", "", "Lee"),
        ("2027-03-01 11:30", "", "D-02", "'=Kim"),
    ]


@pytest.mark.parametrize(
    ("text", "shown"), [("", 0), ("time,event\n", 0), ("when,event\n1h,lost\n", 1), ("1h,lost,D-01\n", 1)]
)
def test_a_log_with_no_rows_or_no_headings_still_opens(board, text, shown):
    board.log.write_text(text)
    assert len(board.view()["log"]) == shown


def test_rows_from_the_command_line_are_kept_and_removed_ones_stay_removed(board, tmp_path):
    board.at("09:00")
    board.enter("rate", site="Birch", regimens="400")
    given = shutil.copy(board.plan, tmp_path)
    scenario, out = board.folder / "scenario.toml", board.plan.parent
    podroute.replan(scenario, given, out, now="3h", events=board.log, lost="D-02", until="plan")
    view = board.view()
    assert [row["cells"]["event"] for row in view["log"]] == ["rate", "lost"]
    assert "rows_from_plan" in codes(view["notices"])
    board.tab.send("enter", entry={"row": 1, "was": view["log"][1]["cells"]})
    assert [row["cells"]["event"] for row in board.view()["log"]] == ["rate"]
    board.log.unlink()
    assert [row["cells"]["event"] for row in board.view()["log"]] == ["rate", "lost"]


def test_offers_take_force_only_when_adopted_and_restoring_keeps_the_log_and_the_history(board):
    first = board.plan.read_bytes()
    board.at("09:00")
    board.enter("lost", vehicle="D-02")
    assert board.job("replan") == []
    carry_on, small, _ = board.view()["offers"]["offers"]
    assert (carry_on["adoptable"], carry_on["outlook"]["people_without"]) == (False, 8000)
    assert (small["adoptable"], small["outlook"]["people_without"]) == (True, 0)
    assert board.plan.read_bytes() == first
    board.at("09:05")
    assert board.view()["offers"]["stale"]
    assert board.job("adopt", kind="small_change") == ["offers_stale"]
    board.at("09:00")
    assert board.job("adopt", kind="small_change") == []
    assert board.view()["outlook"] == small["outlook"]
    highest = max(int(row["shipment"]) for row in rows(board.plan))

    assert board.job("restore", shelf="001") == ["earlier_plan_does_not_fit"]
    board.enter("back", vehicle="D-02")
    assert board.job("restore", shelf="001") == []
    assert (board.view()["outlook"]["people_without"], len(rows(board.log))) == (0, 2)
    assert min({int(row["shipment"]) for row in rows(board.plan)} - {*range(1, 7)}) == highest + 1


def test_a_plan_restored_after_trips_went_otherwise_follows_what_really_happened(board):
    board.at("09:00")
    board.enter("lost", vehicle="D-02")
    board.adopt()
    board.at("15:00")
    went = started(board.enter("back", vehicle="D-02")["board"])
    assert codes(board.tab.read("restoring", shelf="001")) == ["restores_the_rest"]
    assert board.job("restore", shelf="001") == []
    assert started(board.view()) == went
    assert [row["vehicle"] for row in rows(board.plan) if row["start_minute"] == "840.000"] == [
        "D-01",
        "D-02",
    ]


def test_planning_from_the_start_asks_first_and_can_be_undone(board):
    board.at("09:00")
    board.enter("lost", vehicle="D-03")
    trips, log = board.view()["timeline"]["drivers"], board.log.read_bytes()
    assert board.job("plan") == ["event_under_way"]
    assert board.job("plan", start_over=True, time_limit=0.2) == []
    assert (board.words(), board.view()["now"]["source"]) == ([], "unset")
    replaced = board.view()["plan"]["number"]
    assert board.job("restore", shelf="001") == []
    assert (board.view()["timeline"]["drivers"], board.log.read_bytes()) == (trips, log)
    assert f"REPLACES PLAN {replaced}" in board.plan.with_name("papers.html").read_text("utf-8")
    assert board.view()["now"]["time"] == "Mon 09:00"


def test_an_edit_to_a_trip_that_has_since_left_is_not_published(board):
    board.tab.read("verdict")
    board.tab.send("edit", kind="delay", details={"vehicle": "D-01", "trip": 2, "minutes": 10})
    board.at("12:00")
    board.enter("rate", site="Birch", regimens="400")
    assert board.job("publish") == ["edits_change_history"]
    assert board.job("replan") == []
    view = board.view()
    assert "edits_unpublished" in codes(view["notices"])
    assert codes(view["offers"]["remarks"]) == ["edits_go_aside"]


def test_a_trip_that_has_not_left_does_not_stand_in_the_way_of_restoring(board):
    board.at("09:00")
    board.enter("lost", vehicle="D-02")
    board.tab.send("keep_trip", vehicle="D-01", trip=3, kept=True)
    board.adopt()
    assert [row["shipment"] for row in rows(board.plan) if row["keep"]] == ["5"]
    board.enter("not left", shipment="7")
    board.enter("back", vehicle="D-02")
    assert board.job("restore", shelf="001") == []
    assert {row["vehicle"] for row in rows(board.plan)} == {"D-01", "D-02"}
    assert board.view()["outlook"]["people_without"] == 0


def test_an_edit_and_a_restored_plan_each_revise_the_plan_in_force(board):
    board.at("09:00")
    board.enter("left", shipment="1", time="06:00")
    board.tab.read("verdict")
    board.tab.send("edit", kind="delay", details={"vehicle": "D-01", "trip": 3, "minutes": 10})
    for time, job, given in (("09:00", "publish", {}), ("09:30", "restore", {"shelf": "001"})):
        replaced = board.at(time)["plan"]["number"]
        assert board.job(job, **given) == []
        view, changes = board.view(), rows(board.plan.with_name("changes.csv"))
        assert [row["shipment"] for row in changes if "time" in row["change"]] == ["5"]
        assert (view["plan"]["made"], view["changes"][0]["vehicle"]) == (f"Mon {time}", "D-01")
        assert f"REPLACES PLAN {replaced}" in board.plan.with_name("papers.html").read_text("utf-8")
    assert [one["shelf"] for one in board.tab.read("earlier_plans")] == ["002"]


def test_with_no_news_there_is_nothing_to_adopt(board):
    board.at("09:00")
    assert board.job("replan") == []
    carry_on, small, _ = board.view()["offers"]["offers"]
    assert (carry_on["adoptable"], codes(carry_on["remarks"])[-1]) == (False, "nothing_to_adopt")
    assert (small["same_as"], small["drivers"]) == ("carry_on", [])


@pytest.mark.parametrize(
    ("news", "now", "loading"),
    [
        ([], "10:15", "10:00"),
        ([], "10:25", "10:10"),
        ([], "10:05", "10:00"),  # its wave came at 10:00
        ([("lost", "09:00"), ("back", "10:20")], "10:25", "10:20"),
    ],
)
def test_driving_off_logs_the_start_of_loading(board, news, now, loading):
    board.at(now)
    for event, time in news:
        board.enter(event, vehicle="D-01", time=time)
    entry = {"cells": {"event": "left", "shipment": "3"}, "drove_off": True}
    answer = board.tab.send("enter", entry=entry).json()
    assert codes(answer["said"]) == ["row_logged", "drove_off"]
    assert rows(board.log)[-1]["time"] == f"2027-03-01 {loading}"


def test_a_trip_that_is_loading_is_still_the_one_to_drive_off(board):
    board.at("10:00")
    board.enter("left", shipment="3")
    assert board.at("10:15")["timeline"]["drivers"][0]["next_to_leave"] == 3


def test_the_form_keeps_the_waves_that_the_log_counts_on(board):
    waves = ["supply", "waves"]

    def refusal(name, **given):
        return codes(board.tab.send(name, **given).json().get("faults", ()))

    assert not board.tab.read("form")["under_way"]
    board.at("09:00")
    board.enter("wave", wave="3", time="21:00")
    form = board.tab.read("form")
    assert form["under_way"]
    assert "21:00" in form["times"]["supply.waves.2.at"]
    assert refusal("add_row", address=waves) == ["waves_are_numbered"]
    assert refusal("remove_row", address=waves, row=0) == ["waves_are_numbered"]
    assert refusal("fill_in", address=[*waves, 1, "at"], text="15h") == ["waves_are_numbered"]
    assert refusal("fill_in", address=[*waves, 1, "at"], text="") == ["wave_needs_a_time"]
    assert refusal("fill_in", address=[*waves, 2, "regimens"], text="5") == ["wave_is_logged"]
    assert board.tab.read("form") == form
    assert refusal("fill_in", address=[*waves, 1, "at"], text="11:00") == []


def test_a_lost_load_is_said_to_be_written_off_until_its_base_is_counted(board):
    board.at("10:20")
    assert codes(board.enter("lost", vehicle="D-02")["said"]) == ["row_logged", "load_written_off"]
    faults = board.tab.finish("replan")["faults"]
    assert codes(faults) == ["too_little_left", "load_written_off"]
    assert all("4,000" in one["text"] for one in faults)
    board.at("11:00")
    assert "load_still_written_off" in codes(board.enter("back", vehicle="D-02")["board"]["notices"])
    view = board.enter("count", site="D", regimens="4000")["board"]
    assert "load_still_written_off" not in codes(view["notices"])


def test_a_forecast_has_not_come_until_that_is_logged(board, words):
    board.at("19:00")
    board.enter("wave", wave="3", time="21:00")
    assert not board.at("21:00")["waves"][2]["came"]
    assert words("came") not in board.words()[0]
    assert board.enter("wave", wave="3")["board"]["waves"][2]["came"]
    assert [words("came") in row for row in board.words()] == [True]
