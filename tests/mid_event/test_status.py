import json

import pytest

import podroute
from tests.mid_event.hamlet import MONDAY, PLAN, SITES, Hamlet, by_pod, codes, row
from tests.support import cli


@pytest.fixture
def hamlet(tmp_path):
    return Hamlet(tmp_path)


def starts(status):
    return status.stops.groupby("shipment")["start_minute"].first().fillna(-1).tolist()


def test_with_an_empty_log_all_goes_as_planned(hamlet):
    status = hamlet.status(250)
    assert (status.min_slack_minutes, status.remaining_slack_minutes, status.people_without) == (None, 120, 0)
    assert status.summary["regimens"] == {
        "to_come": 0,
        "at_bases": 0,
        "on_vehicles": 6000,
        "at_pods": 3000,
        "dispensed": 3000,
        "written_off": 0,
    }
    assert status.vehicles["state"].tolist() == ["at its base", "on a trip", "on a trip"]


def test_the_command_prints_json(hamlet):
    printed = json.loads(cli("status", hamlet.scenario, hamlet.plan, "--now", "2h", "--json").stdout)
    assert (printed["min_slack_minutes"], printed["people_without"], printed["warnings"]) == (120, 0, [])
    assert [printed["pods"][0][key] for key in ("id", "regimens_on_hand", "dry_minutes")] == ["A", 2800, 0]


def test_trips_wait_for_a_late_wave_and_people_wait_for_them(hamlet):
    status = hamlet.status(450, row(420, "wave", wave=2))
    assert starts(status) == [0, 0, 420, 420]
    assert (status.remaining_slack_minutes, status.people_without) == (-60, 0)
    assert (by_pod(status, "dry_minutes"), by_pod(status, "people_waiting")["A"]) == ({"A": 60, "B": 60}, 600)
    assert codes(status) == ["deliveries_too_late", "trips_left_late"]
    assert by_pod(hamlet.status(460, row(420, "wave", wave=2)), "regimens_on_hand")["A"] == 2400


def test_a_trip_that_is_known_to_have_left_has_first_call_on_the_stock(hamlet):
    half = row(240, "wave", wave=2, regimens=3000)
    assert by_pod(hamlet.status(260, half), "people_without") == {"A": 0, "B": 3000}
    status = hamlet.status(260, half, row(250, "left", vehicle="T2", trip=2))
    assert (starts(status), by_pod(status, "people_without")) == ([0, 0, -1, 250], {"A": 3000, "B": 0})
    assert by_pod(status, "dry_minutes")["A"] == 300


def test_the_row_further_down_stands(hamlet):
    rows = [row(300, "wave", wave=2, regimens=3000), row(260, "wave", wave=2)]
    assert starts(hamlet.status(100, *rows)) == [0, 0, 260, -1]
    rows = [row(245, "left", shipment=3), row(250, "not left", shipment=3)]
    assert hamlet.status(250, *rows).min_slack_minutes == 110
    assert hamlet.status(250, *rows[::-1]).min_slack_minutes is None


def test_a_late_stop_moves_the_rest_of_its_trip_and_the_next(hamlet):
    hamlet.set_up("T1,1,0,1,A,3000\nT1,1,0,2,B,3000\nT1,2,240,1,A,3000\nT1,2,240,2,B,3000")
    status = hamlet.status(200, row(200, "delivered", shipment=1, site="alder school"))
    assert status.stops["complete_minute"].tolist() == [200, 230, 290, 320]
    assert by_pod(status, "dry_minutes") == {"A": 100, "B": 130}


def test_a_lost_load_is_written_off_and_its_vehicle_may_come_back(hamlet):
    lost = row(20, "lost", vehicle="t2")
    assert by_pod(hamlet.status(30, lost), "people_without") == {"A": 0, "B": 6000}
    status = hamlet.status(30, lost, row(300, "back", vehicle="T2"))
    assert (starts(status), status.summary["regimens"]["written_off"]) == ([0, 0, 240, 300], 3000)
    assert by_pod(status, "people_without")["B"] == 3000
    assert hamlet.status(30, lost, row(20, "back", vehicle="T2")).people_without == 0


def test_a_count_is_used_from_its_own_time(hamlet):
    status = hamlet.status(200, row(150, "count", site="A", regimens=1000))
    assert (by_pod(status, "regimens_on_hand")["A"], status.min_slack_minutes) == (500, -30)
    assert by_pod(status, "people_without")["A"] == 1500


