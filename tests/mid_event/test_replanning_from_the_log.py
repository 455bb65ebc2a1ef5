import re

import pandas as pd
import pytest

import podroute
from pipeline.commands.workbench.plan_editor import open_editor
from pipeline.commands.workbench.workspace import Workspace
from pipeline.planning.model.plan import Stop, Trip
from pipeline.planning.replanning.plan_diff import paired
from tests.mid_event.hamlet import MONDAY, PLAN, SITES, Hamlet, by_pod, codes, received, row
from tests.support import with_less_work

SPARE = ((0, 12000), (240, 6000))
FOUR = SITES + "C,,pod,600\nE,,pod,600\n"
ROUNDS = PLAN + PLAN.replace("T1", "T3").replace("T2", "T4").replace("A", "C").replace("B", "E")
WITH_LDC = "id,kind,jurisdiction,regimens_on_hand,rate_per_hour\nD,depot\nL,ldc,J,6000\nA,pod,J,,600\n"
TWO_BASES = '{ base = "D", vehicles = 1, pallets = 12 }, { base = "L", vehicles = 1, pallets = 12 }'
CHOICE = 'assignment = { rule = "best" }'


@pytest.fixture
def hamlet(tmp_path, monkeypatch):
    with_less_work(monkeypatch, 0.2)
    return Hamlet(tmp_path)


def changed(result):
    return sorted(set(result.changes["vehicle"]))


def test_the_last_load_is_lost_and_the_shortage_is_stated(hamlet):
    result = hamlet.replan(250, row(250, "lost", vehicle="T2"))
    assert result.summary["shortage"]["pods"] == [
        {"site": "B", "share_of_need": 0.5, "people_without": 3000, "ends_minute": 400}
    ]
    assert (result.min_slack_minutes, result.remaining_slack_minutes) == (None, 120)
    assert hamlet.status(300).people_without == 3000


def test_trips_to_a_closed_pod_are_cancelled_even_if_nothing_else_is_left(hamlet):
    hamlet.set_up("T1,1,0,1,A,6000\nT1,2,240,1,B,6000")
    result = hamlet.replan(200, row(90, "rate", site="B", regimens=0))
    assert result.changes[["change", "shipment"]].to_numpy().tolist() == [["cancelled", 2]]
    assert result.summary["shortage"] is None


def test_a_site_is_told_of_a_late_truck_and_its_driver_is_not(hamlet):
    hamlet.set_up("T1,1,0,1,A,3000\nT1,1,0,2,B,3000\nT1,2,240,1,A,3000\nT1,2,240,2,B,3000")
    result = hamlet.replan(60, row(60, "delivered", shipment=1, site="A"))
    assert (changed(result), result.remaining_slack_minutes, result.min_slack_minutes) == ([], 10, 90)
    assert result.summary["messages"]["headline"][-1]["fields"] == {"sites": 1}


def test_a_vehicle_with_no_trip_needs_its_group(hamlet):
    trucks = '{ name = "Truck", base = "D", vehicles = 3, pallets = 12 }'
    hamlet.set_up(fleet=trucks + ', { name = "Van", base = "D", vehicles = 1, pallets = 3 }')
    with pytest.raises(podroute.PodrouteError, match='could be of "Truck" or "Van"'):
        hamlet.replan(10, lost="D-04")
    hamlet.replan(10, lost="D-04=van")
    states = hamlet.status(20).vehicles.set_index("fleet")["state"]
    assert (states["Van"], "out of action" in set(states["Truck"])) == ("out of action", False)


def test_counts_are_taken_by_name_and_at_their_own_time(hamlet, tmp_path):
    hamlet.set_up(more=MONDAY, waves=SPARE)
    (tmp_path / "counts.csv").write_text("Site name,On hand,Counted at\nAlder School,1500,23:30\n")
    assert received(hamlet.replan("00:20", counts=tmp_path / "counts.csv"))["A"] == 7000
    assert by_pod(hamlet.status("00:20"), "regimens_on_hand")["A"] == 1000


@pytest.mark.parametrize(("stock", "slack", "doomed"), [(14000, 50, False), (12000, -100, True)])
def test_an_idle_truck_gets_ahead_of_one_that_is_stuck(hamlet, stock, slack, doomed):
    """A's whole need is on the way, so only stock that is to spare can help."""
    hamlet.set_up("T1,1,0,1,B,6000\nT1,1,0,2,A,6000", waves=((0, stock),))
    result = hamlet.replan(10, row(200, "delivered", shipment=1, site="A"))
    assert slack == result.remaining_slack_minutes <= result.summary["remaining_bound_minutes"]
    assert ("unavoidable_stockouts" in codes(result, "headline")) == doomed


