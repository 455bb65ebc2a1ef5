"""The roads that one vehicle can drive, as arrays. Every source of roads is read into this.

A road runs from one node to the next with no junction, signal or change of tags between. A link is a
road in one direction: link `2 * road` is along it as drawn, and `2 * road + 1` is against it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, NamedTuple

import numpy as np

from geo.exceptions import Notice
from geo.geodesy import Flags, Floats, Ints, Texts, meters_between
from geo.roads.osm_tags import Rules, Tags, is_ferry
from geo.roads.water_barriers import Water

FERRY = "ferry"
_OTHER_NAMES = ("alt_name", "official_name", "short_name", "loc_name", "name:en", "name_1")


class Label(NamedTuple):
    """Several names or numbers are joined by semicolons."""

    kind: str  # the class of road, or FERRY
    name: str
    ref: str
    other_names: str

    @classmethod
    def of(cls, tags: Tags) -> "Label":
        others = ";".join(tags[key] for key in _OTHER_NAMES if key in tags)
        kind = FERRY if is_ferry(tags) else tags.get("highway", "")
        return cls(kind, tags.get("name", ""), tags.get("ref", ""), others)


@dataclass(frozen=True, eq=False)
class Roads:
    """One row for each road. Two columns are its two links, or for `ends` its first and last node."""

    ends: Ints
    way: Ints  # its OpenStreetMap id
    label: Ints  # a row of `Network.labels`
    can_stop: Flags
    weight: Floats  # what a second here counts for in choosing a route
    seconds: Floats  # infinite where that direction is forbidden
    restricted: Flags  # only for reaching a site
    delay_s: Floats  # for driving on through the node at the link's end
    gated: Flags  # that node is only for reaching a site

    def take(self, rows: Ints | Flags) -> "Roads":
        return Roads(**{field.name: getattr(self, field.name)[rows] for field in fields(self)})


@dataclass(frozen=True, eq=False)
class Cautions:
    """The ways and gates that may be shut on the day."""

    ids: Ints
    is_node: Flags
    texts: Texts

    @classmethod
    def of(cls, rows: Sequence[tuple[int, bool, str]]) -> "Cautions":
        return cls(
            *(np.array([row[n] for row in rows], kind) for n, kind in enumerate((np.int64, bool, str)))
        )

    def on(self, ways: Ints, ends: Ints) -> list[str]:
        """Those among these ways, and the gates at which two of these ends of roads meet."""
        nodes, sides = np.unique(ends, return_counts=True)
        met = np.where(self.is_node, np.isin(self.ids, nodes[sides > 1]), np.isin(self.ids, ways))
        return list(dict.fromkeys(self.texts[met].tolist()))


@dataclass(frozen=True, eq=False)
class RoadNetwork:
    roads: Roads
    points: Floats  # every road's vertices, one road after another
    first: Ints  # by road, and one more: where its vertices begin
    labels: Texts
    bans: Ints  # runs of links that may not be driven one after another, each closed by -1
    turn_s: Floats  # at even steps from 180 degrees left to 180 right
    turn_back_s: Floats  # what turning back takes, and what it counts for at a junction
    water: Water
    cautions: Cautions
    remarks: Texts  # what the user should know about the data: each a Notice, as JSON
    date: Texts  # of the data; one item, which is empty if that is not known

    def __len__(self) -> int:
        return len(self.first) - 1

    def label(self, road: int) -> Label:
        return Label(*self.labels[self.roads.label[road]].tolist())

    def line(self, link: int) -> Floats:
        """In the direction driven."""
        line = self.points[self.first[link // 2] : self.first[link // 2 + 1]]
        return line[::-1] if link % 2 else line

    @property
    def road_of_point(self) -> Ints:
        return np.repeat(np.arange(len(self)), np.diff(self.first))

    @property
    def banned_runs(self) -> list[tuple[int, ...]]:
        return [
            tuple(run[:-1].tolist()) for run in np.split(self.bans, np.flatnonzero(self.bans < 0) + 1)[:-1]
        ]

    def only(self, kept: Flags) -> "RoadNetwork":
        """With these roads and no others."""
        new_road = np.cumsum(kept) - 1
        runs = (np.array(run) for run in self.banned_runs)
        return replace(
            self,
            roads=self.roads.take(kept),
            points=self.points[kept[self.road_of_point]],
            first=starts(np.diff(self.first)[kept]),
            bans=packed(2 * new_road[run // 2] + run % 2 for run in runs if kept[run // 2].all()),
        )


def starts(sizes: Any) -> Ints:
    """Where each of a row of runs begins, and where the last ends."""
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def spread(begins: Ints, sizes: Ints) -> Ints:
    """`range(begin, begin + size)` for each, end to end."""
    return np.repeat(begins - starts(sizes)[:-1], sizes) + np.arange(sizes.sum())


def lengths_m(points: Floats, first: Ints) -> Floats:
    steps = np.append(meters_between(points[:-1], points[1:]), 0)
    steps[first[1:] - 1] = 0
    return np.add.reduceat(steps, first[:-1])


def packed(runs: Iterable[Sequence[int] | Ints]) -> Ints:
    return np.array([link for run in runs for link in (*run, -1)], dtype=np.int64)


def label_table(labels: Iterable[Label]) -> Texts:
    return np.array(list(labels), dtype=str).reshape(-1, len(Label._fields))


def turn_tables(rules: Rules) -> dict[str, Any]:
    """The network's `turn_s` and `turn_back_s`."""
    return {
        "turn_s": np.array(rules.manner.turn_s, dtype=float),
        "turn_back_s": np.array([rules.manner.turn_back_s, rules.profile.turn_back_worth_s], dtype=float),
    }


def unused_node_ids(ends: Ints, count: int) -> Ints:
    """For nodes that OpenStreetMap does not have. They are negative."""
    return min(int(ends.min()), 0) - 1 - np.arange(count)


def unread_remark(unread: Sequence[str]) -> list[Notice]:
    return [Notice("limits_unread", limits=len(unread), examples=list(unread[:3]))] * bool(unread)


def as_remarks(notices: Sequence[Notice]) -> Texts:
    return np.array([one.as_json() for one in notices], dtype=str)