def test_a_count_takes_in_the_stop_that_ends_as_it_is_made(hamlet):
    assert hamlet.status(40, row(40, "count", site="A", regimens=3000)).pods.equals(hamlet.status(40).pods)


def test_counting_an_empty_shelf_serves_nobody(hamlet):
    late = row(500, "wave", wave=2)
    assert hamlet.status(450, late, row(450, "count", site="A", regimens=0)).pods.equals(
        hamlet.status(450, late).pods
    )


def test_a_rate_counts_from_its_time_and_the_need_follows(hamlet):
    status = hamlet.status(
        220, row(200, "rate", site="A", regimens=1200), row(300, "rate", site="B", regimens=0)
    )
    assert by_pod(status, "regimens_on_hand") == {"A": 1600, "B": 1800}
    assert (status.min_slack_minutes, by_pod(status, "people_without")) == (20, {"A": 5000, "B": 0})


def test_nobody_goes_without_at_a_pod_that_is_closed(hamlet):
    status = hamlet.status(200, row(20, "lost", vehicle="T2"), row(160, "rate", site="B", regimens=0))
    assert (status.people_without, by_pod(status, "dry_minutes")["B"]) == (0, 60)


def test_what_a_stop_did_not_leave_is_written_off(hamlet):
    status = hamlet.status(60, row(40, "delivered", shipment=1, site="A", regimens=2500))
    assert (status.people_without, status.summary["regimens"]["written_off"]) == (500, 500)
    assert "delivered_fewer" in codes(status)


def test_a_time_of_day_finds_its_day_over_midnight(hamlet):
    """Time zero is Monday at 21:00, and the second wave is due on Tuesday at 01:00."""
    hamlet.set_up(more=MONDAY)
    assert starts(hamlet.status("23:30", row("02:30", "wave", wave=2)))[2] == 330
    assert starts(hamlet.status("23:30", row("21:30", "wave", wave=2)))[2] == 1470
    status = hamlet.status("Tue 00:20", row("23:50", "count", site="A", regimens=1000))
    assert by_pod(status, "regimens_on_hand")["A"] == 700


@pytest.mark.parametrize(
    "now", ["07:00", "Tue 07:00", "tuesday 7am", "Tue 2 Mar 07:00", "Mar 2 07:00 CST", "+10:00"]
)
def test_now_is_read_in_every_form_that_is_written(hamlet, now):
    assert hamlet.set_up(more=MONDAY).status(now).summary["now_minute"] == 600


def test_a_time_that_comes_twice_follows_what_is_known_to_have_passed(hamlet):
    hamlet.set_up(more=MONDAY, waves=((0, 6000), (240, 6000), (2000, 100)))
    with pytest.raises(podroute.PodrouteError, match='"Mon 22:00" or "Tue 22:00"'):
        hamlet.status("22:00")
    assert (
        hamlet.status("22:00", row("Tue 09:00", "count", site="D", regimens=0)).summary["now_minute"] == 1500
    )


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ([row(100, "wave", wave=2)], "wave_in_the_past"),
        ([row(250, "count", site="A", regimens=5)], "row_after_now"),
        ([row(100, "back", vehicle="T1")], "back_but_not_lost"),
        ([row(10, "wave", wave=2), row(20, "left", shipment=3)], "earlier_stops_hurried"),
        ([row(20, "lost", vehicle="T1"), row(40, "delivered", shipment=1, site="A")], "delivered_after_loss"),
    ],
)
def test_a_doubtful_row_is_questioned(hamlet, rows, code):
    assert code in codes(hamlet.status(200, *rows))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (
            [row(50, "count", site="A", regimens=30000)],
            "counts 30,000 regimens at minute 50, but has had only 3,000",
        ),
        ([row(50, "count", site="D", regimens=6001)], "has had only 6,000"),
        (
            [row(150, "left", shipment=3)],
            "3,000 regimens short of its load, with no more due until minute 240",
        ),
        ([row(5, "lost", vehicle="T1"), row(10, "left", shipment=1)], "out of action from minute 5"),
        (
            [row(60, "left", shipment=1), row(40, "delivered", shipment=1, site="A")],
            "before it started loading",
        ),
        ([row(40, "delivered", shipment=1, site="B")], "T1 trip 1 stops only at A"),
        ([row(40, "delivered", shipment=1, site="A", regimens=30000)], "the vehicle holds 12,000"),
        ([row(40, "left", shipment=9)], "no trip has that number"),
        ([row(40, "left", shipment=1, vehicle="T2")], "shipment 1 is on T1"),
        ([row(40, "left", vehicle="T1", trip=7)], "T1 has trips 1, 2"),
        ([row(40, "left")], "give the trip's shipment"),
        ([row(40, "wave", wave=4, regimens=5)], "or 3 to add one"),
        ([row(40, "wave", wave=3)], "regimens is blank"),
        ([row(40, "count", site="A")], "regimens is blank"),
        ([row(40, "rate", site="D", regimens=5)], "only a POD has a rate"),
        ([row(40, "lots", vehicle="T1")], "event"),
        ([row("40", "lost", vehicle="T1")], "give a duration with its unit"),
        ([row(40, "lost", vehicle="T9")], 'there is no vehicle "T9"'),
    ],
)
def test_a_row_that_cannot_be_true_is_refused_with_its_place(hamlet, rows, words):
    with pytest.raises(podroute.PodrouteError) as caught:
        hamlet.status(200, *rows)
    assert words in str(caught.value)
    assert f"events.csv, row {len(rows) + 1}" in str(caught.value)


