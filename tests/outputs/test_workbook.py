from datetime import datetime, timedelta

import openpyxl
import pandas as pd

import podroute
from tests.support import AWKWARD, cli, write_scenario


def test_it_holds_the_deliveries_as_numbers_and_times_and_can_be_checked(example):
    scenario, result = example
    table = pd.read_excel(result.files["plan.xlsx"], "Deliveries", engine="openpyxl")
    pd.testing.assert_frame_equal(table[list(result.deliveries)], result.deliveries, check_dtype=False)
    elapsed = (table["complete_time"] - datetime(2027, 3, 1, 6)) / timedelta(minutes=1)
    assert (elapsed - table["complete_minute"]).abs().max() <= 0.5
    for sheet in openpyxl.load_workbook(result.files["plan.xlsx"]).worksheets[1:]:
        assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", sheet.dimensions)
    assert cli("check", scenario, result.files["plan.xlsx"]).exit_code == 0


def test_names_are_never_formulas_and_a_repeated_hour_has_its_zone(awkward):
    book = openpyxl.load_workbook(awkward.files["plan.xlsx"])
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "d", "b"}
    assert [cell.value for cell in book["Sites"]["B"][2:]] == AWKWARD
    assert set(
        pd.read_excel(awkward.files["plan.xlsx"], "Deliveries", engine="openpyxl")["complete_zone"]
    ) == {"EDT", "EST"}
    assert any("straight-line" in str(cell.value) for cell in book["Summary"]["B"])


def test_with_no_clock_times_are_durations(tmp_path):
    result = podroute.run(write_scenario(tmp_path), tmp_path / "out")
    assert openpyxl.load_workbook(result.files["plan.xlsx"])["Loading"]["C2"].value == timedelta(minutes=15)


def test_it_shows_every_rule_and_still_reads_back(ruled):
    scenario, result = ruled
    book = pd.read_excel(result.files["plan.xlsx"], None, engine="openpyxl")
    assert book["Summary"].iloc[0, 0] == "SHORT SUPPLY"
    assert book["Short supply"].iloc[0].tolist() == ["A", "A", 0.5, 1200, datetime(2027, 3, 2, 18)]
    first = book["Deliveries"].iloc[0]
    assert (first["arrive_time"], first["wait_minutes"]) == (datetime(2027, 3, 1, 7, 15), 45)
    assert book["Drivers"].loc[0, ["holds", "shift", "round"]].tolist() == [
        "50 loose cases",
        "from Mon 07:00 until Mon 15:00",
        "A; H",
    ]
    assert cli("check", scenario, result.files["plan.xlsx"]).exit_code == 0
