"""Warns of input that is allowed, and yet can hardly be what was meant."""

import re
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from pipeline.phrases import listing, span
from pipeline.scenario.scenario import Point, Scenario, Site
from pipeline.scenario.schema import Settings
from pipeline.scenario.tables.findings import Findings
from pipeline.scenario.tables.heading_matching import squash
from pipeline.scenario.tables.id_matching import looks_converted, number_in
from pipeline.scenario.tables.records import Record, Table, warn_of_thousands
from pipeline.scenario.time.time_zones import NEVER_CHANGING

FASTEST_KPH = 130
_LONGEST_HANDLING_MINUTES = 360
_MOST_PALLETS = 100
_OUT_OF_PROPORTION = 100


def warn_of_odd_rows(table: Table, places: Sequence[Point | str | None], findings: Findings) -> None:
    """`places` has each row's coordinates, or else its address."""
    records = table.records
    if "located_by" not in records[0].cells:  # podroute's own rates have three decimals
        warn_of_thousands(records, "rate_per_hour", under=100, always_under=10)
        warn_of_thousands(records, "regimens_on_hand", under=1000, always_under=1000)
        warn_of_thousands(records, "regimens", under=1000, always_under=1000)
    _warn_of_repeats(table, places, findings)
    if spoilt := [
        f'row {one.row} ("{one.text("id")}")' for one in records if looks_converted(one.text("id"))
    ]:
        findings.warnings.append(
            f"{table.place}: a spreadsheet seems to have turned these ids into dates or rounded numbers: "
            f"{listing(spoilt)}. Format the column as text, and type them again."
        )
    by_value = defaultdict(set)
    for record in records:
        by_value[number_in(record.text("id"))].add(record.text("id"))
    if alike := [" and ".join(sorted(ids)) for value, ids in by_value.items() if value and len(ids) > 1]:
        findings.warnings.append(
            f"{table.place}: a spreadsheet would make these ids the same in a CSV file: {listing(alike)}. "
            "Give them a letter."
        )


def _warn_of_repeats(table: Table, places: Sequence[Point | str | None], findings: Findings) -> None:
    groups: dict[object, list[Record]] = defaultdict(list)
    for record, place in zip(table.records, places, strict=True):
        spot = tuple(round(one, 4) for one in place) if isinstance(place, tuple) else squash(place or "")
        name = squash(record.text("name") or record.text("id"))
        if spot or (name and not record.text("id")):
            groups[record.text("kind").casefold() or "pod", name, spot].append(record)
    if repeats := [rows for rows in groups.values() if len(rows) > 1]:
        shown = (
            f"{rows[0].text('name') or rows[0].text('id')} (rows "
            f"{listing((str(one.row) for one in rows), 4)})"
            for rows in repeats
        )
        findings.warnings.append(
            f"{table.place}: these rows share a name and a place, and each counts as a site of its own: "
            f"{listing(map(str.strip, shown))}. Keep one row for each site."
        )


def warn_of_toml_thousands(name: str, text: str, findings: Findings) -> None:
    counts = r"\b(regimens\w*|vehicles|pallets|cases|max_snap_m)\s*=\s*([1-9]\d{0,2})\.000(?!\d)"
    for key, number in re.findall(counts, re.sub("#.*", "", text)):
        findings.warnings.append(
            f"{name}: {key} = {number}.000 is read as {number}. If it means thousands, write {number}000."
        )


def warn_of_odd_settings(settings: Settings, sites: Sequence[Site], findings: Findings) -> None:
    warn = findings.warnings.append
    if settings.timezone in NEVER_CHANGING:
        meant = NEVER_CHANGING[settings.timezone]
        warn(f'The timezone "{settings.timezone}" has no summer time. If yours has, write "{meant}".')
    if (speed := settings.roads.straight_line_kph or 0) > FASTEST_KPH:
        warn(f"straight_line_kph is {speed:g}, which is faster than a truck drives.")
    handling = {
        **dict(settings.handling),
        **{f"service_minutes of {s.label}": s.service_minutes for s in sites},
    }
    if slow := [f"{key} ({span(m)})" for key, m in handling.items() if (m or 0) > _LONGEST_HANDLING_MINUTES]:
        warn(f"These are very long for loading or unloading one vehicle: {listing(slow)}. Check the unit.")
    if (pallets := max(group.pallets for group in settings.fleet)) > _MOST_PALLETS:
        warn(
            f"A [[fleet]] has pallets = {pallets}, and a large trailer holds about 26. Is that a "
            "count of cases? Then write cases in its place."
        )
    rates = [(site, site.demand.rate_per_hour) for site in sites if site.demand and site.demand.rate_per_hour]
    usual = median(rate for _, rate in rates) if len(rates) >= 5 else float("inf")
    if huge := [site.label for site, rate in rates if rate > _OUT_OF_PROPORTION * usual]:
        warn(
            f"These PODs dispense over {_OUT_OF_PROPORTION} times as fast as the median POD: {listing(huge)}."
        )


def surplus_warning(scenario: Scenario) -> str | None:
    """For when every POD has its rate."""
    supply = scenario.settings.supply
    stock = sum(wave.regimens for wave in supply.waves)
    need = sum(site.demand.need(supply.regimens_per_case) for site in scenario.sites if site.demand)
    if not need or stock < _OUT_OF_PROPORTION * need:
        return None
    return (
        f"The waves bring {stock:,} regimens, which is {stock // need:,} times the {need:,} that "
        "the PODs need. "
        "Check the rates, the hours and any counts of people."
    )
