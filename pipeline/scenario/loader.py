"""Loads a scenario: its TOML, its tables, and the checks that span them."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from pipeline.messages import Findings, Message, Place
from pipeline.scenario.fleet_checks import check_bases, check_groups, check_vehicles, with_allowed_fleets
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
from pipeline.scenario.tables.heading_matching import squash
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import Table, read_table
from pipeline.scenario.tables.rows import Sheet
from pipeline.scenario.tables.size_limits import check_count
from pipeline.scenario.toml_reader import read_settings, read_toml

ROAD_SOURCES = ("osm", "county", "matrix", "straight_line_kph")

SheetReader = Callable[[Path, Findings], list[Sheet]]


def read_scenario(file: Path, read_places: SheetReader) -> Scenario:
    """`read_places` opens the sites table, which may be a GIS file."""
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
        _check_supply(file, sound["supply"], sites, findings)
    if isinstance(raw.get("fleet"), list):
        check_groups(file, raw["fleet"], findings)
        check_bases(file, raw["fleet"], sites, findings)
    if sites and "fleet" in sound:
        ids = Ids(site.id for site in sites)
        sound["fleet"] = [
            one.model_copy(update={"base": ids.find(one.base) or one.base}) for one in sound["fleet"]
        ]
        check_vehicles(file, sound["fleet"], sites, findings)
        sites = with_allowed_fleets(sites, sound["fleet"], findings)

    named = _named_files(sound, sites, findings)
    short = next((one for one in findings.faults if one.code == "supply_short"), None)
    if findings.faults != [short]:
        findings.raise_faults()
    settings = Settings.model_construct(**sound)
    warn_of_odd_settings(settings, sites, findings)
    return Scenario(
        name=sound["name"] or file.absolute().parent.name,
        path=file.absolute(),
        messages=tuple(findings.warnings),
        settings=settings,
        sites=tuple(sites),
        clock=clock,
        supply_fault=short,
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
        tie = layout.tie(table.place, column, headings)
        harmless = placed or column in ("id", "name", "coordinates", "opens", "closes")
        findings.keep(Message("fault_as_warning", tie.place, fault=tie.at("")) if harmless else tie)
    return table


def _usual_hours(file: Path, hours: Dispensing | None, findings: Findings) -> Dispensing | None:
    if hours and hours.closes <= hours.opens:
        place = Place(file.name, key=("dispensing",))
        findings.add(
            "closes_too_early",
            place,
            key="dispensing.closes",
            closes=hours.closes / 60,
            opens=hours.opens / 60,
        )
        return None
    return hours


def _check_road_source(file: Path, roads: dict[str, Any], findings: Findings) -> None:
    given, place = [f"roads.{key}" for key in ROAD_SOURCES if key in roads], Place(file.name, key=("roads",))
    if len(given) > 1:
        findings.add(
            "several_road_sources", place, keys=given, sources=[f"roads.{key}" for key in ROAD_SOURCES]
        )
    elif given == ["roads.matrix"] and "time_factor" in roads:
        findings.add("time_factor_with_matrix", place, key="roads.time_factor")
    if given in (["roads.matrix"], ["roads.straight_line_kph"]):
        for key in filter(roads.get, ("closures", "avoid", "profile")):
            findings.add("key_needs_roads", place, key=f"roads.{key}", source=given[0])
        if "truck" in roads:
            findings.add("truck_unused", source=given[0])


def _check_supply(file: Path, supply: Supply, sites: Sequence[Site], findings: Findings) -> None:
    place, case = Place(file.name, key=("supply",)), supply.regimens_per_case
    stock = sum(wave.regimens for wave in supply.waves) + sum(
        one.on_hand for one in sites if one.kind != "pod"
    )
    if case > supply.regimens_per_pallet:
        findings.add("case_over_pallet", place, case=case, pallet=supply.regimens_per_pallet)
    elif stock < (need := sum(site.need(case) for site in sites)) and supply.short != "share":
        findings.keep(short_supply(file, supply, need, need - stock))
    if (times := len({wave.at for wave in supply.waves})) > MOST_WAVE_TIMES:
        findings.add("too_many_waves", place, times=times, most=MOST_WAVE_TIMES)


def short_supply(file: Path, supply: Supply, need: int, missing: int, code: str = "supply_short") -> Message:
    waves, fix = sum(wave.regimens for wave in supply.waves), Message("add_supply", missing=missing)
    fields = {"waves": waves, "on_hand": max(need - missing - waves, 0), "case": supply.regimens_per_case}
    return Message(code, Place(file.name, key=("supply",)), **fields, need=need, missing=missing, fix=fix)
