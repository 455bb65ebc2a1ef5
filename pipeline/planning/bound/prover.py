"""The prover, which picks the next wave and slack to rule out. Wherever it is stopped, `bound` is proved."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

from pipeline.planning.bound.direct_bound import CutDemand, cuts
from pipeline.planning.bound.per_base_subproblem import Subproblem
from pipeline.planning.bound.relaxation import PlannedVisit, Relaxed
from pipeline.planning.bound.throughput_bound import throughput_bound
from pipeline.planning.bound.two_wave_bound import TwoWaveBound
from pipeline.planning.bound.wave_bound import ProofStatus, WaveBound

_FINEST_STEP = 0.02  # minutes
_FINEST_SHARE = 0.03  # of the gap: a wave bound with less headroom than this comes last
# Proofs cost more near the best that a wave's master can prove, so each aims this share of the way.
_STEP_SHARE = 0.4
_WORK_LIMIT_PER_POD = 1_000_000  # work on one wave bound before an easier one is tried
# Pairs of waves are costly. They wait for a gap this wide, and wider in a large problem, of which single
# waves have only this share left to try.
_GAP_FOR_PAIRS, _HEADROOM_BEFORE_PAIRS = 2.0, 0.25
_CROSS_CHECK_MINUTES, _CROSS_CHECK_STEPS = 0.1, 2

CutKey = tuple[int, ...]  # the numbers of one cut, or of two in a row


class Prover:
    def __init__(self, relaxed: Relaxed) -> None:
        self.relaxed, self.cuts = relaxed, cuts(relaxed)
        self._demands = [CutDemand(relaxed, cut) for cut in self.cuts]
        direct = [demand.bound() for demand in self._demands]
        self.bound = min(direct)
        self.work = 0
        self.finished = False  # nothing more can be proved against the incumbent
        self._slack = -math.inf
        self._visits: Sequence[PlannedVisit] = ()
        self._throughput_done = False
        self._wave_bounds: dict[CutKey, WaveBound] = {}
        self._seeded: dict[CutKey, Sequence[PlannedVisit]] = {}
        # A slack that the wave bound is known not to rule out. Those with the least direct bound come first.
        pairs = [(a, b) for a, b in pairwise(range(len(direct))) if self.cuts[a].at < self.cuts[b].at]
        keys = [*((number,) for number in range(len(direct))), *pairs]
        self._floors = dict.fromkeys(
            sorted(keys, key=lambda one: (len(one), sum(direct[n] for n in one))), -math.inf
        )
        self._backoffs: Counter[CutKey] = Counter()  # times given up as too hard
        self._tightest = next(iter(self._floors))
        self._open: CutKey = ()
        self._last: CutKey = ()  # gave the last proof
        self._bottleneck: float | None = None
        self._selected_at = 0

    def set_incumbent(
        self, visits: Sequence[PlannedVisit], slack: float, bottleneck: float | None = None
    ) -> None:
        """A valid plan: no work is spent below its slack, and its visits are a good start.

        `bottleneck` is the wave that the search finds hardest, and so the likeliest to give a proof.
        """
        self._visits, self._slack, self._bottleneck = visits, slack, bottleneck

    def advance(self, work: float, stopped: Callable[[], bool]) -> None:
        """Go on until the total work done reaches `work`."""
        if not self._throughput_done and self.bound - self._slack > _FINEST_STEP:
            self.bound = throughput_bound(self.relaxed, self.cuts, self._slack, self.bound)
            self._throughput_done = True
        while self.work < work and not self.finished and not stopped():
            if not self._open or self._wave_bounds[self._open].slack <= self._slack:
                self._select_next()
            if key := self._open:
                wave_bound = self._wave_bounds[key]
                before = wave_bound.work
                status = wave_bound.step()
                self.work += wave_bound.work - before
                self._record(key, status)

    def cross_check(self) -> None:
        """Try to rule out a little less than the incumbent has. Only a false argument can."""
        less = self._slack - _CROSS_CHECK_MINUTES
        self.bound = throughput_bound(self.relaxed, self.cuts, less, self.bound)
        if self._last and self.bound > less:
            wave_bound, self._open = self._prepare(self._last, less), ()
            for _ in range(_CROSS_CHECK_STEPS):
                if (status := wave_bound.step()) is not ProofStatus.OPEN:
                    self.bound = less if status is ProofStatus.IMPOSSIBLE else self.bound
                    break

    @cached_property
    def _subproblems(self) -> list[Subproblem]:
        staffed = {one.base for one in self.relaxed.fleet}
        return [
            Subproblem(self.relaxed, base)
            for base in self.relaxed.working
            if self.relaxed.pods_of(base) and base in staffed
        ]

    def _subproblems_in(self, key: CutKey) -> list[Subproblem]:
        """An LDC that can live on its own stock would only lend the rest to the others."""
        cut, beyond = self.cuts[key[-1]], self._demands[key[-1]].beyond_own(self.bound)
        return [one for one in self._subproblems if beyond[one.base] or not cut.own.get(one.base)]

    def _select_next(self) -> None:
        """Turn to the wave bound that promises most for the work it has been given since its last proof."""
        gap = self.bound - self._slack
        headroom = {key: self.bound - max(floor, self._slack) for key, floor in self._floors.items()}
        singles = max(minutes for key, minutes in headroom.items() if len(key) == 1)
        pairs_too = gap > _GAP_FOR_PAIRS * max(len(self.relaxed.pods) / 60, 1) ** 2 and (
            singles < _HEADROOM_BEFORE_PAIRS * gap or len(self._last) == 2
        )
        priority = {
            key: minutes * self._likelihood(key) / (1 + self._backoffs[key]) ** 2
            for key, minutes in headroom.items()
            if minutes > _FINEST_STEP
            and (len(key) == 1 or pairs_too)
            and (key in self._wave_bounds or self._subproblems_in(key))
        }
        if not priority:
            self._open, self.finished = (), True
            return
        wide = [key for key in priority if headroom[key] > _FINEST_SHARE * gap]
        self._open = key = max(wide or priority, key=priority.__getitem__)
        self._selected_at = self.work
        self._prepare(key, self.bound - headroom[key] * _STEP_SHARE / (len(key) + self._backoffs[key]))

    def _likelihood(self, key: CutKey) -> float:
        binding = self.cuts[key[-1]].at == self._bottleneck
        if len(key) == 1:
            return 1 + (key == self._last) + binding + 2 * (key == self._tightest)
        return 1 + 3 * (key == self._last) + bool(set(key) & set(self._last)) + binding

    def _prepare(self, key: CutKey, slack: float) -> WaveBound:
        if key not in self._wave_bounds:
            bound_class = WaveBound if len(key) == 1 else TwoWaveBound
            self._wave_bounds[key] = bound_class(
                self.relaxed, self._subproblems_in(key), [self.cuts[n] for n in key]
            )
        wave_bound = self._wave_bounds[key]
        wave_bound.set_slack(slack)
        if self._seeded.get(key) is not self._visits:
            self._seeded[key] = self._visits
            wave_bound.warm_start(self._visits)
        return wave_bound

    def _record(self, key: CutKey, status: ProofStatus) -> None:
        slack = self._wave_bounds[key].slack
        limit = _WORK_LIMIT_PER_POD * len(self.relaxed.pods) * len(key) + self._selected_at / 4
        if status is ProofStatus.IMPOSSIBLE:
            self.bound, self._last = slack, key
            self._backoffs[key] //= 2
        elif status is ProofStatus.UNPROVABLE:
            self._floors[key] = slack
        elif self.work - self._selected_at > limit:
            self._backoffs[key] += 1
        else:
            return
        self._open = ()
