"""What every page needs: how far the work has got, and the map's code."""

from functools import cache
from typing import NamedTuple

from pipeline.commands.workbench.making_plans import Standing, standing
from pipeline.commands.workbench.workspace import Workspace
from pipeline.errors import InputError, PodrouteError
from pipeline.scenario.editing.located import Located, locate
from pipeline.scenario.editing.unfinished import Unfinished
from pipeline.stages.publish.live_map import map_parts

__all__ = ["Overview", "Unfinished", "explain", "map_code", "overview"]

map_code = cache(map_parts)


class Overview(NamedTuple):
    folder: str
    name: str | None  # None until there is a scenario
    offline: bool
    faults: list[Located]
    pods: int
    results: Standing


def overview(space: Workspace, scenario: Unfinished | None) -> Overview:
    return Overview(
        str(space.folder),
        (scenario.sound.get("name") or space.folder.name) if scenario else None,
        space.offline,
        locate(scenario.faults, scenario) if scenario else [],
        sum(site.kind == "pod" for site in scenario.sites) if scenario else 0,
        standing(space),
    )


def explain(error: PodrouteError, scenario: Unfinished | None) -> list[Located]:
    """Each fault, with the page on which it can be mended where that is known."""
    if isinstance(error, InputError) and scenario:
        return locate(error.faults, scenario)
    texts = list(map(str, error.faults)) if isinstance(error, InputError) else [str(error)]
    return [Located(text, text, "", []) for text in texts]
