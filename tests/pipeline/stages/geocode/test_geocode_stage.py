import geopandas as gpd
import pytest

import podroute
from benchmarks.addresses import listed_in, score
from tests.roads import STREET, as_overpass, degrees, draw
from tests.support import BY_ROAD, SHARED, STRAIGHT, needs_shared, refusal, rows, write_boxes, write_scenario

SITES = "id,name,kind,address,latitude,longitude,rate_per_hour\nD,,depot,,0,1,\n007,Gym,pod,9 Elm St,,,5\n"
HOUSE = {"addr:housenumber": "9", "addr:street": "Elm Street"}


def test_an_answer_to_the_review_wins(tmp_path):
    draw(tmp_path, {1: (0, 0), 2: (1, 0)}, [([1, 2], STREET | {"name": "Elm Street"})])
    podroute.run(write_scenario(tmp_path, BY_ROAD, sites=SITES), tmp_path / "out", until="geocode")
    (doubt,) = rows(tmp_path / "out/review.csv")
    assert "only the street" in doubt["reason"]

    (tmp_path / "reviewed.csv").write_text("ID;Name;Lat;Long\n7;Gym;0,0001;1,008\n", encoding="utf-16")
    file = write_scenario(tmp_path, BY_ROAD, sites=SITES, more='[geocoding]\ncorrections = "reviewed.csv"')
    site = podroute.run(file, until="geocode").sites.iloc[1]
    assert (site["longitude"], site["located_by"], site["needs_review"]) == (1.008, "corrections", False)

    (tmp_path / "reviewed.csv").write_text("id,name,address,latitude,longitude\n007,Pool,1 Oak Rd,0,1\n")
    assert "now belongs to Gym" in refusal(file)


def test_an_agencys_points_in_any_crs_and_a_match_outside_the_area(tmp_path):
    columns = {"Add_Number": ["9.0", None], "St_Name": ["Elm", "Oak"], "St_PosTyp": ["Street", "Road"]}
    points = gpd.GeoDataFrame(columns, geometry=gpd.points_from_xy([1.2, 1], [0, 0]), crs=4326)
    points.to_crs(3857).to_file(tmp_path / "e911.gpkg")
    write_boxes(tmp_path, ({"name": "West"}, 0.9, 1.1))
    more = '[geocoding]\naddress_points = "e911.gpkg"\n[jurisdictions]\nfile = "areas.geojson"'
    result = podroute.run(
        write_scenario(tmp_path, STRAIGHT, sites=SITES, more=more), tmp_path / "out", until="geocode"
    )
    assert list(result.sites.loc[1, ["longitude", "located_by"]]) == [1.2, "address_points"]
    assert rows(tmp_path / "out/review.csv")[0]["reason"] == "it is outside every jurisdiction"
    assert any("1 point with no place or no house number" in text for text in result.warnings)


def test_a_county_brings_its_addresses_its_border_and_the_roads_to_a_far_depot(tmp_path, server):
    nodes = {1: (0, 0), 2: (1, 0), 3: (90, 0), 4: (0.5, 0.01, HOUSE)}
    reply = as_overpass(draw(tmp_path, nodes, [([1, 2, 3], {"highway": "primary"})]))
    boundaries = write_boxes(tmp_path, ({"GEOID": "24031", "NAME": "Montgomery"}, 0.95, 1.05)).read_bytes()
    server.usual = lambda seen: reply if seen.body else 404 if "TIGER" in seen.path else boundaries
    more = f'[services]\noverpass = "{server.url}"\nboundaries = "{server.url}/counties.geojson"'
    more += f'\ntiger = "{server.url}"'
    sites = SITES.replace(",0,1,", f",0,{degrees([90, 0])[0]},")
    file = write_scenario(
        tmp_path, {'matrix = "minutes.csv"': 'county = "Montgomery, MD"'}, sites=sites, more=more
    )
    site = podroute.run(file, until="assign").sites.iloc[1]
    assert (site["located_by"], site["jurisdiction_id"]) == ("osm_address", "24031")
    queries = [seen.fields["data"] for seen in server.seen if seen.body]
    assert "addr:housenumber" in queries[0]
    assert "addr:housenumber" not in queries[-1]
    assert not any("Elm" in query for query in queries)
    assert len(set(queries)) == len(queries)
    assert podroute.run(file, until="matrix", offline=True).travel_minutes.iloc[0, 1] > 60


def test_connecticuts_old_codes_are_explained(tmp_path):
    write_boxes(tmp_path, ({"GEOID": "09190", "NAME": "Western Connecticut"}, 0, 2))
    sites = "id,kind,latitude,longitude,rate_per_hour,jurisdiction\n"
    sites += "D,depot,0,1,,\nA,pod,0,1.1,5,09001\nB,pod,0,1,5,9190\n"
    file = write_scenario(tmp_path, STRAIGHT, sites=sites, more='[jurisdictions]\nfile = "areas.geojson"')
    result = podroute.run(file, until="assign")
    assert any("09001" in text and "vintages" in text for text in result.warnings)
    assert result.sites.loc[2, "jurisdiction_id"] == "09190"


@needs_shared
@pytest.mark.parametrize(
    ("name", "extract", "near", "wrong"),
    [("oahu", "honolulu_hi", 142, 2), ("imperial", "imperial_ca", 68, 2)],
)
def test_real_addresses(name, extract, near, wrong):
    found = score(SHARED / f"data/osm/{extract}.osm.pbf", listed_in(SHARED / f"scenarios/{name}/sites.csv"))
    assert found.within_500_m >= near
    assert found.trusted_over_1_km <= wrong
