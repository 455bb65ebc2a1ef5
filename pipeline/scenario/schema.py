"""The keys of the scenario file. Each description doubles as the mend in that key's errors."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import available_timezones

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationInfo

from pipeline.scenario.times import DURATION_MEND, parse_duration
from pipeline.words import nearest

FORMAT = 1


def _minutes(value: object) -> float:
    minutes = parse_duration(value) if isinstance(value, str) else None
    if minutes is None:
        raise ValueError(DURATION_MEND)
    return minutes


def _file(*endings: str) -> BeforeValidator:
    def resolve(value: object, info: ValidationInfo) -> Path:
        if not isinstance(value, str) or "://" in value:
            raise ValueError("give the path of one file on this computer, in quotes")
        assert info.context is not None
        path: Path = info.context["folder"] / value.strip().replace("\\", "/")
        try:
            found = path.is_file()
        except OSError:
            found = False
        if not found:
            raise ValueError(f"there is no file at {path}; paths count from the scenario's folder")
        if endings and not path.name.lower().endswith(endings):
            raise ValueError(f"give a file that ends in {', '.join(endings)}")
        # Not resolved: the ending of a link's own name says what format it holds.
        return path.absolute()

    return BeforeValidator(resolve)


def _zone(name: str) -> str:
    known = available_timezones()
    if name not in known:
        raise ValueError(f'give a zone name, such as "{nearest(name, sorted(known)) or "America/New_York"}"')
    return name


def _whole(value: object) -> object:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _key(mend: str, **constraints: Any) -> Any:
    return Field(description=mend, **constraints)


Minutes = Annotated[float, BeforeValidator(_minutes)]
Count = Annotated[int, BeforeValidator(_whole)]
Text = Annotated[str, AfterValidator(str.strip)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class Dispensing(Section):
    opens: Minutes = _key('say when the PODs open, such as opens = "12h"')
    closes: Minutes = _key('say when the PODs close, such as closes = "36h"')


class SupplyWave(Section):
    at: Minutes = _key('say when the wave reaches the depot, such as at = "2h"')
    regimens: Count = _key("give a whole number above 0, such as regimens = 150000", gt=0, le=10**10)


class Supply(Section):
    regimens_per_pallet: Count = _key("give a whole number above 0, such as 9600", gt=0, le=10**9)
    regimens_per_case: Count = _key("give a whole number above 0, such as 100", default=1, gt=0)
    waves: list[SupplyWave] = _key(
        'list at least one wave, such as waves = [{ at = "0h", regimens = 150000 }]', min_length=1
    )


class Handling(Section):
    load: Minutes = _key('say how long loading a vehicle takes, such as load = "15min"')
    unload: Minutes = _key('say how long a stop takes, such as unload = "10min"')


class Fleet(Section):
    name: Text | None = _key('give a name in quotes, such as "Box trucks"', default=None)
    base: Text = _key('give the id of the depot or of an LDC in quotes, such as base = "RSS"')
    vehicles: Count = _key("give a whole number from 0 to 10000, such as vehicles = 26", ge=0, le=10_000)
    pallets: Count = _key("give a whole number from 1 to 10000, such as pallets = 12", gt=0, le=10_000)


class Roads(Section):
    osm: Annotated[Path, _file(".pbf", ".osm", ".osm.gz", ".osm.bz2")] | None = _key(
        "give an OpenStreetMap extract", default=None
    )
    matrix: Annotated[Path, _file()] | None = _key("give a CSV file of minutes", default=None)
    straight_line_kph: float | None = _key("give a speed of 1 or more, such as 55", default=None, ge=1)
    max_snap_m: float = _key("give a distance in metres above 0, such as 750", default=750.0, gt=0)


class Jurisdictions(Section):
    file: Annotated[Path, _file(".geojson", ".json", ".gpkg", ".shp", ".zip")] = _key(
        'name a file of polygons, such as file = "counties.geojson"'
    )
    id_column: Text | None = _key('give a column name in quotes, such as "GEOID"', default=None)
    name_column: Text | None = _key('give a column name in quotes, such as "NAME"', default=None)


class Settings(Section):
    """The whole scenario file."""

    format: Count = _key(f"write format = {FORMAT}, or leave it out", default=FORMAT, ge=1, le=FORMAT)
    name: Text | None = _key('give a name in quotes, such as "Three counties"', default=None)
    sites: Annotated[Path, _file()] = _key('name the sites table, such as sites = "sites.csv"')
    time_zero: datetime | None = _key(
        "give a date and time with no quotes, such as 2027-03-01T06:00:00", default=None
    )
    timezone: Annotated[str, AfterValidator(_zone)] | None = _key(
        'give a zone name in quotes, such as "America/New_York"', default=None
    )
    dispensing: Dispensing = _key("write a [dispensing] section with opens and closes")
    supply: Supply = _key("write a [supply] section with regimens_per_pallet and waves")
    handling: Handling = _key("write a [handling] section with load and unload")
    fleet: list[Fleet] = _key(
        "write a [[fleet]] section, in double brackets, with base, vehicles and pallets", min_length=1
    )
    roads: Roads = _key("write a [roads] section with one of osm, matrix or straight_line_kph")
    jurisdictions: Jurisdictions | None = _key("write a [jurisdictions] section with a file", default=None)
