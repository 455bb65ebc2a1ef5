"""What the writers are given. Every page and layer is made from these same tables."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from outputs.clock import Times
from outputs.colors import SlackScale
from outputs.tiles import Tiles

OSM_CREDIT = "Data © OpenStreetMap contributors, under the ODbL: https://www.openstreetmap.org/copyright"

Facts = list[tuple[str, str]]


class SiteDetails(NamedTuple):
    """What the sites table does not hold."""

    extras: Mapping[str, str]  # the planner's own columns
    hours: tuple[float, float] | None  # of a POD
    doubt: str
    candidates: list[tuple[str, tuple[float, float]]]
    long_snap: tuple[float, float] | None  # where it meets the road, if that is far from it


class Drive(NamedTuple):
    points: NDArray[np.float64] | None
    roads: list[str]
    km: float | None  # by road


@dataclass(frozen=True, eq=False)
class PlanContent:
    trips: pd.DataFrame
    stops: pd.DataFrame  # each trip's together and in order, as in deliveries.csv
    drives: Mapping[tuple[str, str], Drive]
    waves: list[tuple[float, int]]  # minute and regimens, one for each distinct minute
    scale: SlackScale
    times: Times
    min_slack: float
    upper_bound: float | None
    tightest: tuple[str, int]  # vehicle and trip
    fingerprint: str
    assumptions: Facts
    provenance: Facts


@dataclass(frozen=True, eq=False)
class Content:
    title: str
    headline: list[str]
    travel_note: str
    estimated: bool  # the times are from straight lines
    warnings: list[str]
    uses_osm: bool
    sites: pd.DataFrame
    details: Mapping[str, SiteDetails]
    plan: PlanContent | None

    @property
    def description(self) -> str:
        return f"{self.travel_note} {OSM_CREDIT * self.uses_osm}".strip()


@dataclass(frozen=True, eq=False)
class Surroundings:
    """What is drawn round the plan."""

    jurisdictions: gpd.GeoDataFrame
    closures: gpd.GeoDataFrame
    backdrop: gpd.GeoDataFrame | None
    tiles: Tiles


def by_jurisdiction(sites: pd.DataFrame, stops: pd.DataFrame) -> pd.DataFrame:
    """The tightest first."""
    pods = sites[sites["kind"] == "pod"]
    pods = pods.assign(
        jurisdiction=pods["jurisdiction"].fillna("No jurisdiction"),
        regimens=pods["id"].map(stops.groupby("site")["regimens"].sum()).fillna(0).astype(int),
    )
    totals = pods.groupby("jurisdiction", as_index=False).agg(
        pods=("id", "size"), regimens=("regimens", "sum"), min_slack_minutes=("min_slack_minutes", "min")
    )
    return totals.sort_values("min_slack_minutes", kind="stable")
