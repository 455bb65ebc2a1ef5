"""The workbench's JSON API: a group of routes for each step."""

import time
from typing import Any

from pipeline.app.api_decorators import Api
from pipeline.app.app_state import AppState
from pipeline.app.background_jobs import Job
from pipeline.commands.init import write_example
from pipeline.commands.workbench import (
    drawn_closures,
    export,
    list_import,
    plan_editor,
    plan_jobs,
    site_grid,
    site_pins,
    step_status,
    supply_form,
)
from pipeline.commands.workbench.board.desk import Entry, Kind
from pipeline.messages import CommandOutput, PodrouteError, Wording


def add_routes(api: Api, state: AppState) -> None:
    for add in (
        _add_sites,
        _add_places,
        _add_supply,
        _add_plan,
        _add_review,
        _add_share,
        _add_log,
        _add_replanning,
        _add_state,
    ):
        add(api, state)


def _add_sites(api: Api, state: AppState) -> None:
    space = state.space

    @api.changes
    def example(county_rules: bool = False) -> None:
        write_example(space.folder, county_rules=county_rules)

    @api.does
    def preview(file: str, columns: dict[str, str]) -> object:
        return list_import.preview_list(space, file, columns)

    @api.changes
    def begin(given: list_import.ListImport) -> None:
        inputs = space.version().inputs

        def work(job: Job) -> CommandOutput:
            with space.changing(inputs):
                return list_import.import_list(space, given, job.progress)

        state.jobs.start("begin", work)

    @api.shows
    def grid() -> object:
        return site_grid.site_grid(space, state.scenario())

    @api.changes
    def save_grid(headings: list[str], rows: list[list[str]]) -> object:
        state.remember(site_grid.save_grid(space, state.scenario(), headings, rows))
        return grid()

    @api.changes
    def choose_column(column: str, heading: str) -> object:
        site_grid.choose_column(space, state.scenario(), column, heading)
        return grid()


def _add_places(api: Api, state: AppState) -> None:
    @api.shows
    def places() -> object:
        found = state.places()
        return {
            "pins": found.pins,
            "warnings": found.warnings,
            "ground": found.ground,
            "bounds": found.streets.bounds,
        }

    @api.shows
    def streets(west: float, south: float, east: float, north: float) -> object:
        return state.last_places().streets.within(west, south, east, north)

    @api.shows
    def find_street(text: str, longitude: float, latitude: float) -> object:
        return state.last_places().streets.search(text, (longitude, latitude))

    @api.shows
    def read_point(text: str) -> object:
        return site_pins.read_point(text)

    @api.changes
    def pin(site: str, point: tuple[float, float] | None) -> None:
        site_pins.pin_site(state.space, state.scenario(), site, point)


def _add_supply(api: Api, state: AppState) -> None:
    @api.shows
    def form() -> object:
        return supply_form.form_as_of_now(state.space, state.scenario())

    @api.changes
    def fill_in(address: list[str | int], text: str) -> object:
        supply_form.fill_in(state.space, address, text)
        return form()

    @api.changes
    def add_row(address: list[str | int]) -> object:
        supply_form.add_row(state.space, state.scenario(), address)
        return form()

    @api.changes
    def remove_row(address: list[str | int], row: int) -> object:
        supply_form.remove_row(state.space, state.scenario(), address, row)
        return form()


def _add_plan(api: Api, state: AppState) -> None:
    space, start = state.space, state.jobs.start

    @api.does
    def plan(time_limit: float | None = None, start_over: bool = False) -> None:
        start(
            "plan",
            lambda job: plan_jobs.plan_afresh(space, time_limit, job.progress, job.stop, start_over),
            searches=True,
            keeps_best=True,
        )

    @api.does
    def simplify() -> None:
        start("simplify", lambda job: plan_jobs.find_simpler(space, job.progress), searches=True)

    @api.does
    def publish_simpler(name: str) -> None:
        start("publish", lambda job: plan_jobs.publish_simpler(space, name, job.progress))


