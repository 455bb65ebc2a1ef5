"""podroute's own results come back whole, and an edit to them counts or is refused."""

from datetime import timedelta

import openpyxl
import pytest

import podroute
from pipeline.commands.check import check
from tests.spreadsheets import saved_by_libreoffice
from tests.support import rows, write_scenario

CLOCK = {'name = "Two sites"': 'time_zero = 2027-03-01T06:00:00\ntimezone = "America/New_York"'}
CASES = {"[supply]": "[supply]\nregimens_per_case = 10"}
SITES = """id,name,kind,rate_per_hour,regimens,opens,closes,service_minutes,docks
D,Depot,depot,,,,,,1
007,=Gym,pod,,1000,,,,
1E5,Peña,pod,1000,,125min,26h,12.5,
"""
MINUTES = "from,D,007,1E5\nD,0,10.4,30\n007,10,0,25\n1E5,30,25,0\n"


def planned(folder, changes):
    file = write_scenario(folder, changes, sites=SITES, minutes=MINUTES)
    return file, podroute.run(file, folder / "out", strategy="single-pure")


@pytest.fixture(scope="module", params=[CLOCK | CASES, CASES], ids=["clock", "no clock"])
def made(request, tmp_path_factory):
    return planned(tmp_path_factory.mktemp("made"), request.param)


def edited(made, folder, sheet="Deliveries", *, bare=False, **changes):
    book = openpyxl.load_workbook(made[1].files["plan.xlsx"])
    for head, *cells in book[sheet].columns:
        for cell in cells if head.value in changes else ():
            cell.value = changes[head.value](cell.value)
    if bare:
        book[sheet].delete_cols(book[sheet].max_column)
    book.save(folder / "edited.xlsx")
    return check(made[0], folder / "edited.xlsx")


def later(value):
    return value + (720 if isinstance(value, int | float) else timedelta(hours=12))


def gives_the_same_plan(made, table, ids=()):
    scenario, result = made
    again = scenario.with_name("again.toml")
    again.write_text(scenario.read_text().replace('"sites.csv"', f'"{table.as_posix()}"'))
    found = podroute.run(again, strategy="single-pure")
    return (
        found.deliveries.replace({"site": dict(ids)}).equals(result.deliveries)
        and found.sites["docks"][0] == 1
    )


@pytest.mark.parametrize("name", ["sites.csv", "plan.xlsx"])
def test_the_sites_give_the_same_plan(made, name):
    assert gives_the_same_plan(made, made[1].files[name])


@pytest.mark.parametrize("ending", ["xlsx", "xls", "ods"])
def test_a_round_trip_through_libreoffice(tmp_path, ending):
    made = scenario, result = planned(tmp_path, CLOCK | CASES)
    names = ("plan.xlsx", "deliveries.csv", "sites.csv")
    book, deliveries, sites = saved_by_libreoffice(ending, *(result.files[name] for name in names))
    for file in (book, deliveries):
        verdict = check(scenario, file)
        assert (verdict.valid, verdict.min_slack_minutes) == (True, result.min_slack_minutes)
        assert all("was read, and not" in text for text in verdict.warnings)
    assert gives_the_same_plan(made, book)
    # A CSV file cannot say that an id is text, so these two come back as numbers.
    assert gives_the_same_plan(made, sites, {"7": "007", "100000": "1E5"})


@pytest.mark.parametrize("columns", [["start_time"], ["start_minute"], ["start_time", "start_minute"]])
def test_either_start_counts(made, tmp_path, columns):
    verdict = edited(made, tmp_path, **dict.fromkeys(columns, later))
    assert verdict.min_slack_minutes == pytest.approx(made[1].min_slack_minutes - 720, abs=0.5)


def test_cases_count(made, tmp_path):
    verdict = edited(made, tmp_path, cases=lambda cases: cases + 1)
    assert list(verdict.deliveries["regimens"]) == list(made[1].deliveries["regimens"] + 10)


@pytest.mark.parametrize(
    ("sheet", "changes", "message"),
    [
        ("Deliveries", {"start_time": later, "start_minute": lambda minute: minute + 5}, "make them agree"),
        ("Deliveries", {"arrive_time": later}, "edit start_time"),
        ("Deliveries", {"pallets": lambda pallets: pallets + 1}, "edit regimens"),
        ("Deliveries", {"name": lambda name: "Hall"}, "edit site"),
        ("Loading", {"start_time": later}, "make the change in the Deliveries sheet"),
        ("Receiving", {"regimens": lambda regimens: 5}, "make the change in the Deliveries sheet"),
    ],
)
def test_an_edit_that_cannot_count_is_refused_by_row(made, tmp_path, sheet, changes, message):
    with pytest.raises(podroute.PodrouteError, match=f'"{sheet}", row 2: .*{message}'):
        edited(made, tmp_path, sheet, **changes)


def test_without_the_first_values_a_disagreement_is_named(made, tmp_path):
    assert "disagree" not in " ".join(edited(made, tmp_path, bare=True).warnings)
    warnings = " ".join(edited(made, tmp_path, bare=True, start_time=later).warnings)
    assert "start_time and start_minute disagree, and only start_minute is read: row 2" in warnings


def test_a_figure_in_the_csv_that_is_not_read_is_named(made, tmp_path):
    text = made[1].files["deliveries.csv"].read_text()
    first = rows(made[1].files["deliveries.csv"])[0]["complete_minute"]
    (tmp_path / "plan.csv").write_text(text.replace(first, "999", 1))
    assert "differs from the plan's file in row 2." in check(made[0], tmp_path / "plan.csv").warnings[0]


def test_a_doubt_comes_back_with_its_site(tmp_path):
    sites = "id,kind,latitude,longitude,rate_per_hour,located_by,needs_review\n"
    sites += "D,depot,0,1,,coordinates,FALSE\nA,pod,0,1.01,5,street,TRUE\n"
    file = write_scenario(tmp_path, {'matrix = "minutes.csv"': "straight_line_kph = 50"}, sites=sites)
    result = podroute.run(file, until="geocode")
    assert list(result.sites["needs_review"]) == [False, True]
