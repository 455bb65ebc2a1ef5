"""What each site holds, from the trips that are settled and from any counts."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from pipeline.planning.model.plan import Event, Trip
from pipeline.planning.model.problem import Pod, Problem
from pipeline.planning.model.rules import dispensed
from pipeline.planning.model.timeline import times_of

# Of things that happen at one minute, the count comes first, then what arrives, then what leaves.
_COUNT, _IN, _OUT = range(3)
_ROUNDING = 0.02  # minutes by which a trip may be written to start before its stock has come


class LedgerLine(NamedTuple):
    at: float
    kind: int
    regimens: float
    trip: Trip | None = None
    stop: int = 0


class Ledger:
    """A base's balance is its stock. A POD's is all that it has had, dispensed or not."""

    def __init__(self, problem: Problem, trips: Iterable[Trip], event: Event) -> None:
        self.pods = {**problem.stocked, **problem.pods}
        self.lines: dict[str, list[LedgerLine]] = defaultdict(list)
        for base in problem.bases:
            self.lines[base] += [LedgerLine(at, _IN, regimens) for at, regimens in problem.supply(base)]
        for site, pod in self.pods.items():
            self.lines[site].append(LedgerLine(-math.inf, _IN, pod.on_hand))
        for trip in trips:
            # So that rounding puts no history after a count that was made at the end of it.
            leaves = trip.start + _ROUNDING
            leaves = min(leaves, event.now - 1e-6) if trip.recorded else leaves
            self.lines[trip.base].append(LedgerLine(leaves, _OUT, trip.regimens, trip))
            for number, (stop, at) in enumerate(
                zip(trip.stops, times_of(problem, trip).complete, strict=True)
            ):
                self.lines[stop.site].append(LedgerLine(at, _IN, stop.regimens, trip, number))
        for base, at, regimens in event.written_off:
            self.lines[base].append(LedgerLine(min(at + _ROUNDING, event.now - 1e-6), _OUT, regimens))
        for site, at, regimens in event.counts:
            self.lines[site].append(LedgerLine(at, _COUNT, regimens + _dispensed_by(self.pods.get(site), at)))
        for lines in self.lines.values():
            lines.sort(key=lambda line: line[:3])

    def balances(self, site: str) -> Iterator[tuple[LedgerLine, float]]:
        """Each line, with the balance after it."""
        held = 0.0
        for line in self.lines[site]:
            change = line.regimens * (1 if line.kind == _IN else -1)
            held = line.regimens if line.kind == _COUNT else held + change
            yield line, held

    def discrepancies(self, site: str) -> Iterator[tuple[float, float]]:
        """The minute of each count, and how much more it found than the balance had."""
        before = 0.0
        for line, held in self.balances(site):
            if line.kind == _COUNT:
                yield line.at, held - before
            before = held

    def split(self, site: str, now: float) -> tuple[float, list[tuple[LedgerLine, float]]]:
        """The balance now, and the lines that are still to come."""
        every = list(self.balances(site))
        past = [held for line, held in every if line[:2] <= (now, _COUNT)]
        return past[-1] if past else 0, every[len(past) :]


def _dispensed_by(pod: Pod | None, minute: float) -> float:
    if pod is None or pod.has_needed_by:
        return 0
    return min(float(dispensed(pod.rate_per_minute, pod.opens, minute)), pod.whole)
