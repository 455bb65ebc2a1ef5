"""Asks each geocoding provider in turn about the sites that the earlier ones were not sure of."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geo.earth import Texts
from geo.extract import Extract
from geo.geocoding.census import PUBLIC_CENSUS, Census
from geo.geocoding.gazetteer import Gazetteer, Spots, address_spots, read_gazetteer
from geo.geocoding.local import Geocoder
from geo.geocoding.matches import Match, Query, better_of
from geo.geocoding.nominatim import POLICY, PUBLIC_NOMINATIM, Nominatim
from geo.web import ServiceError
from pipeline.errors import Fault
from pipeline.phrases import count
from pipeline.scenario.address_points import read_address_points
from pipeline.scenario.tables.findings import Findings
from pipeline.stages.load.geo_errors import reading
from pipeline.stages.load.input_files import read_places
from pipeline.stages.load.sources import Sources
from pipeline.storage.cache import cache_folder, cached


@dataclass(frozen=True, eq=False)
class AddressPoints:
    spots: Spots
    remarks: Texts


def ask_providers(queries: Mapping[str, Query], sources: Sources) -> tuple[dict[str, Match], list[Fault]]:
    """The matches by site, for those that any provider could look for; and the services that failed."""
    matches: dict[str, Match] = {}
    failures: list[Fault] = []
    for provider in dict.fromkeys(sources.scenario.settings.geocoding.providers):
        left = {key: one for key, one in queries.items() if key not in matches or not matches[key].trusted}
        if left:
            found = (
                _local(left, sources) if provider == "local" else _online(provider, left, sources, failures)
            )
            for key, match in found.items():
                matches[key] = better_of(matches[key], match) if key in matches else match
    return matches, failures


def _local(queries: Mapping[str, Query], sources: Sources) -> dict[str, Match]:
    data, file, report = (
        sources.with_addresses(),
        sources.scenario.settings.geocoding.address_points,
        sources.report,
    )
    if not data and not file:
        return {}
    known, agency = Gazetteer.empty(), Spots.of([], 4)
    if data:
        report.progress(f"Reading addresses from {data.name}")
        with reading(data.name):
            known = cached(
                Gazetteer, data.extracts, lambda: read_gazetteer(Extract(data.extracts)), report.warn
            )
    if file:
        report.progress(f"Reading addresses from {file.name}")
        # A loose shapefile keeps its table and its coordinate system in other files.
        beside = [path for end in (".dbf", ".prj") if (path := file.with_suffix(end)).is_file()]
        points = cached(AddressPoints, [file, *beside, file.name], lambda: _read_points(file), report.warn)
        agency = points.spots
        for remark in points.remarks.tolist():
            report.warn(remark)
    geocoder, matches = Geocoder(known, agency), dict[str, Match]()
    for key, query in queries.items():
        report.progress("Placing the sites", len(matches) / len(queries))
        matches[key] = geocoder.match(query)
    return matches


def _read_points(file: Path) -> AddressPoints:
    findings = Findings()
    spots = address_spots(read_address_points(read_places(file, findings), findings))
    findings.raise_faults()
    return AddressPoints(spots, np.array(findings.warnings, dtype=str))


def _online(
    name: str, queries: Mapping[str, Query], sources: Sources, failures: list[Fault]
) -> dict[str, Match]:
    settings, folder = sources.scenario.settings, cache_folder() / "addresses"
    service: Census | Nominatim
    if name == "census":
        service = Census(sources.web, settings.services.census or PUBLIC_CENSUS, folder)
    else:
        url = settings.services.nominatim or PUBLIC_NOMINATIM
        service = Nominatim(sources.web, url, folder, settings.geocoding.contact)
        if url == PUBLIC_NOMINATIM:
            sources.report.warn(f"You answer for keeping to the public Nominatim server's policy: {POLICY}")
    failure = None
    with reading(name):
        try:
            service.ask([query.address for query in queries.values()])
        except ServiceError as error:
            failure = error
    answers = {key: service.match(query.address) for key, query in queries.items()}
    if failure:
        left = count(list(answers.values()).count(None), "site")
        failures.append(Fault(failure.place, f"{failure.problem} ({left} not tried by {name})", failure.mend))
    untried = Match(None, "", f"it was not tried by {name}")
    return {key: answer or untried for key, answer in answers.items()}
