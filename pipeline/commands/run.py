"""The main job: from a scenario to a checked plan and its files."""

from __future__ import annotations

import threading
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from pipeline.commands.interrupts import ending_on_ctrl_c
from pipeline.commands.option_parsing import (
    check_seed,
    check_time_limit,
    parse_enough_option,
    parse_route_limits,
)
from pipeline.commands.output_folder import Destination
from pipeline.commands.road_graph import refuse_without_roads
from pipeline.commands.shared_stages import PathLike, ScenarioLike, in_own_words, open_scenario, prepare
from pipeline.messages import InputError, Message, OnProgress, RunLog, choose_from
from pipeline.planning.paper.strategy_names import BEST, RouteLimits, Schedules, parse_strategy
from pipeline.planning.solving.search_budget import Effort
from pipeline.scenario.plans.plan_reader import read_plan
from pipeline.scenario.scenario import Scenario
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.plan.plan_stage import Planned, Request, make_plan, plan_options
from pipeline.stages.plan.replan_stage import Revised
from pipeline.stages.publish import result_tables as tables
from pipeline.stages.publish.headline import headline
from pipeline.stages.publish.mid_event.plan_changes import changes_table

if TYPE_CHECKING:
    import networkx as nx

Until = Literal["geocode", "matrix", "assign", "plan"]

_FILES_ADDED: dict[Until | None, tuple[str, ...]] = {
    "geocode": ("sites.csv", "review.csv", "map.html"),
    "matrix": ("travel_minutes.csv",),
    "assign": (),
    "plan": ("deliveries.csv", "summary.json"),
    None: (
        *("routes.geojson", "stops.geojson", "sites.geojson", "jurisdictions.geojson", "plan.gpkg"),
        *("report.html", "papers.html", "plan.xlsx", "routes.gpx"),
    ),
}


@dataclass(frozen=True, eq=False)
class Result:
    """What `run` gives back. The tables match the files of the same names.

    Whatever belongs to a stage that `until` left out is None.
    """

    min_slack_minutes: float | None
    upper_bound_minutes: float | None
    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    summary: dict[str, Any] | None = field(repr=False)
    sites: pd.DataFrame = field(repr=False)
    travel_minutes: pd.DataFrame | None = field(repr=False)
    deliveries: pd.DataFrame | None = field(repr=False)
    stage_seconds: dict[str, float] = field(repr=False)
    files: dict[str, Path] = field(repr=False)
    changes: pd.DataFrame | None = field(default=None, repr=False)  # from `replan` only
    remaining_slack_minutes: float | None = None  # in mid-event, with the stops of trips under way


def run(
    scenario: ScenarioLike,
    out: PathLike | None = None,
    *,
    until: Until | None = None,
    strategy: str | None = None,
    route_limits: str | None = None,
    plan: PathLike | None = None,
    enough: str | None = None,
    steady: bool | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    offline: bool = False,
    graphml: bool = False,
    roads: nx.MultiDiGraph[Any] | None = None,
    progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Plan a scenario, given as a path or as `load_scenario` returned it.

    The results are written to the folder `out`, if there is one. The other options are those of
    `podroute run`, with the same values. `roads` is a graph from osmnx or `road_graph`, to use in place of
    the scenario's own source of travel times. `progress` is called with the task in hand and the share of
    it that is done, or None. Setting `stop` ends the search, and the best plan so far is kept.

    Raises a `PodrouteError` for anything that the user can fix.
    """
    chosen, limits = parse_strategy(BEST if strategy is None else strategy), parse_route_limits(route_limits)
    _check_options(until, chosen if strategy else None, limits, plan)
    check_seed(seed)
    kept = parse_enough_option(enough)
    if (kept or steady) and (plan is not None or chosen != BEST):
        raise InputError.of("search_option_unused", "--enough" if kept else "--steady")
    check_time_limit(time_limit, searching=chosen == BEST and plan is None)
    loaded, log = open_scenario(scenario, progress)
    loaded = loaded.with_enough_supply() if plan is None else loaded
    loaded = loaded if roads is None else loaded.with_graph(roads)
    if graphml:
        _check_graphml(loaded, until)
    written = None if plan is None else read_plan(Path(plan), loaded, log)
    destination = Destination(out, "run", [*loaded.inputs, *([] if plan is None else [Path(plan)])])
    destination.check([*files_until(until), *["roads.graphml"] * graphml])

    outcome = prepare(loaded, log, until, offline=offline)
    if isinstance(outcome, Assigned):
        searching = chosen == BEST and plan is None and until != "assign"
        if outcome.assignment.optional and not searching and plan is None:
            log.add("ldc_choice_unused")
        if until != "assign":
            effort = Effort(time_limit, interrupted=stop or threading.Event())
            stoppable = ending_on_ctrl_c(effort.interrupted, log) if searching else nullcontext()
            with log.stage("plan"), in_own_words(loaded), stoppable:
                outcome = make_plan(
                    outcome,
                    Request(chosen, limits, seed, effort, plan_options(loaded, steady, kept), written),
                    log,
                )

    files = destination.write(partial(publish, outcome, log=log, in_full=until is None, graphml=graphml))
    if outcome.faults:
        listed = Message("see_review_file", file=files["review.csv"]) if files else None
        raise InputError(*outcome.faults, footnote=listed)
    return result_of(outcome, log, files)


def publish(outcome: Placed, folder: Path, **options: Any) -> None:
    """The writers' libraries are loaded only now, once the search has given its memory back."""
    from pipeline.stages.publish import publish_stage

    publish_stage.publish(outcome, folder, **options)


def files_until(until: Until | None) -> list[str]:
    stages = list(_FILES_ADDED)
    return [name for stage in stages[: stages.index(until) + 1] for name in _FILES_ADDED[stage]]


def _check_options(
    until: Until | None, strategy: Schedules | str | None, limits: RouteLimits | None, plan: object
) -> None:
    if until not in _FILES_ADDED:
        fix = choose_from(str(until), filter(None, _FILES_ADDED))
        raise InputError.of("bad_stage", "--until", until=until, fix=fix)
    if plan is not None and (strategy or limits or until not in (None, "plan")):
        raise InputError.of("plan_with_strategy", "--plan")
    if limits and strategy in (None, BEST):
        raise InputError.of("route_limits_unused", "--route-limits")


def _check_graphml(scenario: Scenario, until: Until | None) -> None:
    refuse_without_roads(scenario, "--graphml")
    if until == "geocode":
        raise InputError.of("graphml_too_early", "--graphml")


def result_of(outcome: Placed, log: RunLog, files: dict[str, Path]) -> Result:
    planned = outcome if isinstance(outcome, Planned) else None
    summary = tables.summary(planned, log) if planned else None
    return Result(
        min_slack_minutes=summary["min_slack_minutes"] if summary else None,
        upper_bound_minutes=summary["upper_bound_minutes"] if summary else None,
        warnings=log.texts(log.warnings),
        headline=log.texts(headline(outcome)),
        summary=summary,
        sites=tables.sites_table(outcome),
        travel_minutes=tables.minutes_table(outcome),
        deliveries=planned.deliveries if planned else None,
        stage_seconds=log.stage_seconds,
        files=files,
        changes=changes_table(outcome) if isinstance(outcome, Revised) else None,
        remaining_slack_minutes=summary["remaining_slack_minutes"] if summary else None,
    )
