"""Reads the network, applies the closures, snaps the sites and finds the drives."""

from dataclasses import replace
from itertools import compress
from pathlib import Path

import numpy as np

from geo.exceptions import GeoError
from geo.files.osm_reader import Extract
from geo.geodesy import Box, Floats
from geo.roads.closures import Closure, closed_stretches, drawn_closures, named_closures, without
from geo.roads.drive_times import Closed, Drives
from geo.roads.from_osm import NoRoadsError, read_network
from geo.roads.road_network import RoadNetwork
from geo.roads.snapping import Snaps, snap
from pipeline.messages import InputError, Message, Place, RunLog, from_json, nearest
from pipeline.scenario.scenario import Scenario
from pipeline.stages.load.data_sources import RoadData, Sources
from pipeline.stages.load.geo_errors import reading
from pipeline.stages.matrix import unreachable_sites
from pipeline.storage.cache import Ingredient, cached

LONG_SNAP_M = 250
_LEAST_MARGIN_KM = 30
_READ_WHOLE_BYTES = 10_000_000  # files this small are not cut, so one reading serves any set of sites


def find_drives(scenario: Scenario, points: Floats, sources: Sources, log: RunLog) -> Drives:
    data, settings = sources.covering(points), scenario.settings.roads
    finder = _Finder(scenario, points, sources, data, log)
    with reading(data.name):
        if data.extracts or isinstance(data.graph, Path):
            closures = [settings.closures or "", repr(settings.avoid), settings.max_snap_m]
            ingredients = [*finder.ingredients, points.tobytes(), finder.depot, *closures]
            drives = cached(Drives, ingredients, finder.find, log)
        else:
            drives = finder.find()

    log.keep(*map(from_json, drives.network.remarks.tolist()))
    far = zip(scenario.sites, drives.snaps.distance_m, strict=True)
    if long := [Message("site_distance", site=site, meters=gap) for site, gap in far if gap > LONG_SNAP_M]:
        log.add("far_from_roads", sites=long)
    if beyond := list(compress(scenario.sites, drives.snaps.over_canal)):
        log.add("across_canal", sites=beyond)
    if doubtful := drives.cautions:
        log.add("doubtful_roads", roads=doubtful)
    if ferries := drives.ferries:
        log.add("ferries", ferries=ferries, minutes=sources.rules.profile.ferry_wait_s / 60)
    return drives


class _Finder:
    def __init__(
        self, scenario: Scenario, points: Floats, sources: Sources, data: RoadData, log: RunLog
    ) -> None:
        self.scenario, self.points, self.data, self.log = scenario, points, data, log
        self.settings, self.rules = scenario.settings.roads, sources.rules
        self.depot = scenario.sites.index(scenario.depot)
        files = data.extracts or [data.graph]
        self.ingredients: list[Ingredient] = [*files, repr(self.rules.profile), repr(self.rules.vehicle)]

    def find(self) -> Drives:
        network, snaps, closed = self._served()
        drives = Drives.between(
            network,
            snaps,
            closed,
            lambda share: self.log.progress(Message("finding_drives"), share),
        )
        if not np.isfinite(drives.minutes).all():
            raise AssertionError(
                "Two sites on one network have no way between them. This is a bug in podroute."
            )
        return drives

    def _served(self) -> tuple[RoadNetwork, Snaps, Closed]:
        """A large extract is cut to the sites' area, unless the way to some site may lie outside that."""
        if sum(path.stat().st_size for path in self.data.extracts) > _READ_WHOLE_BYTES:
            box = Box.around(self.points)
            try:
                return self._snapped(self._network(box.widened(max(_LEAST_MARGIN_KM, max(box.sides_km) / 2))))
            except (NoRoadsError, unreachable_sites.UnreachableError):
                pass
        try:
            return self._snapped(self._network(None))
        except NoRoadsError as error:
            raise GeoError(error.notice.code, fix=unreachable_sites.slip_in_all(self.points)) from error

    def _network(self, area: Box | None) -> RoadNetwork:
        def read() -> RoadNetwork:
            self.log.progress(Message("reading_roads", source=self.data.name))
            if self.data.extracts:
                return read_network(Extract(self.data.extracts, area), self.rules)
            from geo.roads.from_networkx import load_graphml, network_of

            graph = self.data.graph
            return network_of(load_graphml(graph) if isinstance(graph, Path) else graph, self.rules)

        if not self.data.extracts:
            return read()
        return cached(RoadNetwork, [*self.ingredients, repr(area)], read, self.log)

    def _snapped(self, network: RoadNetwork) -> tuple[RoadNetwork, Snaps, Closed]:
        reach_m = self.settings.max_snap_m
        served, snaps = snap(network, self.points, self.depot, reach_m)
        unreachable_sites.refuse_off_road(self.scenario, self.points, snaps, network)
        closures, remarks = self._closures(network)
        if any(len(closure.roads) for closure in closures):
            still_open = without(network, closures)
            try:
                left, after = snap(still_open, self.points, self.depot, reach_m)
            except GeoError as error:
                place = Place(self.scenario.path.name, key=("roads",))
                raise InputError.of(
                    "all_roads_closed", place, closures=[one.title for one in closures]
                ) from error
            unreachable_sites.refuse_cut_off(
                self.scenario, self.points, served, snaps, after, self._closures(served)[0]
            )
            served, snaps = left, after
        served = replace(served, remarks=np.array([*served.remarks.tolist(), *map(repr, remarks)], dtype=str))
        return served, snaps, closed_stretches(network, closures)

    def _closures(self, network: RoadNetwork) -> tuple[list[Closure], list[Message]]:
        """With a remark for each that closes nothing."""
        closures, remarks = [], []
        if file := self.settings.closures:
            from geo.files.gis_reader import read_shapes

            with reading(file):
                drawn = drawn_closures(network, read_shapes(file, "the closures"))
            if idle := [closure.title for closure in drawn if not len(closure.roads)]:
                remarks.append(Message("closures_touch_nothing", file=file.name, closures=idle))
            elif not drawn:
                remarks.append(Message("no_closures", file=file.name))
            closures += [one._replace(title=f"the closure {one.title} in {file.name}") for one in drawn]
        for closure in named_closures(network, self.settings.avoid):
            closures.append(closure._replace(title=f'"{closure.title}" in avoid'))
            if not len(closure.roads):
                close = nearest(closure.title, set(";".join(network.labels[:, 1:].ravel()).split(";")), 0.75)
                remarks.append(Message("avoid_matches_nothing", name=closure.title, close=close))
        return closures, remarks
