"""Turns the rows of the sites table into sites, and checks them."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

from pipeline.messages import Findings, InputError, Place, choose_from
from pipeline.scenario.planning_limits import MOST_SITES
from pipeline.scenario.plausibility import warn_of_odd_rows
from pipeline.scenario.scenario import Demand, Kind, Site
from pipeline.scenario.schema import Dispensing
from pipeline.scenario.site_columns import RESULT_COLUMNS
from pipeline.scenario.sites.location_cells import address_of, lonlat_of
from pipeline.scenario.tables.id_matching import Ids
from pipeline.scenario.tables.records import Record, Table
from pipeline.scenario.tables.size_limits import check_count
from pipeline.scenario.time.clock import LONGEST_MINUTES, Clock, time_of_day
from pipeline.scenario.time.time_cells import as_time_of_day, read_time

_KINDS: dict[str, Kind] = {"depot": "depot", "ldc": "ldc", "pod": "pod"}


def read_sites(
    table: Table, usual: Dispensing | None, clock: Clock | None, findings: Findings, *, estimated: bool
) -> list[Site]:
    """Every row as a site, faulty ones too, so that later checks still know their ids.

    With `estimated`, a POD may leave its rate to the population.
    """
    records = table.records
    if not records:
        raise InputError.of("no_sites", table.place, depot=True)
    check_count(table.place, len(records), MOST_SITES, "sites")
    rated = [bool(record.text("rate_per_hour") or record.text("regimens")) for record in records]
    if not any(rated) and not estimated:
        has_column = {"rate_per_hour", "regimens"} & table.columns.keys()
        findings.add("rates_blank" if has_column else "no_rate_column", table.place)
    kinds = [kind_of(record) for record in records]
    sites = []
    for record, kind, site_id, has_rate in zip(records, kinds, ids_of(records, kinds), rated, strict=True):
        _check_columns_suit_kind(record, kind)
        docks = record.number("docks", example="4", least=1, whole=True)
        hours = _hours(record, usual, clock) if kind == "pod" and not record.text("needed_by") else None
        opens = hours[0] if hours else usual.opens if usual else 0
        if kind == "pod" and not has_rate and not estimated and any(rated) and not record.text("needed_by"):
            record.refuse("rate_per_hour" if "rate_per_hour" in record.cells else "regimens", "give_rate")
        sites.append(
            Site(
                id=site_id,
                name=str(record.text("name")) or site_id,
                kind=kind,
                place=record.place,
                address=address_of(record),
                lonlat=lonlat_of(record),
                demand=(_needed_by(record, clock) or _demand(record, hours)) if kind == "pod" else None,
                unrated_hours=None if has_rate else hours,
                jurisdiction=str(record.text("jurisdiction")),
                served_by=record.text("served_by"),
                service_minutes=record.number("service_minutes", example="10", most=LONGEST_MINUTES),
                docks=None if docks is None else int(docks),
                extras=record.extras,
                earlier={column: text for column in RESULT_COLUMNS if (text := record.text(column))},
                receives_from=read_time(record, "receives_from", clock, near=opens),
                on_hand=int(record.number("regimens_on_hand", example="1000", whole=True, most=10**10) or 0),
                allowed_fleets=tuple(filter(None, map(str.strip, record.text("allowed_fleets").split(";")))),
            )
        )
    ids = Ids(site.id for site in sites)
    sites = [replace(site, served_by=ids.find(site.served_by) or site.served_by) for site in sites]
    _check_together(table.place, sites, records, findings)
    warn_of_odd_rows(table, [site.lonlat or site.address for site in sites], findings)
    return sites


def kind_of(record: Record) -> Kind:
    word = record.text("kind").casefold() or "pod"
    if word not in _KINDS:
        record.refuse("kind", "give_kind")
    return _KINDS.get(word, "pod")


def ids_of(records: list[Record], kinds: list[Kind]) -> list[str]:
    """Blank ids become DEPOT, LDC1, LDC2... and POD1, POD2..., passing over those in use."""
    taken = {record.text("id") for record in records}
    unused = {
        "depot": itertools.chain(["DEPOT"], map("DEPOT{}".format, itertools.count(2))),
        "ldc": map("LDC{}".format, itertools.count(1)),
        "pod": map("POD{}".format, itertools.count(1)),
    }
    return [
        str(record.text("id")) or next(name for name in unused[kind] if name not in taken)
        for record, kind in zip(records, kinds, strict=True)
    ]


def _check_columns_suit_kind(record: Record, kind: Kind) -> None:
    for column in (
        ["docks"] if kind == "pod" else ["rate_per_hour", "regimens", "opens", "closes", "needed_by"]
    ):
        if record.text(column) not in ("", "0"):
            record.refuse(column, "only_bases_load" if kind == "pod" else "only_pods_dispense")
    for column in ("receives_from", "allowed_fleets") if kind == "depot" else ():
        if record.text(column):
            record.findings.add("unused_at_depot", record.place, column=column)


def _needed_by(record: Record, clock: Clock | None) -> Demand | None:
    if (minute := read_time(record, "needed_by", clock, after=0)) is None:
        return None
    for column in ("rate_per_hour", "opens", "closes"):
        if record.text(column):
            record.refuse(column, "no_rate_with_needed_by")
    regimens = record.number("regimens", example="6000")
    if not record.text("regimens") and not record.text("rate_per_hour"):
        record.findings.add("needed_by_alone", record.place, column="needed_by")
    return Demand(0, minute, minute, regimens or 0)


def _hours(record: Record, usual: Dispensing | None, clock: Clock | None) -> tuple[float, float] | None:
    opens, closes = (usual.opens, usual.closes) if usual else (None, None)
    if time_of_day(record.text("opens")) is not None:
        record = replace(record, cells={**record.cells, "closes": as_time_of_day(record.text("closes"))})
    if record.text("opens"):
        opens = read_time(record, "opens", clock, near=opens or 0)
    if record.text("closes"):
        closes = read_time(record, "closes", clock, after=opens or 0)
    if opens is None or closes is None:
        return None
    if closes <= opens:
        record.findings.add(
            "site_closes_too_early", record.place, column="closes", closes=closes, opens=opens
        )
        return None
    return opens, closes


def _demand(record: Record, opening: tuple[float, float] | None) -> Demand | None:
    rate = record.number("rate_per_hour", example="600")
    regimens = record.number("regimens", example="6000")
    if opening is None:
        return None
    opens, closes = opening
    hours = (closes - opens) / 60
    if regimens is None:
        return None if rate is None else Demand(rate, opens, closes)
    if rate is not None and not math.isclose(rate, regimens / hours, abs_tol=0.5):
        fields = {"total": rate * hours, "hours": hours, "regimens": regimens}
        record.findings.add("rate_disagrees", record.place, column="rate_per_hour", **fields)
    return Demand(regimens / hours, opens, closes)


def _check_together(place: Place, sites: list[Site], records: list[Record], findings: Findings) -> None:
    rows: dict[str, list[int]] = defaultdict(list)
    for site, record in zip(sites, records, strict=True):
        rows[site.id].append(record.row)
        if len(rows[site.id]) > 1:
            record.refuse("id", "id_taken", row=rows[site.id][0])

    depots = [site for site in sites if site.kind == "depot"]
    if not depots:
        findings.add("no_depot", place)
    for extra in depots[1:]:
        findings.add(
            "second_depot", extra.place, site=extra.id, depot=depots[0].id, row=rows[depots[0].id][0]
        )

    bases = [site.id for site in sites if site.kind != "pod"]
    for site, record in zip(sites, records, strict=True):
        allowed = bases if site.kind == "pod" else [depot.id for depot in depots]
        if site.served_by and allowed and site.served_by not in allowed:
            fix = choose_from(site.served_by, allowed)
            record.refuse("served_by", "wrong_server", pod=site.kind == "pod", fix=fix)

    pods = [site for site in sites if site.kind == "pod"]
    idle = [site for site in pods if site.demand and not site.demand.whole]
    if len(idle) == len(pods):
        findings.add("no_need", place)
    elif idle:
        findings.add("pods_need_nothing", sites=idle)
