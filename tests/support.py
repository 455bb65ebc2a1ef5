"""Small scenarios and road networks for tests to bend."""

import csv
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path
from xml.sax.saxutils import quoteattr

import pytest
from typer.testing import CliRunner

import podroute
from pipeline.cli.arguments import app
from pipeline.planning.solving import enough_slack, optimizer, remedies

ROOT = Path(__file__).parent.parent
SHARED = ROOT.parent / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the real data in ../shared is not here")


def program(*names):
    """The path of the first that is installed. With none the test is skipped, or in CI it fails."""
    for path in filter(None, map(shutil.which, names)):
        return path
    return (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not on the PATH")


# The example of the paper's section 3.
TOML = """\
name = "Two sites"
sites = "sites.csv"

[dispensing]
opens = "24h"
closes = "48h"

[supply]
regimens_per_pallet = 10000
waves = [{ at = "0h", regimens = 100000 }, { at = "4h", regimens = 125000 }, { at = "8h", regimens = 135000 }]

[handling]
load = "15min"
unload = "15min"

[[fleet]]
base = "D"
vehicles = 1
pallets = 10

[roads]
matrix = "minutes.csv"
"""
SITES = "id,kind,rate_per_hour\nD,depot,\nA,pod,10000\nB,pod,5000\n"
MINUTES = "from,D,A,B\nD,0,10,30\nA,10,0,25\nB,30,25,0\n"
STRAIGHT = {'matrix = "minutes.csv"': "straight_line_kph = 50"}
BY_ROAD = {'matrix = "minutes.csv"': 'osm = "roads.osm"'}
PLACED = (
    "id,name,kind,latitude,longitude,rate_per_hour\nD,,depot,0,0.001,\nA,,pod,0,0.01,100\nB,,pod,0,0.02,50\n"
)
AWKWARD = [
    "O`Neil Clinic",
    "Bldg\\2",
    "Lot ${A}",
    "A <annex>",
    "{{TBD}}",
    "Room {#4",
    "A</script>B",
    "<!--<script>",
    "=1+1",
    "#N/A",
]


def write_scenario(folder, changes=(), *, sites=SITES, minutes=MINUTES, more=""):
    toml = TOML
    for old, new in dict(changes).items():
        assert old in toml
        toml = toml.replace(old, new)
    for name, content in {"scenario.toml": toml + more, "sites.csv": sites, "minutes.csv": minutes}.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "scenario.toml"


def refusal(scenario, **options):
    with pytest.raises(podroute.PodrouteError) as caught:
        podroute.run(scenario, **options)
    return str(caught.value)


def cli(*arguments):
    return CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def audit(scenario, out):
    """The verdict of the independent auditor in ../shared."""
    command = [sys.executable, SHARED / "tools" / "audit_plan.py", scenario, out]
    return json.loads(subprocess.run(command, capture_output=True, check=False).stdout)


def write_osm(folder, nodes, ways=(), relations=(), *, ways_first=False):
    """`nodes` maps ids to (longitude, latitude) and perhaps tags. `ways` are (node ids, tags).

    `relations` are (members, tags), and a member is (type, id, role).
    """

    def tagged(tags):
        return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

    node_text = "".join(
        f'<node id="{node}" lon="{lon}" lat="{lat}">{tagged(*tags or [{}])}</node>'
        for node, (lon, lat, *tags) in nodes.items()
    )
    way_text = "".join(
        f'<way id="{number}">' + "".join(f'<nd ref="{node}"/>' for node in refs) + f"{tagged(tags)}</way>"
        for number, (refs, tags) in enumerate(ways, start=1)
    )
    body = way_text + node_text if ways_first else node_text + way_text
    for number, (members, tags) in enumerate(relations, start=1):
        listed = "".join(f'<member type="{kind}" ref="{ref}" role="{role}"/>' for kind, ref, role in members)
        body += f'<relation id="{number}">{listed}{tagged(tags)}</relation>'
    (folder / "roads.osm").write_text(f'<osm version="0.6">{body}</osm>', encoding="utf-8")
    return folder / "roads.osm"


def write_boxes(folder, *boxes):
    """Polygons from (properties, west, east), each a degree tall about the equator."""
    features = [
        {
            "type": "Feature",
            "properties": properties,
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[w, -0.5], [w, 0.5], [e, 0.5], [e, -0.5], [w, -0.5]]],
            },
        }
        for properties, w, e in boxes
    ]
    (folder / "areas.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return folder / "areas.geojson"


def with_less_work(monkeypatch, share):
    """Unlike a time limit, this gives the same plan on a slow machine."""
    search, proof = optimizer.search_work, optimizer._proof_work
    for module in (optimizer, enough_slack, remedies):
        monkeypatch.setattr(module, "search_work", lambda *given: search(*given) * share)
    monkeypatch.setattr(optimizer, "_proof_work", lambda pods: proof(pods) * share)
