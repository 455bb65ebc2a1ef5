"""The planning problem. Times are minutes, and stock is whole regimens."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Wave(NamedTuple):
    at: float
    regimens: int


@dataclass(frozen=True)
class Pod:
    base: str  # the depot or LDC that serves it
    rate_per_minute: float
    opens: float
    need: int  # whole cases, and at least one
    optional_ldc: str | None = None  # where there is a choice, `base` is either this or the depot

    def runs_out(self, received: int) -> float:
        return self.opens + received / self.rate_per_minute


@dataclass(frozen=True)
class Base:
    load_minutes: float
    docks: int | None = None


@dataclass(frozen=True)
class FleetGroup:
    name: str
    base: str
    vehicles: int
    pallets: int


@dataclass(frozen=True, eq=False)
class Problem:
    """Taken on trust: the supply covers the need, and every base with PODs has a vehicle."""

    depot: str
    bases: Mapping[str, Base]  # the depot and the LDCs
    pods: Mapping[str, Pod]  # those that need anything
    unload_minutes: Mapping[str, float]  # every site, in the order of `travel`
    travel: NDArray[np.float64]
    waves: tuple[Wave, ...]  # in time order
    fleet: tuple[FleetGroup, ...]
    regimens_per_pallet: int
    regimens_per_case: int

    @cached_property
    def index(self) -> dict[str, int]:
        return {site: position for position, site in enumerate(self.unload_minutes)}

    @cached_property
    def ldcs(self) -> tuple[str, ...]:
        """The LDCs that have PODs to serve."""
        serving = {pod.base for pod in self.pods.values()}
        return tuple(base for base in self.bases if base != self.depot and base in serving)

    def without_ldcs(self) -> "Problem":
        """The depot serves every POD, and the LDCs' vehicles stay at home."""
        return replace(
            self,
            bases={self.depot: self.bases[self.depot]},
            pods={site: replace(pod, base=self.depot, optional_ldc=None) for site, pod in self.pods.items()},
            fleet=tuple(group for group in self.fleet if group.base == self.depot),
        )

    def without_ldc(self, ldc: str) -> "Problem":
        """The depot takes over this LDC's PODs, and its vehicles stay at home."""
        moved = {site: pod for site, pod in self.pods.items() if ldc in (pod.base, pod.optional_ldc)}
        return replace(
            self,
            bases={name: base for name, base in self.bases.items() if name != ldc},
            pods={
                **self.pods,
                **{site: replace(pod, base=self.depot, optional_ldc=None) for site, pod in moved.items()},
            },
            fleet=tuple(group for group in self.fleet if group.base != ldc),
        )

    @cached_property
    def choices(self) -> dict[str, str]:
        """The PODs that either the depot or an LDC with vehicles may serve, and that LDC."""
        staffed = {group.base for group in self.fleet if group.vehicles}
        return {site: ldc for site, pod in self.pods.items() if (ldc := pod.optional_ldc) and ldc in staffed}

    def choosing(self, through_ldcs: Collection[str]) -> "Problem":
        """Of the PODs with a choice, these are served by their LDCs and the rest by the depot."""
        bases = {site: ldc for site, ldc in self.choices.items() if site in through_ldcs}
        pods = {
            site: replace(pod, base=bases.get(site, self.depot)) if pod.optional_ldc else pod
            for site, pod in self.pods.items()
        }
        return replace(self, pods=pods)

    def drive(self, origin: str, destination: str) -> float:
        return self.travel.item(self.index[origin], self.index[destination])

    def served_by(self, site: str) -> str | None:
        """The one base whose vehicles may stop at the site, if any may."""
        if site in self.pods:
            return self.pods[site].base
        return self.depot if site in self.bases and site != self.depot else None

    def pods_of(self, base: str) -> dict[str, Pod]:
        return {site: pod for site, pod in self.pods.items() if pod.base == base}

    def pallets_for(self, regimens: int) -> int:
        return -(-regimens // self.regimens_per_pallet)

    def cases_on(self, pallets: int) -> int:
        return pallets * self.regimens_per_pallet // self.regimens_per_case

    def timeline(self, base: str, sites: tuple[str, ...]) -> tuple[list[float], float]:
        """Minutes from the start of loading until each stop is complete, and until the vehicle is back."""
        clock, here, complete = self.bases[base].load_minutes, base, []
        for site in sites:
            clock += self.drive(here, site) + self.unload_minutes[site]
            complete.append(clock)
            here = site
        return complete, clock + self.drive(here, base)
