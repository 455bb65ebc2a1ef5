"""Minutes as people read them: the depot's clock time, or else hours and minutes from time zero."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property


@dataclass(frozen=True)
class Times:
    zero: datetime | None
    last_minute: float

    def at(self, minute: float) -> datetime:
        """Sums are done in UTC, so they hold across a change to summer time."""
        assert self.zero
        return (self.zero.astimezone(UTC) + timedelta(seconds=round(minute * 60))).astimezone(
            self.zero.tzinfo
        )

    @cached_property
    def changes(self) -> list[int]:
        """The minutes at which the clocks go forward or back."""
        found = []
        for day in range(0, math.ceil(self.last_minute) + 1, 1440) if self.zero else ():
            minutes, offset = range(day, day + 1441), self.at(day).utcoffset()
            found.append(day + bisect_left(minutes, True, key=lambda m: self.at(m).utcoffset() != offset))
            if found[-1] > min(minutes[-1], self.last_minute):
                found.pop()
        return found

    def label(self, minute: float, *, day: bool = True, dated: bool = False) -> str:
        """To the nearest minute. Where the clocks change it names the zone, since an hour may come twice."""
        whole = math.floor(minute + 0.5)
        if not self.zero:
            return f"{'-' if whole < 0 else '+'}{abs(whole) // 60}:{abs(whole) % 60:02d}"
        moment = self.at(whole)
        date = f" {moment.day} {moment:%b}" if dated else ""
        return f"{moment:%a}{date} " * day + f"{moment:%H:%M}" + (f" {moment:%Z}" if self.changes else "")

    def beside(self, minute: float, heading: float) -> str:
        """Without its day, if that is the day of the time that it stands under."""
        same_day = (
            self.zero
            and self.at(math.floor(minute + 0.5)).date() == self.at(math.floor(heading + 0.5)).date()
        )
        return self.label(minute, day=not same_day)

    def iso(self, minute: float) -> str | None:
        return self.at(minute).isoformat() if self.zero else None

    @property
    def note(self) -> str:
        if not self.zero:
            return "Times such as +2:30 are hours and minutes from when the depot can first have stock."
        return (
            f"Times are local ({self.zero.tzinfo}), on the 24-hour clock, from {self.zero.day} "
            f"{self.zero:%B %Y}."
        )

    def for_script(self) -> list[tuple[int, float, str]]:
        """For each spell of one offset: its first minute, time zero on its clock in ms, and its name."""
        spells = [(minute, self.at(minute)) for minute in (0, *self.changes)] if self.zero else []
        return [
            (
                minute,
                (at.replace(tzinfo=UTC).timestamp() - minute * 60) * 1000,
                f" {at:%Z}" * bool(self.changes),
            )
            for minute, at in spells
        ]