def test_only_what_nothing_can_reach_is_called_unavoidable(hamlet):
    hamlet.set_up("T1,1,0,1,B,6000\nT1,1,0,2,A,6000", waves=((0, 14000),))
    result = hamlet.replan(70, row(200, "delivered", shipment=1, site="A"))
    assert (result.remaining_slack_minutes, codes(result, "headline")[0]) == (-10, "unavoidable_stockouts")


def test_stress_counts_a_dry_spell_before_a_stop_under_way(hamlet):
    hamlet.replan(50, row(150, "delivered", shipment=1, site="A"))
    still = {"travel_spread": 0, "handling_spread": 0, "demand_spread": 0, "runs": 1}
    found = podroute.stress(hamlet.scenario, hamlet.plan, **still)
    assert (found.stockout_probability, found.summary["planned_slack_minutes"]) == (1, -50)


def test_stock_on_the_shelf_is_no_part_of_the_wave_that_is_due_now(hamlet):
    sites = "id,kind,rate_per_hour,regimens_on_hand\nD,depot,,6000\nA,pod,600\n"
    hamlet.set_up("T1,1,30,1,A,6000", sites=sites, waves=((30, 500),)).replan(30)
    still = {"travel_spread": 0, "handling_spread": 0, "demand_spread": 0, "runs": 1}
    assert podroute.stress(hamlet.scenario, hamlet.plan, waves_late="5h", **still).stockout_probability == 0


def test_a_kept_trip_is_the_limit_and_nothing_is_given_up(hamlet):
    hamlet.set_up("T1,1,90,1,A,6000,yes\nT2,1,10,1,B,6000", waves=((0, 12000),))
    summary = hamlet.replan(5).summary
    figures = ("min_slack_minutes", "most_slack_minutes", "upper_bound_minutes", "carry_on_slack_minutes")
    assert [summary[key] for key in figures] == [-30] * 4
    assert "T1 trip 1, which is kept" in summary["limited_by"]


@pytest.mark.parametrize("news", [row(5, "lost", vehicle="L-01"), row(5, "count", site="L", regimens=0)])
def test_the_depot_takes_over_where_the_base_may_be_chosen(hamlet, news):
    plan = "vehicle,base,trip,start_minute,stop,site,regimens\nL-01,L,1,10,1,A,6000"
    hamlet.set_up(plan, sites=WITH_LDC, fleet=TWO_BASES, more=CHOICE, waves=((10, 6000),))
    result = hamlet.replan(5, news)
    assert (result.deliveries["base"].tolist(), result.min_slack_minutes) == (["D"], 50)


def test_a_short_supply_may_not_strand_an_ldcs_stock(hamlet):
    plan = "vehicle,base,trip,start_minute,stop,site,regimens\nD-01,D,1,0,1,A,1000"
    hamlet.set_up(
        plan, sites=WITH_LDC.replace("6000", "2000"), fleet=TWO_BASES, more=CHOICE, waves=((0, 1000),)
    )
    broken = podroute.check(hamlet.scenario, hamlet.plan).broken
    assert broken[["rule", "site", "amount"]].to_numpy().tolist() == [["share", "L", 2000]]


def test_an_ldcs_own_stock_owes_nothing_to_the_wave(hamlet):
    hamlet.set_up(sites=WITH_LDC.replace("6000", "3000"), fleet=TWO_BASES, waves=((150, 3000),))
    assert "on hand at L takes at least 40 minutes" in podroute.run(hamlet.scenario).summary["limited_by"]


def test_with_no_news_even_a_poor_plan_stays_unless_more_is_asked_for(hamlet):
    poor = PLAN.replace(",0,", ",50,")
    assert changed(hamlet.set_up(poor).replan(0)) == []
    assert changed(hamlet.replan(0, row(0, "count", site="D", regimens=6000))) == []
    assert hamlet.replan(0, max_drivers=1).min_slack_minutes == 10
    assert hamlet.replan(0, max_drivers=2).min_slack_minutes == 60


def test_good_news_is_used_where_it_gains_enough(hamlet):
    poor = "T1,1,0,1,A,1000\nT2,1,0,1,B,1000\nT1,2,140,1,A,5000\nT2,2,140,1,B,5000"
    waves = ((0, 2000), (140, 10000))
    assert changed(hamlet.set_up(poor, waves=waves).replan(50, row(130, "wave", wave=2))) == []
    assert hamlet.replan(50, row(100, "wave", wave=2)).min_slack_minutes == 60


def test_a_spare_takes_over_and_nobody_else_is_disturbed(hamlet):
    fleet = '{ base = "D", vehicles = 6, pallets = 12 }'
    hamlet.set_up(ROUNDS, sites=FOUR, waves=((0, 12000), (240, 12000)), fleet=fleet)
    result = hamlet.replan(100, lost="T3")
    assert (changed(result), result.min_slack_minutes) == (["D-01", "T3"], 120)
    assert result.changes["shipment"].tolist() == [9, 7]


