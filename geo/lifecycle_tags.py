"""Whether OpenStreetMap says that a thing is no longer there, not there yet, or out of use."""

import re
from collections.abc import Collection, Mapping
from datetime import date

Tags = Mapping[str, str]

GONE = ("collapsed", "demolished", "destroyed", "dismantled", "razed", "removed", "ruined", "ruins")
UNBUILT = ("planned", "proposed")
SHUT = ("abandoned", "closed", "disused", "former", "vacant", "was")
STAGES = (*GONE, *UNBUILT, *SHUT, "construction")
# Every key that is read here begins with one of these.
KEYS = (*STAGES, "end_date", "opening_date", "operational_status", "status")

# The federal gazetteer, which was copied into the map, calls a school that is gone "X School (historical)".
_IN_THE_NAME = re.compile(
    r"\((?:historic(?:al)?|(?:permanently )?closed|former|abandoned|demolished|defunct|vacant)\b[^)]*\)"
    r"|^former\b|\s-\s*closed$",
    re.IGNORECASE,
)


def stage_of(tags: Tags, keys: Collection[str]) -> str:
    """One of STAGES for the thing that these keys describe, or nothing if it is in use.

    `disused:amenity=school` beside `amenity=library` tells only of the library's past.
    """
    live = {key: tags[key] for key in keys if tags.get(key, "no") != "no"}
    said = {*live.values(), tags.get("operational_status"), tags.get("status")}
    for key, value in tags.items():
        stage, _, subject = key.partition(":")
        if stage in STAGES and value != "no":
            replaced = (
                bool(live) and live.get(subject, "") != value and not (subject in live and value == "yes")
            )
            if (subject in keys and not replaced) or (not subject and value == "yes"):
                said.add(stage)
    if _compared_with_today(tags.get("end_date", "")) < 0:
        said.add("closed")
    if _compared_with_today(tags.get("opening_date", "")) > 0:
        said.add("construction")
    return next((stage for stage in STAGES if stage in said), "")


def named_as_shut(name: str) -> bool:
    return bool(_IN_THE_NAME.search(name))


def _compared_with_today(text: str) -> int:
    """-1 for a year, month or day that is over, 1 for one that has not begun, and otherwise 0."""
    if not re.fullmatch(r"\d{4}(-\d\d){0,2}", text):
        return 0
    today = date.today().isoformat()[: len(text)]
    return (text > today) - (text < today)
