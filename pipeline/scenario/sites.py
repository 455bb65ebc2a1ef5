"""Reads the sites table."""

import itertools
import math
from collections import defaultdict
from pathlib import Path

from pipeline.errors import InputError
from pipeline.scenario.findings import Findings
from pipeline.scenario.model import Demand, Kind, Site
from pipeline.scenario.schema import Dispensing
from pipeline.scenario.tables import Record, read_table
from pipeline.scenario.times import DURATION_MEND, LONGEST_MINUTES, Clock, parse_duration
from pipeline.words import choose_from, listing

_NUMERIC = ("latitude", "longitude", "rate_per_hour", "regimens", "service_minutes", "docks")
_ADDRESS_PARTS = ("street", "city", "state", "zip")
COLUMNS = (
    *("id", "name", "kind", "address", *_ADDRESS_PARTS, *_NUMERIC),
    *("jurisdiction", "served_by", "opens", "closes"),
)
_ALIASES = {"lat": "latitude", "lon": "longitude", "long": "longitude", "lng": "longitude", "zipcode": "zip"}
_KINDS: dict[str, Kind] = {"depot": "depot", "ldc": "ldc", "pod": "pod"}


def read_sites(path: Path, usual: Dispensing | None, clock: Clock | None, findings: Findings) -> list[Site]:
    """Every row as a site, faulty ones too, so that later checks still know their ids."""
    columns, records = read_table(path, findings, columns=COLUMNS, numeric=_NUMERIC, aliases=_ALIASES)
    if not records:
        raise InputError.at(path.name, "has headings but no sites", "add a row for the depot and each POD")
    has_demand = "rate_per_hour" in columns or "regimens" in columns
    if not has_demand:
        findings.fault(
            path.name, "has no rate_per_hour or regimens column", "add one, filled in for each POD"
        )

    kinds = [_kind(record) for record in records]
    sites = []
    for record, kind, site_id in zip(records, kinds, _ids(records, kinds), strict=True):
        _check_columns_suit_kind(record, kind)
        docks = record.number("docks", example="4", least=1, whole=True)
        sites.append(
            Site(
                id=site_id,
                name=record.text("name") or site_id,
                kind=kind,
                place=record.place,
                address=_address(record),
                lonlat=_lonlat(record),
                demand=_demand(record, usual, clock) if kind == "pod" and has_demand else None,
                jurisdiction=record.text("jurisdiction"),
                served_by=record.text("served_by"),
                service_minutes=record.number("service_minutes", example="10", most=LONGEST_MINUTES),
                docks=None if docks is None else int(docks),
                extras=record.extras,
            )
        )
    _check_together(path, sites, records, findings)
    return sites


def _kind(record: Record) -> Kind:
    word = record.text("kind").casefold() or "pod"
    if word not in _KINDS:
        record.refuse("kind", "write depot, ldc or pod")
    return _KINDS.get(word, "pod")


def _ids(records: list[Record], kinds: list[Kind]) -> list[str]:
    """Blank ids become DEPOT, LDC1, LDC2... and POD1, POD2..., passing over those in use."""
    taken = {record.text("id") for record in records}
    unused = {
        "depot": itertools.chain(["DEPOT"], map("DEPOT{}".format, itertools.count(2))),
        "ldc": map("LDC{}".format, itertools.count(1)),
        "pod": map("POD{}".format, itertools.count(1)),
    }
    return [
        record.text("id") or next(name for name in unused[kind] if name not in taken)
        for record, kind in zip(records, kinds, strict=True)
    ]


def _check_columns_suit_kind(record: Record, kind: Kind) -> None:
    for column in ["docks"] if kind == "pod" else ["rate_per_hour", "regimens", "opens", "closes"]:
        if record.text(column) not in ("", "0"):
            mend = "only the depot and LDCs load vehicles" if kind == "pod" else "only PODs dispense"
            extra = "" if kind == "pod" else ", and give a POD at the same place a row of its own"
            record.refuse(column, f"{mend}, so leave it blank here{extra}")


def _address(record: Record) -> str:
    street, city, state, zip_code = (record.text(part) for part in _ADDRESS_PARTS)
    line = record.text("address") or street
    if not line:
        return ""
    # An address column often holds the street line alone, with the town in the next columns.
    after_street = line.partition(",")[2].casefold()
    rest = [part for part in (city, f"{state} {zip_code}".strip()) if part.casefold() not in after_street]
    return ", ".join([line, *rest])


