"""Finds schools, libraries and the like by their names, which no two lists spell alike."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from geo.names import normalise

_KINDS = {
    "elementary": "elementary|elem|es|el(?= sch)|primary|grade(?= sch)",
    "middle": "jr high|middle|ms|is|intermediate|inter|jhs",
    "high": "(?:senior |sr )?high|hs",
    "school": "schools?|sch|academy|charter|magnet|kindergarten",
    "college": "college|university|univ",
    "library": "library|lib|branch",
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


class Name(NamedTuple):
    words: tuple[str, ...]  # those that tell it from others of its kind
    kinds: frozenset[str]

    @classmethod
    def of(cls, name: str, tag: str = "") -> "Name":
        text, kinds = normalise(re.sub(r"\([^)]*\)", "", name)), set()
        for kind, pattern in _PATTERNS.items():
            text, found = pattern.subn("", text)
            kinds |= {kind} if found else set()
        words = [word for word in text.split() if word not in _FILLERS and (word[1:] or not word.isalpha())]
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

    def named(self, text: str) -> dict[int, bool]:
        """The rows that could be it, and for each whether the whole name agrees and not just a part."""
        name = Name.of(text)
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
            if (whole or part) and name.same_kind(other):
                found[row] = whole and bool(name.kinds) == bool(other.kinds)
        return found

    def _spellings(self, word: str) -> set[str]:
        if word in self._by_word or len(word) < 6 or not word.isalpha():
            return {word}
        return {
            close for close, *_ in process.extract(word, self._words, scorer=OSA.distance, score_cutoff=1)
        }
