"""Stage 4 in mid-event: history stays, and the rest is planned again."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from pipeline.messages import InputError, Message, NoPlanError, Place, PodrouteError, RunLog
from pipeline.planning.ledger.pod_account import HAIR, PodAccount
from pipeline.planning.ledger.replay import Ledger, moved_into_the_past, replay
from pipeline.planning.model.checker import TOLERANCE, Score, Violation
from pipeline.planning.model.plan import Stop, Trip
from pipeline.planning.model.problem import Wave
from pipeline.planning.model.rationing import share_shortage
from pipeline.planning.model.timeline import timeline, times_of
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.replanning.mid_event_checker import (
    Checked,
    check_event,
    history_faults,
    kept_faults,
    score_of,
)
from pipeline.planning.replanning.plan_diff import SiteDelivery, TripPair, paired
from pipeline.planning.replanning.reachable_slack import bound_to_run_dry
from pipeline.planning.replanning.remaining_problem import beyond_kept, remainder
from pipeline.planning.replanning.replanner import Replanned, Wish, carry_on, replan
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.solving.solver import PlanOptions, Solved
from pipeline.scenario.plans.plan_reader import WrittenPlan
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.plan.build_problem import Basis, basis_of, refuse_short_supply
from pipeline.stages.plan.history.plan_in_force import News, delays, surpluses
from pipeline.stages.plan.history.saved_event import saved_event
from pipeline.stages.plan.plan_from_file import ledger_at
from pipeline.stages.plan.plan_stage import GIVEN, Planned, Request, accept
from pipeline.stages.plan.scored_plan import in_mid_event


class Predecessor(NamedTuple):
    """What is known of the plan in force, beyond its file."""

    number: str
    basis: Basis | None = None  # of the scenario that it was made for
    last_shipment: int = 0  # of any plan of this event


@dataclass(frozen=True, eq=False)
class Revised(Planned):
    pairs: list[TripPair]  # every trip from now on, old and new
    carried_on: Score  # of the old plan's later trips, if they just waited
    expected: list[SiteDelivery]  # the deliveries that the sites' sheets still promise
    doomed: list[str]  # PODs that run dry whatever is done
    lost_or_back: list[str]  # vehicles that the news takes out of action, or puts back
    new_outlook: list[str]  # PODs that the news has closed, or that now go short by another number


@dataclass(frozen=True, eq=False)
class Replanning:
    """One search, whose plans may each be made a `Revised`."""

    assigned: Assigned
    request: Request
    written: WrittenPlan
    ledger: Ledger  # of the plan in force
    before: Ledger  # likewise, without the news
    found: Replanned

    def revised(self, checked: Checked, log: RunLog) -> Revised:
        ledger, scored = self.ledger, in_mid_event(checked, self.assigned.scenario)
        if not scored.score.deliveries:
            raise NoPlanError.of(
                "nothing_delivered", people=sum(one.people_without for one in scored.shortfalls.values())
            )
        solved = Solved(checked.left, checked.rest, str(self.request.strategy), None, self.found.levels)
        late = {one.site for one in scored.score.counted if (one.slack or 0) < -HAIR}
        return Revised(
            **vars(
                accept(
                    self.assigned,
                    solved,
                    self.request,
                    log,
                    scored,
                    self.found if self.request.strategy == BEST else None,
                )
            ),
            pairs=paired(_as_told(ledger, self.written), [t for t in checked.ledger.pending if not t.kept]),
            expected=_still_expected(ledger, self.written),
            carried_on=self.found.carried_on.score,
            doomed=[site for site in (bound_to_run_dry(remainder(ledger)) if late else ()) if site in late],
            new_outlook=[
                site
                for site, account in checked.ledger.accounts.items()
                if _outlook(account) != _outlook(self.before.accounts[site])
            ],
            lost_or_back=[
                name
                for name in {**ledger.facts.outages, **self.before.facts.outages}
                if (ledger.facts.outages.get(name) or []) != (self.before.facts.outages.get(name) or [])
            ],
        )

    @property
    def has_news(self) -> bool:
        return self.ledger.event.log != self.before.event.log


def replan_from(
    assigned: Assigned, request: Request, news: News, old: Predecessor, wish: Wish, log: RunLog
) -> Replanning:
    written = request.written
    assert written
    ledger, before = _ledgers(assigned, written, news, old, log)
    ledger = _keeping_feeders(ledger, log)
    _refuse_what_cannot_be(ledger, written)
    refuse_short_supply(share_shortage(beyond_kept(ledger)), assigned.scenario, "supply_short_now")

    changed = old.basis is not None and old.basis.digest != basis_of(ledger.intended).digest
    wish = wish._replace(
        promised=_promised(ledger, before, written),
        good_news=changed or _is_better_off(ledger, before),
        told=frozenset(
            one.vehicle
            for one in written.as_given
            if not dict(one.stops).keys() <= ledger.problem.index.keys()
        ),
    )
    found = replan(ledger, wish, request.options, request.seed, request.effort, log.progress)
    return Replanning(assigned, request, written, ledger, before, found)


def revision_by_hand(
    assigned: Assigned, written: WrittenPlan, news: News, old: Predecessor, checked: Checked, log: RunLog
) -> Revised:
    """`checked` takes the place of the plan in force as it stands, with no search."""
    if broken := checked.score.broken:
        raise PodrouteError.of("rules_broken", violations=[one.message for one in broken])
    ledger, before = _ledgers(assigned, written, news, old, log)
    checked = check_event(checked.ledger.replacing(old.number, ledger.event.last_shipment))
    request = Request(GIVEN, None, 0, Effort(), PlanOptions(), written)
    found = Replanned(checked, checked, checked, carry_on(ledger), None)
    return Replanning(assigned, request, written, ledger, before, found).revised(checked, log)


def _ledgers(
    assigned: Assigned, written: WrittenPlan, news: News, old: Predecessor, log: RunLog
) -> tuple[Ledger, Ledger]:
    """Of the plan in force, with the news and without."""
    ledger = ledger_at(written, news, assigned, log).replacing(old.number, old.last_shipment)
    log.keep(*(one for one in delays(ledger) if one.code == "trips_left_late"), *surpluses(ledger))
    log.keep(*questions(ledger, old.basis))
    stops = {(trip.shipment, site) for trip in ledger.plan.trips for site in ("", *trip.sites)}
    saved = saved_event(written).event.log
    known = tuple(row for row in saved if not row.shipment or (row.shipment, row.site) in stops)
    return ledger, ledger.with_log(known)


def _outlook(account: PodAccount) -> tuple[float, int]:
    return account.demand.closed, account.people_without


def questions(ledger: Ledger, basis: Basis | None) -> list[Message]:
    """About waves that an edit of the scenario has moved: into the past, or against the log."""
    if not basis:
        return []
    intended, logged = [at for at, _ in ledger.intended.waves], ledger.facts.waves
    made_for = dict(enumerate(basis.waves, start=1))
    found = [
        Message("wave_edit_overruled", wave=number, scenario=at, minute=logged[number].time)
        for number, at in enumerate(intended, start=1)
        if number in logged and at not in (made_for.get(number), logged[number].time)
    ]
    due = [at for at in basis.waves if at not in intended and len(basis.waves) == len(intended)]
    moved = [(number, at) for number, at in enumerate(intended, start=1) if at not in basis.waves]
    return found + [
        Message("wave_in_the_past", wave=number, due=was, minute=at)
        for was, (number, at) in zip(due, moved, strict=False)
        if number not in logged and moved_into_the_past(was, at, ledger.now)
    ]


def _is_better_off(ledger: Ledger, before: Ledger) -> bool:
    """Whether the news brings stock sooner, or more of it, or a vehicle back."""

    def stock(one: Ledger, minute: float) -> float:
        found = sum(amount for own in one.recounts.values() for _, amount in own)
        return found + sum(regimens for at, regimens in one.problem.waves if at <= minute)

    minutes = [ledger.now, *(at for at, _ in ledger.problem.waves if at > ledger.now)]
    returned = any(row.event == "back" and row not in before.event.log for row in ledger.event.log)
    return returned or any(stock(ledger, at) > stock(before, at) for at in minutes)


def _promised(ledger: Ledger, before: Ledger, written: WrittenPlan) -> float:
    """The least slack of the stops not yet complete: as the plan's file gives it, or else without news."""
    ahead = {(one.trip.shipment, one.site) for one in score_of(ledger, ledger.passages).counted}
    shipments = {(trip.vehicle, trip.number): trip.shipment for trip in ledger.plan.trips}
    stated = [
        min(figures["slack_minutes"], key=abs, default=None)
        for own in written.trips
        for (site, _), (_, figures) in zip(own.stops, own.stated, strict=True)
        if (shipments[own.vehicle, own.number], site) in ahead
    ]
    if stated and None not in stated:
        return min(slack for slack in stated if slack is not None)
    # A plan that was typed by hand states no slack, and is taken to have had the stock for its times.
    ample = replace(before.intended, waves=(Wave(0, sum(trip.regimens for trip in before.plan.trips)),))
    before = before if written.log else replay(ample, before.plan)
    slack = score_of(before, before.passages).min_slack
    return math.inf if slack is None else slack


