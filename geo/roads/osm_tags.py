"""What OpenStreetMap's tags mean for one vehicle: where it may drive, which way, and how fast."""

import re
from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from functools import cache, partial
from typing import NamedTuple

from geo.roads import seasonal_access, unit_parsing
from geo.roads.vehicle_profile import Profile, Vehicle

Tags = Mapping[str, str]
DIRECTIONS = ("forward", "backward")

_PLAIN_KEYS = ("area", "bollard", "bridge", "ferry", "highway", "hov", "impassable", "junction", "motorcar")
_MORE_KEYS = ("motorroad", "oneway", "route", "service", "smoothness", "surface", "tunnel")
_CONDITION = re.compile(r"([^@;]+)@\s*(\([^)]*\)|[^;]*)")
_SIZE_TEST = re.compile(r"(?:max)?(weight|height|width|length)(?:rating)?\s*(>=|<=|>|<)\s*(.+)")
_LOWERED = {"bollard": ("rising",), "kerb": ("lowered", "flush")}
_TWO_WAY = ("no", "false", "0", "alternating")


class Access(IntEnum):
    OPEN = 0
    RESTRICTED = 1  # only for reaching a site
    CLOSED = 2


class Passage(NamedTuple):
    """Driving one road in one direction."""

    speed_kph: float  # 0 where that is forbidden
    restricted: bool = False


class Road(NamedTuple):
    passages: tuple[Passage, Passage]  # along the way as it is drawn, and against it
    weight: float  # what a minute here counts for in choosing a route
    can_stop: bool  # whether a site beside it could be entered from it
    unread: str  # a limit that could not be understood
    caution: str  # a tag which says that it may be shut on the day


class Crossing(NamedTuple):
    """Driving through a node."""

    access: Access
    delay_s: tuple[float, float]  # by direction
    unread: str
    caution: str


class _Limit(NamedTuple):
    keys: tuple[str, ...]
    read: Callable[[str], float | None]
    size: float


