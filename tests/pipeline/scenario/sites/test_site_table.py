"""A column that matters is used or named, and a row that is no site is skipped."""

import pytest

import podroute
from tests.support import STRAIGHT, cli, rows, write_boxes, write_scenario


def load(folder, headings, cells, more=""):
    sites = f"id,kind,rate_per_hour,{headings}\nD,depot,\nA,pod,10,{cells}\n"
    return podroute.load_scenario(write_scenario(folder, STRAIGHT, sites=sites, more=more))


def init(folder, text, *options):
    (folder / "list.csv").write_text(text)
    done = cli("init", folder / "new", "--sites", folder / "list.csv", *options)
    return done, [row["name"] for row in rows(folder / "new/sites.csv")]


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Open Time,Close Time", "1h,25h"),
        ("Opening,Closing", "60min,25h"),
        ("Opens (h),Closes (min)", "1,1500"),
    ],
)
def test_hours_under_other_headings(tmp_path, headings, cells):
    demand = load(tmp_path, headings, cells).sites[1].demand
    assert (demand.opens, demand.closes) == (60, 1500)


@pytest.mark.parametrize(
    ("heading", "cell", "column"),
    [
        ("Start", "8:00 AM", "opens"),
        ("End Time", "17:00", "closes"),
        ("Unload time", "45", "service_minutes"),
        ("Loading bays", "2", "docks"),
        ("Assigned LDC", "D", "served_by"),
        ("GPS_Y", "39.1234", "latitude"),
        ("Where", "10 Oak St", "address"),
        ("Category", "LDC", "kind"),
    ],
)
def test_a_column_that_is_not_used_is_named_until_it_is_settled(tmp_path, heading, cell, column):
    (warning,) = (
        load(tmp_path, heading, cell).warnings
        if column != "kind"
        else init(tmp_path, f"name,lat,lon,{heading}\nA,1,1,{cell}\n")[0].stderr.splitlines()
    )
    assert f"{column}={heading}" in warning.replace(' = "', "=")
    assert column == "kind" or load(tmp_path, heading, cell, f'[columns]\n{column} = ""').warnings == ()


def test_hours_in_one_cell_are_named_and_other_columns_are_not(tmp_path):
    (warning,) = load(tmp_path, "Hours,Phone,OpenDate,Beds", "8am-8pm,555-0101,1980-07-01,40").warnings
    assert '"Hours" is not used' in warning


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("address", '"9 Mill St\nMillbrook\n(40.0002, -82.9510)"'),
        ("Location 1", '"9 Mill St, Millbrook (40.0002, -82.9510)"'),
        ("address,the_geom", '"9 Mill St, Millbrook",POINT (-82.951 40.0002)'),
        ("address,Lat/Long", '"9 Mill St, Millbrook","40.0002, -82.951"'),
        ("X,Y,ddlong,ddlat,FULLADD", '2400000.5,1500000.5,-82.951,40.0002,"9 Mill St, Millbrook"'),
    ],
)
def test_coordinates_wherever_a_list_keeps_them(tmp_path, headings, cells):
    site = load(tmp_path, headings, cells).sites[1]
    assert (site.lonlat, site.address) == ((-82.951, 40.0002), "9 Mill St, Millbrook")


@pytest.mark.parametrize(
    "last",
    [
        "TOTAL,,30",
        "Total (2 sites),,30",
        "Kent County Total,2 sites,30",
        ",Totals:,30",
        ",,30",
        "Total doses,,30",
    ],
)
def test_init_passes_over_a_total(tmp_path, last):
    done, names = init(tmp_path, f"name,address,regimens\nTotal Health Care,,10\nGym,1 Elm St,20\n{last}\n")
    assert names == ["Total Health Care", "Gym"]
    assert "skipped: row 4" in done.stderr


@pytest.mark.parametrize(("county", "kept"), [("24005", ["A", "C", "D", "F"]), ("24510", ["B", "D", "F"])])
def test_init_uses_the_county_column(tmp_path, county, kept):
    boxes = [({"GEOID": "24005", "NAME": "Baltimore"}, 0, 1), ({"GEOID": "24510", "NAME": "Baltimore"}, 1, 2)]
    text = (
        "name,kind,address,state,County Name\nA,,1 Elm St,MD,BALTIMORE\nB,,2 Elm St,MD,Baltimore City\n"
        "C,,3 Elm St,,Baltimore Co.\nD,,4 Elm St,MD,\nE,,5 Elm St,MD,Kent\nF,depot,6 Elm St,MD,Kent\n"
        "G,,7 Elm St,OH,Baltimore\n"
    )
    _, names = init(tmp_path, text, "--boundaries", write_boxes(tmp_path, *boxes), "--county", county)
    assert names == kept
    assert len(rows(tmp_path / "new/left-out.csv")) == 7 - len(kept)
