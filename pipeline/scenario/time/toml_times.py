"""The scenario's clock, and the keys that may be given by it."""

from datetime import datetime, time
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pipeline.messages import Findings
from pipeline.scenario.time.clock import Clock, parse_duration, time_of_day


def read_clock(file: Path, sound: dict[str, Any], findings: Findings) -> Clock | None:
    zero: datetime | None = sound.get("time_zero")
    if zero is None or "timezone" not in sound:
        return None
    if sound["timezone"]:
        zone = ZoneInfo(sound["timezone"])
        zero = zero.astimezone(zone) if zero.tzinfo else zero.replace(tzinfo=zone)
    if zero.tzinfo is None:
        findings.add("no_timezone", file.name, key="timezone")
        return None
    if zero.utcoffset() != zero.replace(fold=1 - zero.fold).utcoffset() and sound["time_zero"].tzinfo is None:
        findings.add("ambiguous_time_zero", file.name, key="time_zero", example=zero.isoformat())
    return Clock(zero)


def as_durations(raw: dict[str, Any], clock: Clock, findings: Findings) -> None:
    """Rewrites each clock time in the file as the minutes from time zero."""
    dispensing, supply = raw.get("dispensing"), raw.get("supply")
    _convert(dispensing, "receives_from", 0, clock, findings)
    _convert(dispensing, "closes", _convert(dispensing, "opens", 0, clock, findings) + 1e-3, clock, findings)
    latest = 0.0
    for wave in _listed(supply.get("waves") if isinstance(supply, dict) else None):
        latest = _convert(wave, "at", latest, clock, findings)
    for group in _listed(raw.get("fleet")):
        _convert(group, "until", _convert(group, "from", 0, clock, findings) + 1e-3, clock, findings)


def _listed(value: object) -> list[object]:
    return value if isinstance(value, list) else []


def _convert(table: object, key: str, earliest: float, clock: Clock, findings: Findings) -> float:
    """Gives the minute, or `earliest` if there is none. A time with no date is the first such from then."""
    if not isinstance(table, dict) or not isinstance(given := table.get(key), str | datetime | time):
        return earliest
    text = given if isinstance(given, str) else given.isoformat()
    if (minute := parse_duration(text)) is not None:
        return minute
    minute = clock.minute_of(text)
    if minute is None and (of_day := time_of_day(text)) is not None:
        minute = clock.first_after(of_day, earliest - 1e-6)
        findings.add("undated_key", key=key, text=text, minute=minute)
    if minute is None or minute < 0:
        return earliest
    table[key] = f"{minute:.3f}min"
    return minute
