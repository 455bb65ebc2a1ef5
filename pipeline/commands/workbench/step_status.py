"""What every page needs: how far the work has got, and the map's code."""

from functools import cache
from typing import NamedTuple

from pipeline.commands.workbench.plan_jobs import SavedResults, saved_results
from pipeline.commands.workbench.workspace import Workspace
from pipeline.errors import InputError, PodrouteError
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.editing.fault_locations import Located, locate
from pipeline.stages.publish.live_map import map_parts

__all__ = ["Draft", "Overview", "explain", "map_code", "overview"]

map_code = cache(map_parts)


class Overview(NamedTuple):
    folder: str
    name: str | None  # None until there is a scenario
    offline: bool
    faults: list[Located]
    pods: int
    results: SavedResults


def overview(space: Workspace, scenario: Draft | None) -> Overview:
    return Overview(
        str(space.folder),
        (scenario.sound.get("name") or space.folder.name) if scenario else None,
        space.offline,
        locate(scenario.faults, scenario) if scenario else [],
        sum(site.kind == "pod" for site in scenario.sites) if scenario else 0,
        saved_results(space),
    )


def explain(error: PodrouteError, scenario: Draft | None) -> list[Located]:
    """Each fault, with the page on which it can be mended where that is known."""
    if isinstance(error, InputError) and scenario:
        return locate(error.faults, scenario)
    texts = list(map(str, error.faults)) if isinstance(error, InputError) else [str(error)]
    return [Located(text, text, "", []) for text in texts]
