"""Loads a scenario: its TOML, its tables, and the checks that span them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pipeline.errors import Fault
from pipeline.phrases import count, listing
from pipeline.scenario.fleet_checks import check_bases, check_groups, check_vehicles, with_access
from pipeline.scenario.planning_limits import (
    MOST_SITES,
    MOST_SITES_PLANNED,
    MOST_WAVE_TIMES,
    refuse_far_too_many,
)
from pipeline.scenario.plausibility import warn_of_odd_settings
from pipeline.scenario.scenario import Point, Scenario, Site
from pipeline.scenario.schema import Dispensing, Settings, Supply
from pipeline.scenario.site_columns import site_layout
from pipeline.scenario.sites.location_corrections import read_corrections
from pipeline.scenario.sites.site_rows import read_sites
from pipeline.scenario.sites.site_table import read_site_table
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.heading_matching import squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import Table, read_table
from pipeline.scenario.tables.rows import Sheet
from pipeline.scenario.tables.size_limits import check_count
from pipeline.scenario.toml_reader import read_settings, read_toml

_ROAD_SOURCES = ("osm", "county", "matrix", "straight_line_kph")

SheetReader = Callable[[Path, Findings], list[Sheet]]


def read_scenario(file: Path, read_places: SheetReader, *, supply_later: bool = False) -> Scenario:
    """`read_places` opens the sites table, which may be a GIS file.

    With `supply_later`, a short supply is left to the plan stage, since counts of stock may make it up.
    """
    findings = Findings()
    raw, sound, clock = read_settings(file, findings)
    hours = _usual_hours(file, sound.get("dispensing"), findings)
    if isinstance(raw.get("roads"), dict):
        _check_road_source(file, raw["roads"], findings)

    sites: list[Site] = []
    if "sites" in sound:
        with findings.collecting():
            table = sites_table(read_places(sound["sites"], findings), sound, findings)
            sites = read_sites(table, hours, clock, findings, estimated="demand" in raw)
    if "supply" in sound:
        findings.faults += supply_faults(file, sound["supply"], [] if supply_later else sites)
        _check_waves(file, sound["supply"], findings)
    if isinstance(raw.get("fleet"), list):
        check_groups(file, raw["fleet"], findings)
        check_bases(file, raw["fleet"], sites, findings)
    if sites and "fleet" in sound:
        ids = Ids(site.id for site in sites)
        sound["fleet"] = [
            one.model_copy(update={"base": ids.find(one.base) or one.base}) for one in sound["fleet"]
        ]
        check_vehicles(file, sound["fleet"], sites, findings)
        sites = with_access(sites, sound["fleet"], findings)

    named = _named_files(sound, sites, findings)
    findings.raise_faults()
    settings = Settings.model_construct(**sound)
    warn_of_odd_settings(settings, sites, findings)
    return Scenario(
        name=sound["name"] or file.absolute().parent.name,
        path=file.absolute(),
        warnings=tuple(dict.fromkeys(findings.warnings)),
        settings=settings,
        sites=tuple(sites),
        clock=clock,
        **named,
    )


def _named_files(sound: dict[str, Any], sites: list[Site], findings: Findings) -> dict[str, Any]:
    """The matrix, the profile and the corrections, as a `Scenario` holds them."""
    roads, minutes, profile_changes = sound.get("roads"), None, {}
    # With more sites than can be planned, no stage that needs the matrix will run.
    if 0 < len(sites) <= MOST_SITES_PLANNED and roads and roads.matrix:
        from pipeline.scenario.matrix.matrix_reader import read_matrix  # loads numpy

        with findings.collecting():
            minutes = read_matrix(roads.matrix, sites, findings)
    if roads and roads.profile:
        with findings.collecting():
            profile_changes = read_toml(roads.profile, findings)
    corrections: dict[str, Point] = {}
    for answers in sound["geocoding"].corrections if sites and "geocoding" in sound else []:
        with findings.collecting():
            corrections |= read_corrections(answers, sites, findings)
    return {"given_minutes": minutes, "profile_changes": profile_changes, "corrections": corrections}


def sites_table(sheets: list[Sheet], sound: dict[str, Any], findings: Findings) -> Table:
    chosen = sound["columns"].model_dump(exclude_none=True) if "columns" in sound else {}
    title = chosen.pop("sheet", None)
    refuse_far_too_many(sheets)
    trial = read_table(sheets, site_layout(chosen), Findings(), title)
    check_count(trial.place, len(trial.records), MOST_SITES, "sites")
    unasked = {}
    # A heading that only looks like a column must not change a scenario that is whole without it.
    if any(group.base == "DEPOT" for group in sound.get("fleet", [])) and not any(
        record.text("id") == "DEPOT" for record in trial.records
    ):
        unasked["id"] = trial.columns.get("id", "")
    rates = {column: trial.columns.get(column, "") for column in ("rate_per_hour", "regimens")}
    if any(squash(heading) == squash(column) for column, heading in rates.items()):
        unasked |= rates
    chosen = {
        column: "" for column, heading in unasked.items() if heading and squash(heading) != squash(column)
    } | chosen

    layout = site_layout(chosen)
    table = read_site_table(sheets, layout, findings, title)
    placed = bool("roads" in sound and sound["roads"].matrix) or all(
        record.text("latitude") for record in table.records
    )
    for column, headings in table.ties.items():
        tie = Fault(
            table.place, f"{column} could be any of {listing(headings)}", layout.how(column, headings[0])
        )
        if placed or column in ("id", "name", "coordinates", "opens", "closes"):
            findings.warnings.append(f"{tie}.")
        else:
            findings.faults.append(tie)
    return table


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


def supply_faults(file: Path, supply: Supply, sites: Sequence[Site]) -> list[Fault]:
    place, case = f"{file.name}, [supply]", supply.regimens_per_case
    if case > supply.regimens_per_pallet:
        problem = f"a case ({case:,} regimens) is larger than a pallet ({supply.regimens_per_pallet:,})"
        return [Fault(place, problem, "are regimens_per_case and regimens_per_pallet swapped?")]
    stock = sum(wave.regimens for wave in supply.waves) + sum(
        site.on_hand for site in sites if site.kind != "pod"
    )
    need = sum(site.need(case) for site in sites)
    return (
        [] if stock >= need or supply.short == "share" else [short_supply(file, supply, need, need - stock)]
    )


def short_supply(file: Path, supply: Supply, need: int, missing: int) -> Fault:
    case, waves = supply.regimens_per_case, sum(wave.regimens for wave in supply.waves)
    rounding = f" in whole cases of {case:,}" if case > 1 else ""
    on_hand = f", the bases can add {need - missing - waves:,} from stock on hand," * (need - missing > waves)
    problem = (
        f"the waves bring {waves:,} regimens{on_hand} and the PODs need {need:,}{rounding}, so the supply "
        f"is {missing:,} short"
    )
    mend = (
        f"add {count(missing, 'regimen')} to the waves, lower the PODs' rates or hours, or share out "
        "what there is with "
        'short = "share"'
    )
    return Fault(f"{file.name}, [supply]", problem, mend)


def _check_waves(file: Path, supply: Supply, findings: Findings) -> None:
    if (times := len({wave.at for wave in supply.waves})) > MOST_WAVE_TIMES:
        problem = f"the waves come at {times:,} different times, and the limit is {MOST_WAVE_TIMES}"
        findings.fault(
            f"{file.name}, [supply]", problem, "join waves that are close, at the later one's time"
        )
