"""The few roads that tell a driver which way a drive goes."""

from itertools import groupby

from geo.roads.drive_times import Leg
from geo.roads.road_network import FERRY, Label

_MOST_ROADS = 7
_WORTH_NAMING_M = 300


def main_roads(leg: Leg) -> list[str]:
    """In order: the longest named stretches, any ferry, and the last named road."""
    named = [(title, meters) for label, meters in leg.roads if (title := _title(label))]
    runs = [(title, sum(meters for _, meters in run)) for title, run in groupby(named, lambda pair: pair[0])]
    longest = sorted(range(len(runs)), key=lambda index: -runs[index][1])[: _MOST_ROADS - 1]
    kept = [
        title
        for index, (title, meters) in enumerate(runs)
        if (index in longest and meters >= _WORTH_NAMING_M)
        or index == len(runs) - 1
        or title.endswith("(ferry)")
    ]
    return [title for title, _ in groupby(kept)]


def _title(label: Label) -> str:
    name, number = label.name.partition(";")[0], label.ref.partition(";")[0]
    if label.kind == FERRY:
        return f"{name} (ferry)".strip()
    if label.kind.endswith("_link"):  # a ramp
        return ""
    if number and (label.kind == "motorway" or not name):  # as it is signed
        return f"Route {number}" if number.isdecimal() else number
    return name