def _as_told(ledger: Ledger, written: WrittenPlan) -> list[Trip]:
    """The trips that may change, as their drivers have them: with any stops at sites that are gone."""
    known = {(one.issued.vehicle, one.issued.number): one for one in ledger.passages}
    told = []
    for own in written.as_given:
        stops = tuple(map(Stop._make, own.stops))
        if not (one := known.get((own.vehicle, own.number))):
            base = own.base or ledger.problem.depot
            told.append(Trip(own.vehicle, own.number, base, own.start, stops, shipment=own.shipment))
        elif not (one.started or one.issued.kept):
            told.append(replace(one.issued, stops=stops))
    return told


def _still_expected(ledger: Ledger, written: WrittenPlan) -> list[SiteDelivery]:
    """With the times that were written, since those are on the sites' papers."""
    known, calls = {(one.issued.vehicle, one.issued.number): one for one in ledger.passages}, []
    for own in written.trips:
        one = known[own.vehicle, own.number]
        done = {site for _, site, at, _ in one.made if at <= ledger.now + HAIR and one.started}
        today = timeline(ledger.problem, one.issued.base, [site for site, _ in own.stops], own.start).complete
        for (site, regimens), told, usual in zip(own.stops, own.planned, today, strict=True):
            if site not in done:
                at = usual if told is None else told
                calls.append(SiteDelivery(site, own.vehicle, own.number, regimens, at, one.issued.shipment))
    return calls


