"""Stage 5: writes what a run has got to into a folder."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geo.backdrop import Backdrop, read_backdrop
from geo.earth import Box
from geo.extract import Extract
from geo.roads.to_graph import graph_of, write_graphml
from outputs.colors import SlackScale
from outputs.geojson import write_geojson
from outputs.map import MapContent, PlanLayers, write_map
from outputs.tables import write_csv, write_json
from pipeline.cache import Ingredient, cached
from pipeline.report import Report
from pipeline.scenario.times import when
from pipeline.stages import layers, tables
from pipeline.stages.headline import headline
from pipeline.stages.outcome import Outcome
from pipeline.stages.plan import Planned
from pipeline.stages.reading import reading
from pipeline.stages.sources import OSM_CREDIT

if TYPE_CHECKING:
    import networkx as nx


def publish(outcome: Outcome, folder: Path, report: Report, *, gis: bool, graphml: bool) -> None:
    """Every file but the summary, which has to wait for this stage's time."""
    sites = tables.sites_table(outcome)
    write_csv(folder / "sites.csv", sites)
    write_csv(folder / "review.csv", tables.review_table(outcome))
    if (minutes := tables.minutes_table(outcome)) is not None:
        write_csv(folder / "travel_minutes.csv", minutes.reset_index(allow_duplicates=True))
    if graphml and outcome.travel:
        write_graphml(truck_graph(outcome), folder / "roads.graphml")
    if outcome.planned:
        write_csv(folder / "deliveries.csv", tables.deliveries_table(outcome.planned))
    if outcome.located.points is not None or outcome.located.faults:
        _publish_geography(outcome, sites, folder, report, gis=gis)


def truck_graph(outcome: Outcome) -> "nx.MultiDiGraph[int]":
    drives = outcome.travel.drives if outcome.travel else None
    assert drives, "a scenario without roads is refused before any stage runs"
    return graph_of(drives.network, outcome.sources.rules, OSM_CREDIT)


def publish_summary(summary: dict[str, Any], folder: Path) -> None:
    write_json(folder / "summary.json", summary)


def _publish_geography(
    outcome: Outcome, sites: pd.DataFrame, folder: Path, report: Report, *, gis: bool
) -> None:
    planned, travel, points = outcome.planned, outcome.travel, outcome.located.points
    plan = None
    if planned and travel and points is not None:
        deliveries = tables.deliveries_table(planned)
        plan = _plan_layers(
            outcome, planned, deliveries, *layers.routes_layer(planned, deliveries, travel, points)
        )

    backdrop = _backdrop(outcome, report)
    notes = [travel.note] if travel else []
    content = MapContent(
        title=outcome.scenario.name,
        headline=headline(outcome),
        notes=notes,
        warnings=[
            *(text for text in report.warnings if text not in notes),
            *map(str, outcome.located.faults),
        ],
        uses_osm=outcome.sources.in_use is not None,
        sites=layers.sites_layer(outcome, sites, plan.scale if plan else None),
        jurisdictions=layers.jurisdictions_layer(outcome, sites),
        backdrop=backdrop,
        plan=plan,
    )
    write_map(folder / "map.html", content)
    if gis and plan:
        description = " ".join([*notes, *[OSM_CREDIT] * content.uses_osm])
        write_geojson(folder / "routes.geojson", plan.routes, description=description)
        write_geojson(folder / "sites.geojson", content.sites, description=description)
        write_geojson(folder / "jurisdictions.geojson", content.jurisdictions, description=description)


def _plan_layers(
    outcome: Outcome, planned: Planned, deliveries: pd.DataFrame, routes: gpd.GeoDataFrame, scale: SlackScale
) -> PlanLayers:
    clock = outcome.scenario.clock

    def short(minute: float) -> str:
        return f"{clock.at(minute):%a %H:%M}" if clock else when(minute, None)

    waves = [f"After wave {n} ({short(at)})" for n, at in enumerate(layers.wave_times(planned), start=1)]
    minutes = {
        math.floor(minute + 0.5) for minute in (*deliveries["start_minute"], *deliveries["complete_minute"])
    }
    times = {minute: short(minute) for minute in sorted(minutes)}
    return PlanLayers(routes, deliveries, scale, waves, times)


def _backdrop(outcome: Outcome, report: Report) -> gpd.GeoDataFrame | None:
    data = outcome.sources.in_use
    placed = np.array([placement.point for placement in outcome.located.placements if placement.point])
    if not data or not data.extracts or not len(placed):
        return None
    extract = Extract(data.extracts, Box.around(placed).widened(20))
    with reading(data.name):
        ingredients: list[Ingredient] = [*data.extracts, repr(extract.area)]
        return cached(Backdrop, ingredients, lambda: read_backdrop(extract), report.warn).around(placed)
