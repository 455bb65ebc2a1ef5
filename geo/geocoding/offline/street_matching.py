"""Finds a house, a crossing or just the middle of one street, in or near one town."""

from functools import cached_property

import numpy as np

from geo.geocoding.address_parsing import Address
from geo.geocoding.matches import DISAGREE_M, MOST_CANDIDATES, Match, one_of
from geo.geocoding.offline.address_index import AddressIndex
from geo.geocoding.offline.address_ranges import Side
from geo.geocoding.offline.house_interpolation import House, estimate
from geo.geocoding.offline.house_numbers import is_hyphenated, plain_number, span_of, sure_span_of
from geo.geocoding.offline.street_geometry import StreetCourse, is_clipped
from geo.geocoding.offline.town_matching import Level
from geo.geocoding.street_names import Fit, Street
from geo.geodesy import Flags, Floats, Ints

ELSEWHERE = "the data has it only in another town or ZIP"
TOWN_DOUBTS = {
    Level.DISPUTED: "the addresses round about name another town or ZIP",
    Level.UNKNOWN: "the data does not confirm the town and ZIP",
}
_ONE_STREET_GAP_M = 2000
BESIDE_THE_STREET_M = 250
_LONGEST_STREET_M = 8000  # the middle of a longer one says too little to plan on


