"""Finds schools, libraries and the like by their names, which no two lists spell alike."""

import re
from collections import defaultdict
from collections.abc import Sequence
from enum import IntEnum
from itertools import compress, pairwise
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from geo.boundaries.states import states
from geo.name_normalization import DIRECTIONS, normalize, plain_words, shortened

_KINDS = {
    "elementary": "elementary|elem|es|el(?= sch)|primary|grade(?= sch)",
    "middle": "jr high|middle|ms|is|intermediate|inter|jhs",
    "high": "(?:senior |sr )?high|hs",
    "school": "schools?|sch|academy|charter|magnet|kindergarten",
    "college": "college|university|univ",
    "library": "library|lib",
    "hospital": "hospital|hosp|(?:medical|med|health) ctr|clinic",
    "center": "(?:community|rec|recreation|senior|civic) (?:ctr|centre)|ctr|hall",
    "church": "church|chapel|temple|synagogue|mosque|place of worship",
    "station": "fire (?:station|dept|department|company)|firehouse|vfd",
}
_PATTERNS = {kind: re.compile(rf"\b(?:{pattern})\b") for kind, pattern in _KINDS.items()}
_SCHOOLS = {"elementary", "middle", "high"}
_FILLERS = {
    "the",
    "of",
    "and",
    "for",
    "at",
    "public",
    "jr",
    "sr",
    "dr",
    "union",
    "inc",
    "regional",
    "district",
}

_MAY_BE_LIBRARIES = ("", "library", "yes", "public", "civic", "government")
# These say who runs it or what it teaches, which one list gives and another leaves out.
_DESCRIPTIONS = re.findall(
    r"\w+",
    "area building campus city community consolidated continuation county free general memorial municipal "
    "town township unified vocational",
)
_QUALIFIERS = {"n", "s", "e", "w", "new", "old", "upper", "lower"}


class Similarity(IntEnum):
    LOOSE = 0  # one adds a word that may well make it another, as in Kalihi and Kalihi Kai
    PART = 1  # one leaves out first names, or the town
    WHOLE = 2


class Name(NamedTuple):
    words: tuple[str, ...]  # those that tell it from others of its kind
    kinds: frozenset[str]

    @classmethod
    def of(cls, name: str, tag: str = "") -> "Name":
        text, kinds = normalize(re.sub(r"\([^)]*\)", "", name)), set()
        for kind, pattern in _PATTERNS.items():
            text, found = pattern.subn("", text)
            kinds |= {kind} if found else set()
        # Banks have branches too, and Long Branch is a place.
        bank = re.search(r"\b(?:bank|credit|savings)\b", text)
        if "library" in kinds or (not kinds and not bank and tag in _MAY_BE_LIBRARIES):
            # What follows a branch's own name is that of its library system.
            text, found = re.subn(r"(?<=\w) +branch\b.*|\bbranch\b", "", text)
            kinds |= {"library"} if found else set()
        # A lone letter is an initial, unless it was a direction written in full.
        letters = {shortened(word) for word in plain_words(name) if word in DIRECTIONS}
        words = [
            word
            for word in text.split()
            if word not in _FILLERS and (word[1:] or not word.isalpha() or word in letters)
        ]
        if "park" in words[-1:] and not kinds:
            words, kinds = words[:-1], {"park"}
        if tag and not kinds:
            kinds = set(cls.of(tag).kinds)
        return cls(tuple(words), frozenset(kinds - {"school"} if kinds & _SCHOOLS else kinds))

    def same_kind(self, other: "Name") -> bool:
        if "library" in self.kinds ^ other.kinds and self.kinds:
            return False
        both = self.kinds | other.kinds
        any_school = "school" in both and bool(both & _SCHOOLS)
        return not self.kinds or bool(self.kinds & other.kinds) or any_school


class Facilities:
    def __init__(self, names: Sequence[str], tags: Sequence[str]) -> None:
        self._names = list(map(Name.of, names, tags))
        self._by_word: dict[str, list[int]] = defaultdict(list)
        for row, name in enumerate(self._names):
            for word in {*name.words, "".join(name.words)} - {""}:
                self._by_word[word].append(row)
        self._words = list(self._by_word)

    def named(self, text: str, town: str) -> dict[int, Similarity]:
        """The rows that could be it."""
        name, of_town = Name.of(text), {*normalize(town).split()}
        if not name.words:
            return {}
        spellings = [self._spellings(word) for word in name.words]
        joined, found = "".join(name.words), {}
        for row in sorted(
            {row for word in {joined}.union(*spellings) for row in self._by_word.get(word, [])}
        ):
            other = self._names[row]
            shared = sum(not options.isdisjoint(other.words) for options in spellings)
            whole = joined == "".join(other.words) or shared == len(name.words) == len(other.words)
            part = bool(name.kinds) and shared == min(len(name.words), len(other.words))
            if not (whole or part) or not name.same_kind(other):
                continue
            if whole:
                found[row] = Similarity.WHOLE if bool(name.kinds) == bool(other.kinds) else Similarity.PART
            elif (likeness := _likeness(spellings, name.words, other.words, of_town)) is not None:
                found[row] = likeness
        return found

    def _spellings(self, word: str) -> set[str]:
        forms = {word, f"{word}s", word.removesuffix("s")} if len(word) > 3 else {word}
        if word in self._by_word or len(word) < 6 or not word.isalpha():
            return forms
        return forms | {
            close for close, *_ in process.extract(word, self._words, scorer=OSA.distance, score_cutoff=1)
        }


def _likeness(
    spellings: Sequence[set[str]], ours: Sequence[str], theirs: Sequence[str], of_town: set[str]
) -> Similarity | None:
    """Of two names, one of which has all the words of the other."""
    if len(ours) > len(theirs):
        longer, shared = ours, [not options.isdisjoint(theirs) for options in spellings]
    else:
        longer, shared = theirs, [any(word in options for options in spellings) for word in theirs]
    last = max(at for at, is_shared in enumerate(shared) if is_shared)
    owners = {word for word, following in pairwise(longer) if following == "county"}
    harmless = {*of_town, *owners, *_DESCRIPTIONS, *(state.name.lower() for state in states())}
    added = {
        at: word
        for at, word in enumerate(longer)
        if not shared[at] and word not in harmless and not word.isdecimal()
    }
    # Much in a town is called after it, so that alone says nothing.
    if added and of_town.issuperset(compress(longer, shared)):
        return None
    loose = any(at > last or word in _QUALIFIERS for at, word in added.items())
    return Similarity.LOOSE if loose else Similarity.PART