def _add_review(api: Api, state: AppState) -> None:
    space = state.space

    @api.shows
    def verdict() -> object:
        return state.editor().verdict(state.scored())._asdict() | {
            "can_undo": state.history.reaches(space.version().plan),
            "closures": drawn_closures.closure_names(state.scenario()),
        }

    @api.shows
    def plan_map() -> object:
        return state.editor().live_map.data(state.scored())

    @api.changes_plan
    def edit(kind: plan_editor.EditKind, details: dict[str, Any]) -> object:
        with state.history.step():
            state.editor().edit(state.scored(), kind, details)
        return verdict()

    @api.changes_plan
    def discard() -> object:
        with state.history.step():
            plan_editor.restore_edits(space, None)
        return verdict()

    @api.changes_plan
    def undo() -> object:
        state.history.undo()
        return verdict()

    @api.changes_plan
    def publish() -> None:
        if not space.edited_plan.exists():
            raise PodrouteError.of("no_edits")
        state.jobs.start("publish", lambda job: state.desk.publish_edits(job.progress))

    @api.changes
    def close_road(name: str, points: list[tuple[float, float]]) -> None:
        drawn_closures.close_road(space, state.scenario(), name, points)

    @api.changes
    def reopen_road(number: int) -> None:
        drawn_closures.reopen_road(space, state.scenario(), number)

    @api.shows
    def closures() -> object:
        return drawn_closures.closure_names(state.scenario())


def _add_share(api: Api, state: AppState) -> None:
    @api.does
    def stress(waves_late: str) -> None:
        state.jobs.start("stress", lambda job: export.stress_plan(state.space, waves_late, job.progress))

    @api.shows
    def last_stress() -> object:
        return export.last_stress(state.space)


def _add_log(api: Api, state: AppState) -> None:
    """No version is asked for: a new row overwrites nothing, and a correction names the row that it saw."""
    desk = state.desk

    @api.shows
    def board() -> object:
        return desk.view()

    @api.does
    def enter(entry: Entry) -> object:
        return desk.enter(entry)

    @api.does
    def set_time(text: str) -> object:
        desk.set_time(text)
        return desk.view()

    @api.does
    def step_time(minutes: float) -> object:
        desk.step_time(minutes)
        return desk.view()

    @api.does
    def follow_the_clock() -> object:
        desk.follow_the_clock()
        return desk.view()

    @api.does
    def after_action() -> None:
        state.jobs.start("after_action", lambda job: desk.write_after_action(job.progress))

    @api.does
    def keep_trip(vehicle: str, trip: int, kept: bool) -> object:
        desk.keep(vehicle, trip, kept)
        return desk.view()


def _add_replanning(api: Api, state: AppState) -> None:
    desk, start = state.desk, state.jobs.start

    @api.does
    def replan(share: bool = False) -> None:
        start(
            "replan",
            lambda job: desk.find_offers(job.progress, job.stop, share=share),
            searches=True,
            keeps_best=True,
        )

    @api.does
    def dismiss_offers() -> object:
        desk.dismiss_offers()
        return desk.view()

    @api.does
    def adopt(kind: Kind) -> None:
        start("publish", lambda job: desk.adopt(kind, job.progress))

    @api.shows
    def earlier_plans() -> object:
        return desk.earlier_plans()

    @api.shows
    def restoring(shelf: str) -> object:
        return desk.what_restoring_does(shelf)

    @api.does
    def restore(shelf: str) -> None:
        start("publish", lambda job: desk.restore(shelf, job.progress))


def _add_state(api: Api, state: AppState) -> None:
    @api.shows
    def overview() -> object:
        return step_status.overview(state.space, state.scenario() if state.space.scenario.exists() else None)

    @api.shows
    def loading() -> str:
        return state.loading

    @api.shows
    def job() -> object:
        if not (last := state.jobs.last):
            return None
        shown = {key: getattr(last, key) for key in ("done", "name", "share", "figures", "has_a_plan")}
        return shown | {
            "task": Wording(page=True)(last.step),
            "output": last.output
            and {name: state.for_page(own) for name, own in last.output._asdict().items()},
            "seconds": time.monotonic() - last.began,
            "stopping": last.stop.is_set(),
            "faults": last.error and state.for_page(last.error.faults),
        }

    @api.does
    def stop() -> None:
        if state.jobs.last:
            state.jobs.last.end()
