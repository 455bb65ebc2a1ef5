"""Asks each geocoding provider in turn about the sites that the earlier ones were not sure of."""

from collections.abc import Mapping

from geo.geocoding.matches import Match, Query, better_of
from geo.geocoding.online.census import PUBLIC_CENSUS, Census
from geo.geocoding.online.nominatim import POLICY, PUBLIC_NOMINATIM, Nominatim
from geo.web.http_client import ServiceError
from pipeline.messages import Message
from pipeline.stages.geocode.offline_sources import local_geocoder
from pipeline.stages.load.data_sources import Sources
from pipeline.stages.load.geo_errors import from_geo, reading
from pipeline.storage.cache import cache_folder


def ask_providers(queries: Mapping[str, Query], sources: Sources) -> tuple[dict[str, Match], list[Message]]:
    """The matches by site, for those that any provider could look for; and the services that failed."""
    matches: dict[str, Match] = {}
    failures: list[Message] = []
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
    geocoder = local_geocoder(sources, with_ranges=any(one.address.street for one in queries.values()))
    if geocoder is None:
        return {}
    matches: dict[str, Match] = {}
    for key, query in queries.items():
        sources.log.progress(Message("placing_sites"), len(matches) / len(queries))
        matches[key] = geocoder.match(query)
    return matches


def _online(
    name: str, queries: Mapping[str, Query], sources: Sources, failures: list[Message]
) -> dict[str, Match]:
    settings, folder = sources.scenario.settings, cache_folder() / "addresses"
    service: Census | Nominatim
    if name == "census":
        service = Census(sources.web, settings.services.census or PUBLIC_CENSUS, folder)
    else:
        url = settings.services.nominatim or PUBLIC_NOMINATIM
        service = Nominatim(sources.web, url, folder, settings.geocoding.contact)
        if url == PUBLIC_NOMINATIM:
            sources.log.add("nominatim_policy", url=POLICY)
    failure = None
    with reading(name):
        try:
            service.ask([query.address for query in queries.values()])
        except ServiceError as error:
            failure = error
    answers = {key: service.match(query.address) for key, query in queries.items()}
    if failure:
        fault, left = from_geo(failure.notice, failure.place), list(answers.values()).count(None)
        failures.append(Message("sites_not_tried", fault=fault, sites=left, provider=name))
    untried = Match(None, "", f"it was not tried by {name}")
    return {key: answer or untried for key, answer in answers.items()}
