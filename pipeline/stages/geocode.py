"""Stage 1: where each site is."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pipeline.cache import cached
from pipeline.errors import Fault
from pipeline.report import Report
from pipeline.scenario.model import Scenario, Site
from pipeline.stages.reading import reading
from pipeline.stages.sources import Sources
from pipeline.words import listing


@dataclass(frozen=True)
class Placement:
    lonlat: tuple[float, float] | None
    located_by: str = ""
    doubt: str = ""  # why a person should look at it
    candidates: tuple[str, ...] = ()


@dataclass(frozen=True)
class Located:
    placements: tuple[Placement, ...]  # in the order of the sites
    faults: tuple[Fault, ...]  # one for each site that must be placed and is not

    @property
    def points(self) -> NDArray[np.float64] | None:
        """Longitude and latitude by site, if every site has them."""
        found = [placement.lonlat for placement in self.placements]
        return None if None in found else np.array(found)


def geocode(scenario: Scenario, sources: Sources, report: Report) -> Located:
    matches = _match([site for site in scenario.sites if not site.lonlat and site.address], sources, report)
    placements, faults = [], []
    for site in scenario.sites:
        if site.lonlat:
            placement = Placement(site.lonlat, "coordinates")
        elif _needs_place(site, scenario):
            placement = matches.get(site.id) or Placement(None, doubt=_why_not(site))
        else:
            placement = Placement(None)
        placements.append(placement)
        if placement.doubt and not placement.lonlat:
            where = f' at "{site.address}"' if site.address else ""
            mend = "correct the address, or give" if site.id in matches else "give"
            problem = f"{site.label}{where} cannot be placed: {placement.doubt}"
            faults.append(Fault(site.place, problem, f"{mend} its latitude and longitude"))

    pairs = list(zip(scenario.sites, placements, strict=True))
    if doubtful := [site.label for site, placement in pairs if placement.lonlat and placement.doubt]:
        report.warn(f"Check where these sites were placed (see review.csv): {listing(doubtful)}.")
    unplaced = [site.label for site, placement in pairs if not placement.lonlat]
    if not faults and 0 < len(unplaced) < len(pairs):
        report.warn(
            f"The map and GIS files are left out, since these have no coordinates: {listing(unplaced)}."
        )
    return Located(tuple(placements), tuple(faults))


def _needs_place(site: Site, scenario: Scenario) -> bool:
    """With a given matrix, only the polygons need to know where a site is."""
    settings = scenario.settings
    if not settings.roads.matrix:
        return True
    return bool(settings.jurisdictions) and site.kind != "depot" and not site.jurisdiction


def _why_not(site: Site) -> str:
    if site.address:
        return "addresses are looked up in the extract that [roads] osm names, and there is none"
    return "it has neither coordinates nor an address"


def _match(sites: list[Site], sources: Sources, report: Report) -> dict[str, Placement]:
    data = sources.named if sites else None
    if not data or not data.extracts:
        return {}
    from geo.extract import Extract
    from geo.geocoding import AddressPoints, match_addresses, read_address_points

    def read() -> AddressPoints:
        report.progress(f"Reading addresses from {data.name}")
        return read_address_points(Extract(data.extracts))

    with reading(data.name):
        known = cached(AddressPoints, data.extracts, read, report.warn)
    matches = match_addresses([site.address for site in sites], known)
    return {
        site.id: Placement(match.point, "osm_address" if match.point else "", match.doubt, match.candidates)
        for site, match in zip(sites, matches, strict=True)
    }
