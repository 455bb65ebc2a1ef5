"""Draws Larkwater County, the made-up place that `podroute init --example` writes.

    python scripts/draw_example.py [FOLDER]

The seed is fixed, so this gives the files in config/example again. The scenario.toml files are not generated.
Positions are kilometres east and north of a point in the open Atlantic, where no real county can be meant.
"""

import csv
import gzip
import json
import math
import random
import sys
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

SEED = 7
ORIGIN = (-66.0, 36.0)
BLOCK_KM = 0.42

Spot = tuple[float, float]


class Town(NamedTuple):
    name: str
    zip: str
    center: Spot
    blocks: int  # from the centre to the edge
    tilt: float  # degrees
    pods: int
    people: int


TOWNS = [
    Town("Larkwater", "00101", (-5.5, 0.5), 6, 14, 13, 118_000),
    Town("Eastbank", "00102", (8.5, 2.5), 4, -10, 8, 57_000),
    Town("Harrow Mills", "00103", (-14, 11.5), 3, -22, 5, 27_000),
    Town("Pine Hollow", "00104", (-15, -10), 3, 8, 4, 19_000),
    Town("Cobb Ferry", "00105", (7.5, -11), 3, 28, 5, 24_000),
    Town("Tansy Ridge", "00106", (17, 12), 2, 5, 3, 11_000),
    Town("Quarry End", "00107", (19.5, -5.5), 2, -30, 2, 6_000),
]
# Each joins the nearest of two towns' gates. Those that cross the river get a bridge.
COUNTRY_ROADS = [
    ("Larkwater", "Eastbank", "primary", "Old Bridge Road"),
    ("Larkwater", "Harrow Mills", "primary", "Harrow Pike"),
    ("Larkwater", "Pine Hollow", "secondary", "Hollow Road"),
    ("Harrow Mills", "Pine Hollow", "tertiary", "Ridge Road"),
    ("Eastbank", "Tansy Ridge", "secondary", "Tansy Road"),
    ("Eastbank", "Cobb Ferry", "secondary", "River Road"),
    ("Cobb Ferry", "Quarry End", "tertiary", "Quarry Road"),
    ("Tansy Ridge", "Quarry End", "tertiary", "County Line Road"),
    ("Pine Hollow", "Cobb Ferry", "tertiary", "Ferry Road"),
]
EXITS = ("Harrow Mills", "Larkwater", "Eastbank")
STREETS = [
    "Main",
    "Oak",
    "Elm",
    "Mill",
    "Church",
    "Maple",
    "Cedar",
    "Walnut",
    "Spring",
    "Union",
    "Park",
    "Vine",
    "Ash",
]
AVENUES = [
    "Market",
    "Lincoln",
    "Grant",
    "Adams",
    "Monroe",
    "Hayes",
    "Tyler",
    "Pierce",
    "Polk",
    "Taft",
    "Clay",
    "Penn",
    "Knox",
]
BUILDINGS = [
    "High School",
    "Elementary School",
    "Community Center",
    "Middle School",
    "Library",
    "Recreation Center",
]


def lonlat(spot: Spot) -> Spot:
    east, north = spot
    return round(ORIGIN[0] + east / 111.2 / math.cos(math.radians(ORIGIN[1])), 6), round(
        ORIGIN[1] + north / 111.2, 6
    )


def river_east(north: float) -> float:
    return 1.2 + 1.5 * math.sin(north / 3.4) + 0.4 * math.sin(north / 1.1) - 0.06 * north


def highway_north(east: float) -> float:
    return 6.6 + 0.9 * math.sin(east / 6) + 0.002 * east * east


def crosses_river(a: Spot, b: Spot) -> bool:
    return (a[0] < river_east(a[1])) != (b[0] < river_east(b[1]))


@dataclass
class Drawing:
    """Ways that pass through the same spot share a node."""

    nodes: dict[Spot, dict[str, str]] = field(default_factory=dict)
    ways: list[tuple[list[Spot], dict[str, str]]] = field(default_factory=list)

    def way(self, spots: list[Spot], **tags: str) -> None:
        for spot in spots:
            self.nodes.setdefault(spot, {})
        self.ways.append((spots, tags))

    def road(self, spots: list[Spot], **tags: str) -> None:
        start = 0
        for index, (a, b) in enumerate(pairwise(spots)):
            if crosses_river(a, b):
                self.way(spots[start : index + 1], **tags)
                self.way([a, b], bridge="yes", **tags)
                start = index + 1
        self.way(spots[start:], **tags)

    def xml(self) -> bytes:
        root = ElementTree.Element("osm", version="0.6", generator="podroute's made-up county")
        ids = {spot: str(number) for number, spot in enumerate(self.nodes, start=1)}
        tagged = []
        for spot, tags in self.nodes.items():
            longitude, latitude = lonlat(spot)
            node = ElementTree.SubElement(root, "node", id=ids[spot], lat=str(latitude), lon=str(longitude))
            tagged.append((node, tags))
        for number, (spots, tags) in enumerate(self.ways, start=1):
            way = ElementTree.SubElement(root, "way", id=str(number))
            way.extend(ElementTree.Element("nd", ref=ids[spot]) for spot in spots)
            tagged.append((way, tags))
        for element, tags in tagged:
            element.extend(ElementTree.Element("tag", k=key, v=value) for key, value in tags.items())
        ElementTree.indent(root)
        return bytes(ElementTree.tostring(root, encoding="utf-8", xml_declaration=True))


