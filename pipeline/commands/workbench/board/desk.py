"""What a dispatcher can do at the board. One thing is done at a time, on the files as they are then."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

from pipeline.commands.workbench.board import earlier_plans, offers
from pipeline.commands.workbench.board.after_action import write_after_action
from pipeline.commands.workbench.board.board_view import BoardView, board_view
from pipeline.commands.workbench.board.earlier_plans import PlanLabel
from pipeline.commands.workbench.board.offers import Kind, Offers
from pipeline.commands.workbench.board.outlook import wording_for
from pipeline.commands.workbench.board.recording import event_time
from pipeline.commands.workbench.board.recording.entries import Entry, enter
from pipeline.commands.workbench.board.recording.kept_trips import keep_trip
from pipeline.commands.workbench.board.recording.released_news import migrate_news
from pipeline.commands.workbench.board.recording.situation import Situation, read_situation
from pipeline.commands.workbench.board.revisions import issue_by_hand
from pipeline.commands.workbench.page_messages import PageMessage, worded
from pipeline.commands.workbench.plan_jobs import publish_plan
from pipeline.commands.workbench.starting_over import is_under_way
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import CommandOutput, InputError, Message, OnProgress
from pipeline.stages.assign.assign_stage import Assigned

__all__ = ["Desk", "Entry", "Kind"]


class Desk:
    def __init__(self, space: Workspace, assigned: Callable[[], Assigned]) -> None:
        """`assigned` gives the scenario as it is now, prepared."""
        self._space, self._assigned = space, assigned
        self._offers: Offers | None = None

    @contextmanager
    def _situation(self) -> Iterator[Situation]:
        if not self._space.deliveries.exists():
            raise InputError.of("no_plan_in_force")
        assigned = self._assigned()
        with self._space.locked():
            migrate_news(self._space, assigned)
            yield read_situation(self._space, assigned)

    def view(self) -> BoardView:
        with self._situation() as situation:
            return board_view(situation, self._offers)

    def enter(self, entry: Entry) -> dict[str, Any]:
        with self._situation() as situation:
            entered, words = enter(situation, entry), wording_for(situation)
            return {
                "board": board_view(entered.situation, self._offers),
                "said": [one for message in entered.said for one in worded([message], words)],
                "undo": entered.undo and asdict(entered.undo),
                "questions": worded(entered.questions, words),
            }

    def set_time(self, text: str) -> None:
        with self._situation() as situation:
            minute = event_time.minute_meant(text, situation.assigned.scenario, situation.now.minute)
            event_time.set_time(self._space, minute, situation.made_at)

    def step_time(self, minutes: float) -> None:
        with self._situation() as situation:
            event_time.set_time(self._space, situation.now.minute + minutes, situation.made_at)

    def follow_the_clock(self) -> None:
        event_time.follow_the_clock(self._space)

    def keep(self, vehicle: str, trip: int, kept: bool) -> None:
        with self._space.locked():
            keep_trip(self._space, vehicle, trip, kept)

    def find_offers(self, progress: OnProgress | None, stop: threading.Event, *, share: bool = False) -> None:
        with self._situation() as situation:
            situation.now.known()
            situation.sound_ledger()
            self._offers = None
            if share:
                offers.share_what_is_left(self._space)
        self._offers = offers.find_offers(self._space, progress, stop)

    def dismiss_offers(self) -> None:
        self._offers = None

    def adopt(self, kind: Kind, progress: OnProgress | None) -> None:
        with self._situation() as situation:
            offers.adopt(situation, self._offers, kind, progress)
            self._offers = None

    def write_after_action(self, progress: OnProgress) -> None:
        with self._situation() as situation:
            write_after_action(situation, progress)

    def publish_edits(self, progress: OnProgress) -> None:
        if not is_under_way(self._space):
            publish_plan(self._space, self._space.edited_plan, progress)
            return
        with self._situation() as situation:
            issue_by_hand(situation, earlier_plans.edited_plan(situation), progress)

    def earlier_plans(self) -> list[PlanLabel]:
        with self._situation() as situation:
            return earlier_plans.earlier_plans(situation)

    def what_restoring_does(self, shelf: str) -> list[PageMessage]:
        with self._situation() as situation:
            said = earlier_plans.restoring(situation, shelf).said
            aside = [Message("edits_go_aside")] * self._space.edited_plan.exists()
            return worded([*said, *aside], wording_for(situation))

    def restore(self, shelf: str, progress: OnProgress) -> CommandOutput:
        with self._situation() as situation:
            self._offers = None
            return CommandOutput(earlier_plans.restore(situation, shelf, progress))
