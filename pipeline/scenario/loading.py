"""Loads a scenario: its TOML, its tables, and the checks that span them."""

import os
from collections import Counter
from datetime import datetime
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from pipeline.scenario.findings import Findings
from pipeline.scenario.model import Scenario, Site
from pipeline.scenario.schema import Dispensing, Fleet, Settings, Supply
from pipeline.scenario.settings import read_settings, read_toml
from pipeline.scenario.sites import read_sites
from pipeline.scenario.times import Clock
from pipeline.words import choose_from, count

_ROAD_SOURCES = ("osm", "matrix", "straight_line_kph")


def load_scenario(path: str | os.PathLike[str]) -> Scenario:
    """Read and check a scenario file and the tables it names.

    Raises a `PodrouteError` that lists every fault found, each with its place and its mend.
    """
    file = Path(path)
    findings = Findings()
    raw, sound = read_settings(file, findings)
    clock = _clock(file, sound, findings)
    hours = _usual_hours(file, sound.get("dispensing"), findings)
    if isinstance(raw.get("roads"), dict):
        _check_road_source(file, raw["roads"], findings)

    sites: list[Site] = []
    if "sites" in sound:
        with findings.collecting():
            sites = read_sites(sound["sites"], hours, clock, findings)
    if "supply" in sound:
        _check_supply(file, sound["supply"], sites, findings)
    if sites and isinstance(raw.get("fleet"), list):
        _check_bases(file, raw["fleet"], sites, findings)
    if sites and "fleet" in sound:
        _check_vehicles(file, sound["fleet"], sites, findings)

    minutes = None
    if sites and "roads" in sound and sound["roads"].matrix:
        from pipeline.scenario.matrix import read_matrix  # loads numpy

        with findings.collecting():
            minutes = read_matrix(sound["roads"].matrix, [site.id for site in sites], findings)

    profile_changes = {}
    if "roads" in sound and sound["roads"].profile:
        with findings.collecting():
            profile_changes = read_toml(sound["roads"].profile, findings)

    findings.raise_faults()
    return Scenario(
        name=sound["name"] or file.absolute().parent.name,
        path=file.absolute(),
        warnings=tuple(findings.warnings),
        settings=Settings.model_construct(**sound),
        sites=tuple(sites),
        clock=clock,
        given_minutes=minutes,
        profile_changes=profile_changes,
    )


def _clock(file: Path, sound: dict[str, Any], findings: Findings) -> Clock | None:
    zero: datetime | None = sound.get("time_zero")
    if zero is None or "timezone" not in sound:
        return None
    if sound["timezone"]:
        zone = ZoneInfo(sound["timezone"])
        zero = zero.astimezone(zone) if zero.tzinfo else zero.replace(tzinfo=zone)
    if zero.tzinfo is None:
        findings.fault(
            file.name, "time_zero has no timezone", 'add one, such as timezone = "America/New_York"'
        )
        return None
    if zero.utcoffset() != zero.replace(fold=1 - zero.fold).utcoffset() and sound["time_zero"].tzinfo is None:
        problem = "time_zero falls in the hour that a clock change skips or repeats"
        findings.fault(file.name, problem, f"write it with its offset, such as {zero.isoformat()}")
    return Clock(zero)


def _usual_hours(file: Path, hours: Dispensing | None, findings: Findings) -> Dispensing | None:
    if hours and hours.closes <= hours.opens:
        findings.fault(
            f"{file.name}, [dispensing]",
            f"closes ({hours.closes / 60:g}h) is not after opens ({hours.opens / 60:g}h)",
            "both count from the first instant the depot can have stock, so make closes the later",
        )
        return None
    return hours


def _check_road_source(file: Path, roads: dict[str, Any], findings: Findings) -> None:
    given = [key for key in _ROAD_SOURCES if key in roads]
    place = f"{file.name}, [roads]"
    if len(given) > 1:
        problem = f"{' and '.join(given)} are given together"
        findings.fault(place, problem, f"give at most one of {', '.join(_ROAD_SOURCES)}")
    elif given == ["matrix"] and "time_factor" in roads:
        findings.fault(place, "time_factor is given beside a matrix, which is used as it stands", "remove it")
    if given in (["matrix"], ["straight_line_kph"]):
        for key in filter(roads.get, ("closures", "avoid", "profile")):
            findings.fault(place, f"{key} needs roads, and {given[0]} has none", "remove it, or use osm")
        if "truck" in roads:
            findings.warnings.append(f"[roads.truck] is not used, since {given[0]} has no roads to limit.")


def _check_supply(file: Path, supply: Supply, sites: list[Site], findings: Findings) -> None:
    place, case = f"{file.name}, [supply]", supply.regimens_per_case
    if case > supply.regimens_per_pallet:
        problem = f"a case ({case:,} regimens) is larger than a pallet ({supply.regimens_per_pallet:,})"
        findings.fault(place, problem, "are regimens_per_case and regimens_per_pallet swapped?")
        return
    stock = sum(wave.regimens for wave in supply.waves)
    need = sum(site.demand.need(case) for site in sites if site.demand)
    if stock < need:
        rounding = f" in whole cases of {case:,}" if case > 1 else ""
        findings.fault(
            place,
            f"the waves bring {stock:,} regimens and the PODs need {need:,}{rounding}, "
            f"so the supply is {need - stock:,} short",
            f"add {count(need - stock, 'regimen')} to the waves, or lower the PODs' rates or hours",
        )


def _check_bases(file: Path, groups: list[Any], sites: list[Site], findings: Findings) -> None:
    bases = [site.id for site in sites if site.kind != "pod"]
    for number, group in enumerate(groups, start=1):
        base = group.get("base") if isinstance(group, dict) else None
        if bases and isinstance(base, str) and base.strip() not in bases:
            findings.fault(
                f"{file.name}, [[fleet]] number {number}",
                f'base "{base}" is not the id of the depot or of an LDC',
                choose_from(base, bases),
            )


def _check_vehicles(file: Path, fleet: list[Fleet], sites: list[Site], findings: Findings) -> None:
    depot = next((site for site in sites if site.kind == "depot"), None)
    bases = {site.id for site in sites if site.kind != "pod"}
    # A misspelt base is reported already, and is most likely the depot's missing fleet.
    spelt_right = all(group.base in bases for group in fleet)
    if depot and spelt_right and not any(group.vehicles for group in fleet if group.base == depot.id):
        mend = f'add a [[fleet]] with base = "{depot.id}" and at least one vehicle'
        findings.fault(file.name, f"the depot, {depot.label}, has no vehicles", mend)
    for (base, name), times in Counter((group.base, group.name) for group in fleet if group.name).items():
        if times > 1:
            findings.fault(
                file.name, f'{times} fleets at {base} are named "{name}"', "give each its own name"
            )
