import pytest

from tests.support import BY_ROAD, PLACED, cli, refusal, rows, write_osm, write_scenario

STREET = {"highway": "residential"}
NODES = {1: (-77.1, 39), 2: (-77, 39), 3: (-77, 39.1), 4: (-77.09, 39.09), 5: (-77.08, 39.09)}
SITES = "id,kind,latitude,longitude,rate_per_hour\nD,depot,39,-77.1,\nA,pod,39,-77.05,1\nB,pod,{},1\n"


@pytest.mark.parametrize(
    ("place", "message"),
    [
        ("-77.05,39.001", "latitude and longitude look swapped"),
        ("39.001,77.05", "wrong sign"),
        (
            "39.02,-77.05",
            "is 2.22 km from the nearest usable road; correct its coordinates, or raise max_snap_m",
        ),
        ("45,-70", "give an extract that covers it"),
        ("39.09,-77.085", "B is unreachable"),
    ],
)
def test_a_site_off_the_roads_is_refused(tmp_path, place, message):
    write_osm(tmp_path, NODES, [([1, 2, 3], STREET), ([4, 5], STREET)])
    text = refusal(write_scenario(tmp_path, BY_ROAD, sites=SITES.format(place)))
    assert text.startswith("sites.csv, row 4")
    assert message in text


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "cannot be read as"), ("<html>", "cannot be read as"), ('<osm version="0.6"/>', "holds no road")],
)
def test_a_bad_extract_is_named(tmp_path, content, message):
    (tmp_path / "roads.osm").write_text(content)
    assert f"roads.osm: {message}" in refusal(write_scenario(tmp_path, BY_ROAD, sites=PLACED))


def test_a_site_that_cannot_be_placed_stops_the_run_and_is_listed(tmp_path):
    write_osm(tmp_path, NODES, [([1, 2, 3], STREET)])
    sites = "id,kind,latitude,longitude,rate_per_hour,address\n"
    sites += "D,depot,39,-77.1,,1 Gone St\nA,pod,,,1,2 Gone St\nB,pod,,,1\n"
    result = cli("run", write_scenario(tmp_path, BY_ROAD, sites=sites), "--out", tmp_path / "out")
    assert result.exit_code == 2
    assert 'row 3: A at "2 Gone St" cannot be placed' in result.stderr
    assert [row["id"] for row in rows(tmp_path / "out" / "review.csv")] == ["A", "B"]
    placed = [
        (row["latitude"], row["located_by"], row["needs_review"])
        for row in rows(tmp_path / "out" / "sites.csv")
    ]
    assert placed == [("39.0000000", "coordinates", "false"), ("", "", "true"), ("", "", "true")]
    assert (tmp_path / "out" / "map.html").exists()
