"""A scenario that has been read and checked."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from pipeline.messages import InputError, Message, Place, Wording
from pipeline.scenario.schema import Section, Settings
from pipeline.scenario.time.clock import Clock, when

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

Kind = Literal["depot", "ldc", "pod"]
Point = tuple[float, float]  # longitude and latitude


@dataclass(frozen=True)
class Demand:
    """What a POD dispenses, and when."""

    rate_per_hour: float
    opens: float
    closes: float
    due: float = 0  # where all is needed by one time: then the rate is 0, and it opens and closes then

    @property
    def whole(self) -> float:
        return self.due or self.rate_per_hour / 60 * (self.closes - self.opens)

    def need(self, regimens_per_case: int, on_hand: int = 0) -> int:
        """Regimens for the whole opening, less those on hand, rounded up to a whole case."""
        # The shave keeps floating-point dust from costing a case.
        return math.ceil(max(self.whole * (1 - 1e-13) - on_hand, 0) / regimens_per_case) * regimens_per_case


@dataclass(frozen=True)
class Site:
    """One row of the sites table. What the row left blank is empty or None."""

    id: str
    name: str
    kind: Kind
    place: Place  # its file and row
    address: str
    lonlat: Point | None
    demand: Demand | None  # PODs only
    unrated_hours: tuple[float, float] | None  # of a POD whose demand is still to come from the population
    jurisdiction: str
    served_by: str
    service_minutes: float | None
    docks: int | None
    extras: Mapping[str, str]
    earlier: Mapping[str, str] = field(default_factory=dict)  # what a file of results said of it
    receives_from: float | None = None  # its own
    on_hand: int = 0
    allowed_fleets: tuple[str, ...] = ()  # empty for any

    def need(self, regimens_per_case: int) -> int:
        return self.demand.need(regimens_per_case, self.on_hand) if self.demand else 0

    @property
    def needed_by(self) -> float | None:
        return self.demand.opens if self.demand and self.demand.due else None

    @property
    def label(self) -> str:
        return self.id if self.name == self.id else f"{self.name} ({self.id})"


@dataclass(frozen=True, eq=False)
class Scenario:
    """What `load_scenario` returns and `run` takes. `name`, `path` and `warnings` are public."""

    name: str
    path: Path
    messages: tuple[Message, ...] = field(repr=False)  # its warnings
    settings: Settings = field(repr=False)
    sites: tuple[Site, ...] = field(repr=False)
    clock: Clock | None = field(repr=False)
    given_minutes: NDArray[np.float64] | None = field(repr=False)  # in the order of `sites`
    profile_changes: Mapping[str, Any] = field(repr=False)
    corrections: Mapping[str, Point] = field(repr=False)
    graph: Any = field(default=None, repr=False)  # a user's own networkx graph of the roads
    supply_fault: Message | None = field(default=None, repr=False)

    @property
    def wording(self) -> Wording:
        """The terminal's."""
        return Wording(self.labels, partial(when, clock=self.clock))

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(map(self.wording, self.messages))

    def with_enough_supply(self) -> Scenario:
        """For planning from the start. In mid-event, counts of stock may make up for short waves."""
        if self.supply_fault:
            raise InputError(self.supply_fault)
        return self

    def with_graph(self, graph: object) -> Scenario:
        """With this graph in place of its own source of travel times."""
        roads = self.settings.roads.model_copy(update={"osm": (), "matrix": None, "straight_line_kph": None})
        settings = self.settings.model_copy(update={"roads": roads})
        return replace(self, settings=settings, given_minutes=None, graph=graph)

    @property
    def depot(self) -> Site:
        return next(site for site in self.sites if site.kind == "depot")

    @property
    def receives_from(self) -> dict[str, float]:
        """When unloading may start, at the sites that say."""
        usual = self.settings.dispensing.receives_from
        minutes = {
            site.id: usual if site.receives_from is None and site.kind == "pod" else site.receives_from
            for site in self.sites
            if site.kind != "depot"
        }
        return {site: minute for site, minute in minutes.items() if minute}

    @property
    def allowed_fleets(self) -> dict[str, tuple[str, ...]]:
        return {
            one.id: one.allowed_fleets for one in self.sites if one.allowed_fleets and one.kind != "depot"
        }

    @property
    def labels(self) -> dict[str, str]:
        return {site.id: site.label for site in self.sites}

    @property
    def inputs(self) -> list[Path]:
        """Every file that the scenario reads."""
        return [self.path, *_paths(self.settings)]


def _paths(value: object) -> list[Path]:
    if isinstance(value, Section):
        value = tuple(dict(value).values())
    if isinstance(value, tuple | list):
        return [path for item in value for path in _paths(item)]
    return [value] if isinstance(value, Path) else []
