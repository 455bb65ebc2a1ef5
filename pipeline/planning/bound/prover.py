"""Lowers the bound step by step. Wherever it is stopped, `bound` is proved."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from itertools import accumulate

import numpy as np

from pipeline.planning.bound.direct import bounds_by_wave, lead_minutes
from pipeline.planning.bound.region import Itinerary, Region
from pipeline.planning.bound.throughput import throughput_bound
from pipeline.planning.bound.wave import Verdict, WaveQuestion
from pipeline.planning.model.plan import Plan
from pipeline.planning.model.problem import Problem

_FINEST_STEP = 0.02  # minutes
# Proofs get dearer near the best that a wave's programme can prove, so each aims only this share of the way.
_STEP_SHARE = 0.4
_PATIENCE_PER_POD = 1_000_000  # work on one question before an easier one is tried


class Prover:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        by_wave = bounds_by_wave(problem)
        self.bound = min(by_wave.values())
        self.work = 0
        self.finished = False  # nothing more can be proved against the plan last shown
        self._slack = -math.inf
        self._plan: Plan | None = None
        self._regions: list[Region] = []
        self._questions: dict[float, WaveQuestion] = {}
        self._seeded: dict[float, Plan] = {}
        # By wave: a slack that its question is known not to rule out. Those that the direct bound finds
        # tightest come first.
        self._floors = dict.fromkeys(sorted(by_wave, key=by_wave.__getitem__), -math.inf)
        self._tightest = next(iter(self._floors))
        self._open: WaveQuestion | None = None
        self._last: float | None = None  # the wave that gave the last proof
        self._pinch: float | None = None
        self._posed_at = 0
        self._retreats: Counter[float] = Counter()  # by wave: questions given up as too hard

    def show(self, plan: Plan, slack: float, pinch: float | None = None) -> None:
        """A valid plan: nothing below its slack can be proved, and its trips are a good start.

        `pinch` is the wave that the search finds hardest, and so the likeliest to give a proof.
        """
        self._plan, self._slack, self._pinch = plan, slack, pinch

    def advance(self, work: float, stopped: Callable[[], bool]) -> None:
        """Go on until the total work done reaches `work`."""
        if not self._regions and self.bound - self._slack > _FINEST_STEP:
            self.bound = throughput_bound(self.problem, self._slack, self.bound)
            self._regions = _regions(self.problem)
        while self.work < work and not self.finished and not stopped():
            if self._open is None or self._open.slack <= self._slack:
                self._pose()
            if question := self._open:
                before = question.work
                verdict = question.step()
                self.work += question.work - before
                self._take(question, verdict)

    def _pose(self) -> None:
        """Turn to the wave that promises most for the work it has been given since its last proof."""
        room = {at: self.bound - max(floor, self._slack) for at, floor in self._floors.items()}
        promise = {
            at: minutes
            * (1 + (at == self._last) + (at == self._pinch) + 2 * (at == self._tightest))
            / (1 + self._retreats[at]) ** 2
            for at, minutes in room.items()
            if minutes > _FINEST_STEP
        }
        if not promise:
            self._open, self.finished = None, True
            return
        at = max(promise, key=promise.__getitem__)
        if at not in self._questions:
            self._questions[at] = WaveQuestion(self.problem, self._regions, at)
        self._open, self._posed_at = self._questions[at], self.work
        self._open.ask(self.bound - room[at] * _STEP_SHARE / (1 + self._retreats[at]))
        if self._plan and self._seeded.get(at) is not self._plan:
            self._seeded[at] = self._plan
            for region in self._regions:
                self._open.suggest(region, _itineraries(self.problem, region, self._plan, at))

    def _take(self, question: WaveQuestion, verdict: Verdict) -> None:
        if verdict is Verdict.IMPOSSIBLE:
            self.bound, self._last = question.slack, question.at
            self._retreats[question.at] //= 2
        elif verdict is Verdict.UNPROVABLE:
            self._floors[question.at] = question.slack
        elif self.work - self._posed_at > _PATIENCE_PER_POD * len(self.problem.pods) + self._posed_at / 4:
            self._retreats[question.at] += 1
        else:
            return
        self._open = None


def _regions(problem: Problem) -> list[Region]:
    leads = lead_minutes(problem)
    sizes = {base: size for base in problem.bases if (size := len(problem.pods_of(base)))}
    firsts = accumulate(sizes.values(), initial=0)
    return [Region(problem, base, leads[base], first) for base, first in zip(sizes, firsts, strict=False)]


def _itineraries(problem: Problem, region: Region, plan: Plan, at: float) -> list[Itinerary]:
    """Each vehicle's part in the first deliveries that the plan makes from this wave on.

    They only steer the programme, so it does no harm if one is not quite of its kind.
    """
    trips = [
        trip for trip in plan.trips if trip.base == region.base and trip.start >= at + region.lead - 1e-6
    ]
    first: dict[str, tuple[float, str]] = {}
    for trip in trips:
        for site, offset in zip(trip.sites, problem.timeline(trip.base, trip.sites)[0], strict=True):
            first[site] = min(first.get(site, (math.inf, "")), (trip.start + offset - at, trip.vehicle))
    reached: dict[str, list[tuple[int, float]]] = defaultdict(list)
    for pod, site in enumerate(region.names, start=region.pods.start):
        if site in first:
            reached[first[site][1]].append((pod, first[site][0]))

    found = []
    by_start = dict.fromkeys(t.vehicle for t in sorted(trips, key=lambda t: t.start) if t.vehicle in reached)
    for place, vehicle in enumerate(by_start):
        pods, minutes = map(np.array, zip(*reached[vehicle], strict=True))
        found.append(
            Itinerary(region.kind_of(plan.vehicles[vehicle].pallets), place // region.docks, pods, minutes)
        )
    return found
