"""The pages in each state that an event log can bring about."""

import pandas as pd

import podroute
from tests.outputs.test_replanned_pages import layer, sheets


def test_a_truck_lost_before_its_first_stop_leaves_a_pod_with_nothing(event, open_page):
    result = podroute.replan(**event("20min", "15min,lost,,,,T2", "4h,wave,,,0,,2"))
    found = sheets(result, open_page)
    assert "Not delivered on trip 1 (shipment 2): C. Written off from its load: 3,000" in found["DriverT2"]
    assert "it gets nothing, and 6,000 people go without.Not coming: T2" in found["Receiving sheetC"]
    report = open_page(result.files["report.html"])
    assert report.locator(".verdict.short, .alarm").count() == 1
    assert "T2 lost" in report.inner_text("body")
    # Only a trip under way is left, and it is judged by its stops that are not yet made.
    route = layer(result, "routes").iloc[0]
    assert route[["progress", "remaining_slack_minutes", "tightest"]].tolist() == ["under way", 30, True]
    assert route["color"] != "#b4bbc1"
    summary = pd.read_excel(result.files["plan.xlsx"], "Summary", index_col=0, engine="openpyxl")
    assert summary.loc["Remaining slack, minutes"].item() == 30


def test_a_stockout_has_one_box_and_a_vehicle_that_is_back_is_told_so(event, open_page):
    result = podroute.replan(**event("200min", "60min,lost,,,,T1", "150min,back,,,,T1"))
    boxes = open_page(result.files["report.html"]).locator(".verdict, .alarm").all_inner_texts()
    assert [text[:12] for text in boxes] == ["SHORT SUPPLY", "This plan do"]
    assert "170.0 minutes too late" in boxes[1]
    assert "was out of action from +1:00 until +2:30. It is back" in sheets(result, open_page)["DriverT1"]


def test_stock_follows_the_logged_rates(event, open_page):
    result = podroute.replan(**event("200min", "3h,rate,,A,0", "190min,rate,,B,900"))
    found = sheets(result, open_page)
    assert "Expect no further delivery. It is closed from +3:00." in found["Receiving sheetA"]
    assert "5,700576+5:43" in found["Receiving sheetB"]  # its last 2,300 go at 15 a minute
    assert layer(result, "sites").set_index("id")["whole_need"].dropna().to_dict() == {
        "A": 600,
        "B": 8650,
        "C": 6000,
    }
    page = open_page(result.files["map.html"])
    page.click("#to-now")
    assert f"The PODs hold {2400 + 2150 + 2200:,} regimens" in page.inner_text("#now")


def test_a_trip_logged_as_leaving_just_now_has_started(event):
    result = podroute.replan(**event("4h", "4h,left,3"))
    progress = layer(result, "routes").set_index("shipment")["progress"]
    assert progress.to_dict() == {1: "done", 2: "done", 3: "under way", 4: "to do"}


def test_once_all_is_done_with_stops_out_of_order(event, open_page):
    result = podroute.replan(**event("13h", "50min,delivered,1,B", "95min,delivered,1,A"))
    assert "No delivery" in open_page(result.files["report.html"]).inner_text(".verdict")
    page = open_page(result.files["map.html"])
    page.click("#by-trip")
    page.click("#tightest button:has-text('T1, trip 1')")
    assert "Shipment 1." in page.inner_text("#chosen")
    assert page.locator("#chosen td button").all_inner_texts() == ["2. B", "1. A"]


def test_the_workbook_carries_the_shipments_and_the_log_into_the_next_replanning(event):
    given = event("150min", "50min,delivered,1,A,50", "1h,lost,,,,T2")
    first = podroute.replan(**given)
    again = {
        name: podroute.replan(given["scenario"], first.files[name], now="160min").deliveries
        for name in ("plan.xlsx", "deliveries.csv")
    }
    pd.testing.assert_frame_equal(*again.values())
    assert again["plan.xlsx"]["shipment"].tolist() == first.deliveries["shipment"].tolist()
    assert '"lost"' in "".join(again["plan.xlsx"]["event_log"].dropna())
