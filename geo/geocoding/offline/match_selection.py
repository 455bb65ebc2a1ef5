"""Chooses between what a site's house number, its name and its address range say."""

from dataclasses import replace
from typing import NamedTuple

from geo.geocoding.matches import AGREE_M, DISAGREE_M, MOST_CANDIDATES, Candidate, Match
from geo.geocoding.offline.range_matching import RangeMatch
from geo.geodesy import meters_between

_EXACT = ("address_points", "osm_address")
_CALLED = {"osm_facility": "its name", "interpolation": "the known numbers round it"}


class Named(NamedTuple):
    match: Match
    unmistakable: bool = False  # a public building of just that name, in that town


def select_match(by_address: Match, by_name: Named, by_range: RangeMatch) -> Match:
    found, ranged = _house_or_name(by_address, by_name.match), by_range.match
    if not ranged.point:
        first, second = (found, ranged) if found.candidates or not ranged.candidates else (ranged, found)
        return found if found.trusted else replace(first, candidates=_listed(first, second))
    if not found.point:
        return replace(ranged, candidates=_listed(ranged, found))
    apart_m = float(meters_between(found.point, ranged.point))
    a_building = found.method != "interpolation"
    # Sources that disagree with each other stay in doubt, whichever of them the range is near.
    disputed = found.doubt not in (by_address.doubt, by_name.match.doubt)
    if a_building and ranged.trusted and apart_m <= AGREE_M and not disputed:
        return replace(found, doubt="")
    firm = found.trusted or disputed or found.method in _EXACT or (a_building and by_name.unmistakable)
    if a_building:
        keep = found.trusted or disputed or (firm and not ranged.trusted)
    else:
        keep = found.trusted and not ranged.trusted
    chosen, other = (found, ranged) if keep else (ranged, found)
    if firm and not disputed and apart_m > by_range.limit_m:
        source = _CALLED.get(found.method, "its house number")
        doubt = f"{source} and its address range point to places {apart_m / 1000:.1f} km apart"
        chosen = replace(chosen, doubt=doubt)
    return replace(chosen, candidates=_listed(chosen, other))


def _house_or_name(by_address: Match, by_name: Match) -> Match:
    def merit(match: Match) -> tuple[bool, bool, bool, bool]:
        return match.trusted, bool(match.point), match.method in (*_EXACT, "crossing"), bool(match.candidates)

    first, second = sorted([by_name, by_address], key=merit, reverse=True)
    both = _listed(first, second)
    if not first.point or not second.point:
        return replace(first, candidates=both)
    apart_m = float(meters_between(first.point, second.point))
    if (
        apart_m > DISAGREE_M
        and (second.trusted or second.method in _EXACT)
        and first.method != "address_points"
    ):
        doubt = f"its name and its address point to places {apart_m / 1000:.1f} km apart"
        return replace(first, doubt=doubt, candidates=both)
    return replace(first, candidates=both)


def _listed(first: Match, second: Match) -> tuple[Candidate, ...]:
    return tuple(dict.fromkeys([*first.candidates, *second.candidates]))[:MOST_CANDIDATES]
