"""Reads where people live: a table with coordinates and a count, or a GIS layer with a count."""

from collections.abc import Sequence
from typing import NamedTuple

from pipeline.messages import Findings, InputError
from pipeline.scenario.scenario import Point
from pipeline.scenario.site_columns import COORDINATES
from pipeline.scenario.sites.location_cells import lonlat_of
from pipeline.scenario.tables.heading_matching import Alias, Layout
from pipeline.scenario.tables.records import read_table, warn_of_thousands
from pipeline.scenario.tables.rows import Sheet

_COLUMNS = ("latitude", "longitude", "population")
_ALIASES = (
    *COORDINATES,
    Alias("population", r"(?:tot(?:al)?)?pop(?:ulation)?(?:total|\d{2,4})?|p0010001|p1001n|b01003001e?"),
    Alias("population", "people|persons|residents|count"),
)


class PopulatedPlace(NamedTuple):
    lonlat: Point
    people: float


def read_population(
    sheets: Sequence[Sheet], count_column: str | None, findings: Findings
) -> list[PopulatedPlace]:
    chosen = {"population": count_column} if count_column else {}
    table = read_table(sheets, Layout(_COLUMNS, _COLUMNS, _ALIASES, chosen), findings)
    if "population" not in table.columns:
        tied = table.ties.get("population")
        others = tied or (list(table.records[0].extras) if table.records else [])
        raise InputError.of("no_count_column", table.place, tied=bool(tied), headings=others)
    if not {"latitude", "longitude"} <= table.columns.keys():
        raise InputError.of("population_not_placed", table.place)

    warn_of_thousands(table.records, "population", under=1000)
    places, seen, repeats = [], set(), []
    for record in table.records:
        people = record.number("population", example="1200", most=5e7)
        if not record.text("population"):
            record.refuse("population", "give_people")
        elif people and not record.text("latitude") and not record.text("longitude"):
            record.refuse("latitude", "place_people")
        elif people and (point := lonlat_of(record)):
            places.append(PopulatedPlace(point, people))
            if (whole := hash((point, people, *record.extras.values()))) in seen:
                repeats.append(record.row)
            seen.add(whole)
    if repeats:
        findings.add("population_repeats", table.place, rows=repeats)
    return places