def _keeping_feeders(ledger: Ledger, log: RunLog) -> Ledger:
    """A kept trip from an LDC may need stock that a later depot trip was to bring. Then that is kept too."""
    added = []
    while short := [one for one in kept_faults(ledger) if one.rule == "stock"]:
        by = next(
            t.start for t in ledger.pending if (t.vehicle, t.number) == (short[0].vehicle, short[0].trip)
        )
        feeders = [
            trip
            for trip in ledger.pending
            if not trip.kept
            for site, at in zip(trip.sites, times_of(ledger.problem, trip).complete, strict=True)
            if site == short[0].site and at <= by + TOLERANCE
        ]
        if not feeders:
            break
        added.append(feeder := min(feeders, key=lambda trip: trip.start))
        trips = tuple(replace(trip, kept=True) if trip == feeder else trip for trip in ledger.plan.trips)
        ledger = replay(ledger.intended, replace(ledger.plan, trips=trips))
    if added:
        log.add(
            "feeders_kept", trips=[Message("trip", vehicle=one.vehicle, trip=one.number) for one in added]
        )
    return ledger


def _refuse_what_cannot_be(ledger: Ledger, written: WrittenPlan) -> None:
    rows = {(trip.vehicle, trip.number): trip for trip in written.trips}

    def fault(one: Violation, *, kept: bool) -> Message:
        own = rows.get((str(one.vehicle), int(one.trip or 0)))
        sites = [site for site, _ in own.stops] if own else []
        row = own.stated[sites.index(one.site) if one.site in sites else 0][0] if own else 0
        fix = (
            Message("stop_keeping", feeder=not (own and own.kept)) if kept else Message(f"history.{one.rule}")
        )
        return Message("impossible_history", Place(written.file, row=row), violation=one.message, fix=fix)

    past = [fault(one, kept=False) for one in history_faults(ledger)]
    if faults := [*past, *(fault(one, kept=True) for one in kept_faults(ledger))]:
        raise InputError(*faults, footnote=Message("history_footnote") if past else None)
