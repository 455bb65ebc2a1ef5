"""The provider that sends nothing anywhere.

An address is looked for as a house, as a named facility and as a crossing. A place is trusted only where
two kinds of evidence agree and none disagrees. Failing all three, the street alone gives a place to review.
"""

from dataclasses import replace
from functools import cache

from geo.earth import metres_between
from geo.geocoding.addresses import Address
from geo.geocoding.facilities import Facilities
from geo.geocoding.gazetteer import Gazetteer, Spots
from geo.geocoding.in_town import ELSEWHERE, TOWN_DOUBTS, Atlas, StreetInTown
from geo.geocoding.matches import DISAGREE_M, MOST_CANDIDATES, Match, Query, in_another_state, one_of
from geo.geocoding.towns import Level
from geo.names import Street

_BESIDE_THE_STREET_M = 250  # beyond a facility's own radius
_ONE_CAMPUS_M = 600


class Geocoder:
    def __init__(self, known: Gazetteer, agency: Spots) -> None:
        self.atlas = Atlas(known, agency)
        self.facility_rows = list(zip(*map(known.facilities.column, range(7)), strict=True))
        self.facilities = Facilities(known.facilities.column(0), known.facilities.column(1))
        self.facility_xy = self.atlas.map.flatten(known.facilities.points)
        self.street_in_town = cache(lambda name, where: StreetInTown(self.atlas, name, where))

    def match(self, query: Query) -> Match:
        address = query.address
        where = Address(town=address.town, zip=address.zip)
        street = self.street_in_town(address.street, where)
        if address.crossing:
            by_address = street.crossing(self.street_in_town(address.crossing, where))
        else:
            by_address = street.house(address.number)
        by_name = self._facility([query.name, address.building], address, street)
        found = _weigh(by_address, by_name)
        # The street in the right town is a better guess than the number in a neighbouring one.
        next_door = found.doubt == TOWN_DOUBTS[Level.DISPUTED] and (street.levels == Level.IN).any()
        if next_door or (found.point is None and (not found.candidates or found.doubt == ELSEWHERE)):
            alone = street.alone(address)
            if alone.point or not found.candidates:
                found = replace(alone, candidates=(*alone.candidates, *found.candidates)[:MOST_CANDIDATES])
        if found.point and in_another_state(address, found.point):
            return Match(None, "", f"the only match is not in {address.state}", found.candidates)
        return found

    def _facility(self, names: list[str], address: Address, street: StreetInTown) -> Match:
        whole = {row: is_whole for name in names for row, is_whole in self.facilities.named(name).items()}
        rows, texts = list(whole), self.facility_rows
        if not rows:
            return Match(None)
        levels = self.atlas.towns.levels(self.facility_xy[rows], address, [texts[row][5:] for row in rows])
        level = {row: found for row, found in zip(rows, levels, strict=True) if found > Level.FAR}
        beside = {
            row: street.passes(self.facility_xy[row], float(texts[row][2]) + _BESIDE_THE_STREET_M)
            or (bool(texts[row][4]) and Street.of(texts[row][4]).core == street.asked.core)
            for row in level
        }
        # A name with nothing to bear it out is worth a look only in its own town.
        merits = {
            row: (beside[row], whole[row], level[row])
            for row in level
            if beside[row] or level[row] == Level.IN or (whole[row] and level[row] != Level.UNKNOWN)
        }
        if not merits:
            return Match(None)
        best = max(merits, key=merits.__getitem__)
        doubt = TOWN_DOUBTS[Level.UNKNOWN] if level[best] == Level.UNKNOWN else ""
        rivals = [row for row in merits if whole[row] > whole[best] and level[row] >= level[best]]
        if not beside[best]:
            doubt = "it is placed by its name alone, " + (
                f"{street.course.metres_from(self.facility_xy[best]):,.0f} m from {address.street}"
                if street.course
                else "since the data has no such street"
                if address.street
                else "since it has no street address"
            )
        elif rivals:
            doubt = "a facility with a closer name is on another street"
        tied = [row for row in merits if merits[row] == merits[best]]
        equal, others = (
            [self.atlas.candidate(texts[r][0], self.facility_xy[r]) for r in some] for some in (tied, rivals)
        )
        found = one_of(equal, "osm_facility", doubt, _ONE_CAMPUS_M)
        return replace(found, candidates=(*found.candidates, *others)[:MOST_CANDIDATES])


def _weigh(by_address: Match, by_name: Match) -> Match:
    def merit(match: Match) -> tuple[bool, bool, bool, bool]:
        at_a_house = match.method in ("address_points", "osm_address", "crossing")
        return match.trusted, bool(match.point), at_a_house, bool(match.candidates)

    first, second = sorted([by_name, by_address], key=merit, reverse=True)
    both = tuple(dict.fromkeys([*first.candidates, *second.candidates]))[:MOST_CANDIDATES]
    if not first.point or not second.point:
        return replace(first, candidates=both)
    apart_m = float(metres_between(first.point, second.point))
    exact = second.method in ("address_points", "osm_address")
    if apart_m > DISAGREE_M and (second.trusted or exact) and first.method != "address_points":
        doubt = f"its name and its address point to places {apart_m / 1000:.1f} km apart"
        return replace(first, doubt=doubt, candidates=both)
    return replace(first, candidates=both)
