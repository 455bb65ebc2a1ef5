"""Where a run's roads and borders come from. Nothing is fetched until a stage asks."""

from __future__ import annotations

import time
import tomllib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from geo.geodesy import Floats
from geo.roads.osm_tags import Rules
from geo.roads.vehicle_profile import Profile, Vehicle
from geo.web.http_client import Web
from pipeline.messages import Place, RunLog, listing
from pipeline.scenario.scenario import Scenario
from pipeline.stages.load.geo_errors import from_geo, reading
from pipeline.storage.cache import cache_folder

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

_STALE_DAYS = 180


@dataclass(frozen=True, eq=False)
class RoadData:
    """Extracts, or else a graph."""

    name: str  # for messages
    extracts: tuple[Path, ...] = ()
    graph: Any = None  # a GraphML file, or a networkx graph


def open_web(log: RunLog, *, offline: bool) -> Web:
    return Web(cache_folder() / "downloads", offline, lambda step, share: log.progress(from_geo(step), share))


def boundaries_file(web: Web, given: Path | str | None) -> Path:
    from geo.boundaries.counties import PUBLIC_BOUNDARIES, download_boundaries

    return given if isinstance(given, Path) else download_boundaries(web, given or PUBLIC_BOUNDARIES)


class Sources:
    def __init__(self, scenario: Scenario, log: RunLog, *, offline: bool) -> None:
        self.scenario, self.log = scenario, log
        self.web = open_web(log, offline=offline)
        self._downloaded: RoadData | None = None

    @cached_property
    def rules(self) -> Rules:
        roads = self.scenario.settings.roads
        usual = tomllib.loads(files("podroute_config").joinpath("truck.toml").read_text(encoding="utf-8"))
        with reading(roads.profile or "truck.toml"):
            return Rules(Profile.of(usual, self.scenario.profile_changes), Vehicle(**dict(roads.truck)))

    @cached_property
    def named(self) -> RoadData | None:
        """The roads that the scenario names, if it does."""
        if self.scenario.graph is not None:
            return RoadData("the road graph", graph=self.scenario.graph)
        given = self.scenario.settings.roads.osm
        if not given:
            return None
        from geo.download.osm_download import download_extract

        name = listing(
            one.name if isinstance(one, Path) else one.partition("?")[0].rpartition("/")[2] for one in given
        )
        with reading(name):
            paths = [one if isinstance(one, Path) else download_extract(self.web, one) for one in given]
        self._warn_if_stale([path for path in paths if path not in given])
        if paths[0].suffix.lower() == ".graphml":
            return RoadData(name, graph=paths[0])
        return RoadData(name, tuple(paths))

    @cached_property
    def counties(self) -> GeoDataFrame | None:
        settings = self.scenario.settings
        if not settings.roads.county:
            return None
        from geo.boundaries.counties import read_counties

        with reading(Place(self.scenario.path.name, key=("roads", "county"))):
            return read_counties(
                boundaries_file(self.web, settings.services.boundaries), settings.roads.county
            )

    @cached_property
    def jurisdictions(self) -> GeoDataFrame | None:
        source = self.scenario.settings.jurisdictions
        if not source:
            return self.counties
        from geo.boundaries.jurisdictions import read_jurisdictions

        with reading(source.file):
            return read_jurisdictions(source.file, id_column=source.id_column, name_column=source.name_column)

    def with_addresses(self) -> RoadData | None:
        """The extracts that are at hand before any site is placed."""
        if self.named:
            return self.named if self.named.extracts else None
        return None if self.counties is None else self.covering(np.empty((0, 2)))

    def covering(self, points: Floats) -> RoadData:
        """The named roads, or else a download of the counties' and of those round these points."""
        if self.named:
            return self.named
        from geo.download.osm_download import PUBLIC_OVERPASS, download_tiles, tiles_round

        areas, within = [], np.empty((0, 2))
        if self.counties is not None:
            from geo.boundaries.counties import areas_to_download

            areas = areas_to_download(self.counties)
            within = self.counties.representative_point().get_coordinates().to_numpy()
        server = self.scenario.settings.services.overpass or PUBLIC_OVERPASS
        classes = [value for key, value in self.rules.way_tags if key == "highway"]
        with reading(Place(self.scenario.path.name, key=("roads",))):
            tiles = tiles_round(points, areas, within)
            paths = download_tiles(self.web, server, tiles, classes, np.concatenate([points, within]))
        self._warn_if_stale(paths)
        self._downloaded = RoadData("the download from Overpass", tuple(paths))
        return self._downloaded

    @property
    def in_use(self) -> RoadData | None:
        return self.named or self._downloaded

    def _warn_if_stale(self, downloads: list[Path]) -> None:
        days = max(((time.time() - path.stat().st_mtime) / 86400 for path in downloads), default=0)
        if days > _STALE_DAYS:
            self.log.add("roads_stale", days=days, folder=self.web.folder)
