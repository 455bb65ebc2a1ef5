"""Gathers what the local provider looks in: the map data, an agency's points, and address ranges."""

from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np

from geo.download.tiger_download import PUBLIC_TIGER, download_county_ranges, download_ranges
from geo.files.osm_reader import Extract
from geo.geocoding.offline.gazetteer import Gazetteer, PointTable, address_table, read_gazetteer
from geo.geocoding.offline.geocoder import Geocoder
from geo.geocoding.offline.range_reader import RangeFile, read_ranges
from geo.geodesy import Texts
from pipeline.messages import Findings, InputError, Message, RunLog, from_json
from pipeline.scenario.address_points import read_address_points
from pipeline.scenario.schema import Section, check_gis_size
from pipeline.stages.load.data_sources import RoadData, Sources
from pipeline.stages.load.geo_errors import reading
from pipeline.stages.load.load_stage import read_places
from pipeline.storage.cache import Ingredient, cached


@dataclass(frozen=True, eq=False)
class AddressPoints:
    spots: PointTable
    remarks: Texts


def local_geocoder(sources: Sources, *, with_ranges: bool) -> Geocoder | None:
    """None if there is no data at all."""
    settings = sources.scenario.settings.geocoding
    known, agency, ranges = Gazetteer.empty(), PointTable.of([], 4), list[RangeFile]()
    if data := sources.with_addresses():
        known = gazetteer_of(data, sources.log)
    if settings.address_points:
        agency = _points(settings.address_points, sources)
    if with_ranges and settings.address_ranges is None:
        ranges = _ranges_of_counties(sources)
    elif with_ranges:
        ranges = [named_ranges(one, sources) for one in settings.address_ranges or ()]
    if not (data or settings.address_points or settings.address_ranges):
        return None
    area = sources.jurisdictions.union_all() if ranges and sources.jurisdictions is not None else None
    return Geocoder(known, agency, ranges, area)


def gazetteer_of(data: RoadData, log: RunLog) -> Gazetteer:
    log.progress(Message("reading_addresses", source=data.name))
    with reading(data.name):
        return cached(Gazetteer, data.extracts, lambda: read_gazetteer(Extract(data.extracts)), log)


def _named(columns: Section) -> dict[str, str]:
    return columns.model_dump(exclude_none=True)


def _ingredients(file: Path, chosen: dict[str, str]) -> list[Ingredient]:
    # A loose shapefile keeps its table and its coordinate system in other files.
    endings = (".dbf", ".prj", ".cpg", ".DBF", ".PRJ", ".CPG")
    return [
        file,
        *(path for end in endings if (path := file.with_suffix(end)).is_file()),
        file.name,
        repr(chosen),
    ]


def _points(file: Path, sources: Sources) -> PointTable:
    chosen = _named(sources.scenario.settings.geocoding.point_columns)

    def read() -> AddressPoints:
        findings = Findings()
        spots = address_table(read_address_points(read_places(file, findings), chosen, findings))
        findings.raise_faults()
        return AddressPoints(spots, np.array(list(map(repr, findings.warnings)), dtype=str))

    sources.log.progress(Message("reading_addresses", source=file.name))
    points = cached(AddressPoints, _ingredients(file, chosen), read, sources.log)
    sources.log.keep(*map(from_json, points.remarks.tolist()))
    return points.spots


def named_ranges(given: Path | str, sources: Sources) -> RangeFile:
    name = given.name if isinstance(given, Path) else urlsplit(given).path.rpartition("/")[2]
    chosen = _named(sources.scenario.settings.geocoding.range_columns)
    with reading(name):
        file = given if isinstance(given, Path) else download_ranges(sources.web, given)
        ranges = _read(file, name, chosen, sources)
    if unread := int(ranges.unread[0]):
        sources.log.add("ranges_unused", name, ranges=unread)
    return ranges


def _ranges_of_counties(sources: Sources) -> list[RangeFile]:
    """Nobody asked for these by name, so the run goes on without any that cannot be had."""
    if sources.counties is None:
        return []
    server, found = sources.scenario.settings.services.tiger or PUBLIC_TIGER, []
    for code, title in zip(sources.counties["id"], sources.counties["title"], strict=True):
        try:
            with reading(title):
                found.append(_read(download_county_ranges(sources.web, server, code), title, {}, sources))
        except InputError as error:
            sources.log.add("ranges_unavailable", county=title, fault=error.faults[0])
    return found


def _read(file: Path, name: str, chosen: dict[str, str], sources: Sources) -> RangeFile:
    sources.log.progress(Message("reading_ranges", source=name))
    try:
        check_gis_size(file, whole=False)
    except InputError as error:
        raise InputError(error.faults[0].at(name)) from error
    return cached(RangeFile, _ingredients(file, chosen), lambda: read_ranges(file, chosen), sources.log)
