"""`report.html`: the plan on a few pages, for whoever has to approve it."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from outputs.after_action import AfterAction
from outputs.geojson import properties
from outputs.templating import render
from outputs.view_model import Content, PlanContent, by_jurisdiction

_MOST_TICKS = 6


class RunDown(NamedTuple):
    """Slack over time, as minutes and slacks."""

    line: list[tuple[float, float]]  # how long the worst-placed POD could last if deliveries stopped then
    dots: list[tuple[float, float]]  # the deliveries
    past: list[tuple[float, float]]  # those that are complete
    levels: list[float]  # of the chart's grid, from the lowest


def write_report(path: Path, content: Content, plan: PlanContent, record: AfterAction | None) -> None:
    names = dict(zip(content.sites["id"], content.sites["name"], strict=True))
    end = (
        max(plan.trips["back_minute"].max(), plan.waves[-1][0], plan.event.now if plan.event else 0, 1) * 1.03
    )
    step = next(
        (hours for hours in (1, 2, 3, 4, 6, 12) if end / 60 / hours < _MOST_TICKS),
        24 * math.ceil(end / 1440 / _MOST_TICKS),
    )
    fleets: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for trip in properties(plan.trips):
        fleets[trip["base"]][trip["vehicle"]].append(trip)
    for vehicle, base in plan.event.idle.items() if plan.event else ():
        fleets[base].setdefault(vehicle, [])
    pods = content.sites[content.sites["min_slack_minutes"].notna()].sort_values(
        "min_slack_minutes", kind="stable"
    )
    totals = (
        plan.remaining.sort_values("slack_minutes", kind="stable")
        .groupby("site")
        .agg(
            deliveries=("regimens", "size"),
            regimens=("regimens", "sum"),
            first=("complete_minute", "min"),
            tightest=("complete_minute", "first"),
        )
    )
    waits = defaultdict(list)
    for stop in properties(plan.stops[plan.stops["wait_minutes"] > 0]):
        waits[stop["vehicle"]].append(stop)
    bases = content.sites[content.sites["id"].isin(list(fleets))].sort_values("kind", kind="stable")
    page = render(
        "report.html",
        content=content,
        plan=plan,
        names=names,
        end=end,
        ticks=range(0, math.ceil(end * 0.93), step * 60),
        fleets={base: dict(sorted(fleets[base].items())) for base in bases["id"]},
        stocks=[(names[base], content.details[base].stock) for base in bases["id"]],
        pods=properties(pods.drop(columns="regimens", errors="ignore").join(totals, on="id")),
        jurisdictions=properties(by_jurisdiction(content.sites, plan.stops)),
        run_down=_run_down(plan),
        waits=dict(waits),
        lacking=_going_without(content.sites) if plan.short else [],
        late=properties(plan.remaining[plan.remaining["slack_minutes"] < 0].sort_values("slack_minutes")),
        record=record,
    )
    path.write_text(page, encoding="utf-8")


def _going_without(sites: pd.DataFrame) -> list[dict[str, Any]]:
    lacking = sites[sites["people_without"].fillna(0) > 0]
    return properties(lacking.sort_values("people_without", ascending=False, kind="stable"))


def _run_down(plan: PlanContent) -> RunDown:
    every = plan.stops.dropna(subset="slack_minutes").sort_values("complete_minute")
    stops = every[every.index.isin(plan.remaining.index)]
    dots, past = (
        list(zip(some["complete_minute"].tolist(), some["slack_minutes"].tolist(), strict=True))
        for some in (stops, every.drop(stops.index))
    )
    least = min([0, *every["slack_minutes"]])
    # Until a delivery is made, the first POD to run out is that of it or of some later delivery.
    first_dry = (stops["complete_minute"] + stops["slack_minutes"])[::-1].cummin()[::-1]
    line, since = [], plan.event.now if plan.event else 0.0
    lasts = stops["complete_minute"].groupby(first_dry).max()
    for dry, until in zip(lasts.index.tolist(), lasts.tolist(), strict=True):
        line += [(since, dry - since), (since := until, dry - until)]
    highest = max([plan.scale.knots[-1], *(slack for _, slack in line)])
    step = plan.scale.knots[1] * math.ceil((highest - least) / plan.scale.knots[1] / 6)
    levels = range(math.floor(least / step), math.ceil(highest / step) + 1)
    return RunDown(line, dots, past, [step * level for level in levels])
