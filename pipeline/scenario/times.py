"""Durations as users write them, and the clock that turns minutes into dates."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

_AMOUNT = r"(\d+(?:\.\d+)?|\.\d+)\s*"
_DURATION = re.compile(rf"(?:{_AMOUNT}h(?:ours?|rs?)?)?\s*(?:{_AMOUNT}m(?:inutes?|ins?)?)?", re.IGNORECASE)
_DATE_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")

LONGEST_MINUTES = 366 * 24 * 60
DURATION_MEND = 'give a duration with its unit, such as "12h", "90min" or "1h30m"'


def parse_duration(text: str) -> float | None:
    """Minutes, or None for anything but a duration of up to a year. A bare number could be hours."""
    match = _DURATION.fullmatch(text.strip())
    if not match or not any(match.groups()):
        return None
    hours, minutes = (float(amount or 0) for amount in match.groups())
    total = round(hours * 60 + minutes, 3)
    return total if total <= LONGEST_MINUTES else None


@dataclass(frozen=True)
class Clock:
    """Local time at the depot. Sums are done in UTC, so they hold across a change to summer time."""

    zero: datetime

    def at(self, minute: float) -> datetime:
        return (self.zero.astimezone(UTC) + timedelta(minutes=minute)).astimezone(self.zero.tzinfo)

    def minute_of(self, text: str) -> float | None:
        """The minute of a date and time such as `2027-03-01 18:00`, or None if it is not one."""
        if not _DATE_AND_TIME.match(text):
            return None
        try:
            moment = datetime.fromisoformat(text)
        except ValueError:
            return None
        moment = moment.replace(tzinfo=moment.tzinfo or self.zero.tzinfo)
        return (moment.timestamp() - self.zero.timestamp()) / 60


def when(minute: float, clock: Clock | None) -> str:
    """`minute 720`, with the local time after it where there is a clock."""
    plain = f"minute {minute:,.0f}"
    return f"{plain} ({clock.at(round(minute)):%a %d %b %H:%M})" if clock else plain
