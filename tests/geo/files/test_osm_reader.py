import bz2
import gzip
import os
import tempfile

import osmium
import pytest

import podroute
from geo.files import osm_reader
from geo.files.osm_reader import Extract, with_keys
from geo.geodesy import Box
from pipeline.stages.matrix import road_drives
from tests.roads import (
    SQUARE,
    STREET,
    degrees,
    draw,
    near,
    scenario_on,
)

SITES = [(0, 0), (1, 1)]


def times(folder, source, sites=SITES):
    return podroute.run(scenario_on(folder, sites, source=source), until="matrix").travel_minutes.iloc[0, 1]


def test_an_unsorted_file_with_nodes_drawn_in_an_editor(tmp_path):
    draw(tmp_path, {9: (0, 0), -1: (1, 0), 3: (1, 1)}, [([9, -1, 3], STREET)], ways_first=True)
    assert times(tmp_path, 'osm = "roads.osm"') == near(2)


def test_every_format(tmp_path, monkeypatch):
    monkeypatch.setattr(osm_reader, "_INDEX_IN_MEMORY_BYTES", 0)
    plain = draw(tmp_path, SQUARE, [([1, 2, 3], STREET)])
    (tmp_path / "r.osm.gz").write_bytes(gzip.compress(plain.read_bytes()))
    (tmp_path / "r.OSM.bz2").write_bytes(bz2.compress(plain.read_bytes()))
    with osmium.SimpleWriter(tmp_path / "r.pbf") as writer:
        for thing in osmium.FileProcessor(osmium.io.FileBuffer(plain.read_bytes(), "osm")):
            writer.add(thing)
    assert [times(tmp_path, f'osm = "{name}"') for name in ("r.osm.gz", "r.OSM.bz2", "r.pbf")] == near(
        [2] * 3
    )


@pytest.mark.parametrize(
    "halves", [([1, 2, 3, 4], [1, 2, 3, 4]), ([1, 2, 3], [2, 3, 4]), ([2, 3, 4], [1, 2])]
)
def test_extracts_merge_by_id(tmp_path, halves):
    for name, refs, held in zip("ab", halves, [(1, 2), (2, 3, 4)], strict=True):
        draw(tmp_path, {node: SQUARE[node] for node in held}, [(refs, STREET)]).rename(
            tmp_path / f"{name}.osm"
        )
    assert times(tmp_path, 'osm = ["a.osm", "b.osm"]', [(0, 0), (0, 1)]) == near(3)
    assert len(podroute.road_graph(tmp_path / "scenario.toml").edges) == 2


def test_ways_outside_the_area_are_passed_over(tmp_path):
    nodes = {1: (0, 0), 2: (1, 0), 3: (-50, 0), 4: (50, 0), 5: (60, 0)}
    path = draw(tmp_path, nodes, [([1, 2], STREET), ([3, 4], STREET), ([4, 5], STREET)])
    area = Box.around(degrees([(0, 0)])).widened(5)
    assert [way.id for way in Extract([path], area).ways(with_keys("highway"))] == [1, 2]


def test_a_large_extract_is_cut_unless_the_only_way_leaves_the_area(tmp_path, monkeypatch):
    monkeypatch.setattr(road_drives, "_READ_WHOLE_BYTES", 0)
    nodes = SQUARE | {5: (0, 100), 6: (1, 100)}
    draw(tmp_path, nodes, [([1, 4, 5], STREET), ([5, 6], STREET), ([6, 3, 2], STREET)])
    assert times(tmp_path, 'osm = "roads.osm"', [(0, 0), (1, 0)]) == pytest.approx(201, abs=0.01)
    assert set(podroute.road_graph(scenario_on(tmp_path, [(0, 0), (0, 1)]))) == {1, 5}


@pytest.mark.parametrize("name", ["temp", "Smith, Ana", "Nguyễn"])
def test_an_index_on_disk_is_closed_and_deleted(tmp_path, monkeypatch, name):
    def free_descriptors():
        taken = [os.open(os.devnull, os.O_RDONLY) for _ in range(8)]
        for descriptor in taken:
            os.close(descriptor)
        return taken

    (tmp_path / name).mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / name))
    monkeypatch.setattr(osm_reader, "_INDEX_IN_MEMORY_BYTES", 0)
    path, before = draw(tmp_path, SQUARE, [([1, 2, 3], STREET)]), free_descriptors()
    (way,) = Extract([path]).ways(with_keys("highway"))
    assert None not in way.points
    assert (free_descriptors(), list((tmp_path / name).iterdir())) == (before, [])
    assert {path.name for path in tmp_path.iterdir()} == {name, "roads.osm"}


def edited(folder, name, changes=(), nodes=SQUARE, ways=(([1, 2], STREET), ([2, 3, 4, 1], STREET))):
    """A minute from node 1 to 2 by way 1, and three minutes round by way 2."""
    text = draw(folder, nodes, ways).read_text().replace(" id=", ' version="1" id=')
    for old, new in dict(changes).items():
        assert old in text
        text = text.replace(old, new, 1)
    (folder / name).write_bytes(gzip.compress(text.encode()) if name.endswith(".gz") else text.encode())
    return name


def corner_to_corner(folder, *names):
    return times(folder, f"osm = {list(names)}", [(0, 0), (1, 0)])


WAY = '<way version="1" id="1"'


@pytest.mark.parametrize("name", ["saved.osm", "saved.osm.gz"])
@pytest.mark.parametrize("mark", ["action='delete' visible='true'", 'visible="false"'])
def test_what_an_editor_deleted_is_gone(tmp_path, name, mark):
    assert corner_to_corner(tmp_path, edited(tmp_path, name, {WAY: f"{WAY} {mark}"})) == near(3)


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "changes",
    [
        {WAY: f"{WAY} action='delete'"},
        {WAY: f"{WAY} action='modify'", "residential": "construction"},
        {WAY: f"{WAY} action='modify'", 'k="maxspeed" v="60"': 'k="access" v="no"'},
        {WAY: '<way version="2" id="1" visible="false"'},
        {WAY: '<way version="2" id="1"', "residential": "construction"},
    ],
)
def test_an_edit_or_a_later_version_overrules_another_files_copy(tmp_path, changes, order):
    names = [edited(tmp_path, "county.osm"), edited(tmp_path, "later.osm", changes)]
    assert corner_to_corner(tmp_path, *names[::order]) == near(3)


def test_two_files_may_each_have_drawn_a_node_of_one_id(tmp_path):
    ends = {1: (0, 0), 2: (1, 0)}
    first = edited(tmp_path, "a.osm", {WAY: '<way id="-1"'}, ends | {-1: (0.5, 0)}, [([1, -1, 2], STREET)])
    second = edited(tmp_path, "b.osm", {WAY: '<way id="-1"'}, ends | {-1: (0, 9)}, [([1, -1], STREET)])
    assert corner_to_corner(tmp_path, first, second) == near(1)
