"""The report and the papers, in a browser."""

import re
from datetime import datetime, timedelta

import pytest

import podroute
from tests.support import AWKWARD, PLACED, STRAIGHT, write_scenario


def cells(page, rows):
    return page.locator(rows).evaluate_all(
        "rows => rows.map((row) => [...row.cells].map((cell) => cell.textContent))"
    )


def clock(minute):
    return f"{datetime(2027, 3, 1, 6) + timedelta(minutes=int(minute + 0.5)):%a %H:%M}"


def test_the_report_agrees_with_the_deliveries(example, open_page):
    _, result = example
    page, table = open_page(result.files["report.html"]), result.deliveries
    assert f"no POD runs out, even if every delivery is {result.min_slack_minutes:.1f}" in page.inner_text(
        ".verdict"
    )
    pods = table[table["site"] != "LDC"].groupby("site")
    assert {row[0].split()[-1]: row[3:6] for row in cells(page, ".pods tbody tr")} == {
        site: [str(len(rows)), f"{rows['regimens'].sum():,}", f"{rows['slack_minutes'].min():.1f}"]
        for site, rows in pods
    }
    assert (
        sum(int(row[2].replace(",", "")) for row in cells(page, "#jurisdictions tbody tr"))
        == pods["regimens"].sum().sum()
    )
    assert page.locator(".lane i").count() == result.summary["trips"]
    assert (
        f"receives {table[table['site'] == 'LDC']['regimens'].sum():,}"
        in page.locator(".stock").last.inner_text()
    )
    assert all(word in page.inner_text("body") for word in ("OpenStreetMap", "seed 0", "roads.osm.gz"))


