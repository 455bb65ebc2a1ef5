"""Restores an earlier plan. What has happened stays as it happened, whichever plan it happened under."""

import math
import shutil
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pipeline.commands.output_folder import Destination
from pipeline.commands.workbench import plan_shelves
from pipeline.commands.workbench.board.log_file import save_log
from pipeline.commands.workbench.board.outlook import wording_for
from pipeline.commands.workbench.board.situation import Situation, made_at, read_situation
from pipeline.commands.workbench.plan_jobs import publish_plan
from pipeline.commands.workbench.plan_shelves import SET_ASIDE_LOG, Spell
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError, Message, OnProgress, OutputError, PodrouteError, RunLog
from pipeline.planning.ledger.replay import Ledger, replay
from pipeline.planning.model.plan import with_shipments
from pipeline.planning.replanning.mid_event_checker import Checked, check_event
from pipeline.planning.replanning.plan_merge import merge_plans
from pipeline.scenario.plans.plan_reader import WrittenPlan, read_plan
from pipeline.stages.plan.plan_from_file import as_plan
from pipeline.stages.plan.plan_stage import deliveries_table
from pipeline.stages.publish.assumptions import digest
from pipeline.stages.publish.workbench_files import save_table
from pipeline.storage.atomic_files import set_aside


class PlanLabel(NamedTuple):
    shelf: str
    number: str  # as its papers give it
    made: str | None  # when, if in mid-event
    slack_minutes: float | None  # when it was made


class Restoring(NamedTuple):
    """What restoring a plan would do."""

    shelf: Path
    said: list[Message]
    spell: Spell | None = None  # whose log comes back with it
    joined: Checked | None = None  # its later trips after today's history, if its own history is not that
    moot: frozenset[int] = frozenset()  # the rows that say `not left` of a trip that it does not have


def label_of(folder: Path, situation: Situation) -> PlanLabel:
    summary = plan_shelves.summary_in(folder)
    made = wording_for(situation).time(summary["now_minute"]) if "now_minute" in summary else None
    slack = summary.get("remaining_slack_minutes", summary.get("min_slack_minutes"))
    return PlanLabel(folder.name, digest(folder / situation.space.deliveries.name), made, slack)


def earlier_plans(situation: Situation) -> list[PlanLabel]:
    """The latest first."""
    return [label_of(shelf, situation) for shelf in reversed(plan_shelves.shelves(situation.space))]


def restoring(situation: Situation, name: str) -> Restoring:
    space, file = situation.space, situation.space.deliveries.name
    if not (shelf := next((one for one in plan_shelves.shelves(space) if one.name == name), None)):
        raise InputError.of("no_such_shelf")
    reprint = Message("print_every_sheet")
    if spell := next((one for one in plan_shelves.ended_spells(space) if name in one.shelves), None):
        last = shelf.with_name(spell.shelves[-1])
        if last != shelf:
            raise InputError.of("restore_last_first", number=digest(last / file))
        return Restoring(shelf, [Message("restores_with_log", rows=len(situation.records)), reprint], spell)

    ledger = situation.sound_ledger()
    written = read_plan(shelf / file, situation.assigned.scenario, Findings(), situation.now.minute)
    theirs = replace(situation, written=written).replay
    moot = frozenset(n for n in theirs.faulty if (row := situation.rows[n]) and row.event == "not left")
    if theirs.ledger and moot == theirs.faulty and _history(theirs.ledger) == _history(ledger):
        said = [Message("restores_as_it_was"), *[Message("moot_rows_go", rows=len(moot))] * bool(moot)]
        return Restoring(shelf, [*said, reprint], moot=moot)
    joined = _after_history(ledger, written, situation)
    if broken := joined.score.broken:
        raise InputError.of("earlier_plan_does_not_fit", violations=[one.message for one in broken])
    return Restoring(shelf, [Message("restores_the_rest"), reprint], joined=joined)


