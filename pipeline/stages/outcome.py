"""How far a run got, and what each stage gave."""

from dataclasses import dataclass

from pipeline.scenario.model import Scenario
from pipeline.stages.assign import Assignment
from pipeline.stages.geocode import Located
from pipeline.stages.matrix import Travel
from pipeline.stages.plan import Planned
from pipeline.stages.sources import Sources


@dataclass
class Outcome:
    scenario: Scenario
    sources: Sources
    located: Located
    travel: Travel | None = None
    assignment: Assignment | None = None
    planned: Planned | None = None
