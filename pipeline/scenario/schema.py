"""The keys of the scenario file. Each description doubles as the mend in that key's errors."""

import re
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationInfo,
    create_model,
)
from pydantic.fields import FieldInfo

from pipeline.errors import InputError
from pipeline.scenario.site_columns import COLUMNS
from pipeline.scenario.tables.size_limits import GIS_MB, SHAPES_MB, TABLE_MB, check_size
from pipeline.scenario.time.clock import DURATION_MEND, ENOUGH_MEND, parse_duration, parse_enough
from pipeline.scenario.time.time_zones import check_zone

FORMAT = 1
UNFILLED = "FILL IN"  # what `init` leaves where only the planner knows
ROAD_ENDINGS = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".graphml")
GIS_ENDINGS = (".geojson", ".json", ".gpkg", ".shp", ".zip", ".kml", ".kmz", ".gpx")
WEB_GIS_ENDINGS = tuple(one for one in GIS_ENDINGS if one != ".shp")  # a shapefile is several files
# In double quotes, TOML takes the \n of data\north.csv for a new line.
_UNESCAPED = str.maketrans({"\\": "/", "\b": "/b", "\f": "/f", "\n": "/n", "\r": "/r", "\t": "/t"})


def _moment(value: object) -> float:
    """Clock times have been turned into durations by now, where there is a time_zero."""
    minutes = parse_duration(value) if isinstance(value, str) else None
    if minutes is None:
        raise ValueError(f"{DURATION_MEND}, or with a time_zero a later time such as 2027-03-01T18:00:00")
    return minutes


def _enough(value: object) -> tuple[float, bool]:
    if (enough := parse_enough(value) if isinstance(value, str) else None) is None:
        raise ValueError(ENOUGH_MEND)
    return enough


def _minutes(value: object) -> float:
    minutes = parse_duration(value) if isinstance(value, str) else None
    if minutes is None:
        raise ValueError(DURATION_MEND)
    return minutes


def check_gis_size(path: Path, *, whole: bool) -> int:
    """Gives the unzipped size. Only a database can be read a part at a time."""
    if path.suffix.lower() in (".kml", ".kmz", ".gpx"):
        return check_size(path, TABLE_MB, 1)
    if whole or path.suffix.lower().endswith("json"):
        return check_size(path, SHAPES_MB, 1)
    return check_size(path, GIS_MB)


def _path(value: object, info: ValidationInfo, endings: tuple[str, ...], *, whole: bool = True) -> Path:
    if not isinstance(value, str) or "://" in value:
        raise ValueError("give the path of one file on this computer, in quotes")
    assert info.context is not None
    path: Path = info.context["folder"] / value.strip(" ").translate(_UNESCAPED)
    try:
        found = path.is_file()
    except OSError:
        found = False
    if not found and path.suffix.lower() == ".gdb":
        raise ValueError("a file geodatabase is a folder, so zip it and name the zip file")
    if not found:
        raise ValueError(f"there is no file at {path}; paths count from the scenario's folder")
    if endings and not path.name.lower().endswith(endings):
        raise ValueError(f"give a file that ends in {', '.join(endings)}")
    if endings == GIS_ENDINGS:
        try:
            check_gis_size(path, whole=whole)
        except InputError as error:
            raise ValueError(str(error)) from error
    # Not resolved: the ending of a link's own name says what format it holds.
    return path.absolute()


def _file(*endings: str) -> BeforeValidator:
    return BeforeValidator(lambda value, info: _path(value, info, endings))


def _url(text: str) -> str:
    try:
        parts = urlsplit(text.strip())
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return text.strip()
    except ValueError:
        pass
    raise ValueError("give a web address that starts with https:// or http://")


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _road_files(value: object, info: ValidationInfo) -> tuple[Path | str, ...]:
    given = _as_list(value)
    if not isinstance(given, list) or not given:
        raise ValueError("give the path or the web address of a file in quotes, or a list of them")
    found = [_url(one) if "://" in str(one) else _path(one, info, ROAD_ENDINGS) for one in map(str, given)]
    names = [(urlsplit(one).path if isinstance(one, str) else one.name).lower() for one in found]
    if not all(name.endswith(ROAD_ENDINGS) for name in names):
        raise ValueError(f"give the address of a file that ends in {', '.join(ROAD_ENDINGS)}")
    if len(found) > 1 and any(name.endswith(".graphml") for name in names):
        raise ValueError("give a GraphML file alone, since only extracts can be merged")
    return tuple(dict.fromkeys(found))


