"""What a plan made in mid-event changes, as a table and in words."""

import pandas as pd

from pipeline.messages import Message
from pipeline.planning.ledger.pod_account import HAIR
from pipeline.planning.model.plan import Trip
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.replanning.plan_diff import SiteDelivery, unmatched
from pipeline.planning.replanning.replanner import NEARLY_MINUTES
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.replan_stage import Revised

_FIGURES = ("trip", "start_minute", "stops", "regimens")


def changes_table(revised: Revised) -> pd.DataFrame:
    def figures(trip: Trip | None) -> tuple[object, ...]:
        if trip is None:
            return (None,) * len(_FIGURES)
        return (
            trip.number,
            trip.start,
            "; ".join(f"{site} ({regimens})" for site, regimens in trip.stops),
            trip.regimens,
        )

    rows = [
        (pair.trip.vehicle, pair.change, *figures(pair.new), *figures(pair.old), pair.trip.shipment or None)
        for pair in revised.pairs
        if pair.change
    ]
    table = pd.DataFrame(
        rows, columns=["vehicle", "change", *_FIGURES, *(f"old_{name}" for name in _FIGURES), "shipment"]
    )
    whole = dict.fromkeys(("trip", "regimens", "old_trip", "old_regimens", "shipment"), "Int64")
    return table.astype(whole | dict.fromkeys(("start_minute", "old_start_minute"), "float"))


def calls_changed(revised: Revised) -> tuple[list[SiteDelivery], list[SiteDelivery]]:
    """The deliveries that no longer come as they were expected, and those that were not expected so."""
    coming = [
        SiteDelivery(
            one.site, one.trip.vehicle, one.trip.number, one.regimens, one.complete, one.trip.shipment
        )
        for one in revised.score.deliveries
        if one.complete > revised.score.now + HAIR or not one.trip.recorded
    ]
    return unmatched(revised.expected, coming), unmatched(coming, revised.expected)


def retimed(revised: Revised) -> set[tuple[str, int]]:
    """The trips that have not changed, but whose stops fall at other times, as when a road is shut."""
    altered = {(pair.new.vehicle, pair.new.number) for pair in revised.pairs if pair.new and pair.change}
    later = {(trip.vehicle, trip.number) for trip in revised.plan.trips if not trip.recorded}
    return ({(one.vehicle, one.trip) for one in calls_changed(revised)[1]} & later) - altered


def affected(revised: Revised) -> tuple[set[str], set[str]]:
    """The drivers whose papers change, and the sites whose do, bases included."""
    changed = [pair.trip for pair in revised.pairs if pair.change]
    calls = [one for some in calls_changed(revised) for one in some]
    drivers = {trip.vehicle for trip in changed} | {vehicle for vehicle, _ in retimed(revised)}
    assert revised.scored.ledger
    accounts, now = revised.scored.ledger.accounts, revised.score.now
    drivers |= set(revised.lost_or_back) | {
        one.trip.vehicle
        for one in revised.score.deliveries
        if one.site in revised.new_outlook and one.complete > max(now, accounts[one.site].demand.closed)
    }
    return drivers, {trip.base for trip in changed} | {one.site for one in calls} | set(revised.new_outlook)


def past_slack(planned: Planned) -> float | None:
    slacks = [one.slack for one in planned.score.deliveries if one.trip.recorded and one.slack is not None]
    return min(slacks, default=None)


def first_lines(planned: Planned) -> list[Message]:
    event, doomed = planned.plan.event, planned.doomed if isinstance(planned, Revised) else []
    lines = [Message("unavoidable_stockouts", sites=doomed)] * bool(doomed)
    return lines + ([Message("now", minute=event.now)] if event else [])


def last_lines(revised: Revised) -> list[Message]:
    moved = len(retimed(revised))
    unchanged = not moved and not any(pair.change for pair in revised.pairs)
    told = len(affected(revised)[1]) * unchanged
    lines = _on_changes(revised) + [Message("trips_retimed", trips=moved)] * bool(moved)
    return lines + [Message("sites_told", sites=told)] * bool(told)


def _on_changes(revised: Revised) -> list[Message]:
    changed = [pair for pair in revised.pairs if pair.change]
    if not changed:
        gap = (revised.most_slack or 0) - (revised.min_slack or 0)
        why = (
            Message("near_best", minutes=NEARLY_MINUTES) if gap <= NEARLY_MINUTES else Message("still_holds")
        )
        why = why if revised.asked_for == BEST else Message("same_trips")
        why = why if revised.pairs else Message("all_settled")
        return [Message("no_change", why=why, retimed=any(affected(revised)))]
    slight = sum(pair.change not in ("route", "new", "cancelled") for pair in changed)
    return [
        *_against_carrying_on(revised),
        Message("trips_changed", trips=len(changed), drivers=len({pair.trip.vehicle for pair in changed})),
        *[Message("trips_adjusted", trips=slight)] * bool(slight),
    ]


def _against_carrying_on(revised: Revised) -> list[Message]:
    score = revised.carried_on
    short = {one.site for one in score.broken if one.rule == "need"}
    outcomes = [Message("leaves_short", pods=len(short))] * bool(short)
    outcomes += [Message("shares_unevenly")] * any(one.rule == "share" for one in score.broken)
    outcomes += [Message("breaks_a_rule")] * any(one.rule not in ("need", "share") for one in score.broken)
    if outcomes:
        return [Message("carrying_on_fails", outcomes=outcomes)]
    if score.min_slack is None or revised.min_slack is None:
        return []
    return [Message("carrying_on", carried_on=score.min_slack, minutes=revised.min_slack)]
