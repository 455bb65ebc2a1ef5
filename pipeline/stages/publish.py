"""Stage 5: writes what a run has got to into a folder."""

import math
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geo.backdrop import Backdrop, read_backdrop
from outputs.colors import SlackScale
from outputs.geojson import write_geojson
from outputs.map import MapContent, PlanLayers, write_map
from outputs.tables import write_csv, write_json
from pipeline.cache import cached
from pipeline.report import Report
from pipeline.scenario.times import when
from pipeline.stages import layers, tables
from pipeline.stages.headline import headline
from pipeline.stages.outcome import Outcome
from pipeline.stages.plan import Planned
from pipeline.stages.reading import reading

_OSM_CREDIT = "Data © OpenStreetMap contributors, under the ODbL: https://www.openstreetmap.org/copyright"


def publish(outcome: Outcome, folder: Path, report: Report, *, gis: bool) -> None:
    """Every file but the summary, which has to wait for this stage's time."""
    sites = tables.sites_table(outcome)
    write_csv(folder / "sites.csv", sites)
    write_csv(folder / "review.csv", tables.review_table(outcome))
    if (minutes := tables.minutes_table(outcome)) is not None:
        write_csv(folder / "travel_minutes.csv", minutes.reset_index(allow_duplicates=True))
    if outcome.planned:
        write_csv(folder / "deliveries.csv", tables.deliveries_table(outcome.planned))
    if outcome.located.points is not None or outcome.located.faults:
        _publish_geography(outcome, sites, folder, report, gis=gis)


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
        uses_osm=bool(outcome.scenario.settings.roads.osm),
        sites=layers.sites_layer(outcome, sites, plan.scale if plan else None),
        jurisdictions=layers.jurisdictions_layer(outcome, sites),
        backdrop=backdrop,
        plan=plan,
    )
    write_map(folder / "map.html", content)
    if gis and plan:
        description = " ".join([*notes, *[_OSM_CREDIT] * content.uses_osm])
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
    extract = outcome.scenario.settings.roads.osm
    placed = [placement.lonlat for placement in outcome.located.placements if placement.lonlat]
    if not extract or not placed:
        return None
    with reading(extract):
        return cached(Backdrop, [extract], lambda: read_backdrop(extract), report.warn).around(
            np.array(placed)
        )
