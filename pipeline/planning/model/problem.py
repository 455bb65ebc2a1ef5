"""The planning problem. Times are minutes, and stock is whole regimens."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Wave(NamedTuple):
    at: float
    regimens: int


class Promise(NamedTuple):
    """A delivery to a POD that is settled already."""

    at: float
    regimens: int
    counts: bool  # towards the plan's slack


@dataclass(frozen=True)
class Pod:
    base: str  # the depot or LDC that serves it
    rate_per_minute: float  # infinite where all is needed by `opens`
    opens: float
    need: int  # what the plan must bring: whole cases, and at least one
    optional_ldc: str | None = None  # where there is a choice, `base` is either this or the depot
    on_hand: float = 0
    whole: float = 0  # what it would dispense in all
    promised: tuple[Promise, ...] = ()
    # The slack that is all the search asks of its first delivery, or of every one if it has a deadline.
    excused: float = math.inf
    closes: float = math.inf

    @property
    def has_needed_by(self) -> bool:
        return math.isinf(self.rate_per_minute)


@dataclass(frozen=True)
class Base:
    load_minutes: float
    docks: int | None = None
    own_stock: tuple[Wave, ...] = ()  # on hand at time zero, or coming whatever the plan does
    loadings: tuple[float, ...] = ()  # when trips that are settled already take a dock


@dataclass(frozen=True)
class FleetGroup:
    name: str
    base: str
    vehicles: int
    pallets: int  # 0 where the load is loose cases
    cases: int = 0
    shift_from: float = 0.0
    shift_until: float = math.inf
    vehicle: str = ""  # in mid-event, each vehicle is a group of its own under this name


@dataclass(frozen=True)
class Shortage:
    """There is too little for everyone, so each POD's `need` has been cut to its share."""

    claims: Mapping[str, Pod]  # with their full needs, and with those whose share is nothing
    least: Mapping[str, int]  # what each gets under any fair way of rounding the shares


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
    receives_from: Mapping[str, float] = field(default_factory=dict)  # when unloading may start
    allowed_fleets: Mapping[str, frozenset[str]] = field(default_factory=dict)  # only these may stop
    shortage: Shortage | None = None
    stocked: Mapping[str, Pod] = field(default_factory=dict)  # PODs that need nothing more

    @cached_property
    def index(self) -> dict[str, int]:
        return {site: position for position, site in enumerate(self.unload_minutes)}

    @cached_property
    def every_pod(self) -> dict[str, Pod]:
        """Those that need nothing too."""
        return {**self.stocked, **self.pods}

    @cached_property
    def ldcs(self) -> tuple[str, ...]:
        """The LDCs that have PODs to serve."""
        serving = {pod.base for pod in self.pods.values()}
        return tuple(base for base in self.bases if base != self.depot and base in serving)

    def without_ldcs(self) -> "Problem":
        """The depot serves every POD, and the LDCs' vehicles stay at home."""
        return self.without_ldc(*(base for base in self.bases if base != self.depot))

    def without_ldc(self, *ldcs: str) -> "Problem":
        """The depot takes over these LDCs' PODs and stock, and their vehicles stay at home."""
        stock = tuple(wave for base in (self.depot, *ldcs) for wave in self.bases[base].own_stock)
        bases = {name: base for name, base in self.bases.items() if name not in ldcs}
        return replace(
            self.with_pods(
                lambda _, pod: (
                    replace(pod, base=self.depot, optional_ldc=None)
                    if pod.base in ldcs or pod.optional_ldc in ldcs
                    else pod
                )
            ),
            bases=bases | {self.depot: replace(bases[self.depot], own_stock=stock)},
            fleet=tuple(group for group in self.fleet if group.base not in ldcs),
        )

    def with_pods(self, change: Callable[[str, Pod], Pod]) -> "Problem":
        shortage = self.shortage and replace(
            self.shortage, claims={site: change(site, pod) for site, pod in self.shortage.claims.items()}
        )
        return replace(
            self, pods={site: change(site, pod) for site, pod in self.pods.items()}, shortage=shortage
        )

    @cached_property
    def choices(self) -> dict[str, str]:
        """The PODs that either the depot or an LDC with vehicles may serve, and that LDC."""
        staffed = {group.base for group in self.fleet if group.vehicles}
        return {site: ldc for site, pod in self.pods.items() if (ldc := pod.optional_ldc) and ldc in staffed}

    def choosing(self, through_ldcs: Collection[str]) -> "Problem":
        """Of the PODs with a choice, these are served by their LDCs and the rest by the depot."""
        bases = {site: ldc for site, ldc in self.choices.items() if site in through_ldcs}
        return self.with_pods(
            lambda site, pod: replace(pod, base=bases.get(site, self.depot)) if pod.optional_ldc else pod
        )

    def drive(self, origin: str, destination: str) -> float:
        return self.travel.item(self.index[origin], self.index[destination])

    def served_by(self, site: str) -> str | None:
        """The one base whose vehicles may stop at the site, if any may."""
        if site in self.pods:
            return self.pods[site].base
        if self.shortage and site in self.shortage.claims:
            return self.shortage.claims[site].base
        return self.depot if site in self.bases and site != self.depot else None

    def pods_of(self, base: str) -> dict[str, Pod]:
        return {site: pod for site, pod in self.pods.items() if pod.base == base}

    def pallets_for(self, regimens: int) -> int:
        return -(-regimens // self.regimens_per_pallet)

    def cases_on(self, pallets: int) -> int:
        return pallets * self.regimens_per_pallet // self.regimens_per_case

    def capacity(self, group: FleetGroup) -> int:
        """The most cases in one load."""
        return group.cases or self.cases_on(group.pallets)

    def receives_from_of(self, site: str) -> float:
        return self.receives_from.get(site, -math.inf)

    @cached_property
    def without_receives_from(self) -> "Problem":
        return replace(self, receives_from={})

    def may_stop(self, group: FleetGroup, site: str) -> bool:
        return site not in self.allowed_fleets or group.name in self.allowed_fleets[site]

    def supply(self, base: str) -> list[Wave]:
        """The stock that reaches a base whatever the plan does, in time order."""
        every = [*self.bases[base].own_stock, *(self.waves if base == self.depot else ())]
        return sorted(wave for wave in every if wave.regimens)

    def need_of(self, site: str) -> int:
        """The regimens that the plan must bring to a POD or an LDC."""
        if site in self.pods:
            return self.pods[site].need
        own = sum(wave.regimens for wave in self.supply(site))
        whole_cases = own - own % self.regimens_per_case
        return max(sum(pod.need for pod in self.pods_of(site).values()) - whole_cases, 0)

    @property
    def spare(self) -> int:
        """What the depot is left with in the end. Below 0, no plan can meet the need."""
        wanted = sum(map(self.need_of, (*self.pods_of(self.depot), *self.ldcs)))
        return sum(wave.regimens for wave in self.supply(self.depot)) - wanted
