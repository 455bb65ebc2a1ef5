"""What the pages, the workbook and the layers say of a plan made in mid-event."""

import json

import pandas as pd
import pytest

import podroute
from tests.support import write_scenario
from tests.test_docs import unmentioned

SITES = (
    "id,kind,latitude,longitude,rate_per_hour\n"
    "D,depot,0,0.001,\nA,pod,0,0.01,10000\nB,pod,0.01,0.02,5000\nC,pod,0.02,0,1000\n"
)
MINUTES = "from,D,A,B,C\nD,0,10,30,20\nA,10,0,25,25\nB,30,25,0,25\nC,20,25,25,0\n"
FLEET = {"vehicles = 1": "vehicles = 3", "regimens = 135000": "regimens = 235000"}
# Each POD has its own truck, and the last trips keep over 6 hours of slack.
PLAN = """vehicle,trip,start_minute,stop,site,complete_minute,regimens,actual_minute,keep
D-01,1,0,1,A,40,60000
D-02,1,0,1,B,60,30000
D-03,1,0,1,C,50,10000
D-01,2,240,1,A,280,80000
D-02,2,240,1,B,300,45000
D-01,3,480,1,A,520,100000
D-02,3,480,1,B,540,45000
D-03,2,480,1,C,530,14000
"""


def replan(folder, now, *, plan=PLAN, sites=SITES, minutes=MINUTES, counts="", **options):
    (folder / "plan.csv").write_text(plan)
    (folder / "counts.csv").write_text(f"id,regimens_on_hand\n{counts or 'A,'}")
    scenario = write_scenario(folder, FLEET, sites=sites, minutes=minutes)
    options |= {"now": now, "counts": folder / "counts.csv", "enough": "6h"}
    return podroute.replan(scenario, folder / "plan.csv", folder / "out", **options)


@pytest.fixture(scope="module")
def lost(tmp_path_factory):
    """D-02 is lost on its way to B with 45,000, and A is 10,000 short of the 140,000 that it was sent."""
    return replan(tmp_path_factory.mktemp("lost"), "290min", lost="D-02", counts="A,130000")


def sheets(result, open_page):
    found = open_page(result.files["papers.html"]).locator("main .sheet")
    titles = found.locator("h2").all_text_contents()
    return dict(zip(titles, (" ".join(text.split()) for text in found.all_text_contents()), strict=True))


def layer(result, name):
    features = json.loads(result.files[f"{name}.geojson"].read_text())["features"]
    return pd.DataFrame([one["properties"] for one in features])


def test_those_who_are_let_down_are_told_on_every_page(lost, open_page):
    found = sheets(lost, open_page)
    assert all(f"REPLACES PLAN {lost.summary['replaces']}" in text for text in found.values())
    for words in (
        "out of action from +4:50",
        "Done: trip 1 (shipment 2).",
        "Not delivered on trip 2 (shipment 5): B. Written off from its load: 45,000 regimens.",
        "Shipment 7Canceled. It was to load from +8:00.",
    ):
        assert words in found["DriverD-02"]
    assert "Not coming: D-02 trip 2 (shipment 5), with 45,000 cases" in found["Receiving sheetB"]
    assert "30,000 regimens delivered so far. Expect 90,000 more" in found["Receiving sheetB"]
    assert "do not load: D-02 trip 3" in found["Loading listD"]
    assert "still to load, with 214,000 regimens" in found["Loading listD"]


def test_the_map_has_true_stock_and_shows_what_is_done(lost, open_page):
    page = open_page(lost.files["map.html"])
    assert "Stops: 4 done, 0 under way" in page.inner_text(".standing")
    assert page.locator(".leaflet-marker-icon .truck").count() == 0  # D-01 is just back, and D-02 is lost
    page.click("#to-now")
    assert "The PODs hold 170,000 regimens" in page.inner_text("#now")
    page.fill("#time", "289")
    assert "The PODs hold 180,000 regimens" in page.inner_text("#now")
    assert "The bases hold 0." in page.inner_text("#now")
    page.click("#timeless")
    page.select_option("#progress", "done")
    assert {leg.get_attribute("stroke") for leg in page.locator("path.leg").all()} == {"#b4bbc1"}


