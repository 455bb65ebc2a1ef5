import json
import os
import re
from dataclasses import replace

import numpy as np
import pytest

import podroute
from geo.download import osm_download
from pipeline.messages.errors import InputError
from pipeline.stages.load.geo_errors import reading
from tests import mocks
from tests.roads import (
    SQUARE,
    STREET,
    as_overpass,
    draw,
    near,
    scenario_on,
)
from tests.support import cli, refusal

SITES = [(0, 0), (1, 1)]


@pytest.fixture
def whole(tmp_path, server):
    reply = as_overpass(draw(tmp_path, SQUARE, [([1, 2, 3], STREET)]))
    server.usual = lambda _: reply
    return reply


@pytest.fixture
def scenario(tmp_path, server):
    return scenario_on(tmp_path, SITES, f'[services]\noverpass = "{server.url}/api/"', source="")


def test_one_polite_request_serves_later_runs_offline(scenario, server, whole):
    tasks = []
    result = podroute.run(scenario, until="matrix", progress=lambda task, _: tasks.append(task))
    assert result.travel_minutes.iloc[0, 1] == near(2)
    assert (
        podroute.run(scenario, offline=True, strategy="single-pure").summary["road_data_date"] == "2026-11-30"
    )
    (seen,) = server.seen
    assert (seen.path, seen.agent[:9]) == ("/api/interpreter", "podroute/")
    assert "(-0.1,0.9,0.1,1.1)" in seen.fields["data"]
    assert "restriction" in seen.fields["data"]
    assert any(task.startswith("Downloading the roads") for task in tasks)


def test_offline_forbids_it(scenario, server, tmp_path):
    result = cli("run", scenario, "--out", tmp_path / "out", "--offline")
    assert (result.exit_code, server.seen) == (2, [])
    assert "--offline forbids" in result.stderr


@pytest.mark.parametrize(
    ("reply", "cause", "requests"),
    [
        (406, "refused the request (406", 1),
        (504, "too busy or out of order (504", 7),
        (429, "(429", 7),
        (mocks.WEB_PAGE, "a web page or a broken reply", 3),
        (b'{"elements": [{"type": "node"', "a broken reply", 3),
        ({"elements": [{"type": "way", "id": 1, "nodes": [1, 2]}]}, "only part of the data", 3),
        ("half", "Query timed out", 4),
        (mocks.hang_up, "closed the connection", 3),
        (mocks.cut_short(b"x" * 100), "broke off its reply", 3),
        (mocks.trickle, "did not finish its reply in time", 1),
        (mocks.say_nothing, "did not answer in time", 1),
    ],
)
def test_a_failure_ends_names_its_cause_and_is_not_kept(
    scenario, server, whole, monkeypatch, reply, cause, requests
):
    if reply in (mocks.trickle, mocks.say_nothing):
        monkeypatch.setattr(osm_download, "OVERPASS", replace(osm_download.OVERPASS, deadline_s=0.3))
    half = whole | {"elements": whole["elements"][:3], "remark": "runtime error: Query timed out in query"}
    server.first = [half if reply == "half" else reply] * requests
    message = refusal(scenario)
    assert cause in message
    assert "geofabrik.de" in message
    assert (len(server.seen), server.first) == (requests, [])
    monkeypatch.undo()
    assert podroute.run(scenario, until="matrix").travel_minutes.iloc[0, 1] == near(2)


def test_a_busy_server_is_given_time(scenario, server, whole, waits):
    server.first = [429, 504]
    assert podroute.run(scenario, until="matrix").travel_minutes.iloc[0, 1] == near(2)
    assert waits == [30, 20]


def test_an_empty_area_is_an_error_that_spots_swapped_coordinates(scenario, server):
    server.usual = lambda _: {"elements": []}
    (scenario.parent / "sites.csv").write_text(
        "id,kind,longitude,latitude,rate_per_hour\nD,depot,39,-77,\nA,pod,39.1,-77,1"
    )
    assert "no road that the vehicle can drive; the sites' latitude and longitude look swapped" in refusal(
        scenario
    )


def test_a_far_depot_is_joined_by_main_roads():
    sites = np.array([[-77.1, 39.1], [-77.2, 39.0], [-75.6, 38.4]])
    tiles = osm_download.tiles_round(sites)
    assert all(any(tile.box.holds(*site) and tile.in_full for tile in tiles) for site in sites)
    assert {tile.in_full for tile in tiles if tile.box.holds(-76.4, 38.99)} == {False}


def test_a_whole_state_is_sent_to_geofabrik():
    sites = np.column_stack([np.linspace(-79.3, -75.2, 40), np.linspace(39.6, 38.3, 40)])
    with pytest.raises(InputError, match="too large for Overpass") as caught, reading("file"):
        osm_download.tiles_round(sites)
    assert '"https://download.geofabrik.de/north-america/us/maryland-latest.osm.pbf"' in str(caught.value)


def test_an_extract_by_its_address(tmp_path, server):
    content = draw(tmp_path, SQUARE, [([1, 2, 3], STREET)]).read_bytes()
    scenario = scenario_on(tmp_path, SITES, source=f"osm = {json.dumps(server.url + '/county.osm?v=2')}")
    assert "refused the request (404" in refusal(scenario)
    server.first = [mocks.WEB_PAGE, content[:-20], content]
    assert podroute.run(scenario, until="matrix").travel_minutes.iloc[0, 1] == near(2)
    for kept in (tmp_path / "cache" / "downloads").iterdir():
        os.utime(kept, (0, 0))
    assert "days ago" in podroute.run(scenario, until="matrix", offline=True).warnings[0]


def test_a_busy_server_is_waited_for_for_minutes(scenario, server, whole, waits):
    server.first = [504, b"<html>The server is probably too busy to handle your request.</html>"] * 3
    assert podroute.run(scenario, until="matrix").travel_minutes.iloc[0, 1] == near(2)
    assert 300 < sum(waits) < 420


def test_a_tile_that_is_too_large_is_split_and_stays_split(scenario, server, whole):
    server.first = [
        {"elements": [], "remark": "runtime error: Query run out of memory using about 512 MB"}
    ] * 2
    for offline in (False, True):
        assert podroute.run(scenario, until="matrix", offline=offline).travel_minutes.iloc[0, 1] == near(2)
    boxes = [re.search(r"\(([-\d.,]+)\)", seen.fields["data"])[1].split(",") for seen in server.seen]
    areas = [(north - south) * (east - west) for south, west, north, east in np.array(boxes, float)]
    assert np.array(areas) / areas[0] == near([1, 1 / 4, *[1 / 16] * 4, *[1 / 4] * 3])
    assert len({*map(tuple, boxes)}) == 9


def test_what_the_first_release_kept_serves_offline(scenario, server, whole, monkeypatch):
    query = osm_download._query
    with monkeypatch.context() as patch:
        patch.setattr(osm_download, "_query", lambda *given, **_: query(*given, obstacles=False))
        podroute.run(scenario, until="matrix")
    assert podroute.run(scenario, until="matrix", offline=True).travel_minutes.iloc[0, 1] == near(2)
    podroute.run(scenario, until="matrix")
    assert ['"natural"="water"' in seen.fields["data"] for seen in server.seen] == [False, True]


def test_the_extract_that_is_named_is_that_of_the_sites(scenario, server):
    (scenario.parent / "sites.csv").write_text(
        "id,kind,longitude,latitude,rate_per_hour\nD,depot,-74.01,40.71,\nA,pod,-73.99,40.76,1"
    )
    assert re.findall(r"us/([a-z-]+)-latest", refusal(scenario)) == ["new-york"]