def test_max_drivers_is_kept_to_or_refused(hamlet):
    hamlet.set_up(
        ROUNDS,
        sites=FOUR,
        waves=((0, 12000), (240, 12000)),
        fleet='{ base = "D", vehicles = 4, pallets = 12 }',
    )
    with pytest.raises(podroute.PodrouteError, match="allow 2"):
        hamlet.replan(100, lost="T3", max_drivers=1)
    result = hamlet.replan(100, lost="T3", max_drivers=2)
    assert (len(changed(result)), result.min_slack_minutes) == (2, 90)


def test_the_results_hold_the_log_and_take_a_repeated_row_once(hamlet):
    hamlet.set_up(waves=SPARE, more=MONDAY)
    first = [row("21:45", "delivered", vehicle="T1", trip=1, site="A", regimens=2000, note="=wet box")]
    second = [row("23:00", "lost", vehicle="T2")]
    hamlet.replan("22:00", *first)
    only_new = hamlet.status("23:30", *second)
    assert hamlet.status("23:30", *first, *second).pods.equals(only_new.pods)
    result = hamlet.replan("23:30", *first, *second)
    log = pd.read_csv(result.files["events.csv"])
    assert log["time"].tolist() == ["2027-03-01 21:45", "2027-03-01 23:00"]
    assert received(result) == {"A": 6000, "B": 6000}
    again = podroute.status(
        hamlet.scenario, hamlet.plan, now="23:30", events=result.files["events.csv"], whole_log=True
    )
    assert (again.people_without, again.summary["regimens"]["written_off"]) == (0, 1000)


def test_a_wrong_row_can_be_taken_out_after_a_replan(hamlet):
    hamlet.set_up(waves=SPARE).replan(30, row(20, "lost", vehicle="T2"))
    status = hamlet.status(50, whole_log=True)
    assert (status.summary["regimens"]["written_off"], by_pod(status, "regimens_on_hand")["B"]) == (0, 3000)


def test_a_long_log_survives_its_rows_being_sorted(hamlet):
    rows = [row(at, "wave", wave=2, note="x" * 1900) for at in range(290, 250, -1)]
    table = hamlet.replan(100, *rows).deliveries
    assert table["event_log"].count() == 3
    table[::-1].to_csv(hamlet.plan, index=False)
    assert hamlet.status(100).min_slack_minutes == 109


def test_a_wave_that_the_scenario_moves_into_the_past_is_questioned(hamlet, tmp_path):
    hamlet.plan = podroute.run(hamlet.scenario, tmp_path / "first", until="plan").files["deliveries.csv"]
    hamlet.set_up(None, waves=((0, 6000), (60, 6000)))
    assert "wave_in_the_past" in codes(hamlet.status(200))
    assert "wave_in_the_past" in codes(hamlet.replan(200))


def test_a_plan_made_in_mid_event_is_edited_by_hand(hamlet, tmp_path):
    hamlet.replan(100, row(260, "wave", wave=2))
    space = Workspace(tmp_path, offline=True)
    space.scenario, space.deliveries = hamlet.scenario, hamlet.plan
    editor = open_editor(space, None)
    with pytest.raises(podroute.PodrouteError, match="T1 trip 1 has started"):
        editor.edit(editor.read(), "delay", {"vehicle": "T1", "trip": 1, "minutes": 5})
    editor.edit(editor.read(), "move_pod", {"site": "B", "to_vehicle": "D-01"})
    editor.edit(editor.read(), "delay", {"vehicle": "T1", "trip": 2, "minutes": 30})
    verdict = editor.verdict(editor.read())
    assert (verdict.broken, verdict.min_slack_minutes) == ([], 70)
    published = podroute.run(hamlet.scenario, plan=space.edited_plan).deliveries
    assert published[["vehicle", "shipment", "start_minute"]].to_numpy().tolist() == [
        *(["D-01", 5, 260], ["T1", 1, 0], ["T1", 3, 290], ["T2", 2, 0])
    ]


def sheets(hamlet, now, *rows):
    """The titles of the papers that a replan prints."""
    given = hamlet.given(now, rows)
    papers = podroute.replan(hamlet.scenario, hamlet.plan, hamlet.folder / "papers", **given).files[
        "papers.html"
    ]
    return set(re.findall(r"<h2><small>[^<]*</small>([^<]*)", papers.read_text(encoding="utf-8")))


def test_a_pod_that_closes_is_told_with_the_driver_on_the_way_there(hamlet):
    assert sheets(hamlet, 250, row(250, "rate", site="B", regimens=0)) == {"Birch Hall (B)", "T2"}


def test_a_pod_that_a_count_leaves_short_is_told(hamlet):
    assert sheets(hamlet, 300, row(300, "count", site="A", regimens=1000)) == {"Alder School (A)"}


