"""The result tables. Their columns are public: add to them, and rename none."""

import math
from decimal import ROUND_DOWN, Context
from typing import Any

import pandas as pd

from pipeline.messages import RunLog
from pipeline.scenario.scenario import Site
from pipeline.scenario.schema import Dispensing
from pipeline.stages.assign.assign_stage import Assigned
from pipeline.stages.geocode.geocode_stage import Placed
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.build_problem import basis_of, whole_problem
from pipeline.stages.plan.plan_stage import Planned
from pipeline.stages.plan.replan_stage import Revised
from pipeline.stages.plan.shortfall import overall
from pipeline.stages.publish.headline import headline
from pipeline.stages.publish.mid_event import plan_changes
from pipeline.stages.publish.page_wording import typed
from pipeline.stages.publish.site_rule_table import SITE_RULES, duration

_SITE_COLUMNS = (
    *(
        "id",
        "name",
        "kind",
        "address",
        "latitude",
        "longitude",
        "located_by",
        "needs_review",
        "rate_per_hour",
    ),
    *("jurisdiction", "jurisdiction_id", "served_by", "min_slack_minutes", "snap_m"),
)
_OWN_TERMS = (
    "opens",
    "closes",
    "service_minutes",
    "docks",
    *(rule.column for rule in SITE_RULES),
    "regimens",
)
_SITE_NUMBERS = ("latitude", "longitude", "rate_per_hour", "min_slack_minutes", "snap_m", "service_minutes")
# A need is rounded up, so its rate is cut, to as many digits as a spreadsheet keeps in a CSV file.
_RATE_DIGITS = Context(10, ROUND_DOWN)


def sites_table(outcome: Placed) -> pd.DataFrame:
    assignment = outcome.assignment if isinstance(outcome, Assigned) else None
    travel = outcome.travel if isinstance(outcome, Timed) else None
    slack: dict[Any, float] = {}
    if isinstance(outcome, Planned):
        slack = {site: round(least, 3) for site, least in outcome.score.slack_by_site.items()}
    rows = []
    for index, (site, placement) in enumerate(zip(outcome.scenario.sites, outcome.placements, strict=True)):
        longitude, latitude = placement.point or (None, None)
        jurisdiction = assignment.jurisdiction.get(site.id) if assignment else None
        rows.append(
            (
                *(site.id, site.name, site.kind, site.address or None, latitude, longitude),
                *(placement.method if placement.point else None, bool(placement.doubt)),
                float(_RATE_DIGITS.create_decimal(f"{site.demand.rate_per_hour:.15g}"))
                if site.demand and not site.demand.due
                else None,
                *(
                    (jurisdiction.label, jurisdiction.id)
                    if jurisdiction
                    else (site.jurisdiction or None, None)
                ),
                assignment.served_by.get(site.id) if assignment else site.served_by or None,
                slack.get(site.id),
                round(travel.snap_m[index], 1) if travel and travel.snap_m is not None else None,
                *_own_terms(site, outcome.scenario.settings.dispensing),
            )
        )
    table = pd.DataFrame(rows, columns=[*_SITE_COLUMNS, *_OWN_TERMS])
    table = table.astype(
        dict.fromkeys(_SITE_NUMBERS, float)
        | {"docks": "Int64", "regimens_on_hand": "Int64", "regimens": "Int64"}
    )
    if isinstance(outcome, Planned) and outcome.shortfalls:
        short = pd.DataFrame(outcome.shortfalls.values(), index=list(outcome.shortfalls))
        table = table.join(short.astype({"people_without": "Int64", "ends_minute": float}), on="id")
    # GIS programs cannot tell the type of a field that is null throughout.
    return table.drop(columns=[column for column in _OWN_TERMS if table[column].isna().all()])