def test_the_papers_agree_with_the_deliveries(example, open_page):
    _, result = example
    page, table = open_page(result.files["papers.html"]), result.deliveries
    names = result.sites.set_index("id")["name"]
    for number, (_, own) in enumerate(table.groupby("vehicle"), start=1):
        grid = cells(page, f"#driver-{number} .grid .stop")
        assert page.locator(f"#driver-{number} .sketch circle").count() == len(grid)
        for trip, stops in own.groupby("trip"):
            calls = [
                (row[0], re.search(r"(\d\d:\d\d)(?:wait.*?:\d\d)?(\d+) case", row[trip])) for row in grid
            ]
            assert [(name.split(". ", 1)[1], *call.groups()) for name, call in calls if call] == [
                (names[stop.site], clock(stop.complete_minute)[4:], str(stop.regimens // 100))
                for stop in stops.itertuples()
            ]
    assert sorted(row[2] for row in cells(page, ".receiving .stop")) == sorted(
        f"{n:,}" for n in table["regimens"]
    )
    starts = table[table["base"] == "RSS"].groupby(["vehicle", "trip"])["start_minute"].first().sort_values()
    assert [row[0][:9] for row in cells(page, "#loading-1 .load")] == list(map(clock, starts))
    assert "miles by" in page.text_content(".way")
    page.select_option("#sheets", "driver")
    assert page.locator(".sheet:visible").count() == result.summary["vehicles_used"]


def test_each_printed_page_has_its_owner_plan_and_place(example, open_page):
    page = open_page(example[1].files["papers.html"])
    sheets, plan = page.locator("main .sheet").count(), page.text_content("header p b")
    page.evaluate(
        """() => {
            const table = document.querySelector("#loading-1 table");
            for (let n = 0; n < 40; n++) table.append(table.tBodies[0].cloneNode(true));
            dispatchEvent(new Event("beforeprint"));
        }"""
    )
    heads = page.locator("#pages header").all_text_contents()
    long = sum("Loading listState warehouse" in head for head in heads)
    assert long > 1
    assert [re.search(f"Plan {plan}page (.*)", head)[1] for head in heads[: long + 1]] == [
        *(f"{number} of {long}" for number in range(1, long + 1)),
        "1 of 1",
    ]
    assert page.locator("#pages .receiving").count() == page.locator("main .receiving").count()
    assert sheets < len(heads)
    assert page.locator("#pages .load").count() == page.locator("main .load").count()
    for paper in ("Letter", "A4"):
        assert len(re.findall(rb"/Type /Page\b", page.pdf(format=paper))) == len(heads)


def test_trips_with_no_one_order_are_listed_one_by_one(tmp_path, open_page):
    scenario = write_scenario(tmp_path, STRAIGHT, sites=PLACED)
    (tmp_path / "given.csv").write_text(
        "vehicle,base,trip,start_minute,stop,site,regimens\n"
        "V,D,1,0,1,A,400\nV,D,1,0,2,B,200\nV,D,2,90,1,B,1000\nV,D,2,90,2,A,2000\n"
    )
    result = podroute.run(scenario, tmp_path / "out", plan=tmp_path / "given.csv")
    page = open_page(result.files["papers.html"])
    assert [(row[0][:4], *row[3:6]) for row in cells(page, ".driver .stop")] == [
        ("1. A", "400", "1", "2"),
        ("2. B", "200", "1", "1"),
        ("1. B", "1,000", "1", "2"),
        ("2. A", "2,000", "1", "1"),
    ]


def test_the_papers_show_every_rule(ruled, open_page):
    page = open_page(ruled[1].files["papers.html"])
    assert cells(page, ".grid .stop") == [
        ["1. A", "07:15\u201308:15wait until 08:004 cases", "11:15\u201311:306 cases"],
        ["2. H", "08:15\u201308:303 cases", "\u2013"],
    ]
    assert page.locator("header .alert").count() == page.locator(".sheet").count() == 4
    for sheet, phrases in {
        "loading-1": ("300 on hand", "7 cases, loose"),
        "driver-1": ("50 loose cases", "shift is from Mon 07:00 until Mon 15:00", "Needed by Mon 16:00"),
        "receiving-1": ("1,200 people go without. Its stock ends at Tue 18:00", "Lot numbers", "Seal number"),
        "receiving-2": ("needs 600 regimens by Mon 16:00", "300 people go without"),
    }.items():
        assert [one for one in phrases if one not in page.text_content(f"#{sheet}")] == []
    assert " pallet" not in page.text_content("main")


def test_the_report_shows_every_rule(ruled, open_page):
    page = open_page(ruled[1].files["report.html"])
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    assert page.inner_text(".verdict").startswith("SHORT SUPPLY")
    assert cells(page, ".lacking tbody tr") == [
        ["A", "", "50%", "1,200", "Tue 18:00", "Wed 06:00"],
        ["H", "", "50%", "300", "", ""],
    ]
    facts = dict(cells(page, ".facts tr"))
    assert facts["Deadlines"] == "H needs 600 by Mon 16:00"
    assert facts["Gates"].startswith("No unloading before Mon 08:00 at A.")
    assert facts["On hand"].endswith("300 at D; 440 at 2 PODs")
    assert "50 loose cases at D, from Mon 07:00 until Mon 15:00" in facts["Fleet"]
    assert "starts with 300, receives 1,000, holds at most 1,300, and ends with 0" in page.inner_text(
        ".stock"
    )
    assert (page.locator(".lane u").count(), page.locator(".lane s").count()) == (1, 1)
    # The hospital's 600 minutes fall to 450 by its delivery. Then A's 600 regimens last to minute 1,800.
    line = [point.split(",") for point in page.get_attribute(".plot polyline", "points").split()]
    assert [round(1800 - 18 * float(height)) for _, height in line] == [600, 450, 1650, 1470]


@pytest.mark.parametrize("name", ["report.html", "papers.html"])
def test_text_stays_text_and_bad_news_is_plain(awkward, open_page, name):
    page = open_page(awkward.files[name])
    page.set_viewport_size({"width": 380, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") <= 380
    text = page.text_content("body")
    assert [
        words
        for words in (*AWKWARD, "<b>{{x}}</title>", "straight-line estimates", "EST")
        if words not in text
    ] == []
    assert "does not keep every POD stocked" in text or "some PODs run out" in text
    assert "OpenStreetMap" not in text
