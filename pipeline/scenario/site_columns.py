"""The columns of a sites table, and the other headings that agencies give them."""

import re
from collections.abc import Callable, Mapping

from pipeline.scenario.tables.headings import Alias, Layout

NUMERIC = ("latitude", "longitude", "rate_per_hour", "regimens", "service_minutes", "docks")
ADDRESS_PARTS = ("house_number", "street", "city", "state", "zip")
COLUMNS = (
    *("id", "name", "kind", "address", *ADDRESS_PARTS, *NUMERIC),
    *("jurisdiction", "served_by", "opens", "closes"),
)
IN_THE_SCENARIO = 'write {column} = "{heading}" under [columns]'

_THING = "(?:site|pod|facility|fac|school|sch|lib|library|bus|business|building|bldg|hospital|shelter|clinic)"
_WHERE = f"(?:{_THING}|physical|phys|location|loc)?"
_NOT_A_SITE = "county|city|place|town|state|street|st|district|contact|first|last|alt|user|owner|manager|file"


def _mostly(pattern: str, share: float = 0.5) -> Callable[[list[str]], bool]:
    return lambda cells: (
        sum(bool(re.match(pattern, cell, re.IGNORECASE)) for cell in cells) > share * len(cells)
    )


def _distinct(cells: list[str]) -> bool:
    return len(set(cells)) == len(cells) > 0


def _kinds(cells: list[str]) -> bool:
    return "depot" in (words := {cell.casefold() for cell in cells}) or bool(
        words and words <= {"pod", "ldc"}
    )


_DEGREES = _mostly(r"[-+\u2212]?1?\d?\d[.,]\d{2,}$")
COORDINATES = (
    Alias("latitude", rf"{_WHERE}lat(?:itude?)?(?:dd|deg|degrees|wgs84|y)?|ylat(?:itude)?"),
    Alias("longitude", rf"{_WHERE}(?:lon|long|lng|longitude?)(?:dd|deg|degrees|wgs84|x)?|xlong?(?:itude)?"),
    Alias("latitude", r"(?:point)?y(?:coord(?:inate)?)?|intptlat\d*", _DEGREES),
    Alias("longitude", r"(?:point)?x(?:coord(?:inate)?)?|intptlon\d*", _DEGREES),
)
_ALIASES = (
    *COORDINATES,
    Alias("id", f"(?:{_THING}|location)(?:id|code|no|number)|cdscode|identifier", _distinct),
    Alias("kind", f"{_THING}?(?:type|role|kind)", _kinds),
    Alias("street", r"streetname|stname"),
    Alias("address", rf"(?:{_WHERE}|street|full)(?:address|addr)(?:line)?1?|{_WHERE}street(?:address)?1?"),
    Alias("address", "location", _mostly(r"\d[\w-]*\s+\w")),
    Alias("house_number", "(?:street|st|house|address|addr|add)(?:number|num|no)"),
    Alias("city", f"{_WHERE}(?:city|town|citytown|cityname)"),
    Alias("city", "municipality|placename|community"),
    Alias("state", f"{_WHERE}state(?:code|abbr|name)?|st|stabr|stusps", _mostly("[a-z]")),
    Alias("zip", f"{_WHERE}(?:zip|zipcode|zip5|postalcode|postcode|postal)"),
    Alias("name", f"(?:{_THING}|location|center|venue)name|nameof{_THING}"),
    Alias("name", f"{_THING}|venue|center"),
    Alias("name", "location", _mostly("[a-z]")),
    Alias("name", f"(?!{_NOT_A_SITE}).+name"),
    Alias(
        "rate_per_hour",
        "(?:dispensing)?(?:rate|throughput|regimens|people|persons|clients|courses)(?:per)?(?:hour|hr|h)"
        "|hourly(?:rate|throughput)",
    ),
    Alias("regimens", "totalregimens|regimens(?:needed|required)"),
)


def site_layout(chosen: Mapping[str, str], settle: str = IN_THE_SCENARIO) -> Layout:
    return Layout(COLUMNS, NUMERIC, _ALIASES, chosen, settle)
