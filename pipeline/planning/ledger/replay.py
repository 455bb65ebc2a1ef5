"""The ledger: the one account of what has happened, and of what will if the plan in force goes on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from pipeline.messages import Message
from pipeline.planning.ledger.dispatch import Dispatch, Receipt, receipts_from
from pipeline.planning.ledger.passage import Passage, doubts_about
from pipeline.planning.ledger.pod_account import HAIR, Arrival, Demand, PodAccount
from pipeline.planning.ledger.standing_facts import Doubt, Facts
from pipeline.planning.model.plan import Event, LogRow, Plan, Trip
from pipeline.planning.model.problem import Pod, Problem, Wave

_EARLY_MINUTES = 15  # a wave that came this much before it was due is questioned, even when both are past


class Whereabouts(NamedTuple):
    """Every regimen is in one of these."""

    to_come: float
    at_bases: float
    on_vehicles: float
    at_pods: float
    dispensed: float
    written_off: float  # less whatever counts have found


@dataclass(frozen=True, eq=False)
class Ledger:
    intended: Problem
    problem: Problem  # with the waves as the log has them
    plan: Plan  # as it was issued
    event: Event
    facts: Facts
    waves: Mapping[int, Wave]  # by their numbers in the log
    passages: tuple[Passage, ...]  # in the plan's order
    receipts: Mapping[str, list[Receipt]]  # by base
    recounts: Mapping[str, list[tuple[float, float]]]  # by base: what each count added
    base_doubts: tuple[Doubt, ...]

    @property
    def now(self) -> float:
        return self.event.now

    def with_log(self, log: Iterable[LogRow]) -> "Ledger":
        return replay(self.intended, replace(self.plan, event=replace(self.event, log=tuple(log))))

    def replacing(self, number: str, last_shipment: int = 0) -> "Ledger":
        """As the start of a plan to replace plan `number`, which uses no shipment up to that one again."""
        last = max(self.event.last_shipment, last_shipment)
        event = replace(self.event, replaces=number, last_shipment=last)
        return replace(self, plan=replace(self.plan, event=event), event=event)

    @property
    def pods(self) -> Mapping[str, Pod]:
        return self.problem.every_pod

    @cached_property
    def accounts(self) -> dict[str, PodAccount]:
        """By POD. A stop's key is its shipment and its place on the issued trip, from 0."""
        return self.accounts_with(self.passages)

    def accounts_with(self, passages: Iterable[Passage]) -> dict[str, PodAccount]:
        arrivals = defaultdict(list)
        for one in passages:
            for place, site, at, regimens in one.made:
                arrivals[site].append(Arrival(at, regimens, (one.issued.shipment, place)))
        facts = self.facts
        return {
            site: PodAccount(
                pod.on_hand, Demand(pod, facts.rates(site)), arrivals[site], facts.counts(site), self.now
            )
            for site, pod in self.pods.items()
        }

    @cached_property
    def started(self) -> list[Passage]:
        return [one for one in self.passages if one.started]

    @cached_property
    def history(self) -> list[Trip]:
        """The trips that have started, as they went."""
        return [trip for one in self.started if (trip := one.as_trip(self.problem))]

    @cached_property
    def pending(self) -> list[Trip]:
        """The trips that have not started, as they were issued."""
        return [one.issued for one in self.passages if not one.started]

    @cached_property
    def doubts(self) -> list[Doubt]:
        case, groups = self.problem.regimens_per_case, self.plan.vehicles
        holds = {name: self.problem.capacity(group) * case for name, group in groups.items()}
        return [
            *self.facts.doubts,
            *self.base_doubts,
            *(
                doubt
                for one in self.passages
                for doubt in doubts_about(one, self.facts, holds.get(one.issued.vehicle))
            ),
            *(doubt for account in self.accounts.values() for doubt in account.doubts),
        ]

    @cached_property
    def out_of_action(self) -> dict[str, float]:
        """By vehicle: since when."""
        outages = {name: self.facts.outage_at(name, self.now) for name in self.facts.outages}
        return {name: outage.since for name, outage in outages.items() if outage}

    @cached_property
    def end(self) -> float:
        """When the last POD has closed, and the last stop is made."""
        stops = (at for one in self.passages for _, _, at, _ in one.made)
        return max([self.now, *(pod.closes for pod in self.pods.values()), *stops])

    def stock_changes(self, base: str) -> list[tuple[float, float]]:
        """What a base gains and loses, by minute. A load is gone once its loading starts."""
        return sorted(
            [
                *(one[:2] for one in self.receipts[base]),
                *self.recounts[base],
                *((at, -regimens) for site, at, regimens in self.event.written_off if site == base),
                *(
                    (one.start, -one.loaded)
                    for one in self.passages
                    if one.loaded and one.issued.base == base
                ),
            ]
        )

    def on_hand(self, site: str) -> float:
        """What is on the shelf now."""
        if site in self.pods:
            return self.accounts[site].on_hand(self.now)
        waiting = (one for one in self.passages if not one.started and one.issued.base == site)
        due_now = sum(one.loaded for one in waiting if one.start <= self.now + HAIR)
        return due_now + sum(change for at, change in self.stock_changes(site) if at <= self.now + HAIR)

    def aboard(self, passage: Passage) -> int:
        """What its vehicle holds now."""
        if not passage.started or passage.written_off_at <= self.now + HAIR:
            return 0
        return passage.loaded - sum(regimens for *_, at, regimens in passage.made if at <= self.now + HAIR)

    def whereabouts(self) -> Whereabouts:
        now, accounts = self.now, self.accounts.values()
        found = [*self.recounts.values(), *(account.corrections for account in accounts)]
        return Whereabouts(
            to_come=sum(regimens for at, regimens in self.problem.waves if at > now + HAIR),
            at_bases=sum(map(self.on_hand, self.problem.bases)),
            on_vehicles=sum(map(self.aboard, self.passages)),
            at_pods=sum(account.on_hand(now) for account in accounts),
            dispensed=sum(account.dispensed(now) for account in accounts),
            written_off=sum(one.written_off for one in self.started if one.written_off_at <= now + HAIR)
            + sum(one.regimens for one in self.event.written_off)
            - sum(amount for own in found for _, amount in own),
        )


