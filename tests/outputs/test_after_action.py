"""What was planned beside what happened."""

import math

import pandas as pd
import pytest

import podroute
from tests.support import cli
from tests.test_docs import unmentioned

# T2 is lost with its first load, so C gets nothing. The second wave is an hour late.
LOG = (
    "0min,left,1",
    "15min,lost,,,,T2,,<script>alert(1)</script>",
    "52min,delivered,1,A",
    "100min,delivered,1,B,2950",
    "280min,wave,,,,,2",
    "300min,wave,,,,,2",
)


def rows(page, selector):
    return page.eval_on_selector_all(
        f"{selector} tbody tr", "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    )


def test_after_the_event_it_has_the_totals_the_waves_and_the_log(event, open_page):
    page = open_page(podroute.status(**event("13h", *LOG)).files["after_action.html"])
    assert page.inner_text(".verdict") == "6,050 people went without. 2 PODs ran out of stock."
    assert rows(page, ".totals") == [
        ["On time", "1", "1", "1", "1"],
        ["Late", "1", "0", "3", "1"],
        ["Not made", "2", "0", "2", "0"],
    ]
    assert dict(rows(page, ".regimens")) == {
        "Planned for the PODs": "18,000",
        "Delivered, as logged": "5,950",
        "Assumed delivered": "6,000",
        "Loaded and written off": "3,050",
    }
    assert rows(page, ".outcomes") == [
        ["C", "6,000", "0", "600", "6,000"],
        ["B", "6,000", "5,950", "5", "50"],
        ["A", "6,000", "6,000", "0", "0"],
    ]
    assert rows(page, ".waves") == [
        ["1", "+0:00", "9,000", "+0:00", "9,000", "on time", "assumed"],
        ["2", "+4:00", "9,000", "+5:00", "9,000", "60 min late", "logged"],
    ]
    assert [words for _, words in rows(page, ".log")] == [
        "Shipment 1 (T1) started loading.",
        "T2 is out of action. Note: <script>alert(1)</script>",
        "Shipment 1 (T1) was unloaded at A.",
        "Shipment 1 (T1) was unloaded at B: 2,950 regimens.",
        "Wave 2 is expected. A later row replaces this.",
        "Wave 2 is logged for this time.",
    ]


def test_only_what_is_logged_is_given_as_observed(event):
    found = podroute.status(**event("6h", *LOG))
    table = pd.read_csv(found.files["after_action.csv"]).set_index(["shipment", "site"])
    assert table[["outcome", "basis", "start_basis"]].agg(", ".join, axis=1).to_dict() == {
        (1, "A"): "on time, logged, logged",
        (1, "B"): "late, logged, logged",
        (2, "C"): "not made, assumed, assumed",
        (3, "A"): "late, assumed, assumed",
        (3, "B"): "to come, expected, assumed",
        (4, "C"): "not made, assumed, expected",
    }
    assert table["minutes_late"].tolist() == pytest.approx([2, 10, math.nan, 60, 60, math.nan], nan_ok=True)
    assert not unmentioned([*found.files, *table], "results.md")


def test_it_shares_a_folder_with_the_plan(event):
    given = event("1h")
    plan = podroute.run(given["scenario"], given["out"], plan=given["deliveries"], until="plan")
    done = cli(
        "status", given["scenario"], plan.files["deliveries.csv"], "--now", "1h", "--out", given["out"]
    )
    assert done.stdout.rstrip().endswith("after_action.html")
    assert all(path.exists() for path in plan.files.values())
    assert podroute.status(**given | {"out": None}).files == {}
