"""Writes what a run has got to into a folder."""

from pathlib import Path
from typing import TYPE_CHECKING

from geo.roads.to_networkx import graph_of, write_graphml
from outputs.csv_and_json import write_csv, write_json
from outputs.geojson import write_geojson
from outputs.geopackage import write_geopackage
from outputs.gpx import write_gpx
from outputs.map import write_map
from outputs.map_tiles import Tiles
from outputs.papers import write_papers
from outputs.report import write_report
from outputs.view_model import OSM_CREDIT, Content, PlanContent, Surroundings
from outputs.workbook import write_workbook
from pipeline.messages import Message, RunLog
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.replan_stage import Revised
from pipeline.stages.publish import result_tables as tables
from pipeline.stages.publish.assumptions import digest
from pipeline.stages.publish.gis_layers import gis_layers, surroundings
from pipeline.stages.publish.mid_event.after_action_record import after_action
from pipeline.stages.publish.mid_event.plan_changes import changes_table
from pipeline.stages.publish.mid_event.status_tables import events_table
from pipeline.stages.publish.page_content import gather

if TYPE_CHECKING:
    import networkx as nx


def publish(outcome: Placed, folder: Path, log: RunLog, *, in_full: bool, graphml: bool) -> None:
    log.progress(Message("writing"))
    with log.stage("publish"):
        _write(outcome, folder, log, in_full=in_full, graphml=graphml)
    if isinstance(outcome, Planned):  # last, since it holds this stage's time
        write_json(folder / "summary.json", tables.summary(outcome, log))


def _write(outcome: Placed, folder: Path, log: RunLog, *, in_full: bool, graphml: bool) -> None:
    sites = tables.sites_table(outcome)
    write_csv(folder / "sites.csv", sites)
    write_csv(folder / "review.csv", tables.review_table(outcome))
    if (minutes := tables.minutes_table(outcome)) is not None:
        write_csv(folder / "travel_minutes.csv", minutes.reset_index(allow_duplicates=True))
    if graphml and isinstance(outcome, Timed):
        write_graphml(truck_graph(outcome), folder / "roads.graphml")
    if isinstance(outcome, Planned):
        write_csv(folder / "deliveries.csv", outcome.deliveries)
    if isinstance(outcome, Revised):
        write_csv(folder / "changes.csv", changes_table(outcome))
    if isinstance(outcome, Planned) and outcome.plan.event:
        write_csv(folder / "events.csv", events_table(outcome.plan.event.log, outcome.scenario.clock))

    services = outcome.scenario.settings.services
    tiles = Tiles.of(services.tiles, services.tiles_credit)
    if tiles.caution:
        log.add(tiles.caution)
    content = gather(outcome, sites, digest(folder / "deliveries.csv"), log)
    plan = content.plan if in_full else None
    around = None
    if outcome.points is not None or outcome.faults:
        around = surroundings(outcome, content, tiles, log)
        write_map(folder / "map.html", content, around)
        if plan:
            _publish_gis(content, plan, around, folder)
    if plan:
        ledger = outcome.scored.ledger if isinstance(outcome, Planned) else None
        record = after_action(ledger, outcome.scenario.sites, plan.times) if ledger else None
        write_report(folder / "report.html", content, plan, record)
        write_papers(folder / "papers.html", content, plan, around)
        write_workbook(folder / "plan.xlsx", content, plan)


def _publish_gis(content: Content, plan: PlanContent, around: Surroundings, folder: Path) -> None:
    every = gis_layers(content, plan, around)
    for name in ("routes", "stops", "sites", "jurisdictions"):
        write_geojson(folder / f"{name}.geojson", every[name], description=content.description)
    write_geopackage(folder / "plan.gpkg", every, plan.scale, description=content.description)
    write_gpx(folder / "routes.gpx", content, plan)


def truck_graph(outcome: Timed) -> "nx.MultiDiGraph[int]":
    drives = outcome.travel.drives
    assert drives, "a scenario without roads is refused before any stage runs"
    return graph_of(drives.network, outcome.sources.rules, OSM_CREDIT)
