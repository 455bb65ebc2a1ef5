"""The report and the papers, in a browser."""

from datetime import datetime, timedelta

import pytest

from tests.support import AWKWARD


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
    table = table.sort_values(["vehicle", "trip", "stop"])
    last = table.groupby(["vehicle", "trip"])["stop"].transform("max")
    assert [row[2:6] for row in cells(page, ".driver .stop")] == [
        [clock(row.complete_minute), f"{row.regimens // 100:,}", str(row.pallets), str(stops - row.stop + 1)]
        for row, stops in zip(table.itertuples(), last, strict=True)
    ]
    assert sorted(row[2] for row in cells(page, ".receiving .stop")) == sorted(
        f"{n:,}" for n in table["regimens"]
    )
    starts = table[table["base"] == "RSS"].groupby(["vehicle", "trip"])["start_minute"].first().sort_values()
    assert [row[0][:9] for row in cells(page, "#loading-1 .load")] == list(map(clock, starts))
    assert "miles by" in page.text_content(".way")
    page.select_option("#sheets", "driver")
    assert page.locator(".sheet:visible").count() == result.summary["vehicles_used"]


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
