"""The addresses of steps 4 to 6 (plan, review and share), and of replanning in mid-event."""

from typing import Any

from pipeline.app.api import Api
from pipeline.app.bench import Bench
from pipeline.commands.workbench import dispatching, drawn_closures, handing_out, making_plans, plan_editor
from pipeline.errors import PodrouteError


def add_plan(api: Api, bench: Bench) -> None:
    space, start = bench.space, bench.jobs.start

    @api.does
    def plan(time_limit: float | None = None) -> None:
        start(
            "plan",
            lambda job: making_plans.plan_afresh(space, time_limit, job.progress, job.stop),
            searches=True,
            keeps_best=True,
        )

    @api.does
    def simplify() -> None:
        start("simplify", lambda job: making_plans.find_simpler(space, job.progress), searches=True)

    @api.does
    def publish_simpler(name: str) -> None:
        start("publish", lambda job: making_plans.publish_simpler(space, name, job.progress))


def add_review(api: Api, bench: Bench) -> None:
    space = bench.space

    @api.shows
    def verdict() -> object:
        return bench.editor().verdict(bench.scored())._asdict() | {
            "can_undo": bench.history.reaches(space.version().plan),
            "closures": drawn_closures.closure_names(bench.scenario()),
        }

    @api.shows
    def plan_map() -> object:
        return bench.editor().live_map.data(bench.scored())

    @api.changes_plan
    def edit(kind: plan_editor.EditKind, details: dict[str, Any]) -> object:
        with bench.history.step():
            bench.editor().edit(bench.scored(), kind, details)
        return verdict()

    @api.changes_plan
    def discard() -> object:
        with bench.history.step():
            plan_editor.restore_edits(space, None)
        return verdict()

    @api.changes_plan
    def undo() -> object:
        bench.history.undo()
        return verdict()

    @api.changes_plan
    def publish() -> None:
        if not space.edited_plan.exists():
            raise PodrouteError("There are no edits to publish.")
        bench.jobs.start(
            "publish", lambda job: making_plans.publish_plan(space, space.edited_plan, job.progress)
        )

    @api.changes
    def close_road(name: str, points: list[tuple[float, float]]) -> None:
        drawn_closures.close_road(space, bench.scenario(), name, points)

    @api.changes
    def reopen_road(number: int) -> None:
        drawn_closures.reopen_road(space, bench.scenario(), number)

    @api.shows
    def closures() -> object:
        return drawn_closures.closure_names(bench.scenario())


def add_share(api: Api, bench: Bench) -> None:
    @api.does
    def stress(waves_late: str) -> None:
        bench.jobs.start("stress", lambda job: handing_out.stress_plan(bench.space, waves_late, job.progress))

    @api.shows
    def last_stress() -> object:
        return handing_out.last_stress(bench.space)


def add_changed(api: Api, bench: Bench) -> None:
    @api.shows
    def situation() -> object:
        return dispatching.situation(bench.space, bench.scenario())

    @api.changes_plan
    def save_news(news: dispatching.News) -> object:
        dispatching.save_news(bench.space, news)
        return situation()

    @api.changes_plan
    def replan(news: dispatching.News) -> None:
        bench.jobs.start(
            "replan",
            lambda job: dispatching.plan_the_rest(bench.space, news, job.progress, job.stop),
            searches=True,
            keeps_best=True,
        )
