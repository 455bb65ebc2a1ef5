"""Checks the groups of vehicles, and the sites that name them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline.messages import Findings, Message, Place, choose_from
from pipeline.scenario.scenario import Site
from pipeline.scenario.schema import UNFILLED, Fleet
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.time.clock import parse_duration


def group_names(fleet: Sequence[Fleet]) -> list[str]:
    """A group with no name is called by its size. No two at one base share a name."""
    used, names = Counter((group.base, group.name) for group in fleet), []
    for group in fleet:
        name = group.name
        if not name:
            name = f"{group.cases}-case" if group.cases else f"{group.pallets}-pallet"
            used[group.base, name] += 1
            name += f" ({used[group.base, name]})" if used[group.base, name] > 1 else ""
        names.append(name)
    return names


def check_groups(file: Path, groups: list[Any], findings: Findings) -> None:
    """As they are written, so that a slip in one key hides no other."""
    for number, group in enumerate(groups):
        if not isinstance(group, dict):
            continue
        place = Place(file.name, key=("fleet", number))
        if "pallets" in group and "cases" in group:
            findings.add("pallets_and_cases", place)
        elif "pallets" not in group and "cases" not in group:
            findings.add("missing_key", place, key="fleet.pallets", fix=Message("give_capacity"))
        starts, ends = (
            parse_duration(str(group.get(key, usual))) for key, usual in (("from", "0h"), ("until", ""))
        )
        if starts is not None and ends is not None and ends <= starts:
            findings.add("shift_backward", place, until=ends / 60, starts=starts / 60)


def with_allowed_fleets(sites: list[Site], fleet: Sequence[Fleet], findings: Findings) -> list[Site]:
    """With each name in allowed_fleets spelt as its group's is."""
    names = group_names(fleet)
    spelled = {name.casefold(): name for name in names} | dict(zip(names, names, strict=True))
    found = []
    for site in sites:
        given = [spelled.get(name, spelled.get(name.casefold(), name)) for name in site.allowed_fleets]
        for name in set(given) - set(names):
            fix = choose_from(name, dict.fromkeys(names))
            findings.add(
                "unknown_fleet", site.place, column="allowed_fleets", name=name, commas="," in name, fix=fix
            )
        found.append(replace(site, allowed_fleets=tuple(given)))
    return found


def check_bases(file: Path, groups: list[Any], sites: list[Site], findings: Findings) -> None:
    bases = [site.id for site in sites if site.kind != "pod"]
    for number, group in enumerate(groups):
        base = group.get("base") if isinstance(group, dict) else None
        if bases and isinstance(base, str) and base != UNFILLED and not Ids(bases).find(base.strip()):
            place = Place(file.name, key=("fleet", number))
            findings.add("unknown_base", place, key="fleet.base", base=base, fix=choose_from(base, bases))


def check_vehicles(file: Path, fleet: list[Fleet], sites: list[Site], findings: Findings) -> None:
    depot = next((site for site in sites if site.kind == "depot"), None)
    bases = {site.id for site in sites if site.kind != "pod"}
    # A misspelt base is reported already, and is most likely the depot's missing fleet.
    spelt_right = all(group.base in bases for group in fleet)
    if depot and spelt_right and not any(group.vehicles for group in fleet if group.base == depot.id):
        findings.add("depot_without_vehicles", file.name, site=depot, base=depot.id)
    for (base, name), times in Counter((group.base, group.name) for group in fleet if group.name).items():
        if times > 1:
            findings.add("repeated_fleet_name", file.name, times=times, base=base, name=name)
