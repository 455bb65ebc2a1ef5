"""A street's name in its parts, and whether two names can be one street's.

Only what no county has in two forms is folded away. The rest is kept, and `fit` says how much it matters.
"""

import re
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

from rapidfuzz import fuzz, process

from geo.boundaries.states import states
from geo.name_normalization import DIRECTIONS, SUFFIXES, pairs, plain_words, shortened

_COMPASS = {*DIRECTIONS.values()}
_ENDINGS = {*SUFFIXES.values()}
_LONG_ENDINGS = [word for word in SUFFIXES if len(word) > 4]
_ONLY_AT_THE_END = pairs("la=ln al=aly pk=pike plza=plz")
_NO_SLIPS = ("valley", "galley", "palace", "driver")
# As the Postal Service and the Census Bureau shorten them.
_IN_FULL = pairs(
    "bch=beach blf=bluff brg=bridge brk=brook crk=creek cyn=canyon est=estate ests=estates frk=fork "
    "frst=forest gdns=gardens gln=glen grv=grove hbr=harbor hl=hill hls=hills holw=hollow jct=junction "
    "knl=knoll lk=lake lks=lakes lndg=landing mdw=meadow mdws=meadows mnr=manor mtn=mountain pk=park "
    "pt=point rdg=ridge riv=river rnch=ranch spg=spring spgs=springs sta=station trce=trace vis=vista "
    "vlg=village vly=valley vw=view"
)
_ROUTE = re.compile(r"(?:(.+?) )??(?:(hwy|rte|rd) )?(?:no )?(\d+[a-z]?|[a-z]{1,2})")
_SYSTEMS = {
    **dict.fromkeys(("us", "u s"), "us"),
    **dict.fromkeys(("i", "ih", "interstate"), "interstate"),
    **dict.fromkeys(("state", "st", "sr", "sh"), "state"),
    **dict.fromkeys(("county", "cnty", "cty", "cr", "cth"), "county"),
    **dict.fromkeys(("township", "twp", "tr"), "township"),
    **dict.fromkeys(("fm", "farm to market"), "farm"),
}
# What a bare "Highway 12" or "Road 12" is commonly short for.
_SHORT_FOR = ({"hwy", "us"}, {"hwy", "state"}, {"rd", "county"})
_LETTERED = re.compile(r"(?:[nsew] )?(?:(?:county|co|state) )?(?:ave|hwy|rd|rte|st) [nsew]{1,2}")


class Fit(IntEnum):
    """How well the trimmings of two streets with one name agree."""

    NONE = 0  # North against South, or US 12 against County Road 12
    DOUBTFUL = 1  # Oak Road against Oak Avenue, or North Oak Road against Oak Road North
    SHORTER = 2  # one leaves out a direction, an ending or a space
    SAME = 3


class Street(NamedTuple):
    before: str  # a direction
    words: tuple[str, ...]
    ending: str
    after: str  # a direction
    system: str = ""  # of a numbered route

    @property
    def core(self) -> str:
        """What its namesakes share. `5 1/2` stays apart from `512`."""
        text = " ".join(DIRECTIONS.get(word, "ctr" if word == "centre" else word) for word in self.words)
        return re.sub(r"(?<!\d) | (?!\d)", "", text)

    @staticmethod
    @lru_cache(maxsize=200_000)
    def of(name: str) -> "Street":
        written = plain_words(name)
        if len(written) > 2 and written[0] in ("no", "so") and written[1] != "name":
            written[0] = written[0][0]
        words, before, ending, after = list(map(shortened, written)), "", "", ""
        # In Avenue N and in N Street, the letter is the name.
        if len(words) > 1 and words[-1] in _COMPASS and not _LETTERED.fullmatch(" ".join(words)):
            after = words.pop()
        if len(words) > 1 and (ending := _ending(written[len(words) - 1])):
            words.pop()
        if len(words) > 1 and words[0] in _COMPASS:
            before, written = words.pop(0), written[1:]
        if route := _route(" ".join(words)):
            return Street(before, ("rte", route[1]), ending, after, route[0])
        # A town may have both E Street and East Street, or Center Street and Centre Street.
        words = [
            long if long == "centre" or (long in DIRECTIONS and len(words) == 1) else _IN_FULL.get(word, word)
            for word, long in zip(words, written, strict=False)
        ]
        bare = tuple(re.sub(r"(?<=\d)(?:st|nd|rd|th)$", "", word) for word in words)
        return Street(before, bare, ending, after)

    def fit(self, other: "Street") -> Fit:
        """For two streets with one core, or with cores that look alike."""
        if self == other:
            return Fit.SAME
        fit = min(self._fit_of_directions(other), self._fit_of_systems(other), Fit.SHORTER)
        letter_for_word = self.words != other.words and self.core == other.core and self.core in _COMPASS
        if _clash(self.ending, other.ending) or letter_for_word:
            return min(fit, Fit.DOUBTFUL)
        return fit

    def _fit_of_directions(self, other: "Street") -> Fit:
        if _clash(self.before, other.before) or _clash(self.after, other.after):
            return Fit.NONE
        if (self.before and other.before) or (self.after and other.after):
            return Fit.SAME
        ours, theirs = self.before or self.after, other.before or other.after
        if ours and theirs:
            return Fit.DOUBTFUL if ours == theirs else Fit.NONE
        return Fit.SAME

    def _fit_of_systems(self, other: "Street") -> Fit:
        both = {self.system, other.system}
        if len(both) == 1 or both in _SHORT_FOR:
            return Fit.SAME
        return Fit.DOUBTFUL if both & {"hwy", "rd", ""} else Fit.NONE


def ends_like_a_street(text: str) -> bool:
    words = plain_words(text)
    # "Mobile AL" is no alley.
    return bool(Street.of(text).ending) and words[-1] != "al"


def _clash(ours: str, theirs: str) -> bool:
    return bool(ours and theirs and ours != theirs)


def _route(text: str) -> tuple[str, str] | None:
    """The system, and the number or the letters."""
    found = _ROUTE.fullmatch(text)
    if not found:
        return None
    owner, kind, number = found.groups("")
    if not kind and not (owner and number[0].isdigit()):
        return None
    if not owner:
        return "rd" if kind == "rd" else "hwy", number
    if owner == "co" and kind:
        return "county", number
    if owner in _SYSTEMS:
        return _SYSTEMS[owner], number
    return ("state", number) if any(owner == state.code.lower() for state in states()) else None


def _ending(written: str) -> str:
    if (word := shortened(written)) in _ENDINGS or word in _ONLY_AT_THE_END:
        return _ONLY_AT_THE_END.get(word, word)
    if word in _NO_SLIPS or (word.endswith("s") and word[:-1] in SUFFIXES):
        return ""
    misspelt = process.extractOne(word, _LONG_ENDINGS, scorer=fuzz.ratio, score_cutoff=88)
    return SUFFIXES[misspelt[0]] if misspelt else ""