def _range_files(value: object, info: ValidationInfo) -> tuple[Path | str, ...]:
    given = _as_list(value)
    if not isinstance(given, list):
        raise ValueError("give the path or the web address of a file in quotes, or a list of them")
    found = [_boundaries(one, info) for one in given]
    if not all(urlsplit(one).path.lower().endswith(WEB_GIS_ENDINGS) for one in found if isinstance(one, str)):
        raise ValueError(f"give the address of a file that ends in {', '.join(WEB_GIS_ENDINGS)}")
    return tuple(dict.fromkeys(found))


def _boundaries(value: object, info: ValidationInfo) -> Path | str:
    return _url(str(value)) if "://" in str(value) else _path(value, info, GIS_ENDINGS, whole=False)


def _tiles(text: str) -> str:
    places = set(re.findall(r"{([^}]*)}", _url(text)))
    if not ({"z", "x"} <= places <= {"z", "x", "y", "-y", "s", "r"} and places & {"y", "-y"}):
        raise ValueError("give an address with {z}, {x} and {y} in it, and with any key written out")
    return text.strip()


def _filled(text: str) -> str:
    if text == UNFILLED:
        raise ValueError
    return text.strip()


def _in_our_era(moment: datetime) -> datetime:
    if not 1900 <= moment.year < 3000:
        raise ValueError("give a real date, such as 2027-03-01T06:00:00, or leave time_zero out")
    return moment


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _key(mend: str, **constraints: Any) -> Any:
    return Field(description=mend, **constraints)


