"""The waves that are known to have come. In the log they look like forecasts whose time is past."""

from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.planning.model.plan import LogRow

_NOTE = "waves-came"


def has_come(situation: Situation, row: LogRow) -> bool:
    noted = situation.space.note(_NOTE) or ()
    return row.event == "wave" and row.time <= situation.now.minute and [row.wave, row.time] in noted


def note_arrival(situation: Situation, row: LogRow) -> None:
    """For a wave's row as it is logged. It came if that is at or after its time."""
    key, came = [row.wave, row.time], row.time <= situation.now.minute and row.regimens != 0
    others = [one for one in situation.space.note(_NOTE) or () if one != key]
    situation.space.keep_note(_NOTE, others + [key] * came)


def repeated(situation: Situation, row: LogRow) -> int | None:
    """The index of the last row about this wave, if `row` adds nothing to it."""
    own = [(n, one) for n, one in enumerate(situation.rows) if one and one.wave == row.wave]
    if not own or not situation.replay.ledger or own[-1][0] in situation.replay.faulty:
        return None
    (index, last), regimens = own[-1], situation.replay.ledger.waves[row.wave].regimens
    same = row.time == last.time and row.regimens in (None, regimens) and row.note in ("", last.note)
    return index if same else None
