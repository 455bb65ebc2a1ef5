"""One peer's matrix from a cold extract. `roads.py` runs this in a process of its own.

    python benchmarks/peers.py valhalla|osrm|osmnx EXTRACT POINTS.json MINUTES.json

It imports nothing of podroute's, since Valhalla's and OSRM's wheels need another Python.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

Points = list[list[float]]
Minutes = list[list[float | None]]


def _quietly(*command: object) -> None:
    subprocess.run(list(map(str, command)), check=True, capture_output=True)


def by_valhalla(extract: Path, points: Points, folder: Path) -> Minutes:
    import valhalla

    config = valhalla.get_config(tile_extract="", tile_dir=folder)
    config["service_limits"]["truck"]["max_matrix_location_pairs"] = len(points) ** 2
    (folder / "config.json").write_text(json.dumps(config))
    _quietly(
        Path(valhalla.__file__).parent / "bin" / "valhalla_build_tiles", "-c", folder / "config.json", extract
    )
    places = [{"lon": lon, "lat": lat} for lon, lat in points]
    reply = valhalla.Actor(config).matrix({"sources": places, "targets": places, "costing": "truck"})
    return [[cell["time"] and cell["time"] / 60 for cell in row] for row in reply["sources_to_targets"]]


def by_osrm(extract: Path, points: Points, folder: Path) -> Minutes:
    import osrm

    (folder / "roads.osm.pbf").write_bytes(extract.read_bytes())
    profile = Path(osrm.__file__).parent / "share" / "profiles" / "car.lua"
    _quietly(sys.executable, "-m", "osrm", "extract", "-p", profile, folder / "roads.osm.pbf")
    _quietly(sys.executable, "-m", "osrm", "contract", folder / "roads.osrm")
    engine = osrm.OSRM(storage_config=str(folder / "roads.osrm"), use_shared_memory=False)
    table = engine.Table(osrm.TableParameters(coordinates=[tuple(point) for point in points]))
    return [[seconds and seconds / 60 for seconds in row] for row in table["durations"]]


def by_osmnx(extract: Path, points: Points, folder: Path) -> Minutes:
    """As its manual shows, after keeping the roads, since it reads only XML and filters nothing."""
    import geopandas as gpd
    import networkx as nx
    import osmium
    import osmnx as ox

    classes = ["motorway", "trunk", "primary", "secondary", "tertiary"]
    classes += [
        *(f"{name}_link" for name in classes),
        "unclassified",
        "residential",
        "service",
        "living_street",
    ]
    roads = osmium.filter.TagFilter(*(("highway", name) for name in classes))
    with osmium.BackReferenceWriter(folder / "roads.osm", ref_src=extract) as writer:
        for way in osmium.FileProcessor(extract, osmium.osm.WAY).with_filter(roads):
            writer.add(way)
    graph = ox.truncate.largest_component(ox.graph_from_xml(folder / "roads.osm"), strongly=True)
    graph = ox.add_edge_travel_times(ox.add_edge_speeds(graph))
    flat = ox.project_graph(graph)
    spots = gpd.GeoSeries.from_xy(*zip(*points, strict=True), crs=4326).to_crs(flat.graph["crs"])
    nodes = ox.nearest_nodes(flat, spots.x, spots.y)
    rows = (nx.single_source_dijkstra_path_length(graph, node, weight="travel_time") for node in nodes)
    return [[row[node] / 60 for node in nodes] for row in rows]


if __name__ == "__main__":
    peer, extract_file, points_file, minutes_file = sys.argv[1:]
    method = {"valhalla": by_valhalla, "osrm": by_osrm, "osmnx": by_osmnx}[peer]
    with tempfile.TemporaryDirectory() as scratch:
        found = method(
            Path(extract_file).absolute(), json.loads(Path(points_file).read_text()), Path(scratch)
        )
    Path(minutes_file).write_text(json.dumps(found))
