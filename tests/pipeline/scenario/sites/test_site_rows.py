import pytest

import podroute
from tests.support import SITES, STRAIGHT, refusal, write_scenario

HEAD = "id,kind,rate_per_hour,"


def load(folder, sites, changes=STRAIGHT):
    return podroute.load_scenario(write_scenario(folder, changes, sites=sites))


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        (SITES.replace("D,depot,", "D,ldc,"), "sites.csv: no site is the depot"),
        (SITES + "E,depot,\n", "row 5: E is a second depot, after D in row 2"),
        (SITES + "\nA,pod,1\n", 'row 6: id is "A"; row 3 has that id too'),
        (SITES.replace("5000", ""), "row 4: rate_per_hour is blank"),
        (SITES.replace("5000", "-5"), 'rate_per_hour is "-5"; give a number of 0 or more'),
        (SITES.replace("5000", "5,000"), "row 4: has more cells than there are headings"),
        (SITES.replace("B,pod", '"B,pod'), "row 4: a quotation mark is not closed"),
        (SITES.replace("B,pod", "B,clinic"), 'kind is "clinic"; write depot, ldc or pod'),
        (SITES.replace("depot,", "depot,40"), "only PODs dispense"),
        ("id,kind\nD,depot\nA,pod\n", "has no rate_per_hour or regimens column"),
        (HEAD + "regimens\nD,depot\nA,pod,10,500\n", "comes to 240 in 24 hours, but regimens is 500"),
        (HEAD + "latitude,longitude\nD,depot,,39\nA,pod,1\n", "longitude is blank"),
        (HEAD + "latitude,longitude\nD,depot,,-157,21\nA,pod,1\n", "swapped"),
        (HEAD + "latitude,longitude\nD,depot,,0,0\nA,pod,1\n", "are both 0"),
        (HEAD + "served_by\nD,depot\nA,pod,1,A\n", "only the depot or an LDC can serve it"),
        (HEAD + "opens\nD,depot\nA,pod,1,50h\n", "row 3: closes at minute 2880, which is not after it opens"),
        (HEAD + "opens\nD,depot\nA,pod,1,8:00\n", "give a duration"),
        (HEAD + "docks\nD,depot,,0\nA,pod,1\n", 'docks is "0"'),
        (HEAD + "ID\nD,depot\nA,pod,1\n", "2 columns are headed id"),
        ("id;kind;rate_per_hour\nD;depot\nA;pod;1.200\n", "could mean 1.2 or 1200"),
        ("id,kind,rate_per_hour\nD,depot,\nA,pod,0\n", "no POD needs anything"),
        (b"PK\x03\x04", "is a workbook"),
        (
            "id,kind,rate_per_hour\nDéé,depot,\n".encode() + b"\xe9,pod,1\n",
            "line 3: has a letter in another encoding",
        ),
        ("", "is empty"),
    ],
)
def test_a_fault_in_the_table(tmp_path, sites, message):
    assert message in refusal(write_scenario(tmp_path, STRAIGHT, sites=sites))


CLEAN = """id,name,kind,latitude,longitude,rate_per_hour
D,Peña,depot,39.125,-77.5,
007,Café,pod,39.25,-77.75,1200
"""


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        CLEAN.replace("1200", '"1,200"'),
        CLEAN.encode("utf-8-sig").decode("cp1252"),
        "sep=|\n" + CLEAN.replace(",", "|"),
        "County PODs,,,,,\n\n" + CLEAN + ",,,,,\n",
        CLEAN.replace("latitude,longitude,rate_per_hour", " Lat ,LON,Rate per hour").replace("pod", "POD"),
    ],
)
def test_a_table_as_people_save_it(tmp_path, saved):
    depot, pod = load(tmp_path, saved).sites
    assert (depot.name, depot.lonlat) == ("Peña", (-77.5, 39.125))
    assert (pod.id, pod.name, pod.demand.rate_per_hour) == ("007", "Café", 1200)


@pytest.mark.parametrize(
    ("column", "cell", "doubted"),
    [
        ("rate_per_hour", "1.200", True),
        ("regimens", "12.000", True),
        ("rate_per_hour", "234.458", False),
        ("rate_per_hour", "1.2", False),
        ("rate_per_hour", '"1,200"', False),
    ],
)
def test_a_tiny_demand_that_may_mean_thousands_is_doubted(tmp_path, column, cell, doubted):
    warnings = load(tmp_path, CLEAN.replace("rate_per_hour", column).replace("1200", cell)).warnings
    assert any(f"thousands, write {cell.replace('.', '')}." in text for text in warnings) == doubted
    assert any("thousands" in text for text in warnings) == doubted


def test_blank_ids_are_generated_round_those_in_use(tmp_path):
    sites = load(
        tmp_path, "id,kind,regimens\n,depot,\n,,48\nPOD1,,1\n,ldc,\n", STRAIGHT | {'"D"': '"DEPOT"'}
    ).sites
    assert [site.id for site in sites] == ["DEPOT", "POD2", "POD1", "LDC1"]
    assert (sites[1].name, sites[1].demand.rate_per_hour) == ("POD2", 2)


@pytest.mark.parametrize("regimens", [1, 100, 7001, 239_999])
def test_a_whole_need_is_kept_exactly(tmp_path, regimens):
    assert (
        load(tmp_path, f"id,kind,regimens,opens\nD,depot\nA,pod,{regimens},17min\n").sites[1].demand.need(1)
        == regimens
    )


def test_a_zero_rate_and_a_misspelt_heading_are_warned_of(tmp_path):
    warnings = " ".join(load(tmp_path, HEAD + "serve_by\nD,depot\nA,pod,0\nB,pod,5\n").warnings)
    assert "get no delivery: A." in warnings
    assert 'Did you mean "served_by"?' in warnings


def test_own_hours_by_the_clock_hold_across_summer_time(tmp_path):
    clock = {'name = "Two sites"': 'time_zero = 2027-03-13T12:00:00\ntimezone = "America/New_York"'}
    scenario = load(tmp_path, HEAD + "opens\nD,depot\nA,pod,5,2027-03-14 12:00\n", STRAIGHT | clock)
    assert scenario.sites[1].demand.opens == 23 * 60
    assert f"{scenario.clock.at(23 * 60):%H:%M}" == "12:00"


def test_an_address_in_parts(tmp_path):
    scenario = load(tmp_path, HEAD + "street,city,state,zip\nD,depot,,1 Olney Rd,Olney,MD,02134\nA,pod,5\n")
    assert scenario.sites[0].address == "1 Olney Rd, Olney, MD 02134"