def test_a_changed_trip_is_paired_with_the_one_that_shares_its_stops():
    def trip(start, sites):
        return Trip("T", 0, "D", start, tuple(Stop(site, 1) for site in sites))

    old, new = [trip(0, "AB"), trip(100, "CE")], [trip(90, "ABF"), trip(190, "EC"), trip(400, "G")]
    assert paired(old, new) == [(old[0], new[0]), (old[1], new[1]), (None, new[2])]
    assert [pair.change for pair in paired(old, new[2:])] == ["cancelled", "cancelled", "new"]


def test_a_pod_that_closes_later_is_kept_stocked_until_then(hamlet):
    rows = [
        row(200, "lost", vehicle="T1"),
        row(540, "back", vehicle="T1"),
        row(550, "rate", site="A", regimens=0),
    ]
    assert hamlet.status(200, *rows).remaining_slack_minutes == -180
    assert hamlet.replan(200, *rows).remaining_slack_minutes == 120


def test_a_driver_whose_loss_was_a_mistake_is_told_to_go_on(hamlet):
    hamlet.set_up(waves=((0, 12000), (240, 9000))).replan(250, row(250, "lost", vehicle="T2"))
    given = hamlet.given(255, []) | {"whole_log": True}
    result = podroute.replan(hamlet.scenario, hamlet.plan, hamlet.folder / "papers", **given)
    assert "</small>T2</h2>" in result.files["papers.html"].read_text(encoding="utf-8")
    assert "surplus_under_way" in codes(result)


def test_a_repeated_row_does_not_undo_a_correction_unseen(hamlet):
    first = row(290, "delivered", shipment=3, site="A")
    table = hamlet.replan(250, first).deliveries
    table.assign(actual_minute=table["shipment"].map({3: 450})).to_csv(hamlet.plan, index=False)
    assert hamlet.replan(260, first).remaining_slack_minutes == -50
    assert "old_row_stands_again" in codes(hamlet.status(270, first))


def test_an_edit_of_a_wave_that_the_log_overrules_is_pointed_out(hamlet):
    hamlet.replan(100, row(300, "wave", wave=2))
    assert "wave_edit_overruled" not in codes(hamlet.status(110))
    assert "wave_edit_overruled" in codes(hamlet.set_up(None, waves=((0, 6000), (500, 6000))).status(110))


def test_the_same_time_on_a_second_day_is_a_second_row(hamlet):
    day = [row("22:10", "lost", vehicle="T1"), row("22:30", "back", vehicle="T1")]
    hamlet.set_up(more=MONDAY).replan("23:00", *day)
    assert "out of action" in set(hamlet.status("Tue 22:20", *day, day[0]).vehicles["state"])
    assert "rows_of_earlier_days" in codes(hamlet.status("Tue 22:20", day[0]))


def test_a_copied_trip_does_not_take_the_shipment_that_the_log_knows(hamlet):
    table = hamlet.set_up(waves=SPARE).replan(100, row(90, "delivered", shipment=1, site="A")).deliveries
    copy = table[:1].assign(vehicle="A1", start_minute=200, complete_minute=None, event_log=None)
    pd.concat([copy, table]).to_csv(hamlet.plan, index=False)
    stops = hamlet.status(100).stops
    assert stops.set_index("shipment").loc[[1, 5], "vehicle"].tolist() == ["T1", "A1"]


def test_stress_leaves_out_a_closed_pod(hamlet):
    hamlet.set_up("T1,1,0,1,A,3000\nT2,1,0,1,B,3000\nT1,2,240,1,A,3000")
    hamlet.replan(30, row(200, "delivered", shipment=2, site="B"), row(30, "rate", site="B", regimens=0))
    still = {"travel_spread": 0, "handling_spread": 0, "demand_spread": 0, "runs": 1}
    assert podroute.stress(hamlet.scenario, hamlet.plan, **still).summary["planned_slack_minutes"] == 60


def test_a_driver_whose_site_is_gone_counts_as_changed(hamlet):
    hamlet.set_up("T1,1,0,1,A,6000\nT2,1,240,1,B,6000", sites=SITES.replace("B,Birch Hall,pod,600\n", ""))
    with pytest.raises(podroute.PodrouteError, match="allow 1"):
        hamlet.replan(100, max_drivers=0)


def test_a_stockout_that_another_plan_avoids_is_not_called_settled(hamlet):
    hamlet.set_up("T1,1,0,1,B,6000\nT1,1,0,2,A,6000", waves=((0, 14000),))
    result = hamlet.replan(10, row(200, "delivered", shipment=1, site="A"), max_drivers=0)
    assert (result.remaining_slack_minutes, result.summary["remaining_bound_minutes"]) == (-100, 60)
    assert "unavoidable_stockouts" not in codes(result, "headline")
