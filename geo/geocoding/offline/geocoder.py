"""The provider that sends nothing anywhere.

An address is looked for as a house, as a named facility, on an address range and as a crossing. A place is
trusted only where two kinds of evidence agree and none disagrees. Failing all, the street alone gives a
place to review.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

import numpy as np
import shapely

from geo.boundaries.states import states
from geo.geocoding.address_parsing import Address, state_called
from geo.geocoding.matches import MOST_CANDIDATES, Match, Query, in_another_state, one_of
from geo.geocoding.offline.address_index import AddressIndex
from geo.geocoding.offline.facility_matching import Facilities, Name, Similarity
from geo.geocoding.offline.gazetteer import Gazetteer, PointTable
from geo.geocoding.offline.match_selection import Named, select_match
from geo.geocoding.offline.range_matching import BY_RANGE, on_range
from geo.geocoding.offline.street_matching import BESIDE_THE_STREET_M, ELSEWHERE, TOWN_DOUBTS, StreetMatcher
from geo.geocoding.offline.town_matching import Level
from geo.geocoding.street_names import Street

if TYPE_CHECKING:
    from geo.geocoding.offline.range_reader import RangeFile

_ONE_CAMPUS_M = 600


class Geocoder:
    def __init__(
        self,
        known: Gazetteer,
        agency: PointTable,
        ranges: Sequence["RangeFile"] = (),
        area: shapely.Geometry | None = None,
    ) -> None:
        """`area` is what is being planned. It chooses between ranges that fit equally."""
        self.address_index, self.area = AddressIndex(known, agency, ranges), area
        self.facility_rows = list(zip(*map(known.facilities.column, range(7)), strict=True))
        self.facilities = Facilities(known.facilities.column(0), known.facilities.column(1))
        self.facility_xy = self.address_index.map.flatten(known.facilities.points)
        self.street_in_town = cache(lambda name, where: StreetMatcher(self.address_index, name, where))
        middle = self.address_index.map.lonlat(np.zeros(2))
        self._states_here = {state.code for state in states() if state.box.holds(*middle)}

    def match(self, query: Query) -> Match:
        address = self._town_or_state(query.address)
        where = Address(town=address.town, zip=address.zip)
        street = self.street_in_town(address.street, where)
        if address.crossing:
            by_address = street.crossing(self.street_in_town(address.crossing, where))
        else:
            by_address = street.house(address.number)
        by_name = self._facility([query.name, address.building], address, street)
        found = select_match(by_address, by_name, on_range(street, address.number, self.area))
        # The street in the right town is a better guess than the number in a neighbouring one.
        next_door = found.doubt == TOWN_DOUBTS[Level.DISPUTED] and (street.levels == Level.IN).any()
        if next_door and found.point and found.method == BY_RANGE:
            next_door = not street.leads_to_town(self.address_index.map.flatten(np.array([found.point]))[0])
        if next_door or (found.point is None and (not found.candidates or found.doubt == ELSEWHERE)):
            alone = street.alone(address)
            if alone.point or not found.candidates:
                found = replace(alone, candidates=(*alone.candidates, *found.candidates)[:MOST_CANDIDATES])
        if found.point and in_another_state(address, found.point):
            return Match(None, "", f"the only match is not in {address.state}", found.candidates)
        return found

    def _town_or_state(self, address: Address) -> Address:
        """Washington may be the state, and Delaware a town in Ohio. The data tells which."""
        towns = self.address_index.towns
        if not address.state and (code := state_called(address.town)) in self._states_here:
            return address if towns.has_town(address.town) else address._replace(town="", state=code)
        if address.state and not address.town and address.state not in self._states_here:
            name = next((state.name for state in states() if state.code == address.state), "")
            if towns.has_town(name):
                return address._replace(town=name, state="")
        return address

    def _facility(self, names: list[str], address: Address, street: StreetMatcher) -> Named:
        found = [pair for name in names for pair in self.facilities.named(name, address.town).items()]
        like = dict(sorted(found))
        rows, texts, xy = list(like), self.facility_rows, self.facility_xy
        if not rows:
            return Named(Match(None))
        levels = self.address_index.towns.levels(xy[rows], address, [texts[row][5:] for row in rows])
        whole = {row: like[row] == Similarity.WHOLE for row in rows}
        level = {row: found for row, found in zip(rows, levels, strict=True) if found > Level.FAR}
        if not any(whole[row] for row in level):
            level |= {row: Level.FAR for row in rows if whole[row] and self._is_rural(row, street)}
        beside = {row: self._is_beside(row, street) for row in level}
        # A name with nothing to bear it out is worth a look only in its own town.
        merits = {
            row: (beside[row], like[row], level[row])
            for row in level
            if beside[row] or level[row] == Level.IN or (whole[row] and level[row] != Level.UNKNOWN)
        }
        if not merits:
            return Named(Match(None))
        best = max(merits, key=merits.__getitem__)
        rivals = [row for row in merits if whole[row] > whole[best] and level[row] >= level[best]]
        if not beside[best]:
            doubt = "it is placed by its name alone, " + (
                f"{street.course.meters_from(xy[best]):,.0f} m from {address.street}"
                if street.course
                else "since the data has no such street"
                if address.street
                else "since it has no street address"
            )
        elif rivals:
            doubt = "a facility with a closer name is on another street"
        else:
            doubt = self._doubt_beside(best, like[best], level[best], street)
        tied = [row for row in merits if merits[row] == merits[best]]
        equal, others = (
            [self.address_index.candidate(texts[r][0], xy[r]) for r in some] for some in (tied, rivals)
        )
        match = one_of(equal, "osm_facility", doubt, _ONE_CAMPUS_M)
        match = replace(match, candidates=(*match.candidates, *others)[:MOST_CANDIDATES])
        return Named(match, whole[best] and level[best] >= Level.NEAR and self._is_public(best))

    def _is_beside(self, row: int, street: StreetMatcher) -> bool:
        _, _, radius, _, own_street, *_ = self.facility_rows[row]
        return street.passes(self.facility_xy[row], float(radius) + BESIDE_THE_STREET_M) or (
            bool(own_street) and street.could_be(Street.of(own_street))
        )

    def _is_public(self, row: int) -> bool:
        """A school or the like, and so not one of a chain of shops."""
        return bool(Name.of(*self.facility_rows[row][:2]).kinds)

    def _is_rural(self, row: int, street: StreetMatcher) -> bool:
        """Far from its postal town but on its own street, and the town has no other street of that name."""
        return self._is_beside(row, street) and (
            not street.levels.any() or street.leads_to_town(self.facility_xy[row])
        )

    def _doubt_beside(self, row: int, like: Similarity, level: int, street: StreetMatcher) -> str:
        name, *_, town, zip_code = self.facility_rows[row]
        if like == Similarity.LOOSE:
            return f"its name is only partly that of {name}"
        if level == Level.FAR:
            sure = street.leads_to_town(self.facility_xy[row]) and self._is_public(row)
            return "" if sure and not (town or zip_code) else "it is far from the town or ZIP in its address"
        return TOWN_DOUBTS[Level.UNKNOWN] if level == Level.UNKNOWN else ""
