"""Where each site is, and whether a person should look at that."""

from dataclasses import dataclass, replace

import numpy as np

from geo.geocoding.address_parsing import parse_address
from geo.geocoding.matches import Match, Query
from geo.geodesy import Floats, meters_between, middle
from pipeline.messages import Message, RunLog
from pipeline.scenario.scenario import Scenario, Site
from pipeline.stages.load.data_sources import Sources

_DISTANT_M = 80_000  # from the middle of the sites, unless they are spread wider than that
_DISTANT_DEPOT_M = 400_000
_ALONE_M = 40_000


@dataclass(frozen=True, eq=False)
class Placed:
    """Each later stage's result extends this one, so a result's type says how far the run got."""

    scenario: Scenario
    sources: Sources
    placements: tuple[Match, ...]  # in the order of the sites
    faults: tuple[Message, ...]  # there are some if a site that must be placed is not

    @property
    def points(self) -> Floats | None:
        """Longitude and latitude by site, if every site has them."""
        found = [placement.point for placement in self.placements]
        return None if None in found else np.array(found)

    @property
    def uses_osm(self) -> bool:
        return bool(self.sources.in_use) or any(one.method == "nominatim" for one in self.placements)


def geocode(scenario: Scenario, sources: Sources, log: RunLog) -> Placed:
    found = {site.id: _as_typed(site) for site in scenario.sites if site.lonlat}
    found |= {site: Match(point, "corrections") for site, point in scenario.corrections.items()}
    queries = {
        site.id: Query(parse_address(site.address), site.name if site.name != site.id else "")
        for site in scenario.sites
        if site.id not in found and (site.address or site.name != site.id)
    }
    failures: list[Message] = []
    if queries:
        from pipeline.stages.geocode.providers import ask_providers

        matches, failures = ask_providers(queries, sources)
        found |= matches
    found |= _doubting_strays(scenario, sources, found, set(queries))

    placements, faults, unsought = [], [], []
    for site in scenario.sites:
        match = found.get(site.id, Match(None))
        if not match.point and _needs_place(site, scenario):
            if site.address and not match.doubt:
                match = Match(None, doubt="there is no data to look its address up in")
                unsought.append(site)
            else:
                match = replace(match, doubt=match.doubt or "it has neither coordinates nor an address")
                faults.append(
                    Message(
                        "site_not_placed", site.place, site=site, address=site.address, reason=match.doubt
                    )
                )
        placements.append(match)
    if unsought:
        faults.append(Message("no_address_data", scenario.path.name, sites=unsought))
    if not faults:
        _warn(scenario, placements, failures, log)
    return Placed(scenario, sources, tuple(placements), (*failures, *faults) if faults else ())


def _as_typed(site: Site) -> Match:
    """A doubt stays with a site that comes back in a file of results."""
    unchecked = site.earlier.get("needs_review", "").casefold() in ("true", "1")
    return Match(site.lonlat, "coordinates", "needs_review is still true in the sites table" * unchecked)


def _needs_place(site: Site, scenario: Scenario) -> bool:
    """With a given matrix, only the polygons and the population need to know where a site is."""
    settings = scenario.settings
    if not settings.roads.matrix or (settings.demand and site.kind == "pod"):
        return True
    return bool(settings.jurisdictions) and site.kind != "depot" and not site.jurisdiction


def _doubting_strays(
    scenario: Scenario, sources: Sources, found: dict[str, Match], sought: set[str]
) -> dict[str, Match]:
    """The sites far from the rest, and those sought that lie outside the jurisdictions.

    The depot may do both, and a correction is the planner's last word.
    """
    placed = [(site, found[site.id]) for site in scenario.sites if site.id in found and found[site.id].point]
    if not placed:
        return {}
    points = np.array([match.point for _, match in placed])
    away_m = meters_between(points, middle(points))
    usual_m = 4 * np.quantile(away_m, 0.75, method="lower")
    inside = [True] * len(placed)
    if sought and sources.jurisdictions is not None:
        from geo.boundaries.jurisdictions import find_containing

        inside = [bool(holder) for holder in find_containing(sources.jurisdictions, points)]
    strays = {}
    for (site, match), meters, is_inside in zip(placed, away_m, inside, strict=True):
        doubts = []
        if not is_inside and site.kind != "depot" and site.id in sought:
            doubts.append("it is outside every jurisdiction")
        limit_m = max(usual_m, _DISTANT_DEPOT_M if site.kind == "depot" else _DISTANT_M)
        # Typed coordinates that lie together, and not much too far, are an outlying town's.
        if meters > limit_m and (site.id in sought or meters > 2 * limit_m or _is_alone(match, points)):
            doubts.append(f"it is {meters / 1000:,.0f} km from the middle of the sites")
        if doubts and site.id not in scenario.corrections:
            strays[site.id] = replace(match, doubt=", and ".join(filter(None, [match.doubt, *doubts])))
    return strays


def _is_alone(match: Match, points: Floats) -> bool:
    return bool(np.count_nonzero(meters_between(np.array(match.point), points) < _ALONE_M) == 1)


def _warn(scenario: Scenario, placements: list[Match], failures: list[Message], log: RunLog) -> None:
    for failure in failures:
        log.add("fault_as_warning", fault=failure)
    pairs = list(zip(scenario.sites, placements, strict=True))
    if doubtful := [site for site, placement in pairs if placement.point and placement.doubt]:
        log.add("places_in_doubt", sites=doubtful)
    unplaced = [site for site, placement in pairs if not placement.point]
    if 0 < len(unplaced) < len(pairs):
        log.add("map_left_out", sites=unplaced)
