"""What a plan made in mid-event changes, as a table and in words."""

import pandas as pd

from pipeline.phrases import count
from pipeline.planning.model.plan import Trip
from pipeline.planning.replanning.plan_diff import SiteDelivery, unmatched
from pipeline.planning.replanning.replanner import NEARLY_MINUTES
from pipeline.scenario.time.clock import when
from pipeline.stages.plan.plan_stage import Planned, wording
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
        (pair.trip.vehicle, pair.change, *figures(pair.new), *figures(pair.old))
        for pair in revised.pairs
        if pair.change
    ]
    table = pd.DataFrame(
        rows, columns=["vehicle", "change", *_FIGURES, *(f"old_{name}" for name in _FIGURES)]
    )
    whole = dict.fromkeys(("trip", "regimens", "old_trip", "old_regimens"), "Int64")
    return table.astype(whole | dict.fromkeys(("start_minute", "old_start_minute"), "float"))


def calls_changed(revised: Revised) -> tuple[list[SiteDelivery], list[SiteDelivery]]:
    """The deliveries that no longer come as they were expected, and those that were not expected so."""
    coming = [
        SiteDelivery(one.site, one.trip.vehicle, one.trip.number, one.regimens, one.complete)
        for one in revised.score.deliveries
        if one.complete > revised.score.since or not one.trip.recorded
    ]
    return unmatched(revised.expected, coming), unmatched(coming, revised.expected)


def retimed(revised: Revised) -> set[tuple[str, int]]:
    """The trips that have not changed, but whose stops fall at other times, as when a road is shut."""
    altered = {(pair.new.vehicle, pair.new.number) for pair in revised.pairs if pair.new and pair.change}
    return {(one.vehicle, one.trip) for one in calls_changed(revised)[1]} - altered


def affected(revised: Revised) -> tuple[set[str], set[str]]:
    """The drivers whose papers change, and the sites whose do, bases included."""
    changed = [pair.trip for pair in revised.pairs if pair.change]
    calls = [one for some in calls_changed(revised) for one in some]
    event = revised.plan.event
    lost = {loss.vehicle for loss in event.lost if loss.at == event.now} if event else set()
    drivers = {trip.vehicle for trip in changed} | {one.vehicle for one in calls} | lost
    return drivers, {trip.base for trip in changed} | {one.site for one in calls}


def past_slack(planned: Planned) -> float | None:
    slacks = [one.slack for one in planned.score.deliveries if one.trip.recorded and one.slack is not None]
    return min(slacks, default=None)


def first_lines(planned: Planned) -> list[str]:
    event, lines = planned.plan.event, []
    if isinstance(planned, Revised) and planned.doomed:
        lines.append(
            f"{wording(planned.scenario).sites(planned.doomed, 8)} will be without stock for a time, "
            "whatever is done."
        )
    if event:
        lines.append(
            f"It is {when(event.now, planned.scenario.clock)}, and the slack is that of the trips "
            "from now on."
        )
    return lines


def last_lines(revised: Revised) -> list[str]:
    lines = _on_changes(revised)
    if moved := retimed(revised):
        lines.append(
            f"The times of the stops have moved on {count(len(moved), 'trip')} with the same start and "
            "load, so those have new papers."
        )
    return lines


def _on_changes(revised: Revised) -> list[str]:
    changed = [pair for pair in revised.pairs if pair.change]
    if not changed:
        why = (
            "still keeps enough slack"
            if revised.options.enough
            else f"is still within {NEARLY_MINUTES:g} minutes of the best found"
        )
        return [
            (
                f"The plan in force {why if revised.pairs else 'has nothing left that may change'}, so "
                f"{'no trip' if any(affected(revised)) else 'nothing'} changes."
            )
        ]
    drivers = len({pair.trip.vehicle for pair in changed})
    rerouted = sum(pair.change in ("route", "new", "cancelled") for pair in changed)
    slight = len(changed) - rerouted
    return [
        _against_carrying_on(revised),
        f"This changes {count(len(changed), 'trip')} of {count(drivers, 'driver')}.",
        *[f"This changes only the time or the load on {slight:,} of those trips."] * bool(slight),
    ]


def _against_carrying_on(revised: Revised) -> str:
    score, head = revised.carried_on, "Carrying on as planned, and waiting for stock, would"
    short = {one.site for one in score.broken if one.rule == "need"}
    faults = [f"leave {count(len(short), 'POD')} short of their need"] * bool(short)
    faults += ["share out a short supply unevenly"] * any(one.rule == "share" for one in score.broken)
    faults += ["break a rule"] * any(one.rule not in ("need", "share") for one in score.broken)
    if faults or score.min_slack is None:
        return f"{head} {' and '.join(faults)}."
    return (
        f"{head} give {score.min_slack:z,.1f} minutes of slack, against {revised.min_slack:z,.1f} "
        "in this plan."
    )
