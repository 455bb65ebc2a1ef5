"""Works out which of a table's columns is which."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from pipeline.messages import Findings, Message, Place, choose_from, nearest

AS_GIVEN = " (as given)"  # ends the heading of a column that is only carried through


def squash(text: str) -> str:
    """Without case, spaces or punctuation."""
    return re.sub(r"[\W_]", "", text).casefold()


class Alias(NamedTuple):
    """Other headings for a column, as a pattern over squashed headings."""

    column: str
    pattern: str
    suits: Callable[[list[str]], bool] = bool  # judges the cells that are not blank


@dataclass(frozen=True)
class Layout:
    """The columns that one kind of table may have."""

    columns: Collection[str]
    numeric: Collection[str]
    aliases: Sequence[Alias] = ()  # the surest first
    chosen: Mapping[str, str] = field(default_factory=dict)  # the user's own word; "" for no such column
    how_to_choose: str = ""  # the code of the message that says how to give that word
    hints: Sequence[Alias] = ()  # too unsure to use, and too likely to pass over in silence
    either: Sequence[Sequence[str]] = ()  # the first of each is not missed where one of the others is used
    quiet: Collection[str] = ()  # columns that need no warning if they are misspelt or hidden

    def recognized(self, headings: Sequence[str]) -> int:
        """How many different columns a row would name, if it were the headings."""
        named = {squash(column): column for column in self.columns}
        named |= {squash(heading): column for column, heading in self.chosen.items() if heading}
        found = {named.get(word) or self.guess(word) for word in map(squash, headings) if word}
        return len(found - {None})

    def guess(self, word: str) -> str | None:
        return next((alias.column for alias in self.aliases if re.fullmatch(alias.pattern, word)), None)

    def how(self, column: str, heading: str) -> Message | None:
        return Message(self.how_to_choose, column=column, heading=heading) if self.how_to_choose else None

    def tie(self, place: Place, column: str, headings: list[str]) -> Message:
        how = self.how(column, headings[0])
        return Message("ambiguous_column", place, column=column, headings=headings, how=how)


class Matched(NamedTuple):
    positions: dict[str, int]  # by column
    ties: dict[str, list[str]]  # the columns that several headings could be


def match_headings(
    place: Place, headings: list[str], cells: Callable[[int], list[str]], layout: Layout, findings: Findings
) -> Matched:
    """The user's word wins over a column's own name, and that over its aliases."""
    words = [squash(heading) for heading in headings]
    positions = _as_chosen(place, headings, layout, findings)
    named = {squash(column): column for column in layout.columns if column not in layout.chosen}
    free = [index for index in range(len(words)) if index not in positions.values()]
    for word, times in Counter(words[index] for index in free if words[index] in named).items():
        positions[named[word]] = next(index for index in free if words[index] == word)
        if times > 1:
            findings.add("repeated_column", place, times=times, column=named[word])

    ties: dict[str, list[str]] = {}
    for column, pattern, suits in layout.aliases:
        if column in positions or column in ties or column in layout.chosen:
            continue
        found = {
            tuple(cells(index)): index
            for index, word in enumerate(words)
            if index not in positions.values()
            and re.fullmatch(pattern, word)
            and suits(list(filter(None, cells(index))))
        }
        if len(found) == 1:
            (positions[column],) = found.values()
        elif found:
            ties[column] = [headings[index] for index in found.values()]

    if unused := {i: one for i, one in enumerate(headings) if one and i not in positions.values()}:
        used = {column for column, index in positions.items() if any(cells(index))}
        _name_unused(place, unused, cells, {*used, *ties}, {*positions}, layout, findings)
    return Matched(positions, ties)


def _name_unused(
    place: Place,
    unused: Mapping[int, str],
    cells: Callable[[int], list[str]],
    used: set[str],
    headed: set[str],
    layout: Layout,
    findings: Findings,
) -> None:
    absent = [column for column in layout.columns if column not in {*used, *layout.chosen}]
    for twins in layout.either:
        if used.intersection(twins[1:]) and twins[0] in absent:
            absent.remove(twins[0])
    for index, heading in unused.items():
        if heading.endswith(AS_GIVEN):
            continue
        hinted = (
            column
            for column, pattern, suits in layout.hints
            if column in absent
            and re.fullmatch(pattern, squash(heading))
            and suits(list(filter(None, cells(index))))
        )
        slip = nearest(heading, (one for one in absent if one not in {*headed, *layout.quiet}), cutoff=0.81)
        if column := next(hinted, slip):
            findings.add(
                "unused_column", place, heading=heading, column=column, how=layout.how(column, heading)
            )


def _as_chosen(place: Place, headings: list[str], layout: Layout, findings: Findings) -> dict[str, int]:
    positions = {}
    for column, wanted in layout.chosen.items():
        found = [index for index, heading in enumerate(headings) if heading == wanted] or [
            index for index, heading in enumerate(headings) if squash(heading) == squash(wanted)
        ]
        if not wanted:
            continue
        if len(found) == 1:
            positions[column] = found[0]
        elif found:
            findings.add("repeated_heading", place, times=len(found), heading=wanted)
        else:
            fix = choose_from(wanted, filter(None, headings))
            findings.add("no_such_heading", place, heading=wanted, column=column, fix=fix)
    return positions
