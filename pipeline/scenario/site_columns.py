"""The columns of a sites table, and the other headings that agencies give them."""

import re
from collections.abc import Callable, Mapping

from pipeline.scenario.tables.heading_matching import Alias, Layout

NUMERIC = (
    "latitude",
    "longitude",
    "rate_per_hour",
    "regimens",
    "service_minutes",
    "docks",
    "regimens_on_hand",
)
ADDRESS_PARTS = ("house_number", "street", "city", "state", "zip")
COLUMNS = (
    *("id", "name", "kind", "address", *ADDRESS_PARTS, *NUMERIC),
    *(
        "jurisdiction",
        "served_by",
        "opens",
        "closes",
        "coordinates",
        "receives_from",
        "allowed_fleets",
        "needed_by",
    ),
)
# What podroute adds to the sites in its results. None of it is the planner's own.
RESULT_COLUMNS = (
    "located_by",
    "needs_review",
    "jurisdiction_id",
    "min_slack_minutes",
    "snap_m",
    "share_of_need",
    "people_without",
    "ends_minute",
)
UNIT = "h|hrs?|hours|min|mins|minutes"
PAIR = r"(point\s*)?\(?\s*([-+]?\d{1,3}\.\d{2,})°?(?:\s*[,;]\s*|\s+)([-+]?\d{1,3}\.\d{2,})°?\s*\)?"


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
_PAIRS = _mostly(rf"{PAIR}$")
_STREETS = _mostly(
    r"\d[\w-]*\s+(?:\S+\s+){1,5}(?:st|ave?|rd|r[a-z]ad|dr|blvd|ln|lane|way|hwy|pike|ct|pkwy|pl)"
)
_NUMBERS = _mostly(r"\d[\d,. ]*$")
_DURATIONS = _mostly(rf"(?:[\d.]+\s*(?:{UNIT}|m)\s*){{1,2}}$", 0.999)
_TIMES = _mostly(rf"(?!\S+ 0?0:00)(?:.*\d:\d\d|[\d.]+\s*(?:[ap]\.?m?|{UNIT}|m)\b|noon|midnight)", 0.3)
_DATUM = "(?:dd|dec|decimal|decimaldegrees|gps|geo|gis|wgs84|nad83)"
_OPENS = rf"{_THING}?(?:opens?|opening)(?:time|at)?"
_CLOSES = rf"{_THING}?(?:closes?|closing)(?:time|at)?"
COORDINATES = (
    Alias("latitude", rf"{_WHERE}lat(?:itude?)?(?:dd|deg|degrees|wgs84|y)?|ylat(?:itude)?"),
    Alias("longitude", rf"{_WHERE}(?:lon|long|lng|longitude?)(?:dd|deg|degrees|wgs84|x)?|xlong?(?:itude)?"),
    Alias("latitude", rf"{_DATUM}lat(?:itude)?|lat(?:itude)?{_DATUM}", _DEGREES),
    Alias("longitude", rf"{_DATUM}(?:lon|long|lng|longitude)|(?:lon|long|lng|longitude){_DATUM}", _DEGREES),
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
    Alias(
        "address",
        r"(?:full|site|situs)add|location\d|mappedlocation|geocodedcolumn",
        _mostly(r"\d[\w-]*\s+\w"),
    ),
    Alias(
        "coordinates", r".*(?:coord|latl|lonlat|longlat|location|geo|gps|point|wkt|shape|position).*", _PAIRS
    ),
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
    # A time of day under such a heading may be a library's everyday hours, so it gets only a hint.
    Alias("opens", _OPENS, _DURATIONS),
    Alias("closes", _CLOSES, _DURATIONS),
    Alias("opens", rf"{_OPENS}(?:{UNIT})", _mostly(r"[\d.]+$", 0.999)),
    Alias("closes", rf"{_CLOSES}(?:{UNIT})", _mostly(r"[\d.]+$", 0.999)),
)
_HINTS = (
    Alias("regimens_on_hand", r".*(?:stock|onhand|inventory).*|cache", _NUMBERS),
    Alias("receives_from", r".*(?:receiv|gate|deliver(?:y|ies)?(?:from|after|window)|unloadfrom).*", _TIMES),
    Alias("needed_by", r".*(?:deadline|due|(?:need(?:ed)?|required|deliver)by).*", _TIMES),
    Alias(
        "allowed_fleets",
        r"(?:allowed|permitted)(?:vehicles?|trucks?|fleet)|(?:vehicles?|trucks?|fleets?)(?:allowed|permitted|access)",
    ),
    Alias("latitude", r".*lat.*|.*y|.*north.*", _DEGREES),
    Alias("longitude", r".*(?:lon|lng).*|.*x|.*(?:east|west).*", _DEGREES),
    Alias("coordinates", ".+", _PAIRS),
    Alias("address", ".+", _STREETS),
    Alias("opens", rf"{_OPENS}(?:hour)?|start(?:time|hour)", _NUMBERS),
    Alias("closes", rf"{_CLOSES}(?:hour)?|end(?:time|hour)", _NUMBERS),
    Alias("opens", r"(?!.*(?:year|date$)).*(?:open|start|begin).*|(?:time|hours?)?from", _TIMES),
    Alias(
        "closes",
        r"(?!.*(?:year|date$))(?:.*(?:clos|until|finish|shut).*|(?:\w*[^a])?ends?(?:time|at|hours?)?|(?:time|hours?)?to|stoptime)",
        _TIMES,
    ),
    Alias(
        "service_minutes",
        rf"(?:service|(?:un|off)?load(?:ing)?|handling|dwell|stop)(?:time|duration)?(?:{UNIT})?",
        _mostly(r"\d"),
    ),
    Alias(
        "docks", r"(?:n|no|num|number)?(?:of)?(?:loading|truck)?(?:docks?|bays?)(?:doors?|count)?", _NUMBERS
    ),
    Alias(
        "rate_per_hour",
        r".*(?:throughput|perhour|perhr|hourly).*|(?:dispensing)?rate|pph|(?:doses|patients|capacity)h(?:ou)?r",
        _NUMBERS,
    ),
    Alias(
        "regimens",
        r"(?:total|est|estimated)?(?:demand|need|doses|courses|quantity|qty|allocation|(?:population|people)served)(?:needed|required)?",
        _NUMBERS,
    ),
    Alias(
        "served_by",
        r"(?:supplied|serviced|delivered|served)(?:by|from)|(?:assigned|serving|supplying|parent)?(?:ldc|hub|depot)(?:id)?|supplier",
    ),
    Alias(
        "kind",
        r".*(?:type|role|kind|category|class|function|folder|layer)",
        _mostly(r"(?:ldc|depot|rss)s?$", 0),
    ),
)
_EITHER = (
    *((column, "coordinates") for column in ("latitude", "longitude")),
    ("coordinates", "latitude"),
    ("address", "street", "latitude", "coordinates"),
    ("street", "address"),
    ("rate_per_hour", "regimens"),
    ("regimens", "rate_per_hour"),
)


def site_layout(chosen: Mapping[str, str], how_to_choose: str = "name_in_scenario") -> Layout:
    return Layout(COLUMNS, NUMERIC, _ALIASES, chosen, how_to_choose, _HINTS, _EITHER, quiet=["coordinates"])
