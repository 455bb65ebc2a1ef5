"""Whether an event is under way, and planning from the start in spite of that."""

from collections.abc import Iterator
from contextlib import contextmanager

from pipeline.commands.workbench.plan_shelves import end_spell, summary_in
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError
from pipeline.scenario.tables.sheet_reader import read_sheets


def _has_log(space: Workspace) -> bool:
    try:
        return space.events.exists() and len(read_sheets(space.events, Findings())[0].rows) > 1
    except InputError as error:
        return error.faults[0].code != "empty_table"


def is_under_way(space: Workspace) -> bool:
    unmigrated = space.note_on_plan("news")
    has_news = isinstance(unmigrated, dict) and any(unmigrated.values())
    return space.deliveries.exists() and (
        "now_minute" in summary_in(space.out) or _has_log(space) or has_news
    )


@contextmanager
def starting_over(space: Workspace, confirmed: bool) -> Iterator[None]:
    """Round the making of a plan from the start, whose trips are not those that the log tells of."""
    if is_under_way(space) and not confirmed:
        raise InputError.of("event_under_way")
    # A time that was set goes with the old plan too, or the new one's trips would be taken to have left.
    ends = is_under_way(space) or (space.deliveries.exists() and space.note("time") is not None)
    yield
    with space.locked():
        if ends or _has_log(space):
            end_spell(space)
