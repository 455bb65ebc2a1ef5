"""The settings of `config/truck.toml`, which explains each, and the vehicle that follows them."""

from collections.abc import Mapping
from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from geo.exceptions import GeoError, Notice

Positive = Annotated[float, Field(gt=0)]
ZeroOrMore = Annotated[float, Field(ge=0)]


class _Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, allow_inf_nan=False)


class DrivingProfile(_Settings):
    """What differs between a truck and a car."""

    access_keys: Annotated[list[str], Field(min_length=1)]
    share_of_speed: Positive
    top_speed_kph: Positive
    width_m: Positive
    length_m: Positive
    turn_s: Annotated[list[ZeroOrMore], Field(min_length=2)]
    turn_back_s: ZeroOrMore
    stop_s: dict[str, ZeroOrMore]


class Profile(_Settings):
    truck_above_t: ZeroOrMore
    share_of_limit: Positive
    unpaved_kph: Positive
    unpaved: list[str]
    closed: list[str]
    restricted: list[str]
    side_road_weight: Annotated[float, Field(ge=1)]
    side_roads: list[str]
    turn_back_worth_s: ZeroOrMore
    bare_weight_t: Positive
    ferry_kph: Positive
    ferry_wait_s: ZeroOrMore
    solid_barriers: list[str]
    barrier_s: dict[str, ZeroOrMore]
    speed_kph: dict[str, ZeroOrMore]
    truck: DrivingProfile
    car: DrivingProfile

    @classmethod
    def of(cls, usual: Mapping[str, Any], changes: Mapping[str, Any]) -> "Profile":
        try:
            return cls(**_merged(usual, changes))
        except ValidationError as error:
            faults = [
                Notice(
                    "profile_fault",
                    key=".".join(map(str, one["loc"])),
                    reason=one["msg"] * (one["type"] != "extra_forbidden"),
                )
                for one in error.errors()
            ]
            raise GeoError("bad_profile", faults=faults) from error


def _merged(usual: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    merged = dict(usual)
    for key, value in changes.items():
        tables = isinstance(value, dict) and isinstance(usual.get(key), dict)
        merged[key] = _merged(usual[key], value) if tables else value
    return merged


class Vehicle(NamedTuple):
    """With no width or length, it has the profile's."""

    height_m: float
    weight_t: float
    width_m: float | None = None
    length_m: float | None = None