def _own_terms(site: Site, usual: Dispensing) -> tuple[object, ...]:
    """What the table must hold to give the same plan when it is read back. Blank means the usual."""
    demand, usual_hours = site.demand, (usual.opens, usual.closes)
    due = demand if demand and demand.due else None
    hours = (demand.opens, demand.closes) if demand and not due else site.unrated_hours or usual_hours
    return (
        *(
            duration(None if minute == usually else minute)
            for minute, usually in zip(hours, usual_hours, strict=True)
        ),
        *(site.service_minutes, site.docks, *(rule.cell(site) for rule in SITE_RULES)),
        math.ceil(due.due) if due else None,
    )


def review_table(outcome: Placed) -> pd.DataFrame:
    rows = [
        (
            site.id,
            site.name,
            site.address,
            *(found.point or (None, None))[::-1],
            found.doubt,
            "; ".join(map(str, found.candidates)),
        )
        for site, found in zip(outcome.scenario.sites, outcome.placements, strict=True)
        if found.doubt
    ]
    return pd.DataFrame(
        rows, columns=["id", "name", "address", "latitude", "longitude", "reason", "candidates"]
    )


def minutes_table(outcome: Placed) -> pd.DataFrame | None:
    ids = [site.id for site in outcome.scenario.sites]
    if not isinstance(outcome, Timed):
        return None
    return pd.DataFrame(outcome.travel.minutes, index=pd.Index(ids, name="from"), columns=ids)


def summary(planned: Planned, log: RunLog) -> dict[str, Any]:
    """`summary.json`."""
    tightest, from_now = planned.tightest, planned.from_now
    return {
        "scenario": planned.scenario.name,
        "min_slack_minutes": _rounded(from_now.slack),
        "remaining_slack_minutes": _rounded(planned.min_slack),
        "upper_bound_minutes": _rounded(from_now.bound),
        "limited_by": log.wording(planned.limited_by),
        "tightest": tightest
        and {
            "site": tightest.site,
            "vehicle": tightest.trip.vehicle,
            "trip": tightest.trip.number,
            "complete_minute": round(tightest.complete, 3),
        },
        "strategy": planned.solved.strategy,
        "strategy_requested": planned.asked_for,
        "route_limits": planned.solved.route_limits,
        "seed": planned.seed,
        **planned.workload._asdict(),
        "most_slack_minutes": _rounded(from_now.most),
        "shortage": _shortage(planned),
        "travel_source": planned.travel.source,
        "road_data_date": planned.travel.road_data_date,
        "population": planned.people._asdict() if planned.people else None,
        **_in_mid_event(planned),
        "basis": basis_of(whole_problem(planned))._asdict(),
        "warnings": list(log.texts(log.warnings)),
        "messages": {"headline": typed(headline(planned), planned), "warnings": typed(log.warnings, planned)},
        "stage_seconds": log.stage_seconds,
    }


def _shortage(planned: Planned) -> dict[str, Any] | None:
    if not planned.shortfalls:
        return None
    share, without = overall(planned.scored.left, planned.shortfalls)
    pods = [{"site": site, **one._asdict()} for site, one in planned.shortfalls.items()]
    return {"share_of_need": share, "people_without": without, "pods": pods}


def _in_mid_event(planned: Planned) -> dict[str, Any]:
    if not (event := planned.plan.event):
        return {}
    found = {
        "now_minute": event.now,
        "past_slack_minutes": _rounded(plan_changes.past_slack(planned)),
        "replaces": event.replaces,
        "remaining_bound_minutes": _rounded(planned.upper_bound),
        "most_remaining_slack_minutes": _rounded(planned.most_slack),
    }
    if isinstance(planned, Revised):
        score = None if planned.carried_on.broken else planned.carried_on
        changed = [pair.trip.vehicle for pair in planned.pairs if pair.change]
        found["carry_on_slack_minutes"] = _rounded(score.slack_from_now if score else None)
        found["carry_on_remaining_slack_minutes"] = _rounded(score.min_slack if score else None)
        found |= {"trips_changed": len(changed), "drivers_changed": len(set(changed))}
    return found


def _rounded(minutes: float | None) -> float | None:
    return minutes and round(minutes, 3)