def _lonlat(record: Record) -> tuple[float, float] | None:
    longitude = record.number("longitude", example="-77.15", least=-180, most=180)
    latitude = record.number("latitude", example="39.08", least=-180, most=180)
    if bool(record.text("latitude")) != bool(record.text("longitude")):
        blank = "longitude" if record.text("latitude") else "latitude"
        record.refuse(blank, "give both latitude and longitude, or neither")
    if latitude is None or longitude is None:
        return None
    if abs(latitude) > 90:
        record.refuse("latitude", "give a number from -90 to 90; are latitude and longitude swapped?")
    elif latitude == longitude == 0:
        record.findings.fault(
            record.place, "latitude and longitude are both 0", "give the real ones, or leave both blank"
        )
    return longitude, latitude


def _time(record: Record, column: str, usual: float | None, clock: Clock | None) -> float | None:
    text = record.text(column)
    if not text:
        return usual
    minute = parse_duration(text)
    if minute is None and clock:
        minute = clock.minute_of(text)
    if minute is None or not 0 <= minute <= LONGEST_MINUTES:
        dated = (
            f', or a date and time from time_zero on, such as "{clock.at(720):%Y-%m-%d %H:%M}"'
            if clock
            else ""
        )
        record.refuse(column, DURATION_MEND + dated)
        return None
    return minute


def _demand(record: Record, usual: Dispensing | None, clock: Clock | None) -> Demand | None:
    rate = record.number("rate_per_hour", example="600")
    regimens = record.number("regimens", example="6000")
    if not record.text("rate_per_hour") and not record.text("regimens"):
        column = "rate_per_hour" if "rate_per_hour" in record.cells else "regimens"
        record.refuse(
            column, "give this POD a rate_per_hour or its whole need as regimens, or 0 for no delivery"
        )

    opens = _time(record, "opens", usual.opens if usual else None, clock)
    closes = _time(record, "closes", usual.closes if usual else None, clock)
    if opens is None or closes is None:
        return None
    if closes <= opens:
        problem = f"closes at minute {closes:g}, which is not after it opens at minute {opens:g}"
        record.findings.fault(record.place, problem, "make closes later than opens")
        return None

    hours = (closes - opens) / 60
    if regimens is None:
        return None if rate is None else Demand(rate, opens, closes)
    if rate is not None and not math.isclose(rate, regimens / hours, abs_tol=0.5):
        problem = (
            f"rate_per_hour comes to {rate * hours:,.0f} in {hours:g} hours, but regimens is {regimens:,.0f}"
        )
        record.findings.fault(record.place, problem, "keep one of the two")
    return Demand(regimens / hours, opens, closes)


def _check_together(path: Path, sites: list[Site], records: list[Record], findings: Findings) -> None:
    rows: dict[str, list[int]] = defaultdict(list)
    for site, record in zip(sites, records, strict=True):
        rows[site.id].append(record.row)
        if len(rows[site.id]) > 1:
            record.refuse("id", f"row {rows[site.id][0]} has that id too, so give each site its own")

    depots = [site for site in sites if site.kind == "depot"]
    if not depots:
        findings.fault(path.name, "no site is the depot", 'write "depot" in the kind column of its row')
    for extra in depots[1:]:
        problem = f"{extra.id} is a second depot, after {depots[0].id} in row {rows[depots[0].id][0]}"
        findings.fault(extra.place, problem, 'keep one, and make a local center "ldc"')

    bases = [site.id for site in sites if site.kind != "pod"]
    for site, record in zip(sites, records, strict=True):
        allowed = bases if site.kind == "pod" else [depot.id for depot in depots]
        if site.served_by and allowed and site.served_by not in allowed:
            who = "the depot or an LDC" if site.kind == "pod" else "the depot"
            record.refuse("served_by", f"only {who} can serve it: {choose_from(site.served_by, allowed)}")

    pods = [site for site in sites if site.kind == "pod"]
    idle = [site.label for site in pods if site.demand and not site.demand.rate_per_hour]
    if len(idle) == len(pods):
        findings.fault(path.name, "no POD needs anything", "add a POD with a rate_per_hour above 0")
    elif idle:
        findings.warnings.append(f"These PODs need 0 regimens, so they get no delivery: {listing(idle)}.")