class StreetMatcher:
    """The streets that a name could mean, in or near one town."""

    def __init__(self, address_index: AddressIndex, name: str, where: Address) -> None:
        self.address_index, self.name, self.where, self.asked = address_index, name, where, Street.of(name)
        spelled_so = address_index.streets.by_core.get(self.asked.core, []) if name else []
        self.variants, self.doubt = self._fitting(spelled_so, Fit.SHORTER), ""
        self.namesakes = tuple(spelled_so)
        if not self._in_reach(self.variants):
            doubtful = self._fitting(spelled_so, Fit.DOUBTFUL)
            misspelt = self._fitting(address_index.streets.lookalikes(self.asked), Fit.SHORTER)
            if self._in_reach(doubtful):
                self.variants, self.doubt = doubtful, f"the street's ending is not that of {name}"
                if any(one.ending == self.asked.ending for one in doubtful):
                    self.doubt = f"the street is written differently from {name}"
            elif misspelt := tuple(one for one in misspelt if self._in_reach((one,))):
                self.variants = misspelt
                # Only a name that is nowhere in the data, and has one lookalike, is surely a slip.
                if (
                    spelled_so
                    or len({one.core for one in misspelt}) > 1
                    or is_clipped(self.asked, misspelt[0])
                ):
                    self.doubt = f"the street is spelled differently from {name}"
                else:
                    self.asked = self.asked._replace(words=misspelt[0].words)
        self.course = address_index.streets.course(self.variants)
        self.levels = address_index.towns.levels(self.course.xy, where)
        self.houses = [house for one in self.variants for house in address_index.houses.on(one)]
        self.house_levels = self.levels_of(self.houses)
        self.sides: list[Side] = [side for one in self.variants for side in address_index.ranges.on(one)]

    def _fitting(self, streets: list[Street], least: Fit) -> tuple[Street, ...]:
        return tuple(street for street in streets if self.asked.fit(street) >= least)

    def levels_of(self, houses: list[House]) -> Ints:
        xy = np.array([house.xy for house in houses]).reshape(-1, 2)
        return self.address_index.towns.levels(xy, self.where, [(house.town, house.zip) for house in houses])

    def _in_reach(self, streets: tuple[Street, ...]) -> bool:
        address_index = self.address_index
        if address_index.towns.levels(address_index.streets.course(streets).xy[::4], self.where).any():
            return True
        return bool(
            self.levels_of([house for one in streets for house in address_index.houses.on(one)]).any()
        )

    def could_be(self, street: Street) -> bool:
        """For a facility's own street. Directions are often wrong, but on a grid they are the name."""
        numbered = any(letter.isdigit() for letter in street.core) and not street.ending
        return street.core == self.asked.core and (not numbered or self.asked.fit(street) >= Fit.SHORTER)

    def passes(self, xy: Floats, within_m: float) -> bool:
        """A namesake will do too, unless the street itself is drawn somewhere else."""
        if self.course and (meters := self.course.meters_from(xy)) <= within_m:
            return True
        if self.course and meters > DISAGREE_M and self.levels.any():
            return False
        others = self.address_index.streets.course(tuple(filter(self.could_be, self.namesakes)))
        return bool(others) and others.meters_from(xy) <= within_m

    def leads_to_town(self, xy: Floats) -> bool:
        """Whether the stretch of street nearest to this point runs on into the town."""
        if not self.course:
            return False
        own = self._stretch == self._stretch[self.course.tree.query(xy)[1]]
        return bool((self.levels[own] >= Level.NEAR).any())

    @cached_property
    def _stretch(self) -> Ints:
        return self.course.stretches(_ONE_STREET_GAP_M)

    @cached_property
    def _has_hyphens(self) -> bool:
        """As in Hawaii and Queens."""
        numbers = [house.number for house in self.houses if not sure_span_of(house.number)]
        return any(map(is_hyphenated, [*numbers, *(side.text for side in self.sides)]))

    def meant(self, number: str) -> str:
        """The number as the data would have it. Of a span, that is a known house in it, or else its first."""
        plain, span = plain_number(number), span_of(number)
        if not span and not plain.isdecimal():
            return plain
        known = dict.fromkeys(house.number for house in self.houses)
        if plain in known or self._has_hyphens:
            return plain
        if span:
            return next((str(one) for one in span if str(one) in known), str(span[0]))
        return next((one for one in known if "-" in one and int(plain) in sure_span_of(one)), plain)

    def house(self, number: str) -> Match:
        asked, number = plain_number(number), self.meant(number)
        pairs = list(zip(self.houses, self.house_levels, strict=True))
        same = [(house, level) for house, level in pairs if number and house.number == number]
        merits = [
            (level >= Level.NEAR, house.by_agency, level, self.asked.fit(house.street))
            for house, level in same
        ]
        kept = [house for (house, _), merit in zip(same, merits, strict=True) if merit == max(merits)]
        candidates = [self.address_index.candidate(house.text, house.xy) for house in kept]
        exact = Match(None)
        if kept and max(merits)[2] == Level.FAR:
            exact = Match(None, "", ELSEWHERE, tuple(candidates[:MOST_CANDIDATES]))
        elif kept:
            method = "address_points" if kept[0].by_agency else "osm_address"
            exact = one_of(candidates, method, self.doubt_at(kept[0], max(merits)[2]))
        if exact.trusted or (kept and max(merits)[2] == Level.IN):
            return exact
        between = self._interpolated(
            asked if asked.isdecimal() else number, [pair for pair in pairs if pair[0].number != number]
        )
        better = between.point and (not exact.candidates or (between.trusted and exact.doubt == ELSEWHERE))
        return between if better else exact

    def _interpolated(self, number: str, pairs: list[tuple[House, int]]) -> Match:
        best = max((level for _, level in pairs), default=Level.FAR)
        found = []
        for street in self.variants if best > Level.FAR else ():
            houses = [house for house, level in pairs if level == best and house.street == street]
            if guess := estimate(number, houses, self.course):
                doubt = guess.doubt or self.doubt_at(guess.from_houses[0], best)
                text = " and ".join(dict.fromkeys(house.text for house in guess.from_houses))
                candidate = self.address_index.candidate(f"by {text}", guess.xy)
                found.append(((not guess.doubt, self.asked.fit(street)), candidate, doubt))
        if not found:
            return Match(None)
        merit, _, doubt = max(found)
        return one_of([candidate for its, candidate, _ in found if its == merit], "interpolation", doubt)

    def doubt_at(self, house: House, level: int, *, ranged: bool = False) -> str:
        if doubt := self.doubt or TOWN_DOUBTS.get(Level(level)):
            return doubt
        if self.asked.fit(house.street) < Fit.SAME and (
            self._has_rival(house, ranged=ranged) or self._is_elsewhere_as_asked(house)
        ):
            return f"{self.name} could be more than one street there"
        if level == Level.NEAR and self.course and not house.by_agency:
            others = self._stretch != self._stretch[self.course.tree.query(house.xy)[1]]
            rivals = (others & (self.levels >= Level.NEAR)) | (
                self._far_from(house) & (self.levels == Level.IN)
            )
            # Where the other stretches have ranges too, that number is known not to be on them.
            if rivals.any() and not (ranged and self.levels.max() < Level.IN and self._all_ranged(rivals)):
                return f"{self.name} also runs elsewhere, and the data does not confirm the town and ZIP"
        return ""

    def _all_ranged(self, points: Flags) -> bool:
        ranged = self._stretch[self.course.tree.query(np.array([side.xy[0] for side in self.sides]))[1]]
        return bool(np.isin(self._stretch[points], ranged).all())

    def _has_rival(self, house: House, *, ranged: bool) -> bool:
        """The data may have the number on North Oak Street alone, when South Oak Street was meant."""
        near = [one for one in self.namesakes if self._runs_near(one, house.xy)]
        drawn = min(near, key=lambda one: self._course_of(one).meters_from(house.xy), default=house.street)
        rivals = [
            one
            for one in near
            if one in self.variants and not (ranged and one in self.address_index.ranges.rows)
        ]
        return self.asked.fit(drawn) < Fit.SHORTER or any(
            min(one.fit(drawn), one.fit(house.street)) < Fit.SHORTER for one in rivals
        )

    def _is_elsewhere_as_asked(self, house: House) -> bool:
        """The town may have both North Bend Road and Bend Road, or Oak Wood and Oakwood."""
        exact = self.address_index.streets.course(self._fitting(list(self.variants), Fit.SAME))
        if not exact or exact.meters_from(house.xy) <= BESIDE_THE_STREET_M:
            return False
        in_reach = self.address_index.towns.levels(exact.xy[::4], self.where).any()
        return bool(in_reach) and not exact.meets(self._course_of(house.street))

    def _far_from(self, house: House) -> Flags:
        return np.asarray(np.hypot(*(self.course.xy - house.xy).T) > _ONE_STREET_GAP_M)

    def _course_of(self, street: Street) -> StreetCourse:
        return self.address_index.streets.course((street,))

    def _runs_near(self, street: Street, xy: Floats) -> bool:
        return (
            bool(self._course_of(street)) and self._course_of(street).meters_from(xy) < 2 * _ONE_STREET_GAP_M
        )

    def crossing(self, other: "StreetMatcher") -> Match:
        if not self.course or not other.course or set(self.variants) == set(other.variants):
            return Match(None)
        meters = np.asarray(other.course.tree.query(self.course.xy)[0])
        meeting = np.flatnonzero(meters <= max(meters.min(), 1) if meters.min() < 1 else meters < 40)
        if not len(meeting) or (level := self.levels[meeting].max()) == Level.FAR:
            return Match(None)
        text, kept = f"{self.name} & {other.name}", meeting[self.levels[meeting] == level]
        doubt = self.doubt or other.doubt or TOWN_DOUBTS.get(Level(level), "")
        return one_of(
            [self.address_index.candidate(text, xy) for xy in self.course.xy[kept]], "crossing", doubt
        )

    def alone(self, address: Address) -> Match:
        """The middle of the street's stretch in town."""
        if not address.street:
            return Match(None, "", "it has no street address, and its name is not in the data")
        if not self.course:
            what = "no address point with that number" if self.houses else "no street of that name"
            return Match(None, "", f"the data has {what}")
        level = self.levels.max()
        exact = self.address_index.streets.course(self._fitting(list(self.variants), Fit.SAME))
        in_town = exact.xy[self.address_index.towns.levels(exact.xy, self.where) == level]
        part = StreetCourse(in_town if len(in_town) else self.course.xy[self.levels == level])
        stretch = part.stretches(_ONE_STREET_GAP_M)
        stretches = sorted((part.xy[stretch == n] for n in range(stretch.max() + 1)), key=len, reverse=True)
        middles = [xy[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()] for xy in stretches[:MOST_CANDIDATES]]
        candidates = tuple(self.address_index.candidate(f"the middle of {self.name}", xy) for xy in middles)
        length_m = float(np.hypot(*np.ptp(part.xy, axis=0)))
        if level == Level.FAR:
            return Match(None, "", "the data has that street only in another town or ZIP", candidates)
        spans = self._spans(part, length_m)
        if length_m > _LONGEST_STREET_M:
            return Match(None, "", f"only the street is known, and it spans {spans}", candidates)
        doubts = [
            f"only the street is known, which spans {spans}",
            self.doubt,
            TOWN_DOUBTS.get(Level(level)),
        ]
        return Match(candidates[0].point, "street", ", and ".join(filter(None, doubts)), candidates)

    def _spans(self, part: StreetCourse, part_m: float) -> str:
        """A rural address may lie anywhere along its road, however far from the town."""
        joined = np.isin(self._stretch, self._stretch[self.course.tree.query(part.xy)[1]])
        whole_m = float(np.hypot(*np.ptp(self.course.xy[joined], axis=0)))
        in_town = f" ({part_m / 1000:.1f} km of it fits the address best)" * (whole_m - part_m > 100)
        return f"{whole_m / 1000:.1f} km{in_town}"