def test_the_report_counts_what_was_written_off(lost, open_page):
    text = open_page(lost.files["report.html"]).inner_text("body")
    assert "loads 45,000 that are written off" in text
    assert "ends with 21,000" in text


def test_every_table_gives_the_remaining_slack(lost):
    assert lost.sites["min_slack_minutes"].min() == lost.min_slack_minutes
    assert lost.summary["past_slack_minutes"] != lost.min_slack_minutes
    stops = layer(lost, "stops")
    assert set(stops[stops["tightest"]]["progress"]) == {"to do"}
    assert (stops["progress"] == "done").sum() == 4
    assert "D-02" not in lost.files["routes.gpx"].read_text()
    book = pd.read_excel(lost.files["plan.xlsx"], sheet_name=None, engine="openpyxl")
    assert book["Changes"]["change"].tolist() == lost.changes["change"].tolist()
    assert book["Loading"]["regimens"].sum() == 214_000
    assert {"actual_minute", "keep", "now_minute", "event_log"} <= set(book["Deliveries"])


def test_the_file_can_be_published_again(lost, tmp_path, open_page):
    scenario = lost.files["plan.xlsx"].parent.parent / "scenario.toml"
    again = podroute.run(scenario, tmp_path, plan=lost.files["plan.xlsx"])
    assert again.min_slack_minutes == lost.min_slack_minutes
    assert "out of action" in sheets(again, open_page)["DriverD-02"]


def test_if_nothing_changes_there_is_nothing_to_print(tmp_path, open_page):
    page = open_page(replan(tmp_path, "5h").files["papers.html"])
    assert "Nothing changes, so there is nothing to print." in page.inner_text("body")
    assert page.locator(".sheet").count() == 0


def test_a_slower_road_reprints_only_those_who_use_it(tmp_path, open_page):
    result = replan(tmp_path, "5h", minutes=MINUTES.replace("D,0,10,30,20", "D,0,10,30,45"))
    found = sheets(result, open_page)
    assert result.changes.empty
    assert list(found) == ["DriverD-03", "Receiving sheetC"]
    assert "their times have changed" in found["DriverD-03"]


def test_a_closed_pod_and_its_driver_are_told(tmp_path, open_page):
    result = replan(tmp_path, "5h", sites=SITES.replace(",1000\n", ",0\n"))
    found = sheets(result, open_page)
    assert list(found) == ["Loading listD", "DriverD-03", "Receiving sheetC"]
    assert "You have no more trips." in found["DriverD-03"]
    assert "Expect no further delivery." in found["Receiving sheetC"]
    page = open_page(result.files["map.html"])
    page.click("#to-now")
    assert "The PODs hold 215,000 regimens" in page.inner_text("#now")
    page.fill("#search", "C")
    page.keyboard.press("Enter")
    assert "Closed." in page.inner_text(".leaflet-popup")


def test_a_driver_is_told_of_a_site_that_is_gone_from_the_table(tmp_path, open_page):
    plan = f"{PLAN}D-01,3,480,2,X,560,500\nD-03,3,600,1,X,640,500\n"
    result = replan(tmp_path, "5h", plan=plan)
    assert result.changes[["vehicle", "change"]].to_numpy().tolist() == [
        ["D-01", "route"],
        ["D-03", "cancelled"],
    ]
    assert "No stop at X." in sheets(result, open_page)["DriverD-01"]


def test_a_stop_that_was_quicker_than_the_roads_allow_can_be_drawn(tmp_path):
    result = replan(tmp_path, "5h", plan=PLAN.replace("B,60,30000", "B,60,30000,12"))
    first = layer(result, "stops").query("site == 'B' and trip == 1").iloc[0]
    assert (first["arrive_minute"], first["complete_minute"]) == (12, 12)


def test_every_new_field_is_described(lost):
    fields = {
        *lost.files,
        *lost.summary,
        *lost.changes,
        *lost.deliveries,
        *layer(lost, "stops"),
        *layer(lost, "routes"),
    }
    assert not unmentioned(fields, "results.md")
