"""What every page needs: how far the work has got, and the map's code."""

from functools import cache
from typing import NamedTuple

from pipeline.commands.workbench.page_messages import PageMessage, for_page
from pipeline.commands.workbench.plan_jobs import SavedResults, saved_results
from pipeline.commands.workbench.starting_over import is_under_way
from pipeline.commands.workbench.workspace import Workspace
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.stages.publish.live_map import map_parts

__all__ = ["Draft", "Overview", "first_page", "map_code", "overview"]

map_code = cache(map_parts)


class Overview(NamedTuple):
    folder: str
    name: str | None  # None until there is a scenario
    offline: bool
    faults: list[PageMessage]
    pods: int
    results: SavedResults


def first_page(space: Workspace) -> str:
    return "changed" if is_under_way(space) else "plan" if space.deliveries.exists() else "sites"


def overview(space: Workspace, scenario: Draft | None) -> Overview:
    return Overview(
        str(space.folder),
        (scenario.sound.get("name") or space.folder.name) if scenario else None,
        space.offline,
        for_page(scenario.faults, scenario) if scenario else [],
        sum(site.kind == "pod" for site in scenario.sites) if scenario else 0,
        saved_results(space),
    )
