"""Durations as users write them, and the clock that turns minutes into dates."""

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta

from pipeline.scenario.tables.id_matching import MONTHS

_AMOUNT = r"(\d+(?:\.\d+)?|\.\d+)\s*"
_DURATION = re.compile(rf"(?:{_AMOUNT}h(?:ours?|rs?)?)?\s*(?:{_AMOUNT}m(?:inutes?|ins?)?)?", re.IGNORECASE)
_DATE_AND_TIME = re.compile(r"\d{4}-\d\d-\d\d[ T]\d\d:\d\d")
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |[^\W\d]{2,4}\.? (?=\d{4}-))", re.IGNORECASE
)
_MONTH_NAMED = re.compile(
    r"(?:(\d\d?)[ -])?([a-z]{3})[a-z]*\.?[ -](?:(\d\d?),? )?(?:20)?(\d\d),? (.+)", re.IGNORECASE
)
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_DAY_AND_TIME = re.compile(
    rf"(?:(?P<weekday>{'|'.join(_WEEKDAYS)})[a-z]*\.?,? +)?"
    rf"(?:(?:(?P<day>\d\d?) +)?(?P<month>{'|'.join(MONTHS)})[a-z]*\.?(?: +(?P<later_day>\d\d?))?,? +)?"
    r"(?P<time>.+?)(?: +(?P<zone>[a-z]{1,3}[sd]t|utc))?",
    re.IGNORECASE,
)
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
_WORDS = {"noon": "12:00", "12 noon": "12:00", "midnight": "0:00", "12 midnight": "0:00", "24:00": "0:00"}

LONGEST_MINUTES = 366 * 24 * 60


def parse_duration(text: str) -> float | None:
    """Minutes, or None for anything but a duration of up to a year. A bare number could be hours."""
    match = _DURATION.fullmatch(text.strip())
    if not match or not any(match.groups()):
        return None
    hours, minutes = (float(amount or 0) for amount in match.groups())
    total = round(hours * 60 + minutes, 3)
    return total if total <= LONGEST_MINUTES else None


def parse_enough(text: str) -> tuple[float, bool] | None:
    """Minutes and False, or a share and True."""
    if share := re.fullmatch(rf"{_AMOUNT}%", text.strip()):
        return (float(share[1]) / 100, True) if float(share[1]) <= 100 else None
    return None if (minutes := parse_duration(text)) is None else (minutes, False)


def elapsed_minutes(text: str) -> float | None:
    """A duration with its unit, or as a spreadsheet shows one: `27:30` or `27:30:00`."""
    if shown := re.fullmatch(r"\+?(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", text):
        return int(shown[1]) * 60 + int(shown[2]) + int(shown[3] or 0) / 60
    if (of_day := time_of_day(text)) is not None:  # a spreadsheet may save 0:30 as 12:30:00 AM
        return of_day.hour * 60 + of_day.minute
    return parse_duration(text)


@dataclass(frozen=True)
class Clock:
    """Local time at the depot. Sums are done in UTC, so they hold across a change to summer time."""

    zero: datetime

    def at(self, minute: float) -> datetime:
        return (self.zero.astimezone(UTC) + timedelta(minutes=minute)).astimezone(self.zero.tzinfo)

    def minute_of(self, text: str) -> float | None:
        """The minute of a date and time such as `2027-03-01 18:00`, or None if it is not one."""
        text = _as_numbers(text)
        if (typed := re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?),? (.+)", text)) and time_of_day(typed[4]):
            text = f"{typed[1]}-{typed[2]:0>2}-{typed[3]:0>2} {time_of_day(typed[4])}"
        if slashed := re.fullmatch(r"(\d\d?)[/.](\d\d?)[/.](?:20)?(\d\d),? (.+)", text):
            # As a spreadsheet saves it. Of month first and day first, only one is within days of time zero.
            first, second, year, hour = slashed.groups()
            of_day = time_of_day(hour)
            days = {f"20{year}-{a:0>2}-{b:0>2}" for a, b in ((first, second), (second, first))}
            minutes = [self.minute_of(f"{day} {of_day}") for day in days]
            near = [minute for minute in minutes if minute is not None and 0 <= minute < 20 * 1440]
            return near[0] if len(near) == 1 else None
        try:
            return self._minute(datetime.fromisoformat(text)) if _DATE_AND_TIME.match(text) else None
        except (ValueError, OverflowError):
            return None

    def nearest(self, of_day: time, usual: float) -> float:
        """The minute of a time of day, on the day from time zero on that puts it nearest `usual`."""
        return min((one for one in self._round(of_day, usual) if one >= 0), key=lambda one: abs(one - usual))

    def first_after(self, of_day: time, minute: float) -> float:
        return min(one for one in self._round(of_day, minute) if one > minute)

    def _round(self, of_day: time, minute: float) -> list[float]:
        day = self.at(min(max(minute, 0), LONGEST_MINUTES)).date()
        return [self._minute(datetime.combine(day + timedelta(days=n), of_day)) for n in (-1, 0, 1, 2)]

    def _minute(self, moment: datetime) -> float:
        moment = moment.replace(tzinfo=moment.tzinfo or self.zero.tzinfo)
        return (moment.timestamp() - self.zero.timestamp()) / 60


