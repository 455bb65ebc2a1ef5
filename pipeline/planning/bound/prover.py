"""Lowers the bound step by step. Wherever it is stopped, `bound` is proved."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from pipeline.planning.bound.direct import Draw, cuts
from pipeline.planning.bound.region import Itinerary, Region
from pipeline.planning.bound.relaxation import Call, Relaxed, Vehicles
from pipeline.planning.bound.throughput import throughput_bound
from pipeline.planning.bound.wave import Verdict, WaveQuestion

_FINEST_STEP = 0.02  # minutes
# Proofs get dearer near the best that a wave's programme can prove, so each aims only this share of the way.
_STEP_SHARE = 0.4
_PATIENCE_PER_POD = 1_000_000  # work on one question before an easier one is tried
_CROSS_CHECK_MINUTES, _CROSS_CHECK_STEPS = 0.1, 2


class Prover:
    def __init__(self, relaxed: Relaxed) -> None:
        self.relaxed, self.cuts = relaxed, cuts(relaxed)
        self._draws = [Draw(relaxed, cut) for cut in self.cuts]
        direct = [draw.bound() for draw in self._draws]
        self.bound = min(direct)
        self.work = 0
        self.finished = False  # nothing more can be proved against the plan last shown
        self._slack = -math.inf
        self._calls: Sequence[Call] = ()
        self._weighed = False  # the bulk
        # These are by the number of the cut.
        self._questions: dict[int, WaveQuestion] = {}
        self._seeded: dict[int, Sequence[Call]] = {}
        # A slack that the question is known not to rule out. Those with the least direct bound come first.
        self._floors = dict.fromkeys(sorted(range(len(direct)), key=direct.__getitem__), -math.inf)
        self._retreats: Counter[int] = Counter()  # questions given up as too hard
        self._tightest = next(iter(self._floors))
        self._open: int | None = None
        self._last: int | None = None  # gave the last proof
        self._pinch: float | None = None
        self._posed_at = 0

    def show(self, calls: Sequence[Call], slack: float, pinch: float | None = None) -> None:
        """A valid plan: no work is spent below its slack, and its calls are a good start.

        `pinch` is the wave that the search finds hardest, and so the likeliest to give a proof.
        """
        self._calls, self._slack, self._pinch = calls, slack, pinch

    def advance(self, work: float, stopped: Callable[[], bool]) -> None:
        """Go on until the total work done reaches `work`."""
        if not self._weighed and self.bound - self._slack > _FINEST_STEP:
            self.bound, self._weighed = (
                throughput_bound(self.relaxed, self.cuts, self._slack, self.bound),
                True,
            )
        while self.work < work and not self.finished and not stopped():
            if self._open is None or self._questions[self._open].slack <= self._slack:
                self._pose()
            if (number := self._open) is not None:
                question = self._questions[number]
                before = question.work
                verdict = question.step()
                self.work += question.work - before
                self._take(number, verdict)

    def cross_check(self) -> None:
        """Try to rule out a little less than the plan last shown has. Only a false argument can."""
        less = self._slack - _CROSS_CHECK_MINUTES
        self.bound = throughput_bound(self.relaxed, self.cuts, less, self.bound)
        if self._last is not None and self.bound > less:
            question, self._open = self._ask(self._last, less), None
            for _ in range(_CROSS_CHECK_STEPS):
                if (verdict := question.step()) is not Verdict.OPEN:
                    self.bound = less if verdict is Verdict.IMPOSSIBLE else self.bound
                    break

    @cached_property
    def _regions(self) -> list[Region]:
        staffed = {one.base for one in self.relaxed.fleet}
        return [
            Region(self.relaxed, base)
            for base in self.relaxed.working
            if self.relaxed.pods_of(base) and base in staffed
        ]

    def _regions_in(self, number: int) -> list[Region]:
        """An LDC that can live on its own stock would only lend the rest to the others."""
        cut, beyond = self.cuts[number], self._draws[number].beyond_own(self.bound)
        return [one for one in self._regions if beyond[one.base] or not cut.own.get(one.base)]

    def _pose(self) -> None:
        """Turn to the cut that promises most for the work it has been given since its last proof."""
        room = {number: self.bound - max(floor, self._slack) for number, floor in self._floors.items()}
        promise = {
            number: minutes
            * (
                1
                + (number == self._last)
                + (self.cuts[number].at == self._pinch)
                + 2 * (number == self._tightest)
            )
            / (1 + self._retreats[number]) ** 2
            for number, minutes in room.items()
            if minutes > _FINEST_STEP and (number in self._questions or self._regions_in(number))
        }
        if not promise:
            self._open, self.finished = None, True
            return
        self._open = number = max(promise, key=promise.__getitem__)
        self._posed_at = self.work
        self._ask(number, self.bound - room[number] * _STEP_SHARE / (1 + self._retreats[number]))

    def _ask(self, number: int, slack: float) -> WaveQuestion:
        if number not in self._questions:
            self._questions[number] = WaveQuestion(self.relaxed, self._regions_in(number), self.cuts[number])
        question = self._questions[number]
        question.ask(slack)
        if self._seeded.get(number) is not self._calls:
            self._seeded[number] = self._calls
            for region in question.regions:
                question.suggest(region, _itineraries(region, self._calls, question.cut.starts[region.base]))
        return question

    def _take(self, number: int, verdict: Verdict) -> None:
        slack = self._questions[number].slack
        if verdict is Verdict.IMPOSSIBLE:
            self.bound, self._last = slack, number
            self._retreats[number] //= 2
        elif verdict is Verdict.UNPROVABLE:
            self._floors[number] = slack
        elif self.work - self._posed_at > _PATIENCE_PER_POD * len(self.relaxed.pods) + self._posed_at / 4:
            self._retreats[number] += 1
        else:
            return
        self._open = None


def _itineraries(region: Region, calls: Sequence[Call], start: float) -> list[tuple[Vehicles, Itinerary]]:
    """Each vehicle's part in the first deliveries that a plan loads from `start` on.

    They only steer the programme, so it does no harm if one is not quite of its kind.
    """
    number = {site: pod for pod, site in enumerate(region.names)}
    first: dict[str, Call] = {}
    for call in sorted(calls, key=lambda call: call.complete):
        if call.site in number and call.group.base == region.base and call.start >= start - 1e-3:
            first.setdefault(call.site, call)
    made: dict[str, list[Call]] = defaultdict(list)
    for call in sorted(first.values(), key=lambda call: call.start):
        made[call.vehicle].append(call)
    return [
        (
            own[0].group,
            Itinerary(
                place // region.docks,
                np.array([number[one.site] for one in own]),
                np.array([one.complete for one in own]),
            ),
        )
        for place, own in enumerate(made.values())
    ]
