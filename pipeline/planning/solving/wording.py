"""How sentences about a problem name its sites and its times."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from pipeline.phrases import listing


class Wording(NamedTuple):
    labels: Mapping[str, str] = {}
    when: Callable[[float], str] = "minute {:,.0f}".format

    def site(self, site: str) -> str:
        return self.labels.get(site, site)

    def sites(self, sites: Iterable[str], most: int = 3) -> str:
        named = list(map(self.site, sites))
        if 1 < len(named) <= most:
            return f"{', '.join(named[:-1])} and {named[-1]}"
        return listing(named, most)
