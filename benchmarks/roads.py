"""Travel times beside Valhalla's, OSRM's and osmnx's, and their time and memory as the problem grows.

    python -m benchmarks.roads speed EXTRACT --sites SITES.csv --peers PYTHON
    python -m benchmarks.roads agreement EXTRACT [--sites SITES.csv] --peers PYTHON
    python -m benchmarks.roads scale EXTRACT

PYTHON is a Python 3.12 or newer with `pyvalhalla` and `osrm-bindings`. Without --sites, sites are drawn at
random along the extract's roads. Every run is a process of its own, with an empty cache.
"""

import argparse
import json
import sys
import tempfile
import tomllib
from pathlib import Path
from statistics import median

import numpy as np
import osmium
import pandas as pd

from benchmarks.processes import PODROUTE, Finished, timed
from geo.files.osm_reader import Extract
from geo.geodesy import Floats
from geo.roads.from_osm import read_network
from geo.roads.osm_tags import Rules
from geo.roads.snapping import stretch
from geo.roads.turn_costs import find_parts, find_turns
from geo.roads.vehicle_profile import Profile, Vehicle

_HERE = Path(__file__).parent
_TRUCK, _CAR = Vehicle(4.0, 11.8), Vehicle(2, 2)
_SCENARIO = """sites = "sites.csv"
dispensing = {{ opens = "12h", closes = "13h" }}
supply = {{ regimens_per_pallet = 100, waves = [{{ at = "0h", regimens = 100000 }}] }}
handling = {{ load = "1min", unload = "1min" }}
fleet = [{{ base = "DEPOT", vehicles = 1, pallets = 1 }}]
roads = {{ osm = {extract}, truck = {{ height_m = {vehicle.height_m}, weight_t = {vehicle.weight_t} }} }}
"""


def _checked(finished: Finished) -> Finished:
    if finished.status:
        sys.exit(finished.errors)
    return finished


def ours(extract: Path, points: Floats, vehicle: Vehicle) -> tuple[Finished, float, Floats]:
    """The whole process, the seconds of its matrix stage, and the minutes."""
    script = (
        "import sys, numpy, podroute; r = podroute.run(sys.argv[1] + '/scenario.toml', until='matrix');"
        "numpy.savez(sys.argv[1] + '/found', seconds=r.stage_seconds['matrix'], minutes=r.travel_minutes)"
    )
    with tempfile.TemporaryDirectory() as folder:
        sites = pd.DataFrame(points, columns=["longitude", "latitude"])
        sites["kind"] = np.where(sites.index, "pod", "depot")
        sites["rate_per_hour"] = np.sign(sites.index)
        sites.to_csv(Path(folder, "sites.csv"), index=False)
        text = _SCENARIO.format(extract=json.dumps(str(extract.absolute())), vehicle=vehicle)
        Path(folder, "scenario.toml").write_text(text)
        finished = _checked(timed(PODROUTE[0], "-c", script, folder, env={"PODROUTE_CACHE": folder}))
        found = np.load(Path(folder, "found.npz"))
        return finished, float(found["seconds"]), found["minutes"]


def theirs(python: str, peer: str, extract: Path, points: Floats) -> tuple[Finished, Floats]:
    with tempfile.TemporaryDirectory() as folder:
        asked, answer = Path(folder, "points.json"), Path(folder, "minutes.json")
        asked.write_text(json.dumps(points.tolist()))
        finished = _checked(timed(python, _HERE / "peers.py", peer, extract, asked, answer))
        return finished, np.array(json.loads(answer.read_text()), dtype=float)


def random_sites(extract: Path, count: int) -> Floats:
    """Half way along public roads of the truck's largest network."""
    profile = Profile.of(tomllib.loads((_HERE.parent / "config" / "truck.toml").read_text()), {})
    network = read_network(Extract([extract]), Rules(profile, _TRUCK))
    part = find_parts(network, find_turns(network))[0]
    usable = (part == np.bincount(part[part >= 0]).argmax()) & network.roads.can_stop
    roads = np.random.default_rng(0).choice(
        np.flatnonzero(usable & ~network.roads.restricted[:, 0]), count, replace=False
    )
    return np.array([stretch(network.line(2 * road), 0.5, 0.5)[0] for road in roads])


