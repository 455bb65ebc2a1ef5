"""The keys of the scenario file. Their titles and hints are in the catalog's `form.toml`."""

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

from pipeline.messages import InputError, Message
from pipeline.messages.catalog import catalog
from pipeline.scenario.site_columns import COLUMNS
from pipeline.scenario.tables.size_limits import GIS_MB, SHAPES_MB, TABLE_MB, check_size
from pipeline.scenario.time.clock import parse_duration, parse_enough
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
        raise ValueError(Message("give_moment", duration=Message("give_duration")))
    return minutes


def _enough(value: object) -> tuple[float, bool]:
    if (enough := parse_enough(value) if isinstance(value, str) else None) is None:
        raise ValueError(Message("give_enough"))
    return enough


def _minutes(value: object) -> float:
    minutes = parse_duration(value) if isinstance(value, str) else None
    if minutes is None:
        raise ValueError(Message("give_duration"))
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
        raise ValueError(Message("give_path"))
    assert info.context is not None
    path: Path = info.context["folder"] / value.strip(" ").translate(_UNESCAPED)
    try:
        found = path.is_file()
    except OSError:
        found = False
    if not found and path.suffix.lower() == ".gdb":
        raise ValueError(Message("zip_geodatabase"))
    if not found:
        raise ValueError(Message("no_file_there", path=path))
    if endings and not path.name.lower().endswith(endings):
        raise ValueError(Message("give_file_ending", endings=endings))
    if endings == GIS_ENDINGS:
        try:
            check_gis_size(path, whole=whole)
        except InputError as error:
            raise ValueError(error.faults[0]) from error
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
    raise ValueError(Message("give_url"))


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _road_files(value: object, info: ValidationInfo) -> tuple[Path | str, ...]:
    given = _as_list(value)
    if not isinstance(given, list) or not given:
        raise ValueError(Message("give_paths"))
    found = [_url(one) if "://" in str(one) else _path(one, info, ROAD_ENDINGS) for one in map(str, given)]
    names = [(urlsplit(one).path if isinstance(one, str) else one.name).lower() for one in found]
    if not all(name.endswith(ROAD_ENDINGS) for name in names):
        raise ValueError(Message("give_url_ending", endings=ROAD_ENDINGS))
    if len(found) > 1 and any(name.endswith(".graphml") for name in names):
        raise ValueError(Message("give_graphml_alone"))
    return tuple(dict.fromkeys(found))


def _range_files(value: object, info: ValidationInfo) -> tuple[Path | str, ...]:
    given = _as_list(value)
    if not isinstance(given, list):
        raise ValueError(Message("give_paths"))
    found = [_boundaries(one, info) for one in given]
    if not all(urlsplit(one).path.lower().endswith(WEB_GIS_ENDINGS) for one in found if isinstance(one, str)):
        raise ValueError(Message("give_url_ending", endings=WEB_GIS_ENDINGS))
    return tuple(dict.fromkeys(found))


def _boundaries(value: object, info: ValidationInfo) -> Path | str:
    return _url(str(value)) if "://" in str(value) else _path(value, info, GIS_ENDINGS, whole=False)


def _tiles(text: str) -> str:
    places = set(re.findall(r"{([^}]*)}", _url(text)))
    if not ({"z", "x"} <= places <= {"z", "x", "y", "-y", "s", "r"} and places & {"y", "-y"}):
        raise ValueError(Message("give_tile_url"))
    return text.strip()


def _filled(text: str) -> str:
    if text == UNFILLED:
        raise ValueError
    return text.strip()


def _in_our_era(moment: datetime) -> datetime:
    if not 1900 <= moment.year < 3000:
        raise ValueError(Message("give_real_date"))
    return moment


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


Minutes = Annotated[float, BeforeValidator(_minutes)]
Moment = Annotated[float, BeforeValidator(_moment)]
Count = Annotated[int, BeforeValidator(_whole)]
Text = Annotated[str, AfterValidator(_filled)]
Name = Annotated[str, Field(pattern=r"\S"), AfterValidator(str.strip)]
Url = Annotated[str, AfterValidator(_url)]
GisFile = Annotated[Path, _file(*GIS_ENDINGS)]


def hint(key: str) -> Message:
    """What to give for a key, which is named with its sections: `handling.load`."""
    return Message(f"hint.{key}" if f"hint.{key}" in catalog() else "hint.heading")


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)

    @classmethod
    def by_key(cls) -> dict[str, FieldInfo]:
        """Under the names that the file uses."""
        return {field.alias or name: field for name, field in cls.model_fields.items()}


class Dispensing(Section):
    opens: Moment
    closes: Moment
    receives_from: Moment | None = None


class SupplyWave(Section):
    at: Moment
    regimens: Count = Field(gt=0, le=10**10)


