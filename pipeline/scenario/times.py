"""Durations as users write them, and the clock that turns minutes into dates."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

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
        if slashed := re.fullmatch(r"(\d\d?)/(\d\d?)/(?:20)?(\d\d),? (.+)", text):
            # As a spreadsheet saves it. Of month first and day first, only one is within days of time zero.
            first, second, year, hour = slashed.groups()
            of_day = _time_of_day(hour)
            days = {f"20{year}-{a:0>2}-{b:0>2}" for a, b in ((first, second), (second, first))}
            minutes = [self.minute_of(f"{day} {of_day}") for day in days]
            near = [minute for minute in minutes if minute is not None and 0 <= minute < 20 * 1440]
            return near[0] if len(near) == 1 else None
        try:
            return self._minute(datetime.fromisoformat(text)) if _DATE_AND_TIME.match(text) else None
        except ValueError:
            return None

    def minute_nearest(self, text: str, usual: float, *, after: float) -> float | None:
        """The minute of a time with no date, such as `6 pm`, on the day that puts it nearest `usual`."""
        if (of_day := _time_of_day(text)) is None:
            return None
        day = self.at(max(usual, after)).date()
        minutes = [self._minute(datetime.combine(day + timedelta(days=n), of_day)) for n in (-1, 0, 1)]
        return min((minute for minute in minutes if minute > after), key=lambda minute: abs(minute - usual))

    def _minute(self, moment: datetime) -> float:
        moment = moment.replace(tzinfo=moment.tzinfo or self.zero.tzinfo)
        return (moment.timestamp() - self.zero.timestamp()) / 60


def _time_of_day(text: str) -> time | None:
    found = re.fullmatch(r"(\d\d?)(?::([0-5]\d)(?::00)?)?\s*(?:([ap])\.?m\.?)?", text.lower())
    if not found or not (found[2] or found[3]) or int(found[1]) > (12 if found[3] else 23):
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return time(hour, int(found[2] or 0))


def when(minute: float, clock: Clock | None) -> str:
    """`minute 720`, with the local time after it where there is a clock."""
    whole = math.floor(minute + 0.5)
    plain = f"minute {whole:,}"
    return f"{plain} ({clock.at(whole):%a %d %b %H:%M})" if clock else plain
