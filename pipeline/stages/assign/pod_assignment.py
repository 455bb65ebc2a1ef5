"""Each site's jurisdiction, and the base that serves it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pipeline.messages import Message, nearest
from pipeline.scenario.sites.county_names import bare
from pipeline.scenario.tables.id_matching import Ids

if TYPE_CHECKING:
    from collections.abc import Mapping

    from geopandas import GeoDataFrame

    from pipeline.messages import RunLog
    from pipeline.planning.model.problem import Problem
    from pipeline.scenario.scenario import Scenario
    from pipeline.stages.matrix.matrix_stage import Timed, Travel


class People(NamedTuple):
    """What became of the population file."""

    counted: int
    left_out: int
    over_30_minutes: int  # from any POD
    area: str


class Jurisdiction(NamedTuple):
    id: str
    label: str


@dataclass(frozen=True, eq=False)
class Assignment:
    jurisdiction: Mapping[str, Jurisdiction]  # by site, for those that have one
    served_by: Mapping[str, str]  # by site, for all but the depot
    optional: Mapping[str, str]  # the PODs that the plan may give to either the depot or this LDC

    def as_in(self, problem: Problem) -> Assignment:
        return replace(
            self, served_by={**self.served_by, **{site: pod.base for site, pod in problem.pods.items()}}
        )


def find_bases(timed: Timed, log: RunLog) -> Assignment:
    scenario, travel, polygons = timed.scenario, timed.travel, timed.sources.jurisdictions
    found = {} if polygons is None else _by_polygon(timed, polygons, log)
    found |= _as_written(scenario, polygons, log)
    _warn_of_moved(scenario, found, log)
    served_by, depot = _servers(scenario, found, travel), scenario.depot.id
    if scenario.settings.assignment.rule == "jurisdiction":
        return Assignment(found, served_by, {})
    optional = {
        site.id: ldc
        for site in scenario.sites
        if not site.served_by and (ldc := served_by.get(site.id, depot)) != depot
    }
    staffed = {group.base for group in scenario.settings.fleet if group.vehicles}
    return Assignment(
        found, served_by | {site: depot for site, ldc in optional.items() if ldc not in staffed}, optional
    )


def _by_polygon(timed: Timed, polygons: GeoDataFrame, log: RunLog) -> dict[str, Jurisdiction]:
    from geo.boundaries.jurisdictions import find_containing

    pairs = zip(timed.scenario.sites, timed.placements, strict=True)
    sites = [
        (site, placement.point) for site, placement in pairs if placement.point and not site.jurisdiction
    ]
    labels = dict(zip(polygons["id"], polygons["label"], strict=True))
    found, near, outside = {}, [], []
    for (site, _), holder in zip(
        sites, find_containing(polygons, np.array([p for _, p in sites])), strict=True
    ):
        if holder:
            found[site.id] = Jurisdiction(holder.id, labels[holder.id])
            if holder.outside_m >= 1 and site.kind != "depot":
                near.append(
                    Message(
                        "site_near_jurisdiction",
                        site=site,
                        jurisdiction=labels[holder.id],
                        meters=holder.outside_m,
                    )
                )
        elif site.kind != "depot":
            outside.append(site)
    if near:
        log.add("near_jurisdiction", sites=near)
    if outside:
        log.add("no_jurisdiction", sites=outside)
    return found


def _as_written(scenario: Scenario, polygons: GeoDataFrame | None, log: RunLog) -> dict[str, Jurisdiction]:
    """The `jurisdiction` column, which may hold a polygon's id, its name, or a name of the planner's own."""
    known: dict[str, list[Jurisdiction]] = {}
    if polygons is not None:
        every = [Jurisdiction(*pair) for pair in zip(polygons["id"], polygons["label"], strict=True)]
        for name, jurisdiction in zip(polygons["name"], every, strict=True):
            known.setdefault(name.casefold(), []).append(jurisdiction)
        known |= {text.casefold(): [jurisdiction] for jurisdiction in every for text in jurisdiction}
    drawn = [options[0].label for options in known.values()]

    ids = Ids([] if polygons is None else polygons["id"])
    found = {}
    for site in scenario.sites:
        text = ids.find(site.jurisdiction) or site.jurisdiction
        if not text:
            continue
        if text.casefold() not in known:
            close = _lookalike(
                text, drawn or [options[0].label for options in known.values()], strict=not drawn
            )
            if drawn or close:
                is_ct = re.fullmatch(r"0?9\d{3}", text) and any(one.startswith("09") for one in ids.known)
                change = Message("connecticut") if is_ct else None
                log.add("own_jurisdiction", site.place, name=text, close=close, connecticut=change)
            known[text.casefold()] = [Jurisdiction(text, text)]
        options = known[text.casefold()]
        found[site.id] = options[0]
        if len(options) > 1:
            log.add("ambiguous_jurisdiction", site.place, name=text, ids=[one.id for one in options])
    log.raise_faults()
    return found


def _lookalike(text: str, names: list[str], *, strict: bool) -> str | None:
    if same := [name for name in names if bare(name) == bare(text)]:
        return same[0]
    # District 1 and District 2 are meant to differ.
    numbered = {
        bare(name): name for name in names if re.findall(r"\d+", bare(name)) == re.findall(r"\d+", bare(text))
    }
    return numbered.get(nearest(bare(text), numbered, 0.85 if strict else 0.6) or "")


def _warn_of_moved(scenario: Scenario, found: Mapping[str, Jurisdiction], log: RunLog) -> None:
    """A file of results fills in three columns that a planner would expect to follow from one."""
    for site in scenario.sites:
        before, now = site.earlier.get("jurisdiction_id"), found.get(site.id)
        if before and now and not Ids([now.id]).find(before):
            fields = {"jurisdiction": now.label, "earlier": before, "base": site.served_by}
            log.add("jurisdiction_moved", site.place, site=site, **fields)


def _servers(scenario: Scenario, found: Mapping[str, Jurisdiction], travel: Travel) -> dict[str, str]:
    depot = scenario.depot.id
    ldcs = [
        (row, site.id) for row, site in enumerate(scenario.sites) if site.kind == "ldc" and site.id in found
    ]
    served_by = {}
    for column, site in enumerate(scenario.sites):
        if site.kind == "pod":
            local = [
                (travel.minutes[row, column], ldc) for row, ldc in ldcs if found[ldc] == found.get(site.id)
            ]
            served_by[site.id] = site.served_by or (min(local)[1] if local else depot)
        elif site.kind == "ldc":
            served_by[site.id] = depot
    return served_by


def check_ldcs(scenario: Scenario, assignment: Assignment, log: RunLog) -> None:
    """For when every POD has its rate."""
    found, served_by = assignment.jurisdiction, assignment.served_by
    with_vehicles = {group.base for group in scenario.settings.fleet if group.vehicles}
    servers = [served_by[site.id] for site in scenario.sites if site.need(1)]
    for ldc in (site for site in scenario.sites if site.kind == "ldc"):
        pods = servers.count(ldc.id)
        if pods and ldc.id not in with_vehicles:
            log.add("ldc_without_vehicles", ldc.place, site=ldc, pods=pods, base=ldc.id)
        elif not pods and ldc.id in assignment.optional.values() and ldc.id not in with_vehicles:
            log.add("ldc_has_no_vehicles", site=ldc)
        elif not pods:
            own = found[ldc.id].label if ldc.id in found else None
            areas = [one for one in ldc.extras if re.search("(?i)county|district|region|parish|zone", one)]
            how = (
                Message("name_in_scenario", column="jurisdiction", heading=areas[0])
                if areas and not own
                else None
            )
            log.add("ldc_has_no_pods", site=ldc, jurisdiction=own, how=how)
    log.raise_faults()
