"""The plan in force, the log and the time now, as a ledger. A row that cannot be true is left out of it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from pipeline.commands.workbench.board.recording.event_time import Now, time_now
from pipeline.commands.workbench.board.recording.log_file import read_log, record_of, save_log
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError, Message, Place, RunLog
from pipeline.planning.ledger.replay import Ledger
from pipeline.planning.model.plan import LogRow
from pipeline.scenario.plans.plan_reader import WrittenPlan, read_plan
from pipeline.scenario.tables.records import Record
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.plan.history.log_rows import RowReader
from pipeline.stages.plan.history.plan_in_force import News
from pipeline.stages.plan.history.saved_event import saved_event
from pipeline.stages.plan.plan_from_file import ledger_at
from pipeline.stages.publish.mid_event.status_tables import event_cells

_FIRST_ROW = 2  # under the headings


@dataclass(frozen=True, eq=False)
class Replay:
    ledger: Ledger | None  # None if a fault lies outside the log
    about_rows: dict[int, list[Message]]  # by a row's index: its faults and warnings
    others: list[Message]

    @cached_property
    def faulty(self) -> set[int]:
        return {n for n, own in self.about_rows.items() if any(one.severity == "fault" for one in own)}


@dataclass(frozen=True, eq=False)
class Situation:
    """Nothing is worked out until it is asked for, so `replace` is a cheap way to try a change."""

    space: Workspace
    assigned: Assigned
    written: WrittenPlan
    now: Now
    records: Sequence[Record]
    remarks: Sequence[Message] = ()  # about the log's file

    @cached_property
    def held(self) -> tuple[LogRow, ...]:
        """The log as it was when the plan in force was made."""
        return saved_event(self.written).event.log

    @property
    def made_at(self) -> float:
        return made_at(self.written)

    @cached_property
    def news(self) -> News:
        placed = (
            replace(one, row=row, place=Place(self.space.events.name, row=row))
            for row, one in enumerate(self.records, start=_FIRST_ROW)
        )
        return News(self.now.minute, list(placed), whole_log=True)

    @cached_property
    def replay(self) -> Replay:
        about_rows, others = defaultdict[int, list[Message]](list), list[Message]()

        def file(messages: Sequence[Message]) -> None:
            for one in messages:
                if one.place.source == self.space.events.name and one.place.row:
                    about_rows[one.place.row - _FIRST_ROW].append(one.at(""))
                else:
                    others.append(one)

        while not others:
            log, sound = RunLog(), [one for n, one in enumerate(self.news.rows) if n not in about_rows]
            try:
                ledger = ledger_at(self.written, self.news._replace(rows=sound), self.assigned, log)
            except InputError as error:
                file(error.faults)
            else:
                file(list(log.warnings))
                return Replay(ledger, dict(about_rows), others)
        return Replay(None, dict(about_rows), others)

    @cached_property
    def rows(self) -> list[LogRow | None]:
        """Each record as it is understood, if it can be."""
        if not (ledger := self.replay.ledger):
            return [None] * len(self.records)
        reader = RowReader(self.assigned.scenario, ledger.intended, ledger.plan, self.held, self.now.minute)
        rows: list[LogRow | None] = []
        for record in self.news.rows:
            rows.append(reader.read(replace(record, findings=Findings()), filter(None, rows)))
        return rows

    def sound_ledger(self) -> Ledger:
        """For what makes a plan, which may not leave a row out."""
        if not self.replay.ledger:
            raise InputError(*self.replay.others)
        if self.replay.faulty:
            raise InputError.of("log_has_faults", rows=len(self.replay.faulty))
        return self.replay.ledger

    @cached_property
    def dated(self) -> list[Record]:
        """With every time's date and every trip's shipment, so that no row's meaning moves with the time."""
        clock = self.assigned.scenario.clock
        return [
            record_of(event_cells(row, clock), record.extras) if row else record
            for record, row in zip(self.records, self.rows, strict=True)
        ]

    def save(self) -> None:
        save_log(self.space, self.dated, self.held)


def made_at(written: WrittenPlan) -> float:
    return written.log.now if written.log else 0


def read_situation(space: Workspace, assigned: Assigned) -> Situation:
    scenario = assigned.scenario
    written = read_plan(space.deliveries, scenario, Findings(), -1)
    now = time_now(space, scenario, made_at(written))
    if list(written.as_given) != written.trips:  # some site is gone, which only a later trip may pass over
        written = read_plan(space.deliveries, scenario, Findings(), now.minute)
    return Situation(
        space, assigned, written, now, *read_log(space, scenario, saved_event(written).event.log)
    )