Minutes = Annotated[float, BeforeValidator(_minutes)]
Moment = Annotated[float, BeforeValidator(_moment)]
Count = Annotated[int, BeforeValidator(_whole)]
Text = Annotated[str, AfterValidator(_filled)]
Name = Annotated[str, Field(pattern=r"\S"), AfterValidator(str.strip)]
Url = Annotated[str, AfterValidator(_url)]
GisFile = Annotated[Path, _file(*GIS_ENDINGS)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    @classmethod
    def by_key(cls) -> dict[str, FieldInfo]:
        """Under the names that the file uses."""
        return {field.alias or name: field for name, field in cls.model_fields.items()}


class Dispensing(Section):
    opens: Moment = _key('say when the PODs open, such as opens = "12h"')
    closes: Moment = _key('say when the PODs close, such as closes = "36h"')
    receives_from: Moment | None = _key('say when someone is there to unload, such as "9h"', default=None)


class SupplyWave(Section):
    at: Moment = _key('say when the wave reaches the depot, such as at = "2h"')
    regimens: Count = _key("give a whole number above 0, such as regimens = 150000", gt=0, le=10**10)


class Supply(Section):
    regimens_per_pallet: Count = _key("give a whole number above 0, such as 9600", gt=0, le=10**9)
    regimens_per_case: Count = _key("give a whole number above 0, such as 100", default=1, gt=0)
    waves: list[SupplyWave] = _key(
        'list at least one wave, such as waves = [{ at = "0h", regimens = 150000 }]', min_length=1
    )
    short: Literal["refuse", "share"] = _key('write "refuse" or "share"', default="refuse")


class PlanSettings(Section):
    enough: Annotated[tuple[float, bool], BeforeValidator(_enough)] | None = _key(ENOUGH_MEND, default=None)
    steady: bool = _key("write true or false, with no quotes", default=False)


class Handling(Section):
    load: Minutes = _key('say how long loading a vehicle takes, such as load = "15min"')
    unload: Minutes = _key('say how long a stop takes, such as unload = "10min"')


class Fleet(Section):
    name: Text | None = _key('give a name in quotes, such as "Box trucks"', default=None)
    base: Text = _key('give the id of the depot or of an LDC in quotes, such as base = "RSS"')
    vehicles: Count = _key("give a whole number from 0 to 10000, such as vehicles = 26", ge=0, le=10_000)
    pallets: Count = _key(
        "give a whole number from 1 to 10000, such as pallets = 12", default=0, gt=0, le=10_000
    )
    cases: Count = _key("give a whole number above 0, such as cases = 150", default=0, gt=0, le=10**7)
    starts: Moment = _key('say when the shift starts, such as from = "1h"', default=0.0, alias="from")
    until: Moment | None = _key('say when the shift ends, such as until = "13h"', default=None)


class Truck(Section):
    height_m: float = _key("give metres from 1 to 6, such as 4.0 (13 ft 1 in)", default=4.0, ge=1, le=6)
    weight_t: float = _key(
        "give tonnes from 0.5 to 100, such as 11.8 (26,000 lb)", default=11.8, ge=0.5, le=100
    )
    width_m: float | None = _key("give metres from 1 to 5, such as 2.5", default=None, ge=1, le=5)
    length_m: float | None = _key("give metres from 2 to 25, such as 10.5", default=None, ge=2, le=25)


class Roads(Section):
    osm: Annotated[tuple[Path | str, ...], BeforeValidator(_road_files)] = _key(
        "give an OpenStreetMap extract", default=()
    )
    county: Annotated[list[Name], BeforeValidator(_as_list)] = _key(
        'list counties with their states, such as county = ["Montgomery, MD"]', default=[]
    )
    matrix: Annotated[Path, _file()] | None = _key("give a table of minutes", default=None)
    straight_line_kph: float | None = _key("give a speed of 1 or more, such as 55", default=None, ge=1)
    time_factor: float = _key("give a number from 0.1 to 10, such as 1.25", default=1.0, ge=0.1, le=10)
    max_snap_m: float = _key("give a distance in metres above 0, such as 750", default=750.0, gt=0)
    closures: GisFile | None = _key("name a GIS file of areas or lines", default=None)
    avoid: Annotated[list[Name], BeforeValidator(_as_list)] = _key(
        'list names or numbers of roads, such as avoid = ["Pali Highway", "I-95"]', default=[]
    )
    profile: Annotated[Path, _file(".toml")] | None = _key("name a TOML file of changes", default=None)
    truck: Truck = _key("write a [roads.truck] section with height_m and weight_t", default=Truck())

    @property
    def by_road(self) -> bool:
        return not (self.matrix or self.straight_line_kph)


class Services(Section):
    overpass: Url | None = _key('give an address such as "https://overpass.example.org/api"', default=None)
    census: Url | None = _key('give an address such as "https://gis.example.org/geocoder"', default=None)
    nominatim: Url | None = _key('give an address such as "https://nominatim.example.org"', default=None)
    boundaries: Annotated[Path | str | None, BeforeValidator(_boundaries)] = _key(
        "give the path or the web address of the Census file of counties", default=None
    )
    tiger: Url | None = _key('give an address such as "https://mirror.example.org/geo/tiger"', default=None)
    tiles: Annotated[str, AfterValidator(_tiles)] | None = _key(
        'give an address such as "https://tiles.example.org/{z}/{x}/{y}.png"', default=None
    )
    tiles_credit: Text | None = _key(
        "give the credit that the tiles' provider asks for, in quotes", default=None
    )


_HEADING: Any = (Text | None, _key('give a heading in quotes, or "" for none', default=None))
_OF_A_STREET = ("street", "direction_before", "type_before", "type_after", "direction_after")
_OF_A_POINT = ("sheet", "latitude", "longitude", "address", "house_number", *_OF_A_STREET, "city", "zip")
_OF_A_SIDE = [f"{side}_{what}" for side in ("left", "right") for what in ("from", "to", "zip", "town")]
PointColumns = create_model("PointColumns", __base__=Section, **dict.fromkeys(_OF_A_POINT, _HEADING))
RangeColumns = create_model(
    "RangeColumns", __base__=Section, **dict.fromkeys((*_OF_A_STREET, *_OF_A_SIDE), _HEADING)
)


class Geocoding(Section):
    providers: Annotated[list[Literal["local", "census", "nominatim"]], BeforeValidator(_as_list)] = _key(
        'list some of "local", "census" and "nominatim", in the order to try them', default=["local"]
    )
    address_points: Annotated[Path, _file()] | None = _key("name a GIS file or a table", default=None)
    address_ranges: Annotated[tuple[Path | str, ...] | None, BeforeValidator(_range_files)] = _key(
        "name a GIS file of centerlines, or list several", default=None
    )
    point_columns: PointColumns = _key(  # type: ignore[valid-type]
        'write a [geocoding.point_columns] section with lines such as address = "ADDR"',
        default=PointColumns(),
    )
    range_columns: RangeColumns = _key(  # type: ignore[valid-type]
        'write a [geocoding.range_columns] section with lines such as street = "NAME"', default=RangeColumns()
    )
    corrections: Annotated[list[Annotated[Path, _file()]], BeforeValidator(_as_list)] = _key(
        "name a corrected copy of review.csv, or list several", default=[]
    )
    contact: Text | None = _key("give an email address in quotes, for Nominatim's operators", default=None)


class Population(Section):
    population: Annotated[Path, _file()] = _key('name a file, such as population = "cenpop.csv"')
    count_column: Text | None = _key('give a column name in quotes, such as "POP20"', default=None)


Columns = create_model("Columns", __base__=Section, **dict.fromkeys(("sheet", *COLUMNS), _HEADING))


class Jurisdictions(Section):
    file: GisFile = _key('name a file of polygons, such as file = "counties.geojson"')
    id_column: Text | None = _key('give a column name in quotes, such as "GEOID"', default=None)
    name_column: Text | None = _key('give a column name in quotes, such as "NAME"', default=None)


class AssignmentRule(Section):
    rule: Literal["jurisdiction", "best"] = _key('write "jurisdiction" or "best"', default="jurisdiction")


class Settings(Section):
    """The whole scenario file."""

    format: Count = _key(f"write format = {FORMAT}, or leave it out", default=FORMAT, ge=1, le=FORMAT)
    name: Text | None = _key('give a name in quotes, such as "Three counties"', default=None)
    sites: Annotated[Path, _file()] = _key('name the sites table, such as sites = "sites.csv"')
    time_zero: Annotated[datetime, AfterValidator(_in_our_era)] | None = _key(
        "give a date and time with no quotes, such as 2027-03-01T06:00:00", default=None
    )
    timezone: Annotated[str, AfterValidator(check_zone)] | None = _key(
        'give a zone name in quotes, such as "America/New_York"', default=None
    )
    dispensing: Dispensing = _key("write a [dispensing] section with opens and closes")
    supply: Supply = _key("write a [supply] section with regimens_per_pallet and waves")
    handling: Handling = _key("write a [handling] section with load and unload")
    fleet: list[Fleet] = _key(
        "write a [[fleet]] section, in double brackets, with base, vehicles and pallets", min_length=1
    )
    roads: Roads = _key(
        "write a [roads] section with at most one of osm, county, matrix or straight_line_kph",
        default=Roads(),
    )
    plan: PlanSettings = _key("write a [plan] section with enough or steady", default=PlanSettings())
    jurisdictions: Jurisdictions | None = _key("write a [jurisdictions] section with a file", default=None)
    assignment: AssignmentRule = _key("write an [assignment] section with a rule", default=AssignmentRule())
    services: Services = _key("write a [services] section with the addresses of servers", default=Services())
    geocoding: Geocoding = _key("write a [geocoding] section with providers", default=Geocoding())
    demand: Population | None = _key("write a [demand] section with population", default=None)
    columns: Columns = _key(  # type: ignore[valid-type]
        'write a [columns] section with lines such as name = "FAC_NAME"', default=Columns()
    )