def refuse_other_history(situation: Situation, plan: Path) -> None:
    """Of an edited plan, if it would have it that other trips have left than did."""
    ledger = situation.sound_ledger()
    written = read_plan(plan, situation.assigned.scenario, Findings(), situation.now.minute)
    theirs = replace(situation, written=written).replay
    if not theirs.ledger or theirs.faulty or _history(theirs.ledger) != _history(ledger):
        raise InputError.of("edits_change_history", minute=ledger.now)


def _history(ledger: Ledger) -> set[object]:
    return {
        (one.issued.shipment, one.issued.vehicle, round(one.start), one.issued.stops)
        for one in ledger.started
    }


def _after_history(ledger: Ledger, written: WrittenPlan, situation: Situation) -> Checked:
    """The earlier plan's trips that have not left, each as soon as it has its vehicle and its stock."""
    space, gone = situation.space, {one.issued.shipment for one in ledger.started}
    earlier = with_shipments(as_plan(written.trips, ledger.intended, RunLog())[1])
    last = max(ledger.event.last_shipment, plan_shelves.last_shipment(space))
    event = replace(ledger.event, replaces=digest(space.deliveries), last_shipment=last)
    plan = replace(ledger.plan, event=event, vehicles={**earlier.vehicles, **ledger.plan.vehicles})
    ledger = replay(ledger.intended, plan)
    later = [
        replace(trip, start=max(trip.start, ledger.now))
        for trip in earlier.trips
        if trip.shipment not in gone and trip.start >= made_at(written)
    ]
    waiting = replay(ledger.intended, merge_plans(ledger, later)).passages
    timed = [replace(one.issued, start=one.start) for one in waiting if not one.started]
    possible = [trip for trip in timed if math.isfinite(trip.start)]
    return check_event(replay(ledger.intended, merge_plans(ledger, possible)))


def restore(situation: Situation, name: str, progress: OnProgress) -> list[Message]:
    """Gives what there is to say of its papers."""
    space, found = situation.space, restoring(situation, name)
    if found.spell:
        said = _bring_back(space, found.shelf, progress)
        plan_shelves.end_spell(space, resuming=found.spell)
        return said
    situation.save()  # or the rows that only the plan in force holds would go with it
    plan_shelves.note_last_shipment(space, situation.sound_ledger().event.last_shipment)
    if found.joined:
        said = _publish(space, found.joined, progress)
    else:
        said = _bring_back(space, found.shelf, progress)
    rows = [one for n, one in enumerate(situation.dated) if n not in found.moot]
    save_log(space, rows, read_situation(space, situation.assigned).held)
    return said


def _publish(space: Workspace, joined: Checked, progress: OnProgress) -> list[Message]:
    with TemporaryDirectory() as folder:
        plan = Path(folder) / space.deliveries.name
        save_table(plan, deliveries_table(joined.plan, joined.score, joined.ledger))
        publish_plan(space, plan, progress)
    return [Message("print_every_sheet")]


def _bring_back(space: Workspace, shelf: Path, progress: OnProgress) -> list[Message]:
    """A replanning's papers have only the sheets that it changed, so they are written again in full."""
    partial = (shelf / "changes.csv").exists()
    if partial:
        try:
            publish_plan(space, shelf / space.deliveries.name, progress)
        except OutputError:
            raise
        except PodrouteError:  # the scenario is now such that it breaks a rule, so its own files must do
            pass
        else:
            return [Message("print_every_sheet")]

    def copy_to(draft: Path) -> None:
        for path in shelf.iterdir():
            if path.is_file() and path.name != SET_ASIDE_LOG:
                shutil.copy2(path, draft)  # with its date, which tells whether the inputs have changed since

    Destination(space.out, "run", []).write(copy_to)
    set_aside([space.edited_plan], space.previous)
    return [Message("papers_are_partial" if partial else "print_every_sheet")]
