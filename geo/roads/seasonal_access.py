"""Tags which say that a road or gate may be shut on the day, whatever its access tags allow."""

import re

from geo import lifecycle_tags
from geo.lifecycle_tags import Tags

_FLAGS = ("locked", "seasonal", "winter_road", "ice_road", "tidal", "4wd_only")
_VALUES = {"surface": ("ice", "snow"), "smoothness": ("horrible", "very_horrible")}
_WORKS_THAT_LEAVE_IT_OPEN = ("no", "minor", "widening")
_VEHICLES = ("access", "vehicle", "motor_vehicle", "motorcar", "hgv")
_SEASON = re.compile(
    r"\b(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|winter|spring|summer|autumn|snow|ice|flood|wet)",
    re.IGNORECASE,
)
# Every key that is read here begins with one of these.
KEYS = (*_FLAGS, *_VALUES, *_VEHICLES, *lifecycle_tags.KEYS, "opening_hours", "railway")


def is_gone(tags: Tags) -> bool:
    """Or not built. A street that shares its line with old rails carries their `disused=yes`."""
    stage = lifecycle_tags.stage_of(tags, ("highway", "route"))
    if "railway" in tags and stage in lifecycle_tags.SHUT and tags.get(stage) == "yes":
        return False
    return stage not in ("", "construction") or tags.get("bridge") in (*lifecycle_tags.GONE, "abandoned")


def caution(tags: Tags, *, keeps_hours: bool) -> str:
    """The first such tag, as `key=value`, or nothing. A toll booth's or a ferry's hours shut no road."""
    keys = [key for key in _FLAGS if tags.get(key, "no") not in ("no", "recommended")]
    keys += [key for key, values in _VALUES.items() if tags.get(key) in values]
    if tags.get("construction", "no") not in _WORKS_THAT_LEAVE_IT_OPEN:
        keys.append("construction")
    elif "opening_date" in tags and lifecycle_tags.stage_of(tags, ("highway", "route")):
        keys.append("opening_date")
    if keeps_hours and tags.get("opening_hours", "24/7") not in ("24/7", "00:00-24:00", "Mo-Su 00:00-24:00"):
        keys.append("opening_hours")
    if "locked:conditional" in tags:
        keys.append("locked:conditional")
    # Snow shuts a pass to trucks too, though `hgv=designated` is the more specific tag.
    keys += [key for mode in _VEHICLES if _SEASON.search(tags.get(key := f"{mode}:conditional", ""))]
    return f"{keys[0]}={tags[keys[0]]}" if keys else ""
