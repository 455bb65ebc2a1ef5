"""Checks the name of a time zone. A wrong suggestion would give the wrong clock changes."""

from zoneinfo import available_timezones

from pipeline.messages import Message
from pipeline.scenario.tables.heading_matching import squash

_US = {
    "America/New_York": "et est edt eastern",
    "America/Chicago": "ct cst cdt central",
    "America/Denver": "mt mst mdt mountain",
    "America/Phoenix": "arizona",
    "America/Los_Angeles": "pt pst pdt pacific",
    "America/Anchorage": "akt akst akdt alaska",
    "Pacific/Honolulu": "ht hdt hawaii hawaiian",
    "America/Puerto_Rico": "ast atlantic",
}
# Real zones, which people write when they mean one whose clocks change.
NEVER_CHANGING = {"EST": "America/New_York", "MST": "America/Denver"}


def check_zone(name: str) -> str:
    known = available_timezones()
    if name in known:
        return name
    last = squash(name.rpartition("/")[2])
    word = last.removesuffix("time").removesuffix("standard").removesuffix("daylight").removeprefix("us")
    meant = [zone for zone, words in _US.items() if word in words.split()]
    meant += [zone for zone in known if squash(zone) == squash(name)]
    meant += [zone for zone in _US if squash(zone.partition("/")[2]) == last]
    if meant:
        raise ValueError(Message("give_zone", zone=meant[0]))
    raise ValueError(Message("give_us_zone", zones=_US))
