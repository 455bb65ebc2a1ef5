"""For PODs with no rate: their shares of the people in the planning area."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geo.boundaries.jurisdictions import find_containing
from geo.catchments import OFF_ROAD_KPH, allocate_people, minutes_by_road, minutes_in_a_line
from geo.geodesy import Box, Flags, Floats
from pipeline.messages import InputError, Message, RunLog
from pipeline.scenario.population import read_population
from pipeline.scenario.scenario import Demand, Scenario, Site
from pipeline.stages.assign.pod_assignment import People
from pipeline.stages.load.load_stage import read_places
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.storage.cache import cached

_FAR_MINUTES = 30
_ROUND_THE_PODS_KM = 8


@dataclass(frozen=True, eq=False)
class Reach:
    minutes: Floats  # from each POD to each home


def estimate_demand(timed: Timed, log: RunLog) -> tuple[Scenario, People | None]:
    """The scenario with a rate for every POD."""
    scenario, source = timed.scenario, timed.scenario.settings.demand
    assert source
    file = source.population.name
    if not any(site.unrated_hours for site in scenario.sites):
        log.add("population_unused", file=file)
        return scenario, None
    populated = read_population(read_places(source.population, log), source.count_column, log)
    log.raise_faults()

    pairs = zip(scenario.sites, timed.placements, strict=True)
    placed = [(site, found.point) for site, found in pairs if site.kind == "pod" and _capacity(site)]
    pods, points = [site for site, _ in placed], np.array([point for _, point in placed])
    places, counts = (
        np.array([place.lonlat for place in populated]).reshape(-1, 2),
        np.array([place.people for place in populated]),
    )
    area, inside = _planning_area(timed, points, places)
    if not inside.any():
        raise InputError.of("nobody_in_area", file, area=area)
    minutes = _minutes(timed, points, places[inside], log)
    shares = allocate_people(minutes, counts[inside], np.array(list(map(_capacity, pods))))
    people = People(
        counted=int(shares.sum()),
        left_out=round(counts[~inside].sum()),
        over_30_minutes=round(counts[inside][minutes.min(axis=0) > _FAR_MINUTES].sum()),
        area=str(area),
    )
    if people.left_out:
        log.add("people_left_out", people=people.left_out, file=file, area=area)
    rated = {pod.id: _rated(pod, share) for pod, share in zip(pods, shares.tolist(), strict=True)}
    if idle := [pod for pod, share in zip(pods, shares, strict=True) if pod.unrated_hours and not share]:
        log.add("pods_without_people", sites=idle, file=file)
    return replace(scenario, sites=tuple(rated.get(site.id, site) for site in scenario.sites)), people


def _capacity(pod: Site) -> float:
    return pod.demand.need(1) if pod.demand else math.inf


def _rated(pod: Site, people: int) -> Site:
    if not pod.unrated_hours:
        return pod
    opens, closes = pod.unrated_hours
    # Cut to the decimals that sites.csv shows. A need is rounded up, so it comes back to these people.
    return replace(pod, demand=Demand(math.floor(people * 60_000 / (closes - opens)) / 1000, opens, closes))


def _planning_area(timed: Timed, pods: Floats, places: Floats) -> tuple[Message, Flags]:
    """Its name, and which places are in it."""
    polygons, drives = timed.sources.jurisdictions, timed.travel.drives
    if polygons is not None and (holders := {one.id for one in find_containing(polygons, pods) if one}):
        holding = polygons[polygons["id"].isin(holders)]
        name, shape = Message("area_jurisdictions", names=holding["label"]), holding.union_all()
    elif drives and timed.sources.named:
        name, shape = Message("area_road_data"), shapely.box(*Box.around(drives.network.points))
    else:
        name = Message("area_box", km=_ROUND_THE_PODS_KM)
        shape = shapely.box(*Box.around(pods).widened(_ROUND_THE_PODS_KM))
    return name, np.asarray(shapely.intersects_xy(shape, *places.T))


def _minutes(timed: Timed, pods: Floats, populated: Floats, log: RunLog) -> Floats:
    roads, drives = timed.scenario.settings.roads, timed.travel.drives
    if not drives:
        kph = roads.straight_line_kph or OFF_ROAD_KPH
        log.add("people_by_straight_lines", kph=kph)
        return minutes_in_a_line(pods, populated, kph) * roads.time_factor
    network = drives.network

    def find() -> Reach:
        return Reach(
            minutes_by_road(
                network,
                pods,
                populated,
                lambda share: log.progress(Message("finding_catchments"), share),
            )
        )

    arrays = (network.points, network.bans, network.turn_s, *vars(network.roads).values(), pods, populated)
    return cached(Reach, [one.tobytes() for one in arrays], find, log).minutes * roads.time_factor
