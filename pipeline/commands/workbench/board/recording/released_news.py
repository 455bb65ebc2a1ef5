"""Turns the unsent news in the form of an earlier release into rows of the log."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from pydantic import TypeAdapter, ValidationError

from pipeline.commands.workbench.board.recording.event_time import minute_meant
from pipeline.commands.workbench.board.recording.kept_trips import keep_trip
from pipeline.commands.workbench.board.recording.log_file import record_of
from pipeline.commands.workbench.board.recording.situation import Situation, read_situation
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError
from pipeline.scenario.plans.event_log import written_time
from pipeline.scenario.plans.plan_reader import WrittenTrip
from pipeline.stages.assign.assign_stage import Assigned


@dataclass(frozen=True)
class _News:
    """A row is one of deliveries.csv, counted from 0."""

    now: str = ""
    lost: list[str] = field(default_factory=list)
    missed: list[int] = field(default_factory=list)  # the rows that did not happen
    actual: dict[int, str] = field(default_factory=dict)  # by row: when it was really complete
    keep: dict[int, bool] = field(default_factory=dict)  # by row, where that is not as the plan says
    counts: dict[str, str] = field(default_factory=dict)  # by site


def migrate_news(space: Workspace, assigned: Assigned) -> None:
    try:
        news = TypeAdapter(_News).validate_python(space.note_on_plan("news"))
    except ValidationError:
        return
    situation = read_situation(space, assigned)
    try:
        minute = max(minute_meant(news.now, assigned.scenario, situation.made_at), situation.made_at)
    except InputError:  # it was left blank, or could not be read
        minute = situation.now.minute
    situation = replace(situation, now=situation.now._replace(minute=minute))
    if rows := [record_of(cells) for cells in _rows(news, situation)]:
        replace(situation, records=[*situation.records, *rows]).save()
    if news.now and not situation.now.is_today:
        space.keep_note("time", minute)
    for trip in situation.written.trips:
        if (first := _rows_of(trip)[0]) in news.keep:
            keep_trip(space, trip.vehicle, trip.number, news.keep[first])
    space.keep_note("news", None)


def _rows_of(trip: WrittenTrip) -> list[int]:
    return [row - 2 for row, _ in trip.stated]


def _rows(news: _News, situation: Situation) -> Iterator[dict[str, str]]:
    clock = situation.assigned.scenario.clock
    now = written_time(situation.now.minute, clock)
    for trip in situation.written.trips:
        named, rows = {"vehicle": trip.vehicle, "trip": str(trip.number)}, _rows_of(trip)
        if {*rows} <= {*news.missed}:
            yield named | {"time": now, "event": "not left"}
            continue
        for row, (site, _), planned in zip(rows, trip.stops, trip.planned, strict=True):
            stop = named | {"event": "delivered", "site": site}
            if row in news.missed:
                yield stop | {"time": written_time(planned, clock) if planned else now, "regimens": "0"}
            elif row in news.actual:
                yield stop | {"time": news.actual[row]}
    for vehicle in news.lost:
        yield {"time": now, "event": "lost", "vehicle": vehicle}
    for site, regimens in news.counts.items():
        if regimens.strip():
            yield {"time": now, "event": "count", "site": site, "regimens": regimens}