def corner(town: Town, across: float, up: float) -> Spot:
    """A point of the town's grid, which is tilted and a little bent."""
    x, y = across * BLOCK_KM + 0.07 * math.sin(up * 0.8), up * BLOCK_KM + 0.07 * math.sin(across * 0.7)
    cos, sin = math.cos(math.radians(town.tilt)), math.sin(math.radians(town.tilt))
    return town.center[0] + x * cos - y * sin, town.center[1] + x * sin + y * cos


def gate(town: Town, towards: Spot) -> Spot:
    ends = [corner(town, x * town.blocks, y * town.blocks) for x, y in ((1, 0), (-1, 0), (0, 1), (0, -1))]
    return min(ends, key=lambda spot: math.dist(spot, towards))


def winding(start: Spot, end: Spot, rng: random.Random) -> list[Spot]:
    length = math.dist(start, end)
    steps = max(2, round(length / 0.3))
    bends = [(waves, (rng.random() - 0.5) * 0.16 / waves**1.2) for waves in (1, 2, 3, 5)]
    dx, dy = end[0] - start[0], end[1] - start[1]
    spots = [start]
    for t in (step / steps for step in range(1, steps)):
        aside = sum(size * math.sin(math.pi * waves * t) for waves, size in bends)
        spots.append((start[0] + dx * t - dy * aside, start[1] + dy * t + dx * aside))
    return [*spots, end]


def draw_town(drawing: Drawing, town: Town) -> list[tuple[str, Spot]]:
    """Draws the streets with their address points, and gives back the addresses."""
    drawing.nodes[corner(town, 0.1, 0.1)] = {
        "place": "city" if town.blocks > 4 else "town",
        "name": town.name,
    }
    addresses = []
    for line in range(-town.blocks, town.blocks + 1):
        reach = max(1, round(math.sqrt((town.blocks + 0.4) ** 2 - line**2)))
        tags = {"highway": "residential"}
        if line == 0:
            tags = {"highway": "primary" if town.blocks > 3 else "secondary", "maxspeed": "30 mph"}
        elif line % 3 == 0:
            tags = {"highway": "tertiary"}
        elif abs(line) <= 2 and town.blocks > 3:
            tags["oneway"] = "yes" if line in (1, -2) else "-1"
        street, avenue = f"{STREETS[line]} Street", f"{AVENUES[line]} Avenue"
        drawing.way([corner(town, step, line) for step in range(-reach, reach + 1)], name=street, **tags)
        drawing.way([corner(town, line, step) for step in range(-reach, reach + 1)], name=avenue, **tags)
        for step in range(-reach + 1, reach - 1):
            number = str(100 * (step + reach) + 10 + 2 * abs(line))
            for name, spot in (
                (street, corner(town, step + 0.5, line + 0.1)),
                (avenue, corner(town, line + 0.1, step + 0.5)),
            ):
                parts = {"housenumber": number, "street": name, "city": town.name, "postcode": town.zip}
                drawing.nodes[spot] = {f"addr:{key}": value for key, value in parts.items()}
                addresses.append((f"{number} {name}", spot))
    return addresses


def draw_highway(drawing: Drawing, towns: dict[str, Town], rng: random.Random) -> Spot:
    """Two carriageways with a diamond at each exit. Gives back a spot for the depot."""

    def lane(step: int, side: int) -> Spot:
        return step / 2, highway_north(step / 2) + 0.03 * side

    steps = range(-48, 49)
    for side, order in ((-1, steps), (1, steps[::-1])):
        drawing.road(
            [lane(step, side) for step in order], highway="motorway", maxspeed="65 mph", name="Valley Freeway"
        )
    for town in (towns[name] for name in EXITS):
        step = round(town.center[0] * 2)
        feet = {side: (step / 2, highway_north(step / 2) + 0.2 * side) for side in (-1, 1)}
        for side, foot in feet.items():
            drawing.way(
                [lane(step + side, side), foot, lane(step - side, side)],
                highway="motorway_link",
                oneway="yes",
            )
        drawing.way([feet[-1], feet[1]], highway="primary", bridge="yes")
        near = feet[1 if town.center[1] > feet[1][1] else -1]
        drawing.road(winding(near, gate(town, near), rng), highway="primary", name=f"{town.name} Connector")

    east = round(towns["Larkwater"].center[0] * 2) / 2
    yard = (east - 0.9, highway_north(east) + 1.5)
    drawing.way(winding((east, highway_north(east) + 0.2), yard, rng), highway="tertiary", name="Depot Road")
    return yard