class Rules:
    def __init__(self, profile: Profile, vehicle: Vehicle) -> None:
        self.profile = profile
        self.vehicle = vehicle
        self.is_truck = vehicle.weight_t > profile.truck_above_t
        self.manner = manner = profile.truck if self.is_truck else profile.car
        self.mode = manner.access_keys[0]
        weight = partial(unit_parsing.weight_t, bare_t=profile.bare_weight_t)
        self._limits = {
            "height": _Limit(("maxheight", "maxheight:physical"), unit_parsing.height_m, vehicle.height_m),
            "weight": _Limit(("maxweight", "maxweightrating", "maxgcweight"), weight, vehicle.weight_t),
            "width": _Limit(
                ("maxwidth", "maxwidth:physical"), unit_parsing.length_m, vehicle.width_m or manner.width_m
            ),
            "length": _Limit(("maxlength",), unit_parsing.length_m, vehicle.length_m or manner.length_m),
        }
        self._keys = ("max", *_PLAIN_KEYS, *_MORE_KEYS, *seasonal_access.KEYS, *manner.access_keys)
        self._judged = cache(lambda tags: self._road(dict(tags)))

    @property
    def way_tags(self) -> list[tuple[str, str]]:
        """A way without one of these is no road."""
        classes = [name for name, speed in self.profile.speed_kph.items() if speed]
        return [*(("highway", name) for name in classes), ("route", "ferry"), ("route", "shuttle_train")]

    @property
    def node_keys(self) -> list[str]:
        """A node without one of these is no obstacle."""
        return ["barrier", "highway", *(key for limit in self._limits.values() for key in limit.keys)]

    def road(self, tags: Tags) -> Road:
        return self._judged(tuple(tag for tag in tags.items() if tag[0].startswith(self._keys)))

    def _road(self, tags: Tags) -> Road:
        passages, unread = [], ""
        caution = seasonal_access.caution(tags, keeps_hours=not is_ferry(tags))
        for direction, allowed in zip(DIRECTIONS, self._directions(tags), strict=True):
            fit, doubt = self._fit(tags, direction)
            access = max(fit, self._road_access(tags, direction), Access(bool(caution)))
            drivable = allowed and access != Access.CLOSED
            speed = self._speed(tags, direction) if drivable else 0
            passages.append(Passage(speed, access == Access.RESTRICTED))
            unread = unread or (doubt if drivable else "")
        aside = tags.get("service") in self.profile.side_roads or all(one.restricted for one in passages)
        weight = self.profile.side_road_weight if aside else 1
        return Road((passages[0], passages[1]), weight, can_stop_on(tags), unread, caution)

    def crossing(self, tags: Tags) -> Crossing:
        barrier = tags.get("barrier", "no")
        if tags.get(barrier) in _LOWERED.get(barrier, ()):
            barrier = "no"
        usual = Access.OPEN if barrier in self.profile.barrier_s else Access.CLOSED
        # On a node that is no barrier, an access tag is about something else, such as a crosswalk.
        access, caution = usual, ""
        if "barrier" in tags:
            # On a block or a stile, plain `access` is about those who can get past it.
            solid = barrier in self.profile.solid_barriers
            own = {key: value for key, value in tags.items() if not (solid and key == "access")}
            caution = seasonal_access.caution(tags, keeps_hours=barrier != "toll_booth")
            access = max(self._as_for_cars(tags, self._access(own, "", usual)), Access(bool(caution)))
        fit, unread = self._fit(tags, "")
        if barrier == "height_restrictor" and not any(key in tags for key in self._limits["height"].keys):
            fit = Access.CLOSED if self.is_truck else fit
        waiting = self.profile.barrier_s.get(barrier, self.profile.barrier_s.get("gate", 0))
        stopping = self.manner.stop_s.get(tags.get("highway", ""), 0)
        facing = tags.get("traffic_signals:direction") or tags.get("direction")
        forward, backward = (waiting + stopping * (facing != other) for other in DIRECTIONS[::-1])
        return Crossing(max(access, fit), (forward, backward), unread, caution)

    def turn_restriction(self, tags: Tags) -> str:
        """The relation's rule for this vehicle, such as `no_left_turn`, or nothing.

        A rule for certain hours counts at all hours, since deliveries go on round the clock.
        """
        modes = self.manner.access_keys
        if {mode.strip() for mode in tags.get("except", "").split(";")} & {*modes}:
            return ""
        if tags.get("type", "").partition(":")[2] not in ("", *modes):
            return ""
        for key in [*(f"restriction:{mode}" for mode in modes), "restriction"]:
            if rule := tags.get(key) or next((value for value, _ in self._conditions(tags, key)), ""):
                return rule if rule.startswith(("no_", "only_")) and not rule.endswith("_on_red") else ""
        return ""

    def _directions(self, tags: Tags) -> tuple[bool, bool]:
        oneway = _first(tags, [*(f"oneway:{mode}" for mode in self.manner.access_keys), "oneway"]).lower()
        if oneway == "reversible":  # its direction depends on the hour
            return False, False
        if oneway in ("-1", "reverse"):
            return False, True
        implied = tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")
        return True, not (oneway in ("yes", "true", "1") or (implied and oneway not in _TWO_WAY))

    def _road_access(self, tags: Tags, direction: str) -> Access:
        if "yes" in (tags.get("area"), tags.get("impassable")) or tags.get("smoothness") == "impassable":
            return Access.CLOSED
        if (
            tags.get("hov") == "designated"
            or tags.get("status") == "impassable"
            or seasonal_access.is_gone(tags)
        ):
            return Access.CLOSED
        if is_ferry(tags):
            # Most ferries carry only people, so one must say that it takes vehicles.
            takes = "motorcar" in tags or tags.get("ferry") in self.profile.speed_kph
            if not takes and not _first(tags, self.manner.access_keys[:-1], direction):
                return Access.CLOSED
        elif not self.profile.speed_kph.get(tags.get("highway", "")):
            return Access.CLOSED
        usual = Access.CLOSED if tags.get("service") == "emergency_access" else Access.OPEN
        return self._as_for_cars(tags, self._access(tags, direction, usual), direction)

    def _as_for_cars(self, tags: Tags, access: Access, direction: str = "") -> Access:
        """What bars cars bars trucks too, unless trucks have a tag of their own."""
        if self.mode in tags or self.mode == "motorcar":
            return access
        always = self._value(_first(tags, ["motorcar"], direction) or "yes")
        at_times = any(self._value(value) for value, _ in self._conditions(tags, "motorcar"))
        return max(access, always, Access(at_times))

    def _access(self, tags: Tags, direction: str, usual: Access) -> Access:
        """By the most specific key. A road that is closed at certain hours is kept for reaching sites."""
        at_times = Access.OPEN
        for key in self.manner.access_keys:
            conditions = [(self._value(value), sure) for value, sure in self._conditions(tags, key)]
            for access, sure in conditions:
                at_times = max(at_times, access if sure else min(access, Access.RESTRICTED))
            if (value := _first(tags, [key], direction)) and value.lower() != "unknown":
                usual = self._value(value)
                if usual == Access.CLOSED and self._lifted_for_deliveries(tags, key):
                    usual = Access.RESTRICTED
                break
        return max(usual, at_times)

    def _value(self, text: str) -> Access:
        values = {value.strip() for value in text.lower().split(";")} - {*self.profile.closed}
        if not values:
            return Access.CLOSED
        return Access.RESTRICTED if values <= {*self.profile.restricted} else Access.OPEN

    def _fit(self, tags: Tags, direction: str) -> tuple[Access, str]:
        """Whether the vehicle is within the limits on size, and any limit that could not be read."""
        access, unread = Access.OPEN, ""
        if not any(key.startswith("max") and not key.startswith("maxspeed") for key in tags):
            return access, unread
        for limit in self._limits.values():
            for key in (name for base in limit.keys for name in (base, f"{base}:{self.mode}")):
                text = _first(tags, [key], direction)
                value = limit.read(text) if text else None
                if text and value is None:
                    access, unread = max(access, Access.RESTRICTED), f"{key}={text}"
                elif value and value < limit.size - 1e-6:
                    lifted = self._lifted_for_deliveries(tags, key)
                    access = max(access, Access.RESTRICTED if lifted else Access.CLOSED)
                if any(
                    (limit.read(at_times) or 0) < limit.size for at_times, _ in self._conditions(tags, key)
                ):
                    access = max(access, Access.RESTRICTED)
        return access, unread

    def _lifted_for_deliveries(self, tags: Tags, key: str) -> bool:
        """As in `maxweight:conditional = none @ delivery`."""
        return any(tags.get(f"{key}:{whom}") == "none" for whom in ("delivery", "destination")) or any(
            value.strip() in ("none", "yes") and condition.strip("() ") in ("delivery", "destination")
            for value, condition in _CONDITION.findall(tags.get(f"{key}:conditional", ""))
        )

    def _conditions(self, tags: Tags, key: str) -> Iterator[tuple[str, bool]]:
        """The values of `key:conditional` that may hold for this vehicle, and whether each surely does."""
        for value, condition in _CONDITION.findall(tags.get(f"{key}:conditional", "")):
            tests = [self._holds(part.strip()) for part in condition.strip("() ").lower().split(" and ")]
            if False not in tests:
                yield value.strip(), all(tests)

    def _holds(self, test: str) -> bool | None:
        """None for a test that is not about the vehicle's size, such as the hour."""
        found = _SIZE_TEST.fullmatch(test)
        if not found or not (bound := self._limits[found[1]].read(found[3])):
            return None
        size = self._limits[found[1]].size
        return "=" in found[2] if size == bound else (size > bound) == found[2].startswith(">")

    def _speed(self, tags: Tags, direction: str) -> float:
        profile = self.profile
        if is_ferry(tags):
            return profile.ferry_kph
        posted = (
            unit_parsing.speed_kph(_first(tags, [key], direction))
            for key in (f"maxspeed:{self.mode}", "maxspeed")
        )
        limit = next(filter(None, posted), None)
        speed = limit * profile.share_of_limit if limit else profile.speed_kph[tags["highway"]]
        if tags.get("surface") in profile.unpaved:
            speed = min(speed, profile.unpaved_kph)
        return min(speed * self.manner.share_of_speed, self.manner.top_speed_kph)


def is_ferry(tags: Tags) -> bool:
    return tags.get("route") in ("ferry", "shuttle_train") and "highway" not in tags


def can_stop_on(tags: Tags) -> bool:
    apart = any(tags.get(key, "no") != "no" for key in ("bridge", "tunnel", "motorroad"))
    return not (apart or is_ferry(tags) or "motorway" in tags.get("highway", ""))


def _first(tags: Tags, keys: list[str], direction: str = "") -> str:
    for key in keys:
        if value := tags.get(f"{key}:{direction}") or tags.get(key):
            return value
    return ""
