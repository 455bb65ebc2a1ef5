"""One POD through the event: the people who come, the stock that it has had, and when it has none."""

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from pipeline.messages import Message
from pipeline.planning.ledger.standing_facts import Doubt
from pipeline.planning.model.plan import LogRow
from pipeline.planning.model.problem import Pod

HAIR = 5e-4  # minutes, since times are written with three decimals


class Period(NamedTuple):
    since: float
    until: float
    rate: float  # per minute, and above 0
    before: float  # the people who came earlier


class Demand:
    """The people who have come by each minute, under the rates in the log."""

    def __init__(self, pod: Pod, rates: Sequence[LogRow]) -> None:
        self.opens, self.due = pod.opens, pod.whole if pod.has_needed_by else 0.0
        steps = [(-math.inf, pod.rate_per_minute), *((row.time, (row.regimens or 0) / 60) for row in rates)]
        # When it was closed for good, if it was. That may be after its hours, while people still wait.
        last_open = max((n for n, (_, rate) in enumerate(steps) if rate), default=-1)
        self.closed = steps[last_open + 1][0] if last_open + 1 < len(steps) else math.inf
        steps = [(at, rate) for at, rate in steps if at < pod.closes or self.due]
        self.periods: list[Period] = []
        self.whole = self.due
        for (at, rate), (following, _) in pairwise([*steps, (pod.closes, 0)]) if not self.due else ():
            if rate and following > (since := max(at, pod.opens)):
                self.periods.append(Period(since, following, rate, self.whole))
                self.whole += rate * (following - since)
        self.whole = self.whole if len(steps) > 1 else pod.whole

    def by(self, minute: float) -> float:
        if self.due:
            return self.due if minute > self.opens and self.closed > self.opens else 0.0
        return sum(one.rate * max(min(minute, one.until) - one.since, 0) for one in self.periods)

    def runs_out(self, had: float) -> float:
        """When this much is gone. Past its closing time, as if it stayed open, unless it was closed early."""
        if self.due:
            return self.opens if self.closed > self.opens else math.inf
        for one in self.periods:
            at = one.since + (had - one.before) / one.rate
            if at < one.until or (one is self.periods[-1] and math.isinf(self.closed)):
                return at
        return math.inf


class Arrival(NamedTuple):
    at: float
    regimens: int
    key: Hashable = None


