"""All that the board shows, with every time and message in words."""

from typing import Any, NamedTuple

from pipeline.commands.workbench.board.earlier_plans import PlanLabel, label_of
from pipeline.commands.workbench.board.offers import Offer, Offers
from pipeline.commands.workbench.board.outlook import Outlook, outlook_of, wording_for
from pipeline.commands.workbench.board.recording.arrivals import has_come
from pipeline.commands.workbench.board.recording.entries import Cells, cells_of
from pipeline.commands.workbench.board.recording.lost_stock import write_offs
from pipeline.commands.workbench.board.recording.row_wording import about_row, in_words
from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.commands.workbench.board.timeline import Timeline, timeline_of
from pipeline.commands.workbench.page_messages import PageMessage, worded
from pipeline.messages import Message, Wording
from pipeline.planning.ledger.replay import Ledger
from pipeline.scenario.plans.event_log import written_time
from pipeline.stages.plan.replan_stage import questions
from pipeline.stages.publish.mid_event.predecessor import basis_beside
from pipeline.stages.publish.mid_event.status_tables import Status, status_of, status_warnings

_PODS_SHOWN = 8


class RowView(NamedTuple):
    cells: Cells
    words: str
    time: str  # for the form that corrects it
    site: str  # likewise
    remarks: list[PageMessage]


class WaveView(NamedTuple):
    number: int
    time: str
    dated: str  # as a cell of the log
    regimens: int
    is_past: bool
    came: bool  # as logged at or after its time
    planned: str | None  # when the scenario has it, if that is another time


class PodView(NamedTuple):
    name: str
    regimens_on_hand: int
    slack_minutes: float | None
    runs_out: str | None
    people_without: int


class OffersView(NamedTuple):
    time: str
    stale: bool
    offers: list[Offer]
    remarks: list[PageMessage]  # about adopting any of them


class BoardView(NamedTuple):
    now: dict[str, Any]
    plan: PlanLabel
    current: bool  # the inputs have not changed since the plan was made
    changes: object  # for each driver, if the plan was adopted here
    notices: list[PageMessage]
    log: list[RowView]
    sites: list[str]
    offers: OffersView | None
    # The rest need a ledger.
    outlook: Outlook | None = None
    timeline: Timeline | None = None
    waves: tuple[WaveView, ...] = ()
    pods: tuple[PodView, ...] = ()  # those that are worst off


def board_view(situation: Situation, offers: Offers | None) -> BoardView:
    space, scenario, words = situation.space, situation.assigned.scenario, wording_for(situation)
    ledger = situation.replay.ledger
    status = status_of(ledger) if ledger else None
    aside = worded([Message("edits_go_aside")] * space.edited_plan.exists(), words)
    view = BoardView(
        situation.now._asdict()
        | {"time": words.time(situation.now.minute), "has_clock": bool(scenario.clock)},
        label_of(space.out, situation),
        space.is_current(space.deliveries),
        space.note_on_plan("changes"),
        worded(_notices(situation, status), words),
        [_row(situation, index, words) for index in range(len(situation.records))],
        sorted(site.label for site in scenario.sites),
        OffersView(words.time(offers.minute), offers.are_stale(situation), offers.shown, aside)
        if offers
        else None,
    )
    if not status:
        return view
    return view._replace(
        outlook=outlook_of(status, situation),
        timeline=timeline_of(status.ledger, situation),
        waves=tuple(_waves(status.ledger, situation, words)),
        pods=tuple(_worst_pods(status, situation, words)),
    )


def _notices(situation: Situation, status: Status | None) -> list[Message]:
    """A mere warning about a row stays beside that row."""
    found = situation.replay
    notices = [Message("faulty_rows_unused", rows=len(found.faulty))] * bool(found.faulty and status)
    notices += [Message("edits_unpublished")] * situation.space.edited_plan.exists()
    if status:
        notices += status_warnings(status)
        notices += write_offs(status.ledger)
        notices += questions(status.ledger, basis_beside(situation.space.deliveries))
    grave = [
        one if one.severity == "alarm" else about_row(situation, index, one)
        for index, own in sorted(found.about_rows.items())
        for one in own
        if one.severity == "alarm" or one.code == "row_after_now"
    ]
    return [*notices, *grave, *found.others, *situation.remarks]


def _row(situation: Situation, index: int, words: Wording) -> RowView:
    record, row = situation.dated[index], situation.rows[index]
    return RowView(
        cells_of(record),
        words(in_words(situation, index)),
        words.time(row.time) if row else record.text("time"),
        words.labels[row.site] if row and row.site in words.labels else record.text("site"),
        worded(situation.replay.about_rows.get(index, []), words),
    )


def _waves(ledger: Ledger, situation: Situation, words: Wording) -> list[WaveView]:
    due, clock = dict(enumerate(ledger.intended.waves, start=1)), situation.assigned.scenario.clock
    return [
        WaveView(
            *(number, words.time(at), written_time(at, clock), regimens),
            is_past=at <= ledger.now,
            came=number in ledger.facts.waves and has_come(situation, ledger.facts.waves[number]),
            planned=words.time(due[number].at) if number in due and due[number].at != at else None,
        )
        for number, (at, regimens) in sorted(ledger.waves.items())
    ]


def _worst_pods(status: Status, situation: Situation, words: Wording) -> list[PodView]:
    names = {site.id: site.name for site in situation.assigned.scenario.sites}
    return [
        PodView(
            *(names[one.id], one.regimens_on_hand, one.slack_minutes),
            None if one.runs_out_minute is None else words.time(one.runs_out_minute),
            one.people_without,
        )
        for one in status.worst_first[:_PODS_SHOWN]
    ]