def _as_numbers(text: str) -> str:
    """Without its weekday, and with a month's name or a spreadsheet's count of days as a plain date."""
    text = _WEEKDAY.sub("", text)
    if re.fullmatch(r"[4-7]\d{4}(?:\.\d+)?", text):
        return f"{_SPREADSHEET_DAY_ZERO + timedelta(minutes=round(float(text) * 1440)):%Y-%m-%d %H:%M}"
    if (named := _MONTH_NAMED.fullmatch(text)) and named[2].lower() in MONTHS:
        return f"20{named[4]}-{MONTHS.index(named[2].lower()) + 1}-{named[1] or named[3]} {named[5]}"
    return text


def time_of_day(text: str) -> time | None:
    text = re.sub(r"(?<=:\d\d):00\b", "", text.lower())
    found = re.fullmatch(r"(\d\d?)(?::([0-5]\d))?\s*(?:([ap])\.?(?:m\.?)?)?", _WORDS.get(text, text))
    if not found or not (found[2] or found[3]) or int(found[1]) > (12 if found[3] else 23):
        return None
    hour = int(found[1]) % 12 + 12 * (found[3] == "p") if found[3] else int(found[1])
    return time(hour, int(found[2] or 0))


def moments_of(text: str, clock: Clock | None, until: float) -> list[float]:
    """The minutes from time zero on that a time may mean, in any form that podroute writes or reads.

    A time of day comes round each day up to `until`, and `Tue 07:00` each week. The first is always given.
    """
    text = text.strip()
    minute = 0.0 if text == "0" else parse_duration(text)
    if minute is None and (not clock or text.startswith("+")):
        minute = elapsed_minutes(text)
    if minute is None and clock:
        minute = clock.minute_of(text)
    if minute is not None or not clock:
        return [round(minute, 3)] if minute is not None and 0 <= minute <= LONGEST_MINUTES else []
    found = _DAY_AND_TIME.fullmatch(text)
    if not found or (of_day := time_of_day(found["time"])) is None:
        return []
    moments = []
    for day in range(math.ceil(until / 1440) + 8):
        date = clock.zero.date() + timedelta(days=day)
        shown = {"weekday": _WEEKDAYS[date.weekday()], "day": str(date.day), "month": MONTHS[date.month - 1]}
        given = found.groupdict() | {"day": found["day"] or found["later_day"]}
        if all(given[part] is None or given[part].lower().lstrip("0") == shown[part] for part in shown):
            # In the hour that comes twice, the zone beside the time says which is meant.
            both = (datetime.combine(date, of_day.replace(fold=fold), clock.zero.tzinfo) for fold in (0, 1))
            named = [one for one in both if (found["zone"] or "").upper() in ("", one.tzname())]
            moments += [(one.timestamp() - clock.zero.timestamp()) / 60 for one in named[:1]]
    moments = [at for at in moments if at >= 0]
    return moments[:1] + [at for at in moments[1:] if at <= until]


def when(minute: float, clock: Clock | None) -> str:
    """`minute 720`, with the local time after it where there is a clock."""
    whole = math.floor(minute + 0.5)
    plain = f"minute {whole:,}"
    return f"{plain} ({clock.at(whole):%a %d %b %H:%M})" if clock else plain
