"""The names that `--strategy` takes."""

from collections.abc import Mapping
from typing import NamedTuple

from pipeline.messages import InputError, nearest

BEST, PAPER = "best", "paper"
# Each of the paper's schedules, and the kind of routes it drives.
ROUTES_OF = {
    "single-pure": "single",
    "double-pure": "double",
    "double-modified": "double",
    "double-hybrid": "double",
    "all-at-once": "all",
    "all-at-once-modified": "all",
}
_DVI = "+dvi"
_PAPERS_MINUTES = {"single": 120.0, "double": 240.0, "all": 360.0}


class RouteLimits(NamedTuple):
    """Soft limits on a route's minutes, by kind of route, at each level."""

    depot: Mapping[str, float] = _PAPERS_MINUTES
    ldcs: Mapping[str, float] = _PAPERS_MINUTES


class Schedules(NamedTuple):
    """One of the paper's solutions: a schedule for each level, with or without improved quantities."""

    depot: str
    ldcs: str
    dvi: bool

    @property
    def name(self) -> str:
        levels = self.depot if self.depot == self.ldcs else f"{self.depot}/{self.ldcs}"
        return levels + _DVI * self.dvi


def every_schedule(*, mixed: bool) -> list[Schedules]:
    """The bare names first, then the mixed pairs."""
    pairs = [(name, name) for name in ROUTES_OF]
    pairs += [(depot, ldcs) for depot in ROUTES_OF for ldcs in ROUTES_OF if mixed and depot != ldcs]
    return [Schedules(depot, ldcs, dvi) for depot, ldcs in pairs for dvi in (False, True)]


def parse_strategy(text: str) -> Schedules | str:
    """The schedules named, or else BEST or PAPER, which always improve their quantities."""
    name = text.strip().casefold()
    plain = name.removesuffix(_DVI)
    if plain in (BEST, PAPER):
        return plain
    depot, slash, ldcs = plain.partition("/")
    schedules = Schedules(depot, ldcs if slash else depot, dvi=plain != name)
    if schedules.depot in ROUTES_OF and schedules.ldcs in ROUTES_OF:
        return schedules
    close = nearest(name, [BEST, PAPER, *(option.name for option in every_schedule(mixed=True))], cutoff=0.7)
    raise InputError.of("bad_strategy", "--strategy", text=text, close=close, schedules=ROUTES_OF)
