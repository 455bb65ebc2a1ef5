"""What comes of a plan, in the few figures that the board shows of the plan in force and of each offer."""

from typing import NamedTuple

from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.messages import Wording
from pipeline.stages.publish.mid_event.status_tables import Status
from pipeline.stages.publish.page_wording import page_wording, times_on


class Outlook(NamedTuple):
    people_without: int
    people_waiting: int  # at an empty POD, for a delivery that does come
    slack_minutes: float | None  # None if no stop is left to make
    tightest: str | None  # the name of the POD at which it falls
    next_dry: str | None  # the name of the next POD to run out
    dry_at: str | None
    dry_already: bool


def wording_for(situation: Situation) -> Wording:
    scenario = situation.assigned.scenario
    return page_wording(scenario.sites, times_on(scenario.clock, situation.now.minute + 3 * 1440))


def outlook_of(status: Status, situation: Situation) -> Outlook:
    names, first = {site.id: site.name for site in situation.assigned.scenario.sites}, status.next_dry
    minute, tightest = first.runs_out_minute if first else None, status.score.tightest
    return Outlook(
        status.people_without,
        sum(one.people_waiting for one in status.pods),
        status.score.min_slack,
        names[tightest.site] if tightest else None,
        names[first.id] if first else None,
        None if minute is None else wording_for(situation).time(minute),
        minute is not None and minute <= status.ledger.now,
    )
