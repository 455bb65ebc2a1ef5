"""Where a run's roads come from: files, a graph, or a download. Nothing is fetched until a stage asks."""

import time
import tomllib
from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

from geo.downloads import PUBLIC_OVERPASS, download_extract, download_tiles, tiles_round
from geo.earth import Floats
from geo.roads.profile import Profile, Vehicle
from geo.roads.rules import Rules
from geo.web import Web
from pipeline.cache import cache_folder
from pipeline.report import Report
from pipeline.scenario.model import Scenario
from pipeline.stages.reading import reading
from pipeline.words import listing

OSM_CREDIT = "Data © OpenStreetMap contributors, under the ODbL: https://www.openstreetmap.org/copyright"
_STALE_DAYS = 180


@dataclass(frozen=True, eq=False)
class RoadData:
    """Extracts, or else a graph."""

    name: str  # for messages
    extracts: tuple[Path, ...] = ()
    graph: Any = None  # a GraphML file, or a networkx graph


class Sources:
    def __init__(self, scenario: Scenario, report: Report, *, offline: bool) -> None:
        self.scenario, self.report = scenario, report
        self.web = Web(cache_folder() / "downloads", offline, report.progress)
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
        name = listing(
            one.name if isinstance(one, Path) else one.partition("?")[0].rpartition("/")[2] for one in given
        )
        with reading(name):
            paths = [one if isinstance(one, Path) else download_extract(self.web, one) for one in given]
        self._warn_if_stale([path for path in paths if path not in given])
        if paths[0].suffix.lower() == ".graphml":
            return RoadData(name, graph=paths[0])
        return RoadData(name, tuple(paths))

    def covering(self, points: Floats) -> RoadData:
        """The named roads, or else a download of those round these points."""
        if self.named:
            return self.named
        server = self.scenario.settings.services.overpass or PUBLIC_OVERPASS
        classes = [value for key, value in self.rules.way_tags if key == "highway"]
        with reading(f"{self.scenario.path.name}, [roads]"):
            paths = download_tiles(self.web, server, tiles_round(points), classes)
        self._warn_if_stale(paths)
        self._downloaded = RoadData("the download from Overpass", tuple(paths))
        return self._downloaded

    @property
    def in_use(self) -> RoadData | None:
        return self.named or self._downloaded

    def _warn_if_stale(self, downloads: list[Path]) -> None:
        days = max(((time.time() - path.stat().st_mtime) / 86400 for path in downloads), default=0)
        if days > _STALE_DAYS:
            self.report.warn(
                f"The roads were downloaded {days:,.0f} days ago. For today's, delete {self.web.folder}."
            )
