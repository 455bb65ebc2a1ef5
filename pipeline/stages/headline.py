"""A run's answer in a few sentences, for the terminal and the map."""

from collections import Counter

from pipeline.scenario.times import when
from pipeline.stages.outcome import Outcome
from pipeline.words import count, listing, span


def headline(outcome: Outcome) -> list[str]:
    scenario, planned = outcome.scenario, outcome.planned
    if planned is None:
        return _so_far(outcome)
    tightest, trips = planned.tightest, planned.plan.trips
    trip = f"trip {tightest.trip.number} of {tightest.trip.vehicle}"
    site = next(site for site in scenario.sites if site.id == tightest.site)
    used, fleet = (
        len({trip.vehicle for trip in trips}),
        sum(group.vehicles for group in planned.problem.fleet),
    )
    return [
        f"Minimum slack: {planned.min_slack:z,.1f} minutes ({span(planned.min_slack)})",
        f"It falls at {site.label}, on {trip}, complete at {when(tightest.complete, scenario.clock)}.",
        f"No plan can have more than {planned.upper_bound:z,.1f} minutes.",
        f"{used:,} of {count(fleet, 'vehicle')} used, on {count(len(trips), 'trip')}.",
    ]


def _so_far(outcome: Outcome) -> list[str]:
    placements = outcome.located.placements
    placed = sum(placement.lonlat is not None for placement in placements)
    review = sum(bool(placement.doubt) for placement in placements)
    lines = [f"{placed:,} of {count(len(placements), 'site')} placed, {review:,} to review."]
    if outcome.travel:
        lines.append(f"The longest drive between two sites takes {span(outcome.travel.minutes.max())}.")
    if assignment := outcome.assignment:
        served = Counter(
            assignment.served_by[site.id] for site in outcome.scenario.sites if site.kind == "pod"
        )
        lines.append(
            listing(f"{base} serves {count(pods, 'POD')}" for base, pods in served.most_common()) + "."
        )
    return lines
