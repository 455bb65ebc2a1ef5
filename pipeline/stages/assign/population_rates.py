"""For PODs with no rate: their shares of the people in the planning area."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from geo.boundaries.jurisdictions import find_holders
from geo.catchments import OFF_ROAD_KPH, minutes_by_road, minutes_in_a_line, share_out
from geo.geodesy import Box, Flags, Floats
from pipeline.errors import InputError
from pipeline.phrases import count, listing
from pipeline.progress import RunLog
from pipeline.scenario.population import read_population
from pipeline.scenario.scenario import Demand, Scenario, Site
from pipeline.scenario.tables.findings import Findings
from pipeline.stages.load.load_stage import read_places
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.storage.cache import cached

_FAR_MINUTES = 30
_ROUND_THE_PODS_KM = 8


class People(NamedTuple):
    """What became of the population file."""

    counted: int
    left_out: int
    over_30_minutes: int  # from any POD
    area: str


@dataclass(frozen=True, eq=False)
class Reach:
    minutes: Floats  # from each POD to each home


def estimate_demand(timed: Timed, log: RunLog) -> tuple[Scenario, People | None]:
    """The scenario with a rate for every POD."""
    scenario, source = timed.scenario, timed.scenario.settings.demand
    assert source
    file = source.population.name
    if not any(site.unrated_hours for site in scenario.sites):
        log.warn(f"{file} is not used, since every POD has a rate of its own.")
        return scenario, None
    findings = Findings()
    populated = read_population(read_places(source.population, findings), source.count_column, findings)
    findings.raise_faults()
    for warning in findings.warnings:
        log.warn(warning)

    pairs = zip(scenario.sites, timed.placements, strict=True)
    placed = [(site, found.point) for site, found in pairs if site.kind == "pod" and _capacity(site)]
    pods, points = [site for site, _ in placed], np.array([point for _, point in placed])
    places, counts = (
        np.array([place.lonlat for place in populated]).reshape(-1, 2),
        np.array([place.people for place in populated]),
    )
    area, inside = _planning_area(timed, points, places)
    if not inside.any():
        raise InputError.at(
            file, f"has nobody in the planning area, which is {area}", "give a file that covers it"
        )
    minutes = _minutes(timed, points, places[inside], log)
    shares = share_out(minutes, counts[inside], np.array(list(map(_capacity, pods))))
    people = People(
        counted=int(shares.sum()),
        left_out=round(counts[~inside].sum()),
        over_30_minutes=round(counts[inside][minutes.min(axis=0) > _FAR_MINUTES].sum()),
        area=area,
    )
    if people.left_out:
        log.warn(
            f"{people.left_out:,} people in {file} are left out, since they are outside the planning area, "
            f"which is {area}."
        )
    rated = {pod.id: _rated(pod, share) for pod, share in zip(pods, shares.tolist(), strict=True)}
    if idle := [
        pod.label for pod, share in zip(pods, shares, strict=True) if pod.unrated_hours and not share
    ]:
        log.warn(
            f"No delivery goes to {count(len(idle), 'POD')} that nobody in {file} has among their three "
            "nearest: "
            f"{listing(idle)}. Give these a rate, or use finer population data."
        )
    return replace(scenario, sites=tuple(rated.get(site.id, site) for site in scenario.sites)), people


def _capacity(pod: Site) -> float:
    return pod.demand.need(1) if pod.demand else math.inf


def _rated(pod: Site, people: int) -> Site:
    if not pod.unrated_hours:
        return pod
    opens, closes = pod.unrated_hours
    # Cut to the decimals that sites.csv shows. A need is rounded up, so it comes back to these people.
    return replace(pod, demand=Demand(math.floor(people * 60_000 / (closes - opens)) / 1000, opens, closes))


def _planning_area(timed: Timed, pods: Floats, places: Floats) -> tuple[str, Flags]:
    """Its name, and which places are in it."""
    polygons, drives = timed.sources.jurisdictions, timed.travel.drives
    if polygons is not None and (holders := {one.id for one in find_holders(polygons, pods) if one}):
        holding = polygons[polygons["id"].isin(holders)]
        name, shape = listing(holding["label"]), holding.union_all()
    elif drives and timed.sources.named:
        name, shape = "the extent of the road data", shapely.box(*Box.around(drives.network.points))
    else:
        name = f"a box at least {_ROUND_THE_PODS_KM} km beyond the PODs"
        shape = shapely.box(*Box.around(pods).widened(_ROUND_THE_PODS_KM))
    return name, np.asarray(shapely.intersects_xy(shape, *places.T))


def _minutes(timed: Timed, pods: Floats, populated: Floats, log: RunLog) -> Floats:
    roads, drives = timed.scenario.settings.roads, timed.travel.drives
    if not drives:
        kph = roads.straight_line_kph or OFF_ROAD_KPH
        log.warn(f"With no roads, people are shared among the PODs by straight lines at {kph:g} km/h.")
        return minutes_in_a_line(pods, populated, kph) * roads.time_factor
    network = drives.network

    def find() -> Reach:
        return Reach(
            minutes_by_road(
                network,
                pods,
                populated,
                lambda share: log.progress("Finding each home's nearest PODs", share),
            )
        )

    arrays = (network.points, network.bans, network.turn_s, *vars(network.roads).values(), pods, populated)
    return cached(Reach, [one.tobytes() for one in arrays], find, log.warn).minutes * roads.time_factor
