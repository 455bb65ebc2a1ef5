from datetime import UTC, datetime

import pytest

import podroute
from benchmarks.addresses import listed_in, score
from geo.geocoding.offline.range_columns import find_columns
from pipeline.scenario.schema import RangeColumns
from tests.centerlines import ELM, write_ranges
from tests.mocks import WEB_PAGE
from tests.roads import STREET, as_overpass, draw
from tests.support import BY_ROAD, SHARED, STRAIGHT, cli, needs_shared, refusal, write_boxes, write_scenario

SITES = "id,kind,address,latitude,longitude,rate_per_hour\nD,depot,,0,1.003,\nA,pod,1 Elm St,,,5\n"


def located(file, **options):
    result = podroute.run(file, until="geocode", **options)
    return result.sites.loc[1, "located_by"], " ".join(result.warnings)


def test_a_corner_house_snaps_to_its_own_street(tmp_path):
    ways = [([1, 2], STREET | {"name": "Elm Street"}), ([1, 3], STREET | {"name": "Ash Avenue"})]
    draw(tmp_path, {1: (0, 0), 2: (0.4, 0), 3: (0, 1)}, ways)
    write_ranges(tmp_path / "r.gpkg", [ELM])
    file = write_scenario(tmp_path, BY_ROAD, sites=SITES, more='[geocoding]\naddress_ranges = "r.gpkg"')
    site = podroute.run(file, until="assign").sites.iloc[1]
    assert (site["located_by"], site["needs_review"]) == ("address_range", False)
    assert site["snap_m"] == pytest.approx(8, abs=0.5)


@pytest.mark.parametrize("roads", [STRAIGHT, {}])
def test_a_list_of_a_path_and_a_url_with_no_roads(tmp_path, server, roads):
    write_ranges(tmp_path / "r.shp", [([(0, 1), (1, 1)], "Ash St", "1", "9", "R2", "R8")])
    server.first = [write_ranges(tmp_path / "far.gpkg", [ELM]).read_bytes()]
    more = f'[geocoding]\naddress_ranges = ["r.shp", "{server.url}/far.gpkg?key=1"]'
    file = write_scenario(tmp_path, roads, sites=SITES, minutes="from,D,A\nD,0,5\nA,5,0\n", more=more)
    assert "--offline" in refusal(file, offline=True)
    for offline in (False, True):
        method, warnings = located(file, offline=offline)
        assert method == "address_range"
        assert "r.shp: 1 range cannot be used" in warnings


@pytest.fixture
def county(tmp_path, server):
    """Writes a scenario whose county's ranges are served as `tiger(path)` says."""
    roads = as_overpass(draw(tmp_path, {1: (0, 0), 2: (0.4, 0)}, [([1, 2], STREET | {"name": "Elm Street"})]))
    write_boxes(tmp_path, ({"GEOID": "24031", "NAME": "Montgomery"}, 0.95, 1.05))

    def write(tiger, more=""):
        server.usual = lambda seen: roads if seen.body else tiger(seen.path)
        more += f'\n[services]\noverpass = "{server.url}"\nboundaries = "areas.geojson"'
        more += f'\ntiger = "{server.url}/t/"'
        return write_scenario(
            tmp_path, {'matrix = "minutes.csv"': 'county = "24031"'}, sites=SITES, more=more
        )

    return write


def test_a_county_brings_its_newest_ranges_once(tmp_path, server, county):
    reply, year = write_ranges(tmp_path / "r.shp.zip", [ELM]).read_bytes(), datetime.now(UTC).year
    file = county(lambda path: 404 if f"TIGER{year}" in path else reply)
    for offline in (False, False, True):
        assert located(file, offline=offline) == ("address_range", "")
    assert [(seen.path, seen.fields) for seen in server.seen if not seen.body] == [
        (f"/t/TIGER{one}/ADDRFEAT/tl_{one}_24031_addrfeat.zip", {}) for one in (year, year - 1)
    ]


@pytest.mark.parametrize("failure", [404, 503, WEB_PAGE])
def test_a_run_goes_on_without_them(county, failure):
    file = county(lambda _: failure)
    for offline in (False, True):
        method, warnings = located(file, offline=offline)
        assert method == "street"
        assert "without the address ranges of Montgomery County, MD" in warnings


def test_the_download_can_be_turned_off(server, county):
    assert located(county(lambda _: 404, "[geocoding]\naddress_ranges = []"))[0] == "street"
    assert all(seen.body for seen in server.seen)


def test_the_columns_of_points_and_ranges_can_be_named(tmp_path):
    (tmp_path / "p.csv").write_text("UID,DLVRY_ADD,lat,lon\n1,1 ELM ST #H,0,1\n")
    write_ranges(tmp_path / "r.gpkg", [ELM], ["VIA", "LFROMHN", "LTOHN", "RFROMHN", "RTOHN"])
    for key, section, column, heading, method in (
        ('address_points = "p.csv"', "point_columns", "address", "DLVRY_ADD", "address_points"),
        ('address_ranges = "r.gpkg"', "range_columns", "street", "VIA", "address_range"),
    ):
        more = f"[geocoding]\n{key}\n"
        message = refusal(write_scenario(tmp_path, STRAIGHT, sites=SITES, more=more))
        assert all(text in message for text in (heading, f"[geocoding.{section}]", f'{column} = "HEADING"'))
        more += f'[geocoding.{section}]\n{column} = "{heading}"'
        assert located(write_scenario(tmp_path, STRAIGHT, sites=SITES, more=more))[0] == method


def test_every_key_for_a_ranges_column_is_one_that_is_read():
    keys = list(RangeColumns.model_fields)
    assert find_columns(keys, dict(zip(keys, reversed(keys), strict=True))).keys() == {*keys}


def test_init_names_the_ranges_or_says_where_to_get_them(tmp_path):
    (tmp_path / "list.csv").write_text("name,address\nGym,1 Elm St\n")
    ranges, start = write_ranges(tmp_path / "r.gpkg", [ELM]), ["--sites", tmp_path / "list.csv"]
    assert "ADDRFEAT" in cli("init", tmp_path / "bare", *start).stdout
    assert "ADDRFEAT" not in cli("init", tmp_path / "new", *start, "--address-ranges", ranges).stdout
    assert '\naddress_ranges = "../r.gpkg"\n' in (tmp_path / "new/scenario.toml").read_text()


@needs_shared
def test_a_citys_own_centerlines():
    folder = SHARED / "data/addresses"
    found = score(
        folder / "baltimore_city_centerlines.shp.zip", listed_in(folder / "baltimore_city_sites.csv")
    )
    assert (found.within_500_m >= 178, found.trusted >= 172, found.trusted_over_1_km) == (True, True, 0)
