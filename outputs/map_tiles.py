"""The online background that a reader may switch on. The map never needs it."""

import re
from typing import NamedTuple
from urllib.parse import urlsplit

_USGS = "https://basemap.nationalmap.gov/arcgis/rest/services/USGSTopo/MapServer/tile/{z}/{y}/{x}"
_OSM = "© OpenStreetMap contributors"
_CREDITS = {"cartocdn.com": f"{_OSM}, © CARTO", "openstreetmap.org": _OSM}


class Tiles(NamedTuple):
    url: str
    credit: str

    @classmethod
    def of(cls, url: str | None, credit: str | None) -> "Tiles":
        if url is None:
            return cls(_USGS, credit or "USGS The National Map")
        host = urlsplit(url).hostname or ""
        return cls(url, credit or next((text for end, text in _CREDITS.items() if host.endswith(end)), host))

    @property
    def caution(self) -> str:
        """The code of the warning that it needs, if any."""
        parts = urlsplit(self.url)
        if parts.password or re.search(r"(?:key|token)=[^&]", parts.query, re.IGNORECASE):
            return "tile_key_visible"
        if re.search(r"cartocdn\.com|cartodb", parts.netloc):
            return "tile_watermark"
        if (parts.hostname or "").endswith("tile.openstreetmap.org"):
            return "tile_server_refuses"
        return ""
