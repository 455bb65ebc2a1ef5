"""Stage 2: the minutes from every site to every other."""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Literal

import numpy as np

from geo.driving import Drives, find_drives
from geo.earth import Floats, metres_between, straight_line_minutes
from geo.profile import Profile
from geo.roads import Roads, read_roads
from geo.snapping import Snaps, snap
from pipeline.cache import cached
from pipeline.errors import Fault, InputError
from pipeline.report import Report
from pipeline.scenario.model import Scenario
from pipeline.stages.geocode import Located
from pipeline.stages.reading import reading
from pipeline.words import listing

_LONG_SNAP_M = 250
_FAR_FROM_THE_REST_M = 1_500_000


@dataclass(frozen=True, eq=False)
class Travel:
    minutes: Floats  # in the order of the sites, to three decimals
    source: Literal["roads", "matrix", "straight_line"]
    note: str  # what the times rest on, for people
    drives: Drives | None = None
    snap_m: Floats | None = None


def travel_times(scenario: Scenario, located: Located, report: Report) -> Travel:
    roads = scenario.settings.roads
    if scenario.given_minutes is not None:
        note = "Travel times are from the given matrix. Routes are drawn as straight lines."
        return Travel(scenario.given_minutes.round(3), "matrix", note)

    points = located.points
    assert points is not None, "without a matrix, geocoding places every site or ends the run"
    if roads.osm:
        with reading(roads.osm):
            return _by_road(scenario, roads.osm, points, report)

    assert roads.straight_line_kph is not None
    _refuse_strays(scenario, points)
    note = (
        f"Travel times are straight-line estimates at {roads.straight_line_kph:g} km/h, not drives on roads."
    )
    report.warn(note)
    return Travel(straight_line_minutes(points, roads.straight_line_kph).round(3), "straight_line", note)


def _by_road(scenario: Scenario, extract: Path, points: Floats, report: Report) -> Travel:
    profile = files("podroute_config").joinpath("truck.toml").read_text(encoding="utf-8")
    reach_m = scenario.settings.roads.max_snap_m

    def read() -> Roads:
        report.progress(f"Reading roads from {extract.name}")
        return read_roads(extract, Profile.parse(profile))

    @cache
    def roads() -> Roads:
        return cached(Roads, [extract, profile], read, report.warn)

    def drive() -> Drives:
        return find_drives(
            roads(), snaps, lambda share: report.progress("Finding the drives between sites", share)
        )

    ingredients = (extract, profile, points.tobytes(), reach_m)
    snaps = cached(Snaps, ingredients, lambda: snap(roads(), points, reach_m), report.warn)
    if (snaps.distance_m > reach_m).any():
        raise InputError(_too_far(scenario, points, snaps, roads()))
    far = zip(scenario.sites, snaps.distance_m, strict=True)
    if long := [f"{site.label} {metres:.0f} m" for site, metres in far if metres > _LONG_SNAP_M]:
        report.warn(f"These sites are far from a usable road, and the gap is not timed: {listing(long)}.")

    drives = cached(Drives, ingredients, drive, report.warn)
    note = (
        "Travel times are from OpenStreetMap's roads. They leave out traffic, turn restrictions, gates, "
        "and limits on height and weight."
    )
    return Travel(drives.minutes.round(3), "roads", note, drives, snaps.distance_m)


def _too_far(scenario: Scenario, points: Floats, snaps: Snaps, roads: Roads) -> list[Fault]:
    reach_m = scenario.settings.roads.max_snap_m
    low, high = roads.points.min(axis=0), roads.points.max(axis=0)

    def in_extract(*point: float) -> bool:
        return bool((low <= point).all() and (high >= point).all())

    faults = []
    for index in np.flatnonzero(snaps.distance_m > reach_m):
        site, (longitude, latitude) = scenario.sites[index], points[index]
        problem = f"{site.label} is {snaps.distance_m[index] / 1000:,.2f} km from the nearest usable road"
        if snaps.any_road_m[index] <= reach_m:
            problem = f"{site.label} is unreachable: no drivable road both leads to it and away from it"
            mend = "give an extract that holds the way there, or a matrix if the way is by ferry"
        elif in_extract(longitude, latitude):
            mend = f"correct its coordinates, or raise max_snap_m from {reach_m:g} under [roads]"
        elif in_extract(latitude, longitude):
            mend = "its latitude and longitude look swapped"
        elif in_extract(-longitude, latitude):
            mend = "its longitude seems to have the wrong sign"
        else:
            mend = "correct its coordinates, or give an extract that covers it"
        faults.append(Fault(site.place, problem, mend))
    return faults


def _refuse_strays(scenario: Scenario, points: Floats) -> None:
    """With no roads to snap to, this is the only guard against a lost minus sign."""
    away = metres_between(points, np.quantile(points, 0.5, axis=0, method="lower"))
    mend = "check that its latitude and longitude are not swapped, and have their signs"
    if faults := [
        Fault(site.place, f"{site.label} is {metres / 1000:,.0f} km from the middle of the sites", mend)
        for site, metres in zip(scenario.sites, away, strict=True)
        if metres > _FAR_FROM_THE_REST_M
    ]:
        raise InputError(faults)