def jurisdictions() -> dict[str, object]:
    river = [(river_east(step / 4), step / 4) for step in range(-64, 69)]
    split = river.index((river_east(-4.5), -4.5))
    rings = {
        "Central": [*river[split:], (-13, 17), (-21, 15), (-24, 7), (-22, -3), (-11, -5.5)],
        "Hollows": [*river[: split + 1], (-11, -5.5), (-22, -3), (-21, -13), (-12, -16)],
        "Eastside": [(13, -16), (23, -10), (24, 6), (21, 16), (10, 17), *river[::-1]],
    }
    features = [
        {
            "type": "Feature",
            "properties": {"id": f"J{number}", "name": name},
            "geometry": {"type": "Polygon", "coordinates": [[lonlat(spot) for spot in (*ring, ring[0])]]},
        }
        for number, (name, ring) in enumerate(rings.items(), start=1)
    ]
    return {
        "type": "FeatureCollection",
        "description": "Made up for podroute's example.",
        "features": features,
    }


def choose_pods(
    town: Town, addresses: list[tuple[str, Spot]], rng: random.Random
) -> list[tuple[str, str, int]]:
    """Name, address and hourly rate of PODs spread over the town. Some addresses are typed short."""
    chosen = [addresses[int(rng.random() * len(addresses))]]
    while len(chosen) < town.pods:
        chosen.append(
            max(addresses, key=lambda a: min(math.dist(a[1], c[1]) for c in chosen) * (1 + rng.random()))
        )
    sizes = [0.5 + rng.random() for _ in chosen]
    pods = []
    for index, ((line, _), size) in enumerate(zip(chosen, sizes, strict=True)):
        turn, building = divmod(index, len(BUILDINGS))
        name = f"{line.partition(' ')[2] if turn else town.name} {BUILDINGS[building]}"
        typed = line.replace("Street", "St").replace("Avenue", "Ave.") if rng.random() < 0.6 else line
        pods.append(
            (name, f"{typed}, {town.name}, ZZ {town.zip}", round(town.people * size / sum(sizes) / 240) * 10)
        )
    return pods


def draw(folder: Path) -> None:
    rng, drawing = random.Random(SEED), Drawing()
    towns = {town.name: town for town in TOWNS}
    pods = [pod for town in TOWNS for pod in choose_pods(town, draw_town(drawing, town), rng)]
    for first, second, kind, name in COUNTRY_ROADS:
        a, b = towns[first], towns[second]
        drawing.road(winding(gate(a, b.center), gate(b, a.center), rng), highway=kind, name=name)
    depot = draw_highway(drawing, towns, rng)
    drawing.way(
        [(river_east(step / 4), step / 4) for step in range(76, -73, -1)], waterway="river", name="Lark River"
    )

    (folder / "roads.osm.gz").write_bytes(gzip.compress(drawing.xml(), mtime=0))
    (folder / "jurisdictions.geojson").write_text(json.dumps(jurisdictions()) + "\n", encoding="utf-8")
    fairgrounds, ward = corner(towns["Eastbank"], 0.1, 3.5), corner(towns["Larkwater"], 2, 2.5)
    sites: list[list[object]] = [
        ["id", "name", "kind", "address", "latitude", "longitude", "rate_per_hour"],
        ["RSS", "State warehouse", "depot", "", *lonlat(depot)[::-1], ""],
        ["LDC", "Eastside fairgrounds", "ldc", "", *lonlat(fairgrounds)[::-1], ""],
        *(
            [f"P{n:02d}", name, "pod", address, "", "", rate]
            for n, (name, address, rate) in enumerate(pods, 1)
        ),
    ]
    rules = {
        "id": ["receives_from", "needed_by", "regimens"],
        "P02": ["1h", "", ""],
        "H1": ["", "10h", "4000"],
    }
    more = [*sites, ["H1", "Larkwater Hospital", "pod", "", *lonlat(ward)[::-1], ""]]
    ruled = [[*row, *rules.get(str(row[0]), [""] * 3)] for row in more]
    for home, rows in ((folder, sites), (folder / "county_rules", ruled)):
        home.mkdir(exist_ok=True)
        with (home / "sites.csv").open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    draw(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent.parent / "config" / "example")
