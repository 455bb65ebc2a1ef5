"""Warns of input that is allowed, and yet can hardly be what was meant."""

import re
from collections import defaultdict
from collections.abc import Sequence
from statistics import median

from pipeline.messages import Findings, Message
from pipeline.scenario.scenario import Point, Scenario, Site
from pipeline.scenario.schema import Settings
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
    if spoiled := [one for one in records if looks_converted(one.text("id"))]:
        rows = (Message("row", row=one.row, text=f'"{one.text("id")}"') for one in spoiled)
        findings.add("ids_converted", table.place, rows=rows)
    by_value = defaultdict(set)
    for record in records:
        by_value[number_in(record.text("id"))].add(record.text("id"))
    if alike := [" and ".join(sorted(ids)) for value, ids in by_value.items() if value and len(ids) > 1]:
        findings.add("ids_alike", table.place, ids=alike)


def _warn_of_repeats(table: Table, places: Sequence[Point | str | None], findings: Findings) -> None:
    groups: dict[object, list[Record]] = defaultdict(list)
    for record, place in zip(table.records, places, strict=True):
        spot = tuple(round(one, 4) for one in place) if isinstance(place, tuple) else squash(place or "")
        name = squash(record.text("name") or record.text("id"))
        if spot or (name and not record.text("id")):
            groups[record.text("kind").casefold() or "pod", name, spot].append(record)
    if repeats := [rows for rows in groups.values() if len(rows) > 1]:
        shown = (
            Message(
                "site_in_rows",
                name=rows[0].text("name") or rows[0].text("id"),
                rows=[one.row for one in rows],
            )
            for rows in repeats
        )
        findings.add("repeated_sites", table.place, sites=shown)


def warn_of_toml_thousands(name: str, text: str, findings: Findings) -> None:
    counts = r"\b(regimens\w*|vehicles|pallets|cases|max_snap_m)\s*=\s*([1-9]\d{0,2})\.000(?!\d)"
    for key, number in re.findall(counts, re.sub("#.*", "", text)):
        findings.add("key_maybe_thousands", name, name=key, number=number)


def warn_of_odd_settings(settings: Settings, sites: Sequence[Site], findings: Findings) -> None:
    if settings.timezone in NEVER_CHANGING:
        findings.add("zone_never_changes", zone=settings.timezone, meant=NEVER_CHANGING[settings.timezone])
    if (speed := settings.roads.straight_line_kph or 0) > FASTEST_KPH:
        findings.add("speed_too_high", kph=speed)
    handling = [
        *((f"handling.{key}", None, minutes) for key, minutes in settings.handling),
        *(("service_minutes", site, site.service_minutes or 0) for site in sites),
    ]
    if slow := [one for one in handling if one[2] > _LONGEST_HANDLING_MINUTES]:
        times = (Message("handling_time", key=key, site=site, minutes=minutes) for key, site, minutes in slow)
        findings.add("handling_too_long", times=times)
    if (pallets := max(group.pallets for group in settings.fleet)) > _MOST_PALLETS:
        findings.add("too_many_pallets", pallets=pallets)
    rates = [(site, site.demand.rate_per_hour) for site in sites if site.demand and site.demand.rate_per_hour]
    usual = median(rate for _, rate in rates) if len(rates) >= 5 else float("inf")
    if huge := [site for site, rate in rates if rate > _OUT_OF_PROPORTION * usual]:
        findings.add("rates_too_high", times=_OUT_OF_PROPORTION, sites=huge)


def warn_of_surplus(scenario: Scenario, findings: Findings) -> None:
    """For when every POD has its rate."""
    supply = scenario.settings.supply
    stock = sum(wave.regimens for wave in supply.waves)
    need = sum(site.demand.need(supply.regimens_per_case) for site in scenario.sites if site.demand)
    if need and stock >= _OUT_OF_PROPORTION * need:
        findings.add("supply_far_too_large", stock=stock, times=stock // need, need=need)
