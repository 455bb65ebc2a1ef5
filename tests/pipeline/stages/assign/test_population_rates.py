import geopandas as gpd
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import podroute
from geo.catchments import allocate_people
from tests.roads import STREET, degrees, draw
from tests.support import BY_ROAD, refusal, write_boxes, write_scenario

# A road of 50 km that doubles back, so that its two ends are close only as the crow flies.
NODES = {1: (0, 0), 2: (25, 0), 3: (25, 1), 4: (0, 1)}


def county(folder, pods, homes, more=""):
    draw(folder, NODES, [([1, 2, 3, 4], STREET)])
    sites = "".join("P{},pod,{},{},{}\n".format(n, *degrees(at), rate) for n, (at, rate) in enumerate(pods))
    people = "".join("{},{:+011.6f},{:+010.6f}\n".format(count, *degrees(at)) for at, count in homes)
    (folder / "people.csv").write_text(f"POPULATION,LONGITUDE,LATITUDE\n{people}", encoding="utf-8-sig")
    sites = f"id,kind,longitude,latitude,rate_per_hour\nD,depot,1,0,\n{sites}"
    return write_scenario(folder, BY_ROAD, sites=sites, more=f'[demand]\npopulation = "people.csv"\n{more}')


def needs(result):
    return np.ceil(result.sites["rate_per_hour"][1:].to_numpy() * 24).tolist()


def test_people_go_to_their_three_nearest_by_road(tmp_path):
    pods = [((1, 0), ""), ((1.05, 0), ""), ((6, 0), ""), ((1, 1), "")]
    result = podroute.run(
        county(tmp_path, pods, [((1, 0.01), 10_001), ((2, 0.01), 0), ((99, 0), 70)]), strategy="single-pure"
    )
    near, next_door, further, across = needs(result)
    assert near > next_door > further > across == 0
    assert result.deliveries["regimens"].sum() == 10_001
    assert result.summary["population"] | {"area": ""} == {
        "counted": 10_001,
        "left_out": 70,
        "over_30_minutes": 0,
        "area": "",
    }
    assert any("No delivery goes to 1 POD" in text for text in result.warnings)


def test_an_own_rate_is_kept_and_nobody_is_lost_by_it(tmp_path):
    file = county(
        tmp_path, [((1, 0), 10), ((2, 0), ""), ((1.5, 0), 0)], [((1, 0.01), 5000), ((1, 0.99), 400)]
    )
    result = podroute.run(file, until="assign")
    assert needs(result) == [240, 5160, 0]
    assert "400 are over 30 minutes" in result.headline[-1]


def test_only_the_jurisdictions_with_pods_count_and_polygons_will_do(tmp_path):
    write_boxes(tmp_path, ({"name": "West"}, 0.9, 1.05), ({"name": "East"}, 1.05, 2))
    file = county(tmp_path, [((1, 0), "")], [], '[jurisdictions]\nfile = "areas.geojson"')
    blocks = gpd.points_from_xy([1.01, 1.1], [0, 0], crs=4326).to_crs(3857).buffer(50)
    gpd.GeoDataFrame({"POP20": [480, 900]}, geometry=blocks).to_file(tmp_path / "blocks.gpkg")
    file.write_text(file.read_text().replace("people.csv", "blocks.gpkg"))
    result = podroute.run(file, until="assign")
    assert needs(result) == [480]
    assert any("900 people" in text and "West" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("home", "fault"),
    [
        (((1, 0.01), ""), "population is blank"),
        (((99, 0), 5), "has nobody"),
        (((1, 0.01), 400_000), "40,000 short"),
    ],
)
def test_what_cannot_be_planned_on(tmp_path, home, fault):
    assert fault in refusal(county(tmp_path, [((1, 0), "")], [home]))


@given(st.integers(0, 999), st.integers(1, 7))
def test_totals_are_conserved(seed, pods):
    rng = np.random.default_rng(seed)
    people, room = rng.integers(0, 999, 9).astype(float), rng.choice([np.inf, 300], pods)
    room[0] = np.inf
    shares = allocate_people(rng.integers(0, 5, (pods, 9)).astype(float), people, room)
    assert shares.sum() == people.sum()
    assert (shares <= room).all()
