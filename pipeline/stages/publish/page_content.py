"""Gathers what a run has got to into the form that the writers take."""

import pandas as pd

from outputs.clock import Times
from outputs.colors import SlackScale
from outputs.content import Content, PlanContent, SiteDetails
from pipeline.planning.model.timeline import times_of
from pipeline.progress import Report
from pipeline.stages.geocode.placed import Placed
from pipeline.stages.matrix.by_road import LONG_SNAP_M
from pipeline.stages.matrix.timed import Timed
from pipeline.stages.plan.planned import Planned
from pipeline.stages.publish import itinerary
from pipeline.stages.publish.assumptions import assumptions, provenance
from pipeline.stages.publish.headline import headline


def gather(outcome: Placed, sites: pd.DataFrame, fingerprint: str, report: Report) -> Content:
    plan = _plan(outcome, sites, fingerprint) if isinstance(outcome, Planned) else None
    travel = outcome.travel if isinstance(outcome, Timed) else None
    note = travel.note if travel else ""
    colors = [plan.scale.color(slack) if plan else None for slack in sites["min_slack_minutes"]]
    return Content(
        title=outcome.scenario.name,
        headline=headline(outcome),
        travel_note=note,
        estimated=bool(travel and travel.source == "straight_line"),
        warnings=[*map(str, outcome.faults), *(text for text in report.warnings if text != note)],
        uses_osm=outcome.uses_osm,
        sites=sites.assign(color=pd.Series(colors)),
        details={site.id: _details(outcome, row) for row, site in enumerate(outcome.scenario.sites)},
        plan=plan,
    )


def _details(outcome: Placed, row: int) -> SiteDetails:
    site, found = outcome.scenario.sites[row], outcome.placements[row]
    snaps = outcome.travel.drives.snaps if isinstance(outcome, Timed) and outcome.travel.drives else None
    return SiteDetails(
        extras=site.extras,
        hours=(site.demand.opens, site.demand.closes) if site.demand else None,
        doubt=found.doubt,
        candidates=[
            (one.text, one.point) for one in found.candidates if found.doubt and one.point != found.point
        ],
        long_snap=tuple(snaps.point[row].round(6).tolist())
        if snaps and snaps.distance_m[row] > LONG_SNAP_M
        else None,
    )


def _plan(planned: Planned, sites: pd.DataFrame, fingerprint: str) -> PlanContent:
    scenario, deliveries = planned.scenario, planned.deliveries
    closing = [site.demand.closes for site in scenario.sites if site.demand]
    last = max(
        *closing,
        *(times_of(planned.problem, trip).back for trip in planned.plan.trips),
    )
    times = Times(scenario.clock.zero if scenario.clock else None, last)
    waves = deliveries["start_minute"].map(lambda start: itinerary.wave_of(planned, start))
    slacks = deliveries["slack_minutes"]
    scale = SlackScale.over(slacks, slacks[waves == itinerary.wave_of(planned, planned.tightest.trip.start)])
    drives = itinerary.drives_of(planned)
    stops = itinerary.stops_table(planned, sites, drives, scale, times)
    trips = itinerary.trips_table(planned, stops, scale, times)
    return PlanContent(
        trips=trips.assign(travel_source=planned.travel.source),
        stops=stops.assign(travel_source=planned.travel.source),
        drives=drives,
        waves=itinerary.distinct_waves(planned),
        scale=scale,
        times=times,
        min_slack=planned.min_slack,
        upper_bound=planned.upper_bound,
        tightest=(planned.tightest.trip.vehicle, planned.tightest.trip.number),
        fingerprint=fingerprint,
        assumptions=assumptions(planned, times),
        provenance=provenance(planned, fingerprint),
    )
