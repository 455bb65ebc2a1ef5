"""The one table of the rules that a site may have. sites.csv, the pages and the layers list them from it."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from outputs.time_labels import Times
from pipeline.messages import count, listing
from pipeline.scenario.scenario import Scenario, Site

Values = list[tuple[Site, Any]]


class SiteRule(NamedTuple):
    column: str
    cell: Callable[[Site], object]  # in sites.csv, so that it reads back the same
    values: Callable[[Scenario], Mapping[str, Any]]  # by site, for those that have the rule
    at_site: Callable[[Site, Any, Times], str]  # on its receiving sheet, and on the map
    title: str
    summary: Callable[[Values, Times], str]  # among the report's assumptions
    for_driver: Callable[[Any, Times], tuple[float, str]] | None = (
        None  # said on trips that start before then
    )
    layer: Callable[[Any], Mapping[str, object]] = (
        lambda _: {}
    )  # fields that every site fills, if only with 0


def duration(minute: float | None) -> str | None:
    return None if minute is None else f"{minute:.10g}min" if minute % 60 else f"{minute / 60:g}h"


def _by_value(values: Values, words: Callable[[Any, str], str]) -> list[str]:
    names = defaultdict(list)
    for site, value in values:
        names[value].append(site.name)
    return [
        words(one, listing(own) if len(own) <= 3 else count(len(own), "site"))
        for one, own in sorted(names.items())
    ]


def _receiving(values: Values, times: Times) -> str:
    each = _by_value(values, lambda minute, sites: f"{times.label(minute)} at {sites}")
    return f"No unloading before {listing(each)}. A vehicle that comes earlier waits."


def _on_hand(values: Values, _: Times) -> str:
    pods = [regimens for site, regimens in values if site.kind == "pod"]
    places = [f"{regimens:,} at {site.name}" for site, regimens in values if site.kind != "pod"]
    places += [f"{sum(pods):,} at {count(len(pods), 'POD')}"] * bool(pods)
    return f"Regimens there from the start: {'; '.join(places)}"


def _need(site: Site) -> int:
    return site.demand.need(1) if site.demand else 0


SITE_RULES = (
    SiteRule(
        "receives_from",
        lambda site: duration(site.receives_from),
        lambda scenario: scenario.receives_from,
        lambda _, minute, times: f"No unloading before {times.label(minute)}.",
        "Gates",
        _receiving,
        lambda minute, times: (minute, f"No unloading before {times.label(minute)}."),
        lambda minute: {"gate_minute": float(minute or 0)},
    ),
    SiteRule(
        "regimens_on_hand",
        lambda site: site.on_hand or None,
        lambda scenario: {site.id: site.on_hand for site in scenario.sites if site.on_hand},
        lambda _, regimens, __: f"It has {count(regimens, 'regimen')} on hand at the start.",
        "On hand",
        _on_hand,
        layer=lambda regimens: {"regimens_on_hand": regimens or 0},
    ),
    SiteRule(
        "allowed_fleets",
        lambda site: "; ".join(site.allowed_fleets) or None,
        lambda scenario: scenario.allowed_fleets,
        lambda _, names, __: f"Only these may stop here: {', '.join(names)}.",
        "Access",
        lambda values, _: "; ".join(
            _by_value(values, lambda names, sites: f"Only {' or '.join(names)} may stop at {sites}")
        ),
    ),
    SiteRule(
        "needed_by",
        lambda site: duration(site.needed_by),
        lambda scenario: {site.id: site.needed_by for site in scenario.sites if site.needed_by is not None},
        lambda site, minute, times: f"It needs {count(_need(site), 'regimen')} by {times.label(minute)}.",
        "Deadlines",
        lambda values, times: listing(
            f"{one.name} needs {_need(one):,} by {times.label(at)}" for one, at in values
        ),
        lambda minute, times: (float("inf"), f"Needed by {times.label(minute)}."),
        lambda minute: {"has_deadline": minute is not None},
    ),
)
