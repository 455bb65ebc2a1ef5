"""What a road's tags mean for a truck: whether it may drive there, which way, and how fast."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

Tags = Mapping[str, str]

_LIMIT = re.compile(r"(\d+(?:\.\d+)?)\s*(mph|knots|km/h|kmh|kph)?")
_KPH_PER = {"mph": 1.609344, "knots": 1.852}


class Passage(NamedTuple):
    """Driving one road in one direction."""

    speed_kph: float  # 0 where that is forbidden
    weight: float  # what a minute here counts for in choosing a route


_FORBIDDEN = Passage(0, 1)


@dataclass(frozen=True)
class Profile:
    """The settings of `config/truck.toml`, which explains each."""

    top_speed_kph: float
    share_of_limit: float
    unpaved_kph: float
    unpaved: list[str]
    access_keys: list[str]
    closed: list[str]
    restricted: list[str]
    restricted_weight: float
    speed_kph: dict[str, float]

    @classmethod
    def parse(cls, toml: str) -> "Profile":
        return cls(**tomllib.loads(toml))

    def passages(self, tags: Tags) -> tuple[Passage, Passage]:
        """Along the way as it is drawn, and against it."""
        if tags.get("highway") not in self.speed_kph or tags.get("area") == "yes":
            return _FORBIDDEN, _FORBIDDEN
        forward, backward = _directions(tags)
        return (
            self._passage(tags, "forward") if forward else _FORBIDDEN,
            self._passage(tags, "backward") if backward else _FORBIDDEN,
        )

    def _passage(self, tags: Tags, direction: str) -> Passage:
        usual = "emergency" if tags.get("service") == "emergency_access" else "yes"
        access = {value.strip() for value in (_first(tags, self.access_keys, direction) or usual).split(";")}
        access -= set(self.closed)
        if not access:
            return _FORBIDDEN

        limit = _limit_kph(_first(tags, ["maxspeed:hgv", "maxspeed"], direction))
        speed = limit * self.share_of_limit if limit else self.speed_kph[tags["highway"]]
        speed = min(speed, self.unpaved_kph if tags.get("surface") in self.unpaved else self.top_speed_kph)
        return Passage(speed, self.restricted_weight if access <= set(self.restricted) else 1)


def can_stop_on(tags: Tags) -> bool:
    """Whether a site beside this road could be entered from it."""
    apart = any(tags.get(key, "no") != "no" for key in ("bridge", "tunnel", "motorroad"))
    return not apart and not tags["highway"].startswith("motorway")


def _first(tags: Tags, keys: list[str], direction: str) -> str:
    for key in keys:
        if value := tags.get(f"{key}:{direction}") or tags.get(key):
            return value
    return ""


def _directions(tags: Tags) -> tuple[bool, bool]:
    oneway = tags.get("oneway:hgv") or tags.get("oneway")
    if oneway == "reversible":  # its direction depends on the hour
        return False, False
    if oneway in ("-1", "reverse"):
        return False, True
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    return True, not (oneway in ("yes", "true", "1") or (implied and oneway not in ("no", "false", "0")))


def _limit_kph(text: str) -> float:
    """The lowest limit in a `maxspeed` tag, or 0 if it names none."""
    matches = (_LIMIT.fullmatch(part.strip()) for part in re.split(r"[;|]", text.lower()))
    return min((float(match[1]) * _KPH_PER.get(match[2], 1) for match in matches if match), default=0)
