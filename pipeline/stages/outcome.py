"""How far a run got, and what each stage gave."""

from dataclasses import dataclass
from typing import NamedTuple

from outputs.content import OSM_CREDIT
from pipeline.scenario.model import Scenario
from pipeline.stages.assign import Assignment
from pipeline.stages.geocode import Located
from pipeline.stages.matrix import Travel
from pipeline.stages.plan import Planned
from pipeline.stages.sources import Sources


class People(NamedTuple):
    """What became of the population file."""

    counted: int
    left_out: int
    over_30_minutes: int  # from any POD
    area: str


@dataclass
class Outcome:
    scenario: Scenario
    sources: Sources
    located: Located
    travel: Travel | None = None
    assignment: Assignment | None = None
    people: People | None = None
    planned: Planned | None = None

    @property
    def uses_osm(self) -> bool:
        return bool(self.sources.in_use) or any(one.method == "nominatim" for one in self.located.placements)

    @property
    def credits(self) -> list[str]:
        """What a chart must say of where its times came from."""
        estimated = [self.travel.note] if self.travel and self.travel.source == "straight_line" else []
        return [*estimated, *[OSM_CREDIT] * self.uses_osm]