def test_a_log_needs_only_the_columns_that_it_uses(hamlet, tmp_path):
    (tmp_path / "few.csv").write_text("Time,Event,Vehicle\n20 min,Lost,T2\n")
    status = podroute.status(hamlet.scenario, hamlet.plan, now="1h", events=tmp_path / "few.csv")
    assert status.people_without == 6000


def test_a_trip_from_an_ldc_waits_for_the_trip_that_feeds_it(hamlet):
    hamlet.set_up(
        PLAN.replace("T2,1,0,1,B", "T2,1,0,1,L,6000\nV,1,40,1,B").replace("T2,2", "V,2"),
        sites=SITES.replace("rate_per_hour", "rate_per_hour,served_by").replace(
            "Hall,pod,600", "Hall,pod,600,L"
        )
        + "L,,ldc\n",
        waves=((0, 9000), (240, 3000)),
        fleet='{ base = "D", vehicles = 2, pallets = 12 }, { base = "L", vehicles = 1, pallets = 12 }',
    )
    status = hamlet.status(90, row(90, "not left", vehicle="T2", trip=1))
    assert (starts(status), status.min_slack_minutes) == ([0, 90, 130, 240, 240], -70)


def test_a_count_after_a_deadline_does_not_lower_the_need(hamlet):
    sites = "id,kind,regimens,needed_by\nD,depot\nH,pod,2000,100min\n"
    hamlet.set_up("T1,1,0,1,H,1000", sites=sites)
    assert hamlet.status(200, row(200, "count", site="H", regimens=600)).people_without == 1000
    assert hamlet.status(90, row(90, "count", site="H", regimens=600)).people_without == 1400


def test_a_wave_that_is_logged_is_in_a_count_of_the_same_minute(hamlet):
    count = row(240, "count", site="D", regimens=3000)
    assert hamlet.status(240, row(240, "wave", wave=2), count).people_without == 3000
    assert "wave_at_count" in codes(hamlet.status(240, count))


def test_a_time_that_may_be_another_days_is_pointed_out(hamlet):
    hamlet.set_up(more=MONDAY)
    assert "wave_in_the_past" in codes(hamlet.status("Tue 02:00", row("00:00", "wave", wave=2)))
    assert "undated_row" in codes(hamlet.status("22:00", row("Tue 03:00", "left", shipment=3)))
    tonight = hamlet.status("Tue 14:00", row("22:00", "rate", site="A", regimens=1200))
    assert (tonight.people_without, codes(tonight)) == (0, ["undated_row"])


def test_a_count_that_finds_a_whole_load_at_the_base_is_questioned(hamlet):
    assert codes(hamlet.status(260, row(260, "count", site="D", regimens=3000))) == ["count_holds_a_load"]


def test_a_vehicle_may_be_lost_as_it_starts_to_load(hamlet):
    status = hamlet.status(250, row(240, "left", shipment=3), row(240, "lost", vehicle="T1"))
    assert status.summary["regimens"]["written_off"] == 3000


def test_a_start_that_is_edited_makes_its_written_times_stale(hamlet):
    hamlet.set_up("vehicle,trip,start_minute,stop,site,regimens,complete_minute\nT1,1,35,1,A,6000,40")
    assert hamlet.status(36).remaining_slack_minutes == 25
