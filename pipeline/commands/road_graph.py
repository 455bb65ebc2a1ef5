"""The truck network, for GIS teams."""

from __future__ import annotations

from typing import TYPE_CHECKING

from pipeline.commands.shared_stages import ScenarioLike, open_scenario, prepare
from pipeline.messages import InputError
from pipeline.stages.matrix.matrix_stage import Timed

if TYPE_CHECKING:
    import networkx as nx

    from pipeline.messages import OnProgress
    from pipeline.scenario.scenario import Scenario


def road_graph(
    scenario: ScenarioLike, *, offline: bool = False, progress: OnProgress | None = None
) -> nx.MultiDiGraph[int]:
    """The roads that the scenario's vehicle can drive between its sites, as osmnx's kind of graph.

    Closures are applied, and `time_factor` is not. `travel_time` is in seconds. Turn restrictions and turn
    delays are in the graph's `podroute` attribute, which podroute reads and networkx's routing does not.

    Raises a `PodrouteError` for anything that the user can fix.
    """
    from pipeline.stages.publish.publish_stage import truck_graph

    loaded, log = open_scenario(scenario, progress)
    refuse_without_roads(loaded, "road_graph")
    outcome = prepare(loaded, log, "matrix", offline=offline)
    if not isinstance(outcome, Timed):
        raise InputError(*outcome.faults)
    return truck_graph(outcome)


def refuse_without_roads(scenario: Scenario, asker: str) -> None:
    if not scenario.settings.roads.by_road:
        raise InputError.of("needs_roads", asker)
