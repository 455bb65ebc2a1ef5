import pytest

import podroute
from pipeline.commands.workbench.supply_form import add_row, fill_in, filled_form, remove_row
from pipeline.commands.workbench.workspace import Workspace
from pipeline.scenario.editing.form_schema import field_at
from tests.support import write_scenario


@pytest.fixture
def space(tmp_path):
    write_scenario(tmp_path)
    return Workspace(tmp_path)


def faults(space):
    return {".".join(map(str, one.address)): one for one in filled_form(space.read()).faults}


def test_the_schema_says_what_each_field_is():
    kinds = {
        ("time_zero",): "datetime",
        ("dispensing", "receives_from"): "moment",
        ("handling", "load"): "duration",
        ("fleet", 0, "from"): "moment",
        ("fleet", 0, "cases"): "count",
        ("supply", "short"): "choice",
        ("plan", "enough"): "text",
        ("plan", "steady"): "flag",
        ("roads", "osm"): "file",
        ("roads", "county"): "texts",
        ("roads", "truck", "height_m"): "number",
        ("geocoding", "address_ranges"): "file",
    }
    assert {address: field_at(address).kind for address in kinds} == kinds


def test_what_is_typed_wrongly_is_kept_and_named_beside_its_field(space):
    fill_in(space, ["supply", "waves", 1, "regimens"], "12,5")
    fill_in(space, ["roads", "truck", "height_m"], "13")
    found = faults(space)
    assert list(found) == ["supply.waves.1.regimens", "roads.truck.height_m"]
    assert found["supply.waves.1.regimens"].beside == "give a whole number above 0, such as 150000"
    assert filled_form(space.read()).values["supply"]["waves"][1]["regimens"] == "12,5"


def test_a_fault_that_no_field_fixes_is_left_to_the_file(space):
    fill_in(space, ["supply", "waves", 0, "regimens"], "1")
    assert faults(space)["supply"].text.endswith('what there is, under "If there is too little"')
    space.set_keys([(["handling", "lode"], "5min")])
    assert faults(space)["handling"].text.startswith('scenario.toml, [handling]: unknown key "lode"')


def test_the_total_runs_while_a_wave_is_unfinished(space):
    assert filled_form(space.read()).totals == (360_000, 360_000)
    add_row(space, space.read(), ["supply", "waves"])
    fill_in(space, ["supply", "waves", 3, "regimens"], "1,500")
    assert filled_form(space.read()).totals == (361_500, 360_000)
    assert faults(space)["supply.waves.3.at"].unfilled
    remove_row(space, space.read(), ["supply", "waves"], 3)
    assert not faults(space)
    fill_in(space, ["dispensing", "opens"], "")
    assert filled_form(space.read()).totals.need is None


def test_clock_times_are_read_back(space):
    fill_in(space, ["time_zero"], "2027-03-01T06:00")
    fill_in(space, ["timezone"], "America/New_York")
    fill_in(space, ["fleet", 0, "from"], "7:30 am")
    assert filled_form(space.read()).times["fleet.0.from"] == "Mon 07:30 (+1 h 30 min)"
    assert podroute.load_scenario(space.scenario).settings.fleet[0].shift_from == 90


def test_one_source_of_travel_times_takes_the_place_of_another(space):
    fill_in(space, ["roads", "straight_line_kph"], "50")
    assert space.read().written["roads"] == {"straight_line_kph": 50}
