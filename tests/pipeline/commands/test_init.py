import re

import pytest

import podroute
from tests.roads import STREET, draw
from tests.support import SHARED, audit, cli, needs_shared, refusal, rows, write_boxes

LIST = """\
Shelters of 2026
FAC;Name;Addr;Lat;LONGITUD;Throughput per hour;Phone
=Gym;A;1 Elm St;0,0001;1,001;1.200;555
Pool;B;2 Elm St;0,0001;1,3;;
Hall;C;3 Elm St;;;;
Barn;D;4 Elm St;n/a;n/a;;
"""


def init(folder, *options):
    (folder / "list.csv").write_text(LIST)
    return cli("init", folder / "new", "--sites", folder / "list.csv", *options)


def fill_in(folder, depot):
    values = ['"12h"', '"36h"', "9600", '"0h"', "2000000", '"15min"', '"10min"', '"RSS"', "60", "12"]
    file = folder / "scenario.toml"
    file.write_text(re.sub(r'(?<== )"FILL IN"', lambda _: values.pop(0), file.read_text()))
    with (folder / "sites.csv").open("a") as sites:
        sites.write(f"RSS,,depot,,,,,{depot}\n")
    return file


def test_no_row_or_cell_is_lost_and_nothing_is_invented(tmp_path):
    roads = draw(tmp_path, {1: (0, 0), 2: (1, 0)}, [([1, 2], STREET)])
    done = init(tmp_path, "--osm", roads, "--column", "name=FAC")
    assert re.search(r"longitude +LONGITUD", done.stdout)
    assert "1 row in left-out.csv" in done.stdout
    assert "no coordinates were not checked against the area" in done.stdout
    gym, hall, barn = rows(tmp_path / "new/sites.csv")
    assert [gym[key] for key in ("name", "Name (as given)", "rate_per_hour")] == ["'=Gym", "A", "1200"]
    assert (hall["latitude"], hall["rate_per_hour"], barn["coordinates as given"]) == ("", "", "n/a n/a")
    assert [row["name"] for row in rows(tmp_path / "new/left-out.csv")] == ["Pool"]
    message = refusal(tmp_path / "new/scenario.toml")
    assert message.count("is not filled in") == 10
    assert "no site is the depot" in message

    before = (tmp_path / "new/sites.csv").read_bytes()
    assert "already holds" in init(tmp_path).stderr
    assert (tmp_path / "new/sites.csv").read_bytes() == before


def test_a_rate_that_may_mean_thousands_is_doubted_before_it_is_tidied(tmp_path):
    (tmp_path / "list.csv").write_text("name,lat,lon,rate_per_hour\nGym,39.25,-77.75,1.200\n")
    assert "write 1200" in cli("init", tmp_path / "new", "--sites", tmp_path / "list.csv").stderr


def test_two_baltimores_make_the_user_choose(tmp_path):
    both = [
        ({"GEOID": "24005", "NAME": "Baltimore"}, 0.9, 1.1),
        ({"GEOID": "24510", "NAME": "Baltimore"}, 1.1, 2),
    ]
    options = ["--boundaries", write_boxes(tmp_path, *both), "--county"]
    done = init(tmp_path, *options, "Baltimore, MD")
    assert done.exit_code == 2
    assert '"Baltimore County, MD" (24005) or "Baltimore city, MD" (24510)' in done.stderr
    assert not (tmp_path / "new").exists()
    assert init(tmp_path, *options, "Baltimore city, Maryland").exit_code == 0
    assert [row["name"] for row in rows(tmp_path / "new/left-out.csv")] == ["A"]
    assert 'county = ["Baltimore city, MD"]' in (tmp_path / "new/scenario.toml").read_text()


@pytest.mark.parametrize(
    ("options", "fault"),
    [
        (["--column", "nme=FAC"], 'did you mean "name"'),
        (["--column", "name=FACX"], 'did you mean "FAC"'),
        (["--osm", "nowhere.osm.pbf"], "there is no file"),
        (["--county", "Montgomery, MD", "--offline"], "--offline forbids"),
        (["--example"], "leave out"),
    ],
)
def test_a_bad_option_writes_nothing(tmp_path, options, fault):
    done = init(tmp_path, *options)
    assert (done.exit_code, (tmp_path / "new").exists()) == (2, False)
    assert fault in done.stderr


@needs_shared
@pytest.mark.parametrize(
    ("name", "sites"),
    [
        ("ca_cde_schools_imperial_yuba.xlsx", 197),
        ("hi_emergency_shelters.shp.zip", 237),
        ("hifld_hospitals.csv", 105),
        ("imls_libraries_2018.csv", 281),
        ("md_public_schools.geojson", 1369),
        ("md_vote_centers_2020.xlsx", 321),
    ],
)
def test_a_published_list_reads_the_same_once_tidied(tmp_path, name, sites):
    source, people = SHARED / "data/facilities" / name, SHARED / "data/population/cenpop2020_block_group.csv"
    assert cli("init", tmp_path, "--sites", source, "--population", people).exit_code == 0
    tidy = rows(tmp_path / "sites.csv")
    loaded = podroute.load_scenario(fill_in(tmp_path, "21,-157"))
    assert (len(tidy), loaded.warnings) == (sites, ())
    assert [site.name for site in loaded.sites[:-1]] == [row["name"] or row["id"] for row in tidy]


@needs_shared
def test_hawaiis_shelters_become_a_plan_for_oahu(tmp_path):
    data = SHARED / "data"
    options = [
        "--osm",
        data / "osm/honolulu_hi.osm.pbf",
        "--population",
        data / "population/cenpop2020_block_group.csv",
    ]
    cli("init", tmp_path, "--sites", data / "facilities/hi_emergency_shelters.shp.zip", *options)
    assert all(
        float(row["longitude"]) > -157.6 or float(row["longitude"]) < -158.4
        for row in rows(tmp_path / "left-out.csv")
    )
    result = podroute.run(fill_in(tmp_path, "21.3330,-157.8970"), tmp_path / "out", strategy="single-pure")
    assert result.deliveries["regimens"].sum() == result.summary["population"]["counted"] > 1_000_000
    assert audit(tmp_path / "scenario.toml", tmp_path / "out")["broken"] == []
