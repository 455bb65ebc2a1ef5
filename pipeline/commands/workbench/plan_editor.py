"""Step 5: a plan that is edited by hand. Each edit is saved at once, as a table that `check` reads."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, NamedTuple

from pydantic import TypeAdapter

from pipeline.commands.shared_stages import open_scenario, prepare_fully
from pipeline.commands.workbench.board.recording.event_time import time_now
from pipeline.commands.workbench.board.recording.situation import read_situation
from pipeline.commands.workbench.plan_shelves import last_shipment
from pipeline.commands.workbench.starting_over import is_under_way
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError, OnProgress, RunLog
from pipeline.planning.hand_edits.apply_edit import apply_edit
from pipeline.planning.hand_edits.edit_operations import (
    Delay,
    MovePod,
    MoveStop,
    PlanEdit,
    Reorder,
    spare_vehicles,
)
from pipeline.planning.model.checker import check_plan
from pipeline.planning.model.workload import Workload, workload
from pipeline.planning.replanning.mid_event_checker import check_event
from pipeline.planning.replanning.mid_event_edits import edit_in_mid_event, with_shipments_of
from pipeline.planning.replanning.remaining_problem import real_name, roster
from pipeline.scenario.plans.plan_reader import read_plan
from pipeline.scenario.time.clock import LONGEST_MINUTES
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.plan.plan_from_file import score_written
from pipeline.stages.plan.plan_stage import deliveries_table
from pipeline.stages.plan.scored_plan import Scored, in_mid_event
from pipeline.stages.publish.assumptions import digest
from pipeline.stages.publish.live_map import LiveMap, trip_cards
from pipeline.stages.publish.page_wording import page_times, page_wording
from pipeline.stages.publish.workbench_files import save_table
from pipeline.storage.atomic_files import fingerprint, replacing, saying_why

__all__ = ["EditKind", "Editor", "Scored", "Verdict", "open_editor", "restore_edits", "saved_edits"]

EditKind = Literal["move_stop", "move_pod", "reorder", "delay"]
_EDITS: dict[str, type[PlanEdit]] = {
    "move_stop": MoveStop,
    "move_pod": MovePod,
    "reorder": Reorder,
    "delay": Delay,
}


class Driver(NamedTuple):
    vehicle: str
    base: str
    fleet: str
    spare: bool


class Verdict(NamedTuple):
    min_slack_minutes: float | None
    tightest: dict[str, Any] | None  # that row of deliveries.csv
    broken: list[dict[str, Any]]
    workload: Workload
    drivers: list[Driver]
    bases: dict[str, list[str]]  # by site: those that may serve it
    names: dict[str, str]  # by site
    trips: list[dict[str, Any]]
    edited: bool
    under_way: bool  # so `trips` has only those that have not started
    unedited_slack_minutes: float | None  # in mid-event, where the published plan's own figure is out of date


@dataclass(frozen=True, eq=False)
class Editor:
    """All that is slow to make, for one version of the inputs."""

    space: Workspace
    assigned: Assigned
    live_map: LiveMap

    def read(self) -> Scored:
        """The edited plan, or else the published one."""
        return self._scored(
            self.space.edited_plan if self.space.edited_plan.exists() else self.space.deliveries
        )

    def _scored(self, path: Path) -> Scored:
        """Once the event is under way, it is seen at the board's time and under the board's log."""
        log, scenario = RunLog(), self.assigned.scenario
        if not is_under_way(self.space):
            return score_written(read_plan(path, scenario, log), self.assigned, log)
        situation = read_situation(self.space, self.assigned)
        ledger = replace(
            situation, written=read_plan(path, scenario, log, situation.now.minute)
        ).sound_ledger()
        ledger = ledger.replacing(digest(self.space.deliveries), last_shipment(self.space))
        return in_mid_event(check_event(ledger), scenario)

    def stamp(self) -> object:
        """Of all that `read` rests on, beside the inputs."""
        now = time_now(self.space, self.assigned.scenario, 0).minute if is_under_way(self.space) else None
        return self.space.version().plan, fingerprint([self.space.events]), now

    def edit(self, before: Scored, kind: EditKind, details: dict[str, Any]) -> None:
        """`details` are the fields of that kind of edit."""
        edit: PlanEdit = TypeAdapter(_EDITS[kind]).validate_python(details)
        if isinstance(edit, Delay) and not abs(edit.minutes) < LONGEST_MINUTES / 12:
            raise InputError.of("delay_too_long")
        if before.ledger:
            checked = edit_in_mid_event(before.ledger, edit)
            table = deliveries_table(checked.plan, checked.score, checked.ledger)
        else:
            problem, plan, _ = apply_edit(before.problem, before.plan, edit)
            plan = with_shipments_of(before.plan, plan)
            table = deliveries_table(plan, check_plan(problem, plan))
        save_table(self.space.edited_plan, table)

    def verdict(self, scored: Scored) -> Verdict:
        problem, plan, score = scored.problem, scored.plan, scored.score
        words = page_wording(self.assigned.scenario.sites, page_times(self.assigned))
        if ledger := scored.ledger:
            able, working = (
                {real_name(one.vehicle) for one in scored.left.fleet},
                {t.vehicle for t in ledger.pending},
            )
            groups = {name: one for name, one in roster(ledger).items() if name in able | working}
            spares = groups.keys() - working
        else:
            groups = {**plan.vehicles, **spare_vehicles(problem, plan)}
            spares = groups.keys() - plan.vehicles.keys()
        drivers = [Driver(name, one.base, one.name, name in spares) for name, one in groups.items()]
        bases = {site: [base] for site in problem.index if (base := problem.served_by(site))}
        return Verdict(
            score.min_slack,
            score.tightest.as_row() if score.tightest else None,
            [one._asdict() | {"message": words(one.message)} for one in score.broken],
            workload(problem, plan),
            sorted(drivers),
            bases | {site: [problem.depot, ldc] for site, ldc in problem.choices.items()},
            {site.id: site.name for site in self.assigned.scenario.sites},
            trip_cards(self.assigned.scenario, scored),
            self.space.edited_plan.exists(),
            plan.event is not None,
            self._scored(self.space.deliveries).score.min_slack
            if ledger and self.space.edited_plan.exists()
            else None,
        )


def open_editor(space: Workspace, progress: OnProgress) -> Editor:
    scenario, log = open_scenario(space.scenario, progress)
    assigned = prepare_fully(scenario, log, offline=space.offline)
    return Editor(space, assigned, LiveMap(assigned, log))


def saved_edits(space: Workspace) -> bytes | None:
    """What `restore_edits` takes to undo whatever comes next."""
    with saying_why(space.edited_plan, "read"):
        return space.edited_plan.read_bytes() if space.edited_plan.exists() else None


def restore_edits(space: Workspace, saved: bytes | None) -> None:
    """With None, the published plan stands again."""
    if saved is None:
        with saying_why(space.edited_plan):
            space.edited_plan.unlink(missing_ok=True)
    else:
        with replacing(space.edited_plan) as draft:
            draft.write_bytes(saved)