def speed(extract: Path, points: Floats, python: str) -> None:
    """Three rounds, each with every contestant in turn. The first run of ours, which compiles, is not
    counted.
    """
    ours(extract, points[:2], _TRUCK)
    seconds: dict[str, list[float]] = {}
    for _ in range(3):
        finished, stage, _minutes = ours(extract, points, _TRUCK)
        seconds.setdefault("podroute, matrix stage", []).append(stage)
        seconds.setdefault("podroute, whole process", []).append(finished.seconds)
        for peer, interpreter in (("valhalla", python), ("osrm", python), ("osmnx", sys.executable)):
            seconds.setdefault(peer, []).append(theirs(interpreter, peer, extract, points)[0].seconds)
    stage, whole, *_ = map(median, seconds.values())
    for name, times in seconds.items():
        middle = median(times)
        print(f"{name}: {middle:.1f} s ({min(times):.1f} to {max(times):.1f}),", end=" ")
        print(f"{middle / stage:.1f} times the stage, {middle / whole:.1f} times the process")


def agreement(extract: Path, points: Floats, python: str) -> None:
    reference = theirs(python, "osrm", extract, points)[1]
    pairs = np.argwhere(reference > 5)
    for vehicle in (_CAR, _TRUCK):
        minutes = ours(extract, points, vehicle)[2]
        ratio = minutes[*pairs.T] / reference[*pairs.T]
        print(
            f"{vehicle.weight_t} t: median {np.median(ratio):.3f}, {np.mean(abs(ratio - 1) <= 0.15):.1%} "
            "within 15%"
        )
        for a, b in pairs[ratio.argsort()[[0, 1, -2, -1]]]:
            print(f"  {points[a]} to {points[b]}: {minutes[a, b]:.1f} against {reference[a, b]:.1f}")


def _write_grid(path: Path, side: int) -> int:
    """A town of `side` streets each way, 110 m apart, with a main road every tenth. Gives its edges."""
    with osmium.SimpleWriter(path) as writer:
        for node in range(side**2):
            place = (-100 + node % side / 1000, 30 + node // side / 1000)
            writer.add_node(osmium.osm.mutable.Node(id=node + 1, location=place))
        ids, way = np.arange(1, side**2 + 1).reshape(side, side), 0
        for number, street in enumerate([*ids, *ids.T]):
            tags = {"highway": "residential" if number % 10 else "primary", "name": f"Street {number}"}
            for start in range(0, side - 1, 10):
                way += 1
                writer.add_way(
                    osmium.osm.mutable.Way(id=way, nodes=street[start : start + 11].tolist(), tags=tags)
                )
    return 2 * side * (side - 1)


def scale(extract: Path) -> None:
    def show(name: str, roads: Path, points: Floats) -> None:
        finished, stage, _ = ours(roads, points, _TRUCK)
        print(f"{name}, {len(points):,} sites: {stage:.1f} s, {finished.megabytes:,.0f} MB", flush=True)

    sites = random_sites(extract, 2000)
    for count in (500, 2000):
        show(extract.name, extract, sites[:count])
    for side, counts in ((501, [200]), (1001, [50, 200])):
        with tempfile.TemporaryDirectory() as folder:
            edges = _write_grid(Path(folder, "grid.osm.pbf"), side)
            for count in counts:
                points = np.random.default_rng(0).random((count, 2)) * (side - 1) / 1000 + (-100, 30)
                show(f"a grid of {edges:,} two-way edges", Path(folder, "grid.osm.pbf"), points)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("what", choices=["speed", "agreement", "scale"])
    parser.add_argument("extract", type=Path)
    parser.add_argument("--sites", type=Path)
    parser.add_argument("--peers", default=sys.executable)
    options = parser.parse_args()
    if options.what == "scale":
        scale(options.extract)
        return
    if options.sites:
        points = pd.read_csv(options.sites)[["longitude", "latitude"]].to_numpy()
    else:
        points = random_sites(options.extract, 200)
    (speed if options.what == "speed" else agreement)(options.extract, points, options.peers)


if __name__ == "__main__":
    main()
