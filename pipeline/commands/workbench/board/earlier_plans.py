"""Restores an earlier plan. What has happened stays as it happened, whichever plan it happened under."""

import math
import shutil
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from pipeline.commands.output_folder import Destination
from pipeline.commands.workbench import plan_shelves
from pipeline.commands.workbench.board.outlook import wording_for
from pipeline.commands.workbench.board.recording.situation import Situation, made_at, read_situation
from pipeline.commands.workbench.board.revisions import issue_by_hand
from pipeline.commands.workbench.plan_jobs import publish_plan
from pipeline.commands.workbench.plan_shelves import SET_ASIDE_LOG, Spell
from pipeline.commands.workbench.starting_over import is_under_way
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
    joined: Checked | None = None  # its later trips after today's history, once the event is under way


def label_of(folder: Path, situation: Situation) -> PlanLabel:
    summary = plan_shelves.summary_in(folder)
    made = wording_for(situation).time(summary["now_minute"]) if "now_minute" in summary else None
    slack = summary.get("remaining_slack_minutes", summary.get("min_slack_minutes"))
    return PlanLabel(folder.name, digest(folder / situation.space.deliveries.name), made, slack)


def earlier_plans(situation: Situation) -> list[PlanLabel]:
    """The latest first. A copy of the plan in force is left out, unless it would bring back another log."""
    space = situation.space
    in_force = digest(space.deliveries), space.note_on_plan("restored")
    with_log = {name for spell in plan_shelves.ended_spells(space) for name in spell.shelves}
    labels = (label_of(shelf, situation) for shelf in reversed(plan_shelves.shelves(space)))
    return [one for one in labels if one.number not in in_force or one.shelf in with_log]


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
    if not is_under_way(space) and not written.log and _with_same_history(situation, written):
        return Restoring(shelf, [Message("restores_as_it_was"), reprint])
    situation.now.known()
    joined = _after_history(ledger, written, situation)
    if broken := joined.score.broken:
        short = {one.site for one in broken if one.rule == "need"}
        raise InputError.of("earlier_plan_does_not_fit", pods=len(short))
    return Restoring(shelf, [Message("restores_the_rest")], joined=joined)


def edited_plan(situation: Situation) -> Checked:
    """Refuses it if it would have it that other trips have left than did."""
    now = situation.now.minute
    written = read_plan(situation.space.edited_plan, situation.assigned.scenario, Findings(), now)
    if not (ledger := _with_same_history(situation, written)):
        raise InputError.of("edits_change_history", minute=now)
    return check_event(ledger)


def _with_same_history(situation: Situation, written: WrittenPlan) -> Ledger | None:
    """Another plan's ledger under this log, if the same trips have left."""
    ours, theirs = situation.sound_ledger(), replace(situation, written=written).replay
    fits = theirs.ledger and not theirs.faulty and _history(theirs.ledger) == _history(ours)
    return theirs.ledger if fits else None


def _history(ledger: Ledger) -> set[object]:
    return {
        (one.issued.shipment, one.issued.vehicle, round(one.start), one.issued.stops)
        for one in ledger.started
    }


def _after_history(ledger: Ledger, written: WrittenPlan, situation: Situation) -> Checked:
    """The earlier plan's trips that have not left, each as soon as it has its vehicle and its stock."""
    space, gone = situation.space, {one.issued.shipment for one in ledger.started}
    earlier = with_shipments(as_plan(written.trips, ledger.intended, RunLog())[1])
    ledger = ledger.replacing(digest(space.deliveries), plan_shelves.last_shipment(space))
    ledger = replay(
        ledger.intended, replace(ledger.plan, vehicles={**earlier.vehicles, **ledger.plan.vehicles})
    )
    # A trip that was canceled and then restored has left under another shipment.
    went = {(one.issued.vehicle, one.issued.start, one.issued.stops) for one in ledger.started}
    later = [
        replace(trip, start=max(trip.start, ledger.now))
        for trip in earlier.trips
        if trip.shipment not in gone and trip.start >= made_at(written)
        if (trip.vehicle, trip.start, trip.stops) not in went
    ]
    waiting = replay(ledger.intended, merge_plans(ledger, later)).passages
    timed = [replace(one.issued, start=one.start) for one in waiting if not one.started]
    possible = [trip for trip in timed if math.isfinite(trip.start)]
    return check_event(replay(ledger.intended, merge_plans(ledger, possible)))


def restore(situation: Situation, name: str, progress: OnProgress) -> list[Message]:
    """Gives what there is to say of its papers."""
    space, found = situation.space, restoring(situation, name)
    if found.spell:
        replaced, said = digest(space.deliveries), _bring_back(space, found.shelf, progress)
        plan_shelves.end_spell(space, resuming=found.spell)
        if _replacing(read_situation(space, situation.assigned), replaced, progress):
            return [Message("print_every_sheet")]
        return said + [Message("take_back_sheets", number=replaced)] * is_under_way(space)
    if not found.joined:
        plan_shelves.note_last_shipment(space, situation.sound_ledger().event.last_shipment)
        return _bring_back(space, found.shelf, progress)
    said = issue_by_hand(situation, found.joined, progress)
    space.keep_note_on_plan("restored", digest(found.shelf / space.deliveries.name))
    return said


def _replacing(situation: Situation, number: str, progress: OnProgress) -> bool:
    """Writes every sheet of the plan in force again, to replace plan `number` from now, if it still holds."""
    space, ledger = situation.space, situation.replay.ledger
    if not is_under_way(space) or not ledger or situation.replay.faulty:
        return False
    checked = check_event(ledger.replacing(number))
    if checked.score.broken:
        return False
    restored = digest(space.deliveries)
    with TemporaryDirectory() as folder:
        file = Path(folder) / space.deliveries.name
        save_table(file, deliveries_table(checked.plan, checked.score, checked.ledger))
        publish_plan(space, file, progress)
    space.keep_note_on_plan("restored", restored)
    return True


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
