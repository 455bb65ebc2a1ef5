"""Small road networks, drawn in kilometres, on which a truck takes a minute a kilometre."""

import json

import numpy as np
import osmium
import pytest

import podroute
from tests.support import write_osm, write_scenario

KM = 1 / 111.19508  # in degrees, at the equator
ORIGIN = np.array([1.0, 0.0])
STREET = {"highway": "residential", "maxspeed": "60"}
ONE_WAY = STREET | {"oneway": "yes"}
SQUARE = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1)}
# Posted speeds, and no delay for turns.
PLAIN = "share_of_limit = 1\n[truck]\nshare_of_speed = 1\nturn_s = [0, 0]\nturn_back_s = 0\n"


def degrees(kilometres):
    return ORIGIN + np.array(kilometres) * KM


def near(expected):
    return pytest.approx(np.array(expected), abs=0.002)


def draw(folder, nodes, ways, relations=(), **options):
    nodes = {node: (*degrees([x, y]), *tags) for node, (x, y, *tags) in nodes.items()}
    return write_osm(folder, nodes, ways, relations, **options)


def scenario_on(folder, sites, roads="", *, source='osm = "roads.osm"', profile=PLAIN):
    """The sites are called D, A, B and so on."""
    (folder / "profile.toml").write_text(profile)
    rows = [
        f"{name},{'pod' if row else 'depot'},{lon:.9f},{lat:.9f},{'1' if row else ''}\n"
        for row, (name, (lon, lat)) in enumerate(zip("DABCEFGH", degrees(sites), strict=False))
    ]
    changes = {'matrix = "minutes.csv"': f'{source}\nprofile = "profile.toml"\n{roads}'}
    return write_scenario(folder, changes, sites="id,kind,longitude,latitude,rate_per_hour\n" + "".join(rows))


def drive(folder, nodes, ways, sites, relations=(), *, roads="", profile=PLAIN):
    draw(folder, nodes, ways, relations)
    return podroute.run(scenario_on(folder, sites, roads, profile=profile), until="matrix")


def minutes(*arguments, **options):
    return drive(*arguments, **options).travel_minutes.to_numpy()


def restriction(rule, from_way, via, to_way, **tags):
    """`via` is a node, or a list of ways. Ways are numbered from 1, in the order given."""
    vias = [("way", way, "via") for way in via] if isinstance(via, list) else [("node", via, "via")]
    tags = {"type": "restriction", **({"restriction": rule} if rule else {}), **tags}
    return [("way", from_way, "from"), *vias, ("way", to_way, "to")], tags


def write_closures(folder, **shapes):
    """Each is a line, or a ring of points, in kilometres."""
    features = [
        {
            "type": "Feature",
            "properties": {"name": name},
            "geometry": {"type": "Polygon", "coordinates": [degrees(points).tolist()]}
            if points[0] == points[-1]
            else {"type": "LineString", "coordinates": degrees(points).tolist()},
        }
        for name, points in shapes.items()
    ]
    (folder / "closed.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return 'closures = "closed.geojson"'


def as_overpass(extract):
    """What Overpass would send for the whole of an extract."""
    elements = []
    for one in osmium.FileProcessor(extract):
        element = {"id": one.id, "tags": dict(one.tags)}
        if one.is_node():
            element |= {"type": "node", "lat": one.lat, "lon": one.lon}
        elif one.is_way():
            element |= {"type": "way", "nodes": [node.ref for node in one.nodes]}
        else:
            kinds = {"n": "node", "w": "way", "r": "relation"}
            members = [{"type": kinds[m.type], "ref": m.ref, "role": m.role} for m in one.members]
            element |= {"type": "relation", "members": members}
        elements.append(element)
    return {"osm3s": {"timestamp_osm_base": "2026-11-30T12:00:00Z"}, "elements": elements}


def random_town(rng, side=5):
    """A jumbled grid of short ways with one-ways, signals and turn restrictions, some of them through ways.

    A two-way road runs round the edge, and the sites are on it.
    """
    nodes = {
        1 + x + side * y: (x + rng.uniform(-0.2, 0.2), y + rng.uniform(-0.2, 0.2))
        for x in range(side)
        for y in range(side)
    }
    rim = [n for n in nodes if {(n - 1) % side, (n - 1) // side} & {0, side - 1}]
    pairs = [(n, n + 1) for n in nodes if n % side] + [(n, n + side) for n in nodes if n + side in nodes]
    ways = []
    for a, b in pairs:
        oneway = "no" if a in rim and b in rim else rng.choice(["yes", "no", "no", "-1"])
        ways.append(([a, b], {"highway": "primary", "maxspeed": str(rng.randint(20, 90)), "oneway": oneway}))
    way_of = {frozenset(refs): number for number, (refs, _) in enumerate(ways, start=1)}
    banned = []
    while len(banned) < 14:
        walk = [rng.choice([n for n in nodes if n not in rim])]
        for _ in range(rng.randint(2, 4)):
            walk.append(rng.choice([n for n in nodes if frozenset((n, walk[-1])) in way_of]))
        if len(set(walk)) == len(walk):
            banned.append(tuple(walk))
    relations = []
    for walk in banned:
        first, *via, last = (way_of[frozenset(walk[i : i + 2])] for i in range(len(walk) - 1))
        relations.append(restriction("no_entry", first, via or walk[1], last))
    return nodes, ways, relations, banned, rng.sample(rim, 6)
