"""Gathers what a run has got to into the form that the writers take."""

import math
from collections.abc import Iterable, Mapping
from statistics import median
from typing import Any

import pandas as pd

from outputs.colors import SlackScale
from outputs.time_labels import Times
from outputs.view_model import Content, PlanContent, ShortSupply, SiteDetails, Work
from pipeline.messages import Message, RunLog, Wording
from pipeline.planning.ledger.replay import Ledger
from pipeline.scenario.scenario import Scenario
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.matrix.road_drives import LONG_SNAP_M
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.shortfall import overall, shortage_line
from pipeline.stages.publish import itinerary
from pipeline.stages.publish.assumptions import assumptions, provenance
from pipeline.stages.publish.driver_rounds import drivers_of
from pipeline.stages.publish.headline import headline
from pipeline.stages.publish.mid_event.mid_event_content import happened, logged_at, mid_event
from pipeline.stages.publish.page_wording import page_times, page_wording
from pipeline.stages.publish.site_rule_table import SITE_RULES, SiteRule
from pipeline.stages.publish.site_stock import base_stock, ledger_of, pod_stock

_SHOWN_APART = ("short_supply", "times_by_straight_lines")
_OF_STOCKOUTS = ("stockouts", "unavoidable_stockouts")


def gather(outcome: Placed, sites: pd.DataFrame, fingerprint: str, log: RunLog) -> Content:
    scenario, times = outcome.scenario, page_times(outcome)
    words = page_wording(scenario.sites, times)
    plan = _plan(outcome, sites, fingerprint, times) if isinstance(outcome, Planned) else None
    travel = outcome.travel if isinstance(outcome, Timed) else None
    colors = [plan.scale.color(slack) if plan else None for slack in sites["min_slack_minutes"]]
    rules = {rule: rule.values(scenario) for rule in SITE_RULES}
    ledger = ledger_of(outcome) if isinstance(outcome, Planned) else None
    lines = headline(outcome)

    def worded(messages: Iterable[Message], *severities: str) -> list[str]:
        own = (one for one in dict.fromkeys(messages) if one.code not in _SHOWN_APART)
        return [words(one) for one in own if one.severity in severities]

    return Content(
        title=scenario.name,
        headline=worded(lines, "info", "note"),
        travel_note=words(travel.note) if travel else "",
        brief_travel_note=words(travel.note.with_fields(brief=True)) if travel else "",
        estimated=bool(travel and travel.source == "straight_line"),
        alarms=worded([*outcome.faults, *lines, *log.warnings], "fault", "alarm"),
        stockout={
            words(one): words(_without_proof(one))
            for one in (*log.warnings, *lines)
            if one.code in _OF_STOCKOUTS
        },
        warnings=worded(log.warnings, "warning"),
        notes=worded(log.warnings, "note"),
        uses_osm=outcome.uses_osm,
        sites=sites.assign(color=pd.Series(colors)),
        details={
            site.id: _details(outcome, row, rules, ledger, times) for row, site in enumerate(scenario.sites)
        },
        plan=plan,
    )


def _without_proof(alarm: Message) -> Message:
    fix = alarm.fields.get("fix")
    return alarm.with_fields(fix=fix.with_fields(proved=False)) if fix else alarm


def _details(
    outcome: Placed,
    row: int,
    rules: Mapping[SiteRule, Mapping[str, Any]],
    ledger: Ledger | None,
    times: Times,
) -> SiteDetails:
    site, found = outcome.scenario.sites[row], outcome.placements[row]
    snaps = outcome.travel.drives.snaps if isinstance(outcome, Timed) and outcome.travel.drives else None
    demand, own = site.demand, {rule: values[site.id] for rule, values in rules.items() if site.id in values}
    need, closed = demand.need(1) if demand else None, False
    in_mid_event = isinstance(outcome, Planned) and outcome.scored.ledger
    if ledger and in_mid_event and (account := ledger.accounts.get(site.id)):
        need = math.ceil(account.whole - 1e-6) if ledger.facts.rates(site.id) else need
        closed = account.demand.closed <= ledger.now
    return SiteDetails(
        extras=site.extras,
        hours=(demand.opens, demand.closes) if demand and not demand.due else None,
        needed_by=site.needed_by,
        need=need,
        rules=[rule.at_site(site, value, times) for rule, value in own.items()]
        + (logged_at(ledger, site.id, times) if ledger else []),
        driver_rules=[rule.for_driver(value, times) for rule, value in own.items() if rule.for_driver],
        layer={name: one for rule in rules for name, one in rule.layer(own.get(rule)).items()},
        on_hand=site.on_hand,
        doubt=found.doubt,
        candidates=[
            (one.text, one.point) for one in found.candidates if found.doubt and one.point != found.point
        ],
        long_snap=tuple(snaps.point[row].round(6).tolist())
        if snaps and snaps.distance_m[row] > LONG_SNAP_M
        else None,
        closed=closed,
        counted=bool(ledger and ledger.facts.counts(site.id)),
        stock=(pod_stock if site.kind == "pod" else base_stock)(ledger, site.id) if ledger else None,
    )


def _scale(scenario: Scenario) -> SlackScale:
    """Up to the slack that a usual POD's first delivery would have at time zero, which no plan changes."""
    lasting = [
        demand.opens + (60 * site.on_hand / demand.rate_per_hour if demand.rate_per_hour else 0)
        for site in scenario.sites
        if (demand := site.demand) and site.need(1)
    ]
    return SlackScale.even(median(lasting or [0]))


def _short_supply(planned: Planned) -> ShortSupply | None:
    problem, short = planned.scored.left, planned.shortfalls
    return (
        ShortSupply(*overall(problem, short), Wording(page=True)(shortage_line(problem, short)))
        if short
        else None
    )


def _plan(planned: Planned, sites: pd.DataFrame, fingerprint: str, times: Times) -> PlanContent:
    scenario = planned.scenario
    tightest, counted = planned.tightest, planned.score.counted or planned.score.deliveries
    waves = pd.Series([itinerary.wave_of(planned, one.trip.start) for one in counted])
    slacks = pd.Series([one.slack for one in counted], dtype=float).round(3)
    tightest_wave = slacks[waves == itinerary.wave_of(planned, tightest.trip.start)] if tightest else slacks
    scale = _scale(scenario)
    drives = itinerary.drives_of(planned)
    stops = itinerary.stops_table(planned, sites, drives, scale, times)
    trips = itinerary.trips_table(planned, stops, scale, times)
    if (event := mid_event(planned, times)) and (ledger := planned.scored.ledger):
        trips, stops = itinerary.with_progress(trips, stops, ledger, event, scale, times)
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
        tightest=(tightest.trip.vehicle, tightest.trip.number) if tightest else None,
        fingerprint=fingerprint,
        assumptions=happened(planned, times) + assumptions(planned, times),
        provenance=provenance(planned, fingerprint),
        event=event,
    )
