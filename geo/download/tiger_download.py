"""Fetches address ranges: a county's from the Census Bureau's TIGER/Line files, or any file of them."""

from datetime import UTC, datetime
from pathlib import Path, PurePosixPath
from urllib.parse import urlsplit

from geo.exceptions import GeoError, Notice
from geo.files.gis_reader import KML_ENDINGS, layers_in, read_layer
from geo.web.http_client import BadReplyError, Request, RetryPolicy, ServiceError, Web

PUBLIC_TIGER = "https://www2.census.gov/geo/tiger"
_OLDEST_YEAR = 2024  # that of the counties' boundaries, so it has their codes
_RETRIES = RetryPolicy(deadline_s=900, silence_s=60, most_bytes=500_000_000)


def download_ranges(web: Web, url: str) -> Path:
    def keep(reply: Path, kept: Path) -> None:
        reply.replace(kept)
        try:
            if kept.suffix in KML_ENDINGS:
                read_layer(kept, "the centerlines")
            else:
                layers_in(kept)
        except GeoError as error:
            raise BadReplyError(Notice("reply_not_a_file", what="a whole GIS file")) from error

    return web.download(_request(url), PurePosixPath(urlsplit(url).path).suffix.lower(), keep)


def download_county_ranges(web: Web, server: str, county: str) -> Path:
    """The newest year that is kept, or else the newest that the server has. `county` is its five digits."""
    *newer, oldest = urls = [
        f"{server.rstrip('/')}/TIGER{year}/ADDRFEAT/tl_{year}_{county}_addrfeat.zip"
        for year in range(max(datetime.now(UTC).year, _OLDEST_YEAR), _OLDEST_YEAR - 1, -1)
    ]
    for url in urls:
        if (kept := web.kept(_request(url), ".zip")).is_file():
            return kept
    for url in newer:
        try:
            return download_ranges(web, url)
        except ServiceError as error:
            # A year's files appear late in that year.
            if not error.not_there:
                raise
    return download_ranges(web, oldest)


def _request(url: str) -> Request:
    return Request(url, Notice("downloading_ranges"), Notice("fetch_ranges"), _RETRIES)