class PodAccount:
    """People who find it empty wait, and are served as soon as it has stock."""

    def __init__(
        self,
        on_hand: float,
        demand: Demand,
        arrivals: Iterable[Arrival],
        counts: Sequence[LogRow],
        now: float,
    ) -> None:
        self.demand, self.now = demand, now
        self.slack: dict[Hashable, float | None] = {}
        self.doubts: list[Doubt] = []
        self.corrections: list[tuple[float, float]] = []  # what each count found beyond what was expected
        self._steps = [(-math.inf, on_hand)]  # all that it has had, dispensed or not, from each minute
        self._counted = {row.time: row.regimens or 0 for row in counts}
        # A count takes in the stops that were complete by then. Of two stops together, the smaller is first.
        lines: list[tuple[float, float, Arrival | LogRow]] = [(one.at, one.regimens, one) for one in arrivals]
        lines += [(row.time + HAIR, math.inf, row) for row in counts]
        had = received = on_hand
        for _, _, line in sorted(lines, key=lambda line: line[:2]):
            if isinstance(line, Arrival):
                dry = demand.runs_out(had) if line.at < demand.closed or now < demand.closed else math.inf
                self.slack[line.key] = dry - line.at if math.isfinite(dry) else None
                had, received = had + line.regimens, received + line.regimens
                self._steps.append((line.at, had))
            else:
                had += self._found(line, had, received)
                self._steps.append((line.time, had))
        self.had = had
        # Nobody waits for a POD that has been closed.
        closed = demand.closed <= now or bool(demand.due and demand.closed <= demand.opens)
        served = min(demand.by(demand.closed), self.had_by(demand.closed))
        self.whole = served if closed else demand.whole

    def _found(self, count: LogRow, had: float, received: float) -> float:
        counted, come = count.regimens or 0, self.demand.by(count.time)
        if count.time > self.demand.closed:  # its queue has gone
            come = min(come, self.had_by(self.demand.closed))
        found = counted - max(had - come, 0)
        fields = {"site": count.site, "regimens": round(counted), "minute": count.time}
        if self.demand.due and come:  # past its deadline, a site's shelf says nothing of what it still needs
            found = come = 0
        if counted > received:
            self.doubts.append(
                Doubt(count, Message("count_above_received", received=round(received), **fields))
            )
        elif counted and come - had >= 1:
            self.doubts.append(Doubt(count, Message("count_with_queue", people=round(come - had), **fields)))
        if abs(found) < 1:  # a shelf holds whole regimens
            return 0
        self.corrections.append((count.time, found))
        return found

    def had_by(self, minute: float) -> float:
        return next(had for at, had in reversed(self._steps) if at <= minute + HAIR)

    def dispensed(self, minute: float) -> float:
        return self.had_by(minute) - self.on_hand(minute)

    def on_hand(self, minute: float) -> float:
        had = self.had_by(minute)
        expected = had - min(self.demand.by(minute), self.whole, had)
        # Those who waited are served from a count only after it is made.
        return self._counted[minute] if self._counted.get(minute, 0) >= expected + 1 else expected

    @property
    def people_without(self) -> int:
        return max(math.ceil(self.whole - self.had - 1e-6), 0)

    @property
    def people_waiting(self) -> int:
        """Those who are served late, by a delivery that is still to come."""
        late = (
            min(self.demand.by(at), self.whole, had) - before
            for (_, before), (at, had) in pairwise(self._steps)
            if at > self.now + HAIR
        )
        return round(sum(max(people, 0) for people in late))

    def dry_spells(self, end: float) -> list[tuple[float, float]]:
        """While it is open with nothing. A site with a deadline that is never filled is dry until `end`."""
        demand, spells = self.demand, list[tuple[float, float]]()
        hours = (
            [(demand.opens, min(demand.closed, end))] if demand.due else [one[:2] for one in demand.periods]
        )
        for (at, had), (following, _) in pairwise([*self._steps, (math.inf, 0)]):
            for opens, closes in hours if had < demand.whole - 1e-6 else ():
                since, until = max(at, demand.runs_out(had), opens), min(following, closes)
                if spells and since <= spells[-1][1] < until:
                    spells[-1] = spells[-1][0], until
                elif until > since + HAIR:
                    spells.append((since, until))
        return spells

    def shelf(self, end: float) -> list[tuple[float, float]]:
        """The corners of the line of its stock on hand, from time zero."""
        demand = self.demand
        bends = [at for one in demand.periods for at in one[:2]] + [demand.opens, demand.opens + 2 * HAIR]
        corners = []
        for (at, had), (following, _) in pairwise([*self._steps, (max(end, self._steps[-1][0]), 0)]):
            first = max(at, 0)
            within = (one for one in (*bends, demand.runs_out(had)) if first < one < following)
            for minute in (first, *sorted(set(within)), following):
                corners.append((minute, had - min(demand.by(minute), self.whole, had)))
        return corners

    def as_pod(self, pod: Pod) -> Pod:
        """For the solvers, which know one rate. It runs out when this does now, and never later after."""
        demand, had = self.demand, self.had_by(self.now)
        dry = demand.runs_out(had)
        if demand.due or math.isinf(dry) or not demand.periods:
            return replace(pod, on_hand=had, whole=self.whole)
        ends = [(one.until, one.before + one.rate * (one.until - one.since)) for one in demand.periods]
        rates = [(total - had) / (at - dry) for at, total in ends if at > dry + HAIR]
        rate = max(rates, default=demand.periods[-1].rate)
        if len(demand.periods) == 1 and demand.periods[0][::2] == (pod.opens, pod.rate_per_minute):
            return replace(pod, on_hand=had, whole=self.whole)
        return replace(pod, on_hand=had, whole=self.whole, rate_per_minute=rate, opens=dry - had / rate)

    @property
    def can_run_out(self) -> bool:
        """Not if it has closed, or has what it needs until it does."""
        return self.demand.closed > self.now and math.isfinite(self.demand.runs_out(self.had_by(self.now)))

    @property
    def has_one_rate_left(self) -> bool:
        """Whether `as_pod` is exact."""
        dry = self.demand.runs_out(self.had_by(self.now))
        return sum(one.until > dry for one in self.demand.periods) <= 1
