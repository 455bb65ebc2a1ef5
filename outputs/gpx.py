"""`routes.gpx`: each route as a track, and each site as a waypoint, for navigation devices."""

import re
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

import numpy as np
import shapely

from outputs.geojson import properties
from outputs.templating import render
from outputs.view_model import Content, PlanContent

_DETAIL_DEGREES = 1e-5  # about a metre, since a device holds only so many points
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def write_gpx(path: Path, content: Content, plan: PlanContent) -> None:
    """A track goes from the base round the stops and back, and is named for the trips that drive it.

    In mid-event, a trip whose stops are all made is left out.
    """
    routes: dict[tuple[str, ...], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for vehicle, trip in sorted(set(zip(plan.remaining["vehicle"], plan.remaining["trip"], strict=True))):
        stops = [stop["site"] for stop in plan.calls[vehicle, trip]]
        base = plan.drivers[vehicle].base
        routes[base, *stops, base][vehicle].append(trip)
    lines = {
        pair: shapely.get_coordinates(shapely.LineString(np.asarray(drive.points)).simplify(_DETAIL_DEGREES))
        for pair, drive in plan.drives.items()
    }
    tracks = []
    for tour, vehicles in routes.items():
        points = np.concatenate([lines[pair][bool(leg) :] for leg, pair in enumerate(pairwise(tour))])
        name = "; ".join(
            f"{vehicle} trip{'s' * (len(trips) > 1)} {', '.join(map(str, trips))}"
            for vehicle, trips in vehicles.items()
        )
        tracks.append((name, tour, points.round(6).tolist()))
    used = {site for tour in routes for site in tour}
    text = render(
        "routes.gpx",
        content=content,
        plan=plan,
        sites={site["id"]: site for site in properties(content.sites) if site["id"] in used},
        tracks=tracks,
        on_roads=plan.trips["travel_source"].iloc[0] == "roads",
    )
    path.write_text(_NOT_XML.sub("\ufffd", text) + "\n", encoding="utf-8")
