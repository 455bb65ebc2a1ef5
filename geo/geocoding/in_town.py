"""Finds a house, a crossing or just the middle of one street, in or near one town."""

import numpy as np

from geo.earth import FlatMap, Floats, Ints
from geo.geocoding.addresses import Address, plain_number
from geo.geocoding.gazetteer import Gazetteer, Spots
from geo.geocoding.houses import House, Houses, estimate
from geo.geocoding.matches import MOST_CANDIDATES, Candidate, Match, one_of
from geo.geocoding.streets import Course, Streets
from geo.geocoding.towns import Level, Towns
from geo.names import Fit, Street

ELSEWHERE = "the data has it only in another town or ZIP"
TOWN_DOUBTS = {
    Level.DISPUTED: "the addresses round about name another town or ZIP",
    Level.UNKNOWN: "the data does not confirm the town and ZIP",
}
_ONE_STREET_GAP_M = 2000
_LONGEST_STREET_M = 8000  # the middle of a longer one says too little to plan on


class Atlas:
    """Houses, streets and towns, on one flat map."""

    def __init__(self, known: Gazetteer, agency: Spots) -> None:
        spots = (known.addresses, agency, known.facilities, known.places, known.street_names)
        self.map = FlatMap(np.concatenate([one.points[:: len(one.points) // 999 + 1] for one in spots]))
        flatten = self.map.flatten
        self.houses = Houses(known.addresses, agency, flatten)
        self.streets = Streets(known, self.houses.rows, flatten)
        self.towns = Towns(
            np.concatenate([self.houses.xy, flatten(known.street_names.points)]),
            self.houses.towns + [""] * len(known.street_names.points),
            self.houses.zips + known.street_names.column(1),
            flatten(known.places.points),
            known.places.column(0),
            known.places.column(1),
        )

    def candidate(self, text: str, xy: Floats) -> Candidate:
        return Candidate(text, self.map.lonlat(xy))


class StreetInTown:
    """The streets that a name could mean, in or near one town."""

    def __init__(self, atlas: Atlas, name: str, where: Address) -> None:
        self.atlas, self.name, self.where, self.asked = atlas, name, where, Street.of(name)
        spelt_so = atlas.streets.by_core.get(self.asked.core, []) if name else []
        self.variants, self.doubt = self._fitting(spelt_so, Fit.SHORTER), ""
        self.namesakes = tuple(spelt_so)
        if not self._in_reach(self.variants):
            other_ending = self._fitting(spelt_so, Fit.OTHER_ENDING)
            misspelt = self._fitting(atlas.streets.lookalikes(self.asked), Fit.SHORTER)
            if self._in_reach(other_ending):
                self.variants, self.doubt = other_ending, f"the street's ending is not that of {name}"
            elif misspelt := tuple(one for one in misspelt if self._in_reach((one,))):
                self.variants = misspelt
                # Only a name that is nowhere in the data, and has one lookalike, is surely a slip.
                if spelt_so or len({one.core for one in misspelt}) > 1:
                    self.doubt = f"the street is spelt differently from {name}"
        self.course = atlas.streets.course(self.variants)
        self.levels = atlas.towns.levels(self.course.xy, where)
        self.houses = [house for one in self.variants for house in atlas.houses.on(one)]
        self.house_levels = self._levels_of(self.houses)

    def _fitting(self, streets: list[Street], least: Fit) -> tuple[Street, ...]:
        return tuple(street for street in streets if self.asked.fit(street) >= least)

    def _levels_of(self, houses: list[House]) -> Ints:
        xy = np.array([house.xy for house in houses]).reshape(-1, 2)
        return self.atlas.towns.levels(xy, self.where, [(house.town, house.zip) for house in houses])

    def _in_reach(self, streets: tuple[Street, ...]) -> bool:
        atlas = self.atlas
        if atlas.towns.levels(atlas.streets.course(streets).xy[::4], self.where).any():
            return True
        return bool(self._levels_of([house for one in streets for house in atlas.houses.on(one)]).any())

    def passes(self, xy: Floats, within_m: float) -> bool:
        """Any street of that name will do here, since directions and endings are often wrong."""
        courses = (self.course, self.atlas.streets.course(self.namesakes))
        return any(course and course.metres_from(xy) <= within_m for course in courses)

    def house(self, number: str) -> Match:
        number, pairs = plain_number(number), list(zip(self.houses, self.house_levels, strict=True))
        same = [(house, level) for house, level in pairs if number and house.number == number]
        merits = [
            (level >= Level.NEAR, house.by_agency, level, self.asked.fit(house.street))
            for house, level in same
        ]
        kept = [house for (house, _), merit in zip(same, merits, strict=True) if merit == max(merits)]
        candidates = [self.atlas.candidate(house.text, house.xy) for house in kept]
        exact = Match(None)
        if kept and max(merits)[2] == Level.FAR:
            exact = Match(None, "", ELSEWHERE, tuple(candidates[:MOST_CANDIDATES]))
        elif kept:
            method = "address_points" if kept[0].by_agency else "osm_address"
            exact = one_of(candidates, method, self._doubt_at(kept[0], max(merits)[2]))
        if exact.trusted or (kept and max(merits)[2] == Level.IN):
            return exact
        between = self._interpolated(number, [pair for pair in pairs if pair[0].number != number])
        better = between.point and (not exact.candidates or (between.trusted and exact.doubt == ELSEWHERE))
        return between if better else exact

    def _interpolated(self, number: str, pairs: list[tuple[House, int]]) -> Match:
        best = max((level for _, level in pairs), default=Level.FAR)
        found = []
        for street in self.variants if best > Level.FAR else ():
            houses = [house for house, level in pairs if level == best and house.street == street]
            if guess := estimate(number, houses, self.course):
                doubt = guess.doubt or self._doubt_at(guess.from_houses[0], best)
                text = " and ".join(dict.fromkeys(house.text for house in guess.from_houses))
                candidate = self.atlas.candidate(f"by {text}", guess.xy)
                found.append(((not guess.doubt, self.asked.fit(street)), candidate, doubt))
        if not found:
            return Match(None)
        merit, _, doubt = max(found)
        return one_of([candidate for its, candidate, _ in found if its == merit], "interpolation", doubt)

    def _doubt_at(self, house: House, level: int) -> str:
        if doubt := self.doubt or TOWN_DOUBTS.get(Level(level)):
            return doubt
        if self.asked.fit(house.street) < Fit.SAME:
            # The data may have the number on North Oak Street alone, when South Oak Street was meant.
            near = [one for one in self.namesakes if self._runs_near(one, house.xy)]
            drawn = min(
                near, key=lambda one: self._course_of(one).metres_from(house.xy), default=house.street
            )
            if any(
                min(one.fit(drawn), one.fit(house.street)) < Fit.SHORTER
                for one in near
                if one in self.variants
            ) or (self.asked.fit(drawn) < Fit.SHORTER):
                return f"{self.name} could be more than one street there"
        if level == Level.NEAR and self.course and not house.by_agency:
            stretch = self.course.stretches(_ONE_STREET_GAP_M)
            others = stretch != stretch[self.course.tree.query(house.xy)[1]]
            if (self.levels[others] >= Level.NEAR).any() or (
                self.levels[self._far_from(house)] == Level.IN
            ).any():
                return f"{self.name} also runs elsewhere, and the data does not confirm the town and ZIP"
        return ""

    def _far_from(self, house: House) -> Ints:
        return np.flatnonzero(np.hypot(*(self.course.xy - house.xy).T) > _ONE_STREET_GAP_M)

    def _course_of(self, street: Street) -> Course:
        return self.atlas.streets.course((street,))

    def _runs_near(self, street: Street, xy: Floats) -> bool:
        return (
            bool(self._course_of(street)) and self._course_of(street).metres_from(xy) < 2 * _ONE_STREET_GAP_M
        )

    def crossing(self, other: "StreetInTown") -> Match:
        if not self.course or not other.course or set(self.variants) == set(other.variants):
            return Match(None)
        metres = np.asarray(other.course.tree.query(self.course.xy)[0])
        meeting = np.flatnonzero(metres <= max(metres.min(), 1) if metres.min() < 1 else metres < 40)
        if not len(meeting) or (level := self.levels[meeting].max()) == Level.FAR:
            return Match(None)
        text, kept = f"{self.name} & {other.name}", meeting[self.levels[meeting] == level]
        doubt = self.doubt or other.doubt or TOWN_DOUBTS.get(Level(level), "")
        return one_of([self.atlas.candidate(text, xy) for xy in self.course.xy[kept]], "crossing", doubt)

    def alone(self, address: Address) -> Match:
        """The middle of the street's stretch in town."""
        if not address.street:
            return Match(None, "", "it has no street address, and its name is not in the data")
        if not self.course:
            what = "no address point with that number" if self.houses else "no street of that name"
            return Match(None, "", f"the data has {what}")
        level = self.levels.max()
        exact = self.atlas.streets.course(self._fitting(list(self.variants), Fit.SAME))
        in_town = exact.xy[self.atlas.towns.levels(exact.xy, self.where) == level]
        part = Course(in_town if len(in_town) else self.course.xy[self.levels == level])
        stretch = part.stretches(_ONE_STREET_GAP_M)
        stretches = sorted((part.xy[stretch == n] for n in range(stretch.max() + 1)), key=len, reverse=True)
        middles = [xy[np.hypot(*(xy - xy.mean(axis=0)).T).argmin()] for xy in stretches[:MOST_CANDIDATES]]
        candidates = tuple(self.atlas.candidate(f"the middle of {self.name}", xy) for xy in middles)
        length_m = float(np.hypot(*np.ptp(part.xy, axis=0)))
        if level == Level.FAR:
            return Match(None, "", "the data has that street only in another town or ZIP", candidates)
        if length_m > _LONGEST_STREET_M:
            return Match(
                None, "", f"only the street is known, and it spans {length_m / 1000:.0f} km", candidates
            )
        doubts = [
            f"only the street is known, which spans {length_m / 1000:.1f} km",
            self.doubt,
            TOWN_DOUBTS.get(Level(level)),
        ]
        return Match(candidates[0].point, "street", ", and ".join(filter(None, doubts)), candidates)
