"""Lowers the bound step by step. Wherever it is stopped, `bound` is proved."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from itertools import pairwise

from pipeline.planning.bound.base_subproblem import Region
from pipeline.planning.bound.direct_bound import Draw, cuts
from pipeline.planning.bound.relaxation import Call, Relaxed
from pipeline.planning.bound.throughput_bound import throughput_bound
from pipeline.planning.bound.two_wave_bound import PairQuestion
from pipeline.planning.bound.wave_bound import Verdict, WaveQuestion

_FINEST_STEP = 0.02  # minutes
_FINEST_SHARE = 0.03  # of the gap: a question with less room than this comes last
# Proofs get dearer near the best that a wave's programme can prove, so each aims only this share of the way.
_STEP_SHARE = 0.4
_PATIENCE_PER_POD = 1_000_000  # work on one question before an easier one is tried
# Pairs of waves are dear. They wait for a gap this wide, and wider in a large problem, of which single waves
# have only this share left to try.
_GAP_FOR_PAIRS, _ROOM_BEFORE_PAIRS = 2.0, 0.25
_CROSS_CHECK_MINUTES, _CROSS_CHECK_STEPS = 0.1, 2

Topic = tuple[int, ...]  # the numbers of one cut, or of two in a row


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
        self._questions: dict[Topic, WaveQuestion] = {}
        self._seeded: dict[Topic, Sequence[Call]] = {}
        # A slack that the question is known not to rule out. Those with the least direct bound come first.
        pairs = [(a, b) for a, b in pairwise(range(len(direct))) if self.cuts[a].at < self.cuts[b].at]
        topics = [*((number,) for number in range(len(direct))), *pairs]
        self._floors = dict.fromkeys(
            sorted(topics, key=lambda one: (len(one), sum(direct[n] for n in one))), -math.inf
        )
        self._retreats: Counter[Topic] = Counter()  # questions given up as too hard
        self._tightest = next(iter(self._floors))
        self._open: Topic = ()
        self._last: Topic = ()  # gave the last proof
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
            self.bound = throughput_bound(self.relaxed, self.cuts, self._slack, self.bound)
            self._weighed = True
        while self.work < work and not self.finished and not stopped():
            if not self._open or self._questions[self._open].slack <= self._slack:
                self._pose()
            if topic := self._open:
                question = self._questions[topic]
                before = question.work
                verdict = question.step()
                self.work += question.work - before
                self._take(topic, verdict)

    def cross_check(self) -> None:
        """Try to rule out a little less than the plan last shown has. Only a false argument can."""
        less = self._slack - _CROSS_CHECK_MINUTES
        self.bound = throughput_bound(self.relaxed, self.cuts, less, self.bound)
        if self._last and self.bound > less:
            question, self._open = self._ask(self._last, less), ()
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

    def _regions_in(self, topic: Topic) -> list[Region]:
        """An LDC that can live on its own stock would only lend the rest to the others."""
        cut, beyond = self.cuts[topic[-1]], self._draws[topic[-1]].beyond_own(self.bound)
        return [one for one in self._regions if beyond[one.base] or not cut.own.get(one.base)]

    def _pose(self) -> None:
        """Turn to the question that promises most for the work it has been given since its last proof."""
        gap = self.bound - self._slack
        capacity = {topic: self.bound - max(floor, self._slack) for topic, floor in self._floors.items()}
        singles = max(minutes for topic, minutes in capacity.items() if len(topic) == 1)
        pairs_too = gap > _GAP_FOR_PAIRS * max(len(self.relaxed.pods) / 60, 1) ** 2 and (
            singles < _ROOM_BEFORE_PAIRS * gap or len(self._last) == 2
        )
        promise = {
            topic: minutes * self._likelihood(topic) / (1 + self._retreats[topic]) ** 2
            for topic, minutes in capacity.items()
            if minutes > _FINEST_STEP
            and (len(topic) == 1 or pairs_too)
            and (topic in self._questions or self._regions_in(topic))
        }
        if not promise:
            self._open, self.finished = (), True
            return
        roomy = [topic for topic in promise if capacity[topic] > _FINEST_SHARE * gap]
        self._open = topic = max(roomy or promise, key=promise.__getitem__)
        self._posed_at = self.work
        self._ask(topic, self.bound - capacity[topic] * _STEP_SHARE / (len(topic) + self._retreats[topic]))

    def _likelihood(self, topic: Topic) -> float:
        pinched = self.cuts[topic[-1]].at == self._pinch
        if len(topic) == 1:
            return 1 + (topic == self._last) + pinched + 2 * (topic == self._tightest)
        return 1 + 3 * (topic == self._last) + bool(set(topic) & set(self._last)) + pinched

    def _ask(self, topic: Topic, slack: float) -> WaveQuestion:
        if topic not in self._questions:
            kind = WaveQuestion if len(topic) == 1 else PairQuestion
            self._questions[topic] = kind(
                self.relaxed, self._regions_in(topic), [self.cuts[n] for n in topic]
            )
        question = self._questions[topic]
        question.ask(slack)
        if self._seeded.get(topic) is not self._calls:
            self._seeded[topic] = self._calls
            question.suggest(self._calls)
        return question

    def _take(self, topic: Topic, verdict: Verdict) -> None:
        slack = self._questions[topic].slack
        if verdict is Verdict.IMPOSSIBLE:
            self.bound, self._last = slack, topic
            self._retreats[topic] //= 2
        elif verdict is Verdict.UNPROVABLE:
            self._floors[topic] = slack
        elif (
            self.work - self._posed_at
            > _PATIENCE_PER_POD * len(self.relaxed.pods) * len(topic) + self._posed_at / 4
        ):
            self._retreats[topic] += 1
        else:
            return
        self._open = ()
