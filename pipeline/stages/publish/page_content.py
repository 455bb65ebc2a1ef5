"""Gathers what a run has got to into the form that the writers take."""

import math
import re
from statistics import median

import pandas as pd

from outputs.colors import SlackScale
from outputs.time_labels import Times
from outputs.view_model import Content, PlanContent, ShortSupply, SiteDetails, Work
from pipeline.planning.model.timeline import times_of
from pipeline.progress import RunLog
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.time.clock import when
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.matrix.road_drives import LONG_SNAP_M
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.shortfall import overall, shortage_line
from pipeline.stages.publish import itinerary
from pipeline.stages.publish.assumptions import assumptions, provenance
from pipeline.stages.publish.driver_rounds import drivers_of
from pipeline.stages.publish.headline import headline
from pipeline.stages.publish.mid_event_content import corrections, happened, mid_event


def gather(outcome: Placed, sites: pd.DataFrame, fingerprint: str, log: RunLog) -> Content:
    plan = _plan(outcome, sites, fingerprint) if isinstance(outcome, Planned) else None
    travel = outcome.travel if isinstance(outcome, Timed) else None
    note = travel.note if travel else ""
    colors = [plan.scale.color(slack) if plan else None for slack in sites["min_slack_minutes"]]
    apart = (note, plan.short.sentence if plan and plan.short else "")  # each has a place of its own
    gates = outcome.scenario.receives_from
    event = outcome.plan.event if isinstance(outcome, Planned) else None
    corrected = corrections(outcome) if isinstance(outcome, Planned) else {}

    def for_pages(lines: list[str]) -> list[str]:
        return [_on_the_clock(line, outcome.scenario, plan) for line in lines if line not in apart]

    return Content(
        title=outcome.scenario.name,
        headline=for_pages(headline(outcome)),
        travel_note=note,
        estimated=bool(travel and travel.source == "straight_line"),
        warnings=[*map(str, outcome.faults), *for_pages(log.warnings)],
        uses_osm=outcome.uses_osm,
        sites=sites.assign(color=pd.Series(colors)),
        details={
            site.id: _details(outcome, row, gates.get(site.id))._replace(
                counts=[(at, n) for place, at, n in (event.counts if event else ()) if place == site.id],
                corrections=corrected.get(site.id, ()),
            )
            for row, site in enumerate(outcome.scenario.sites)
        },
        plan=plan,
    )


def _on_the_clock(text: str, scenario: Scenario, plan: PlanContent | None) -> str:
    """The terminal gives a minute and then its time, to match the tables. A page needs only the time."""

    def shown(found: re.Match[str]) -> str:
        minute = int(found[1].replace(",", ""))
        return plan.times.label(minute) if plan and found[0] == when(minute, scenario.clock) else found[0]

    return re.sub(r"minute (-?\d[\d,]*) \([^()]*\)", shown, text)


def _details(outcome: Placed, row: int, gate: float | None) -> SiteDetails:
    site, found = outcome.scenario.sites[row], outcome.placements[row]
    snaps = outcome.travel.drives.snaps if isinstance(outcome, Timed) and outcome.travel.drives else None
    demand = site.demand
    return SiteDetails(
        extras=site.extras,
        hours=(demand.opens, demand.closes) if demand and not demand.due else None,
        deadline=demand.opens if demand and demand.due else None,
        need=demand.need(1) if demand else None,
        gate=gate,
        on_hand=site.on_hand,
        allowed_fleets=() if site.kind == "depot" else site.allowed_fleets,
        doubt=found.doubt,
        candidates=[
            (one.text, one.point) for one in found.candidates if found.doubt and one.point != found.point
        ],
        long_snap=tuple(snaps.point[row].round(6).tolist())
        if snaps and snaps.distance_m[row] > LONG_SNAP_M
        else None,
    )


def _scale(scenario: Scenario) -> SlackScale:
    """Up to the slack that a usual POD's first delivery would have at time zero, which no plan changes."""
    return SlackScale.even(
        median(
            demand.opens + (60 * site.on_hand / demand.rate_per_hour if demand.rate_per_hour else 0)
            for site in scenario.sites
            if (demand := site.demand) and site.need(1)
        )
    )


def _short_supply(planned: Planned) -> ShortSupply | None:
    problem, short = planned.scored.left, planned.shortfalls
    return ShortSupply(*overall(problem, short), shortage_line(problem, short)) if short else None


def _plan(planned: Planned, sites: pd.DataFrame, fingerprint: str) -> PlanContent:
    scenario = planned.scenario
    deliveries = planned.deliveries[planned.deliveries["start_minute"] >= planned.score.since]
    closing = [site.demand.closes for site in scenario.sites if site.demand]
    last = max(
        *closing,
        *(group.shift_until for group in planned.problem.fleet if math.isfinite(group.shift_until)),
        *(times_of(planned.problem, trip).back for trip in planned.plan.trips),
    )
    times = Times(scenario.clock.zero if scenario.clock else None, last)
    waves = deliveries["start_minute"].map(lambda start: itinerary.wave_of(planned, start))
    slacks = deliveries["slack_minutes"]
    tightest_wave = slacks[waves == itinerary.wave_of(planned, planned.tightest.trip.start)]
    scale = _scale(scenario)
    drives = itinerary.drives_of(planned)
    stops = itinerary.stops_table(planned, sites, drives, scale, times)
    trips = itinerary.trips_table(planned, stops, scale, times)
    if event := mid_event(planned, times):
        trips, stops = itinerary.with_progress(trips, stops, event, times)
    return PlanContent(
        trips=trips.assign(travel_source=planned.travel.source),
        stops=stops.assign(travel_source=planned.travel.source),
        drives=drives,
        waves=itinerary.distinct_waves(planned),
        drivers=drivers_of(planned),
        scale=scale,
        stretched=SlackScale.stretched(slacks, tightest_wave),
        times=times,
        min_slack=planned.min_slack,
        most_slack=planned.most_slack,
        upper_bound=planned.upper_bound,
        work=Work(sum(group.vehicles for group in planned.problem.fleet), **planned.workload._asdict()),
        short=_short_supply(planned),
        tightest=(planned.tightest.trip.vehicle, planned.tightest.trip.number),
        fingerprint=fingerprint,
        assumptions=happened(planned, times) + assumptions(planned, times),
        provenance=provenance(planned, fingerprint),
        event=event,
    )
