"""The board's time now: this computer's on the day of the event, or the one that was set for an exercise."""

from typing import Literal, NamedTuple

from pipeline.commands import mid_event_inputs
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.time.clock import LONGEST_MINUTES

_OVERRUN_MINUTES = 12 * 60  # for which an event may go on after its last POD was to close


class Now(NamedTuple):
    minute: float
    source: Literal["clock", "set", "unset"]
    is_today: bool  # so the computer's clock can be followed

    def known(self) -> float:
        """For what happens now, which must not be put at a time that nobody gave."""
        if self.source == "unset":
            raise InputError.of("time_not_set")
        return self.minute


def time_now(space: Workspace, scenario: Scenario, earliest: float) -> Now:
    """`earliest` is when the plan in force was made."""
    by_clock, chosen = _by_the_clock(scenario), space.note("time")
    is_today = by_clock is not None
    if isinstance(chosen, int | float):
        return Now(max(chosen, earliest), "set", is_today)
    if by_clock is not None and by_clock >= earliest:
        return Now(by_clock, "clock", is_today)
    return Now(earliest, "unset", is_today)


def _by_the_clock(scenario: Scenario) -> float | None:
    """None unless the event is today. Earlier on its first day, the board waits at time zero."""
    if not (clock := scenario.clock):
        return None
    minute = mid_event_inputs.minute_now(clock)
    end = max([_last_wave(scenario), *(site.demand.closes for site in scenario.sites if site.demand)])
    if minute < 0:
        return 0 if clock.at(minute).date() == clock.zero.date() else None
    return minute if minute <= end + _OVERRUN_MINUTES else None


def _last_wave(scenario: Scenario) -> float:
    return max(wave.at for wave in scenario.settings.supply.waves)


def minute_meant(text: str, scenario: Scenario, now: float) -> float:
    """A time with no day is the next such, unless it is only a little before `now`."""
    return mid_event_inputs.parse_now(text, scenario.clock, _last_wave(scenario), now)


def set_time(space: Workspace, minute: float, earliest: float) -> None:
    if minute < earliest:
        raise InputError.of("now_too_early", "--now", minute=earliest, file=space.deliveries.name)
    space.keep_note("time", min(minute, LONGEST_MINUTES))


def follow_the_clock(space: Workspace) -> None:
    space.keep_note("time", None)
