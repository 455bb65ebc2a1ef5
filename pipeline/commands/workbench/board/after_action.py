"""Sets what was planned beside what happened, as `podroute status --out` does."""

from pipeline.commands.status import status
from pipeline.commands.workbench.board.recording.situation import Situation
from pipeline.messages import OnProgress
from pipeline.scenario.plans.event_log import written_time


def write_after_action(situation: Situation, progress: OnProgress) -> None:
    space, now = situation.space, written_time(situation.now.known(), situation.assigned.scenario.clock)
    situation.sound_ledger()
    situation.save()  # with any rows that only the plan holds
    status(
        space.scenario,
        space.deliveries,
        space.out,
        now=now,
        events=space.events,
        whole_log=True,
        offline=space.offline,
        progress=progress,
    )