def replay(intended: Problem, plan: Plan) -> Ledger:
    """`intended` is from the scenario. `plan` has its trips as issued, and the log in its event."""
    assert plan.event
    facts = Facts(plan.event.log, plan.event.now)
    waves, doubts = _waves(intended, facts, plan.event.now)
    problem = replace(intended, waves=tuple(sorted(waves.values())))
    passages: dict[int, Passage] = {}
    receipts, recounts = {}, {}
    for name in sorted(problem.bases, key=lambda name: name != problem.depot):
        own = [Receipt(at, regimens, at) for at, regimens in problem.bases[name].own_stock]
        if name == problem.depot:
            due = {number: wave.at for number, wave in enumerate(intended.waves, start=1)}
            own += [Receipt(*wave, due.get(n, wave.at), n not in facts.waves) for n, wave in waves.items()]
        from_depot = [one for one in passages.values() if one.issued.base == problem.depot]
        base = Dispatch(problem, plan, name, [*own, *receipts_from(problem, from_depot, name)], facts)
        passages |= base.passages
        receipts[name], recounts[name] = base.receipts, base.corrections
        doubts += base.doubts
    ordered = tuple(passages[trip.shipment] for trip in plan.trips)
    return Ledger(
        intended, problem, plan, plan.event, facts, waves, ordered, receipts, recounts, tuple(doubts)
    )


def _waves(problem: Problem, facts: Facts, now: float) -> tuple[dict[int, Wave], list[Doubt]]:
    waves, doubts = dict(enumerate(problem.waves, start=1)), []
    for number, row in sorted(facts.waves.items()):
        due = waves.get(number, Wave(-math.inf, 0))
        waves[number] = Wave(row.time, due.regimens if row.regimens is None else round(row.regimens))
        if waves[number].regimens and moved_into_the_past(due.at, row.time, now):
            doubts.append(Doubt(row, Message("wave_in_the_past", wave=number, due=due.at, minute=row.time)))
    return waves, doubts


def moved_into_the_past(due: float, minute: float, now: float) -> bool:
    return minute < now and (due > now or minute < due - _EARLY_MINUTES)
