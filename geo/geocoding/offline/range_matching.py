"""Finds a house number among the address ranges of one street, in or near one town."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from geo.geocoding.matches import AGREE_M, DISAGREE_M, MOST_CANDIDATES, Candidate, Match, one_of
from geo.geocoding.offline.address_ranges import Side
from geo.geocoding.offline.house_interpolation import SAME_NEIGHBOURHOOD, SURE_GAP_M, House
from geo.geocoding.offline.house_numbers import rank
from geo.geocoding.offline.street_matching import ELSEWHERE, TOWN_DOUBTS, StreetMatcher
from geo.geocoding.offline.town_matching import Level
from geo.geodesy import meters_between

BY_RANGE = "address_range"


class RangeMatch(NamedTuple):
    match: Match
    limit_m: float = math.inf  # another source that puts the site further off than this disagrees


class _Hit(NamedTuple):
    side: Side
    house: House
    level: Level

    @property
    def merit(self) -> tuple[bool, Level]:
        return self.level >= Level.NEAR, self.level


def on_range(street: StreetMatcher, number: str, area: shapely.Geometry | None) -> RangeMatch:
    """`area` is what is being planned, if that is known."""
    wanted = rank(street.meant(number))
    if wanted is None:
        return RangeMatch(Match(None))
    hits = _hits(
        street, [side for side in street.sides if side.steps_to(wanted) <= SAME_NEIGHBOURHOOD], wanted
    )
    holding = [hit for hit in hits if not hit.side.steps_to(wanted)]
    best = max((hit.level for hit in holding), default=Level.FAR)
    # The next block in the right town is a better guess than that number in another, further off.
    nearby = [hit for hit in hits if hit.level > best] if best < Level.NEAR else []
    if nearby and not any(
        math.dist(one.house.xy, other.house.xy) < DISAGREE_M
        for one in holding
        for other in nearby
        if one.level > Level.FAR
    ):
        return RangeMatch(_outside(street, nearby, wanted))
    if not holding:
        return RangeMatch(Match(None))
    if best == Level.FAR:
        return RangeMatch(Match(None, "", ELSEWHERE, tuple(_candidates(street, holding)[:MOST_CANDIDATES])))

    def merit(hit: _Hit) -> tuple[object, ...]:
        side = hit.side
        likely = side.suits(wanted) or side.alone
        return likely, hit.merit, street.asked.fit(side.street), side.suits(wanted), side.parity >= 0

    holding = [hit for hit in holding if hit.level >= min(best, Level.NEAR)]
    top = max(map(merit, holding))
    return _choose(street, [hit for hit in holding if merit(hit) == top], wanted, area)


def _choose(
    street: StreetMatcher, hits: list[_Hit], wanted: int, area: shapely.Geometry | None
) -> RangeMatch:
    candidates = _candidates(street, hits)
    found = one_of(candidates, BY_RANGE, "", AGREE_M)
    if not found.point:
        inside = [one for one in candidates if area is None or shapely.intersects_xy(area, *one.point)]
        chosen = one_of(inside or candidates, BY_RANGE, "", DISAGREE_M)
        listed = tuple(dict.fromkeys([*chosen.candidates, *found.candidates]))[:MOST_CANDIDATES]
        return RangeMatch(Match(chosen.point, chosen.method, found.doubt, listed))
    side, house, level = hits[candidates.index(found.candidates[0])]
    doubt = street.doubt_at(house, level, ranged=True) or _zip_doubt(street, house)
    if not doubt and not (side.suits(wanted) or side.alone):
        doubt = f"that number is in no range, so it is placed opposite {side.text}"
    if doubt:
        return RangeMatch(Match(found.point, BY_RANGE, doubt, found.candidates))
    if side.meters > SURE_GAP_M:
        doubt = f"its address range is {side.meters / 1000:.1f} km long"
        return RangeMatch(Match(found.point, BY_RANGE, doubt, found.candidates), DISAGREE_M + side.meters)
    return RangeMatch(found, DISAGREE_M)


def _hits(street: StreetMatcher, sides: list[Side], wanted: int) -> list[_Hit]:
    if not sides:
        return []
    towns, where = street.address_index.towns, street.where
    houses = [House("", s.street, s.town, s.zip, s.text, s.place(wanted), by_agency=False) for s in sides]
    hits = []
    for side, house, found in zip(sides, houses, street.levels_of(houses), strict=True):
        level = Level(found)
        if level == Level.UNKNOWN and towns.is_silent_on(where):
            # Ranges list every number of their area, so one that fits once needs no town to bear it out.
            level = Level.NEAR
        elif (
            level == Level.FAR and side.zip and side.zip[:3] == where.zip[:3] and not towns.has_zip(where.zip)
        ):
            level = Level.DISPUTED  # a hospital or a post box may have a ZIP of its own
        elif level == Level.FAR and _may_be_outlying(street, house):
            level = Level.UNKNOWN
        hits.append(_Hit(side, house, level))
    return hits


def _may_be_outlying(street: StreetMatcher, house: House) -> bool:
    """Nothing says that it is in another town, and the town has no other street of that name."""
    where = street.where
    if (
        (house.zip and where.zip)
        or (house.town and where.town)
        or street.address_index.towns.is_claimed(house.xy)
    ):
        return False
    return not street.levels.any() or street.leads_to_town(house.xy)


def _zip_doubt(street: StreetMatcher, house: House) -> str:
    """A town's name reaches further than its ZIP does."""
    towns, asked = street.address_index.towns, street.where.zip
    if house.zip in ("", asked) or not towns.has_zip(asked) or towns.borders_zip(house.xy, asked):
        return ""
    return f"its address range is in ZIP {house.zip}"


def _outside(street: StreetMatcher, hits: list[_Hit], wanted: int) -> Match:
    def merit(hit: _Hit) -> tuple[object, ...]:
        side = hit.side
        return hit.merit, street.asked.fit(side.street), -side.steps_to(wanted), side.suits(wanted)

    ordered = sorted(hits, key=merit, reverse=True)
    best, candidates = ordered[0], _candidates(street, ordered)
    apart = meters_between(candidates[0].point, [one.point for one in candidates])
    others = [candidates[row] for row in np.flatnonzero(apart > DISAGREE_M)[:1]]
    doubts = (
        f"that number is in no range, so it is placed by {best.side.text}",
        street.doubt,
        TOWN_DOUBTS.get(best.level),
    )
    return Match(candidates[0].point, BY_RANGE, ", and ".join(filter(None, doubts)), (candidates[0], *others))


def _candidates(street: StreetMatcher, hits: list[_Hit]) -> list[Candidate]:
    return [street.address_index.candidate(hit.side.text, hit.house.xy) for hit in hits]