class Supply(Section):
    regimens_per_pallet: Count = Field(gt=0, le=10**9)
    regimens_per_case: Count = Field(default=1, gt=0)
    waves: list[SupplyWave] = Field(min_length=1)
    short: Literal["refuse", "share"] = "refuse"


class PlanSettings(Section):
    enough: Annotated[tuple[float, bool], BeforeValidator(_enough)] | None = None
    steady: bool = False


class Handling(Section):
    load: Minutes
    unload: Minutes


class Fleet(Section):
    name: Text | None = None
    base: Text
    vehicles: Count = Field(ge=0, le=10_000)
    pallets: Count = Field(default=0, gt=0, le=10_000)
    cases: Count = Field(default=0, gt=0, le=10**7)
    shift_from: Moment = Field(default=0.0, alias="from")
    shift_until: Moment | None = Field(default=None, alias="until")


class Truck(Section):
    height_m: float = Field(default=4.0, ge=1, le=6)
    weight_t: float = Field(default=11.8, ge=0.5, le=100)
    width_m: float | None = Field(default=None, ge=1, le=5)
    length_m: float | None = Field(default=None, ge=2, le=25)


class Roads(Section):
    osm: Annotated[tuple[Path | str, ...], BeforeValidator(_road_files)] = ()
    county: Annotated[list[Name], BeforeValidator(_as_list)] = []
    matrix: Annotated[Path, _file()] | None = None
    straight_line_kph: float | None = Field(default=None, ge=1)
    time_factor: float = Field(default=1.0, ge=0.1, le=10)
    max_snap_m: float = Field(default=750.0, gt=0)
    closures: GisFile | None = None
    avoid: Annotated[list[Name], BeforeValidator(_as_list)] = []
    profile: Annotated[Path, _file(".toml")] | None = None
    truck: Truck = Truck()

    @property
    def by_road(self) -> bool:
        return not (self.matrix or self.straight_line_kph)


class Services(Section):
    overpass: Url | None = None
    census: Url | None = None
    nominatim: Url | None = None
    boundaries: Annotated[Path | str | None, BeforeValidator(_boundaries)] = None
    tiger: Url | None = None
    tiles: Annotated[str, AfterValidator(_tiles)] | None = None
    tiles_credit: Text | None = None


_HEADING: Any = (Text | None, None)
_OF_A_STREET = ("street", "direction_before", "type_before", "type_after", "direction_after")
_OF_A_POINT = ("sheet", "latitude", "longitude", "address", "house_number", *_OF_A_STREET, "city", "zip")
_OF_A_SIDE = [f"{side}_{what}" for side in ("left", "right") for what in ("from", "to", "zip", "town")]
PointColumns = create_model("PointColumns", __base__=Section, **dict.fromkeys(_OF_A_POINT, _HEADING))
RangeColumns = create_model(
    "RangeColumns", __base__=Section, **dict.fromkeys((*_OF_A_STREET, *_OF_A_SIDE), _HEADING)
)


class Geocoding(Section):
    providers: Annotated[list[Literal["local", "census", "nominatim"]], BeforeValidator(_as_list)] = ["local"]
    address_points: Annotated[Path, _file()] | None = None
    address_ranges: Annotated[tuple[Path | str, ...] | None, BeforeValidator(_range_files)] = None
    point_columns: PointColumns = PointColumns()  # type: ignore[valid-type]
    range_columns: RangeColumns = RangeColumns()  # type: ignore[valid-type]
    corrections: Annotated[list[Annotated[Path, _file()]], BeforeValidator(_as_list)] = []
    contact: Text | None = None


class Population(Section):
    population: Annotated[Path, _file()]
    count_column: Text | None = None


Columns = create_model("Columns", __base__=Section, **dict.fromkeys(("sheet", *COLUMNS), _HEADING))


class Jurisdictions(Section):
    file: GisFile
    id_column: Text | None = None
    name_column: Text | None = None


class AssignmentRule(Section):
    rule: Literal["jurisdiction", "best"] = "jurisdiction"


class Settings(Section):
    """The whole scenario file."""

    format: Count = Field(default=FORMAT, ge=1, le=FORMAT)
    name: Text | None = None
    sites: Annotated[Path, _file()]
    time_zero: Annotated[datetime, AfterValidator(_in_our_era)] | None = None
    timezone: Annotated[str, AfterValidator(check_zone)] | None = None
    dispensing: Dispensing
    supply: Supply
    handling: Handling
    fleet: list[Fleet] = Field(min_length=1)
    roads: Roads = Roads()
    plan: PlanSettings = PlanSettings()
    jurisdictions: Jurisdictions | None = None
    assignment: AssignmentRule = AssignmentRule()
    services: Services = Services()
    geocoding: Geocoding = Geocoding()
    demand: Population | None = None
    columns: Columns = Columns()  # type: ignore[valid-type]
