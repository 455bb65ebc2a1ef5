"""Adds, corrects and removes rows of the log. Each change is tried on the ledger before it is saved."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline.commands.workbench.board.recording.arrivals import note_arrival, repeated
from pipeline.commands.workbench.board.recording.driving_off import loading_starts
from pipeline.commands.workbench.board.recording.log_file import record_of
from pipeline.commands.workbench.board.recording.lost_stock import write_offs
from pipeline.commands.workbench.board.recording.row_wording import in_words
from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.messages import InputError, Message
from pipeline.planning.model.plan import LogRow
from pipeline.scenario.plans.event_log import COLUMNS, site_finder, written_time
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.records import Record

Cells = dict[str, str]


@dataclass(frozen=True)
class Entry:
    """Puts `cells` in the place of the row `was`. Either may be None, to remove a row or to add one."""

    cells: Cells | None = None  # with no time, it is the time now
    row: int | None = None  # its index. A new row goes last unless it has one.
    was: Cells | None = None  # as the page saw it
    confirmed: bool = False  # so it is not questioned
    drove_off: bool = False  # the time of this `left` row is when its loading ended


class Entered(NamedTuple):
    situation: Situation
    said: list[Message]  # what was saved, and any doubts about it
    undo: Entry | None = None
    questions: tuple[Message, ...] = ()  # if there are any, nothing was saved


def cells_of(record: Record) -> Cells:
    return {column: record.text(column) for column in COLUMNS}


def enter(before: Situation, entry: Entry) -> Entered:
    records = list(before.records)
    index = len(records) if entry.row is None else min(max(entry.row, 0), len(records))
    old = records.pop(index) if entry.was is not None and index < len(records) else None
    if entry.was is not None and not (old and cells_of(before.dated[index]) == entry.was):
        raise InputError.of("row_has_changed")
    if entry.cells is None:
        if not old:
            raise InputError.of("bad_request")
        (after := replace(before, records=records, remarks=())).save()
        said = Message("row_removed", row=in_words(before, index))
        return Entered(after, [said], Entry(entry.was, index, None, True))

    clock = before.assigned.scenario.clock
    time = entry.cells.get("time", "").strip() or written_time(before.now.known(), clock)
    site = _site_meant(entry.cells.get("site", "").strip(), before.assigned.scenario)
    records.insert(index, record_of(entry.cells | {"time": time, "site": site}, old.extras if old else None))
    after = replace(before, records=records, remarks=())
    remarks = []
    if entry.drove_off and (row := after.rows[index]) and row.event == "left":
        after = _from_loading(before, after, index, row)
        remarks.append(Message("drove_off", minute=row.time))
    _refuse_new_faults(before, after, index)
    doubts = after.replay.about_rows.get(index, [])
    if not entry.confirmed and (questions := [one for one in doubts if one.code == "wave_in_the_past"]):
        return Entered(before, [], questions=tuple(questions))
    row = after.rows[index]
    if row and row.event == "wave" and entry.row is None:
        note_arrival(after, row)
        if (same := repeated(before, row)) is not None:
            return Entered(before, [Message("row_logged", row=in_words(before, same))])
    if (ledger := after.replay.ledger) and row and row.event in ("lost", "back"):
        remarks += [one for one in write_offs(ledger) if one.fields["vehicle"] == row.vehicle]
    after.save()
    said = Message("row_corrected" if old else "row_logged", row=in_words(after, index))
    undo = Entry(entry.was, index, cells_of(after.dated[index]), True)
    return Entered(after, [said, *remarks, *doubts], undo)


def _from_loading(before: Situation, after: Situation, index: int, row: LogRow) -> Situation:
    """With the row put back to the start of its loading, as far as that can be true."""
    records, clock = list(after.records), before.assigned.scenario.clock
    for minute in loading_starts(before.replay.ledger, row) if before.replay.ledger else ():
        cells = cells_of(records[index]) | {"time": written_time(minute, clock)}
        tried = replace(after, records=[*records[:index], record_of(cells), *records[index + 1 :]])
        with suppress(InputError):
            _refuse_new_faults(before, tried, index)
            return tried
    return after


def _site_meant(text: str, scenario: Scenario) -> str:
    """A dispatcher knows sites by name, and any part of one will do if no other has it."""
    if not text or site_finder(scenario)(text):
        return text
    alike = [site for site in scenario.sites if text.casefold() in site.label.casefold()]
    if len(alike) != 1:
        raise InputError.of("which_site", text=text, sites=[site.id for site in alike])
    return alike[0].id


def _refuse_new_faults(before: Situation, after: Situation, index: int) -> None:
    """A fault that the log had already does not stand in the way, or it could never be corrected."""
    tried = after.replay
    if not tried.ledger and before.replay.ledger:
        raise InputError(*tried.others)
    if index in tried.faulty:
        raise InputError(*(one for one in tried.about_rows[index] if one.severity == "fault"))
    known = [before.records[n] for n in before.replay.faulty] if tried.faulty else []
    if spoiled := sorted(n for n in tried.faulty if after.records[n] not in known):
        raise InputError(
            *(
                Message("contradicts_row", row=in_words(after, n), fault=one)
                for n in spoiled
                for one in tried.about_rows[n]
            )
        )
