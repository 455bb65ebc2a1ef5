"""`report.html`: the plan on a few pages, for whoever has to approve it."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from outputs.geojson import properties
from outputs.templating import render
from outputs.view_model import Content, PlanContent, SiteDetails, by_jurisdiction

_MOST_TICKS = 6


class Stock(NamedTuple):
    """One base's stock over time."""

    name: str
    outline: list[tuple[float, int]]
    on_hand: int
    received: int
    peak: int
    left: int
    corrected: int  # by counts and write-offs


class RunDown(NamedTuple):
    """Slack over time, as minutes and slacks."""

    line: list[tuple[float, float]]  # how long the worst-placed POD could last if deliveries stopped then
    dots: list[tuple[float, float]]  # the deliveries
    past: list[tuple[float, float]]  # those of trips that started before now
    levels: list[float]  # of the chart's grid, from the lowest


def write_report(path: Path, content: Content, plan: PlanContent) -> None:
    names = dict(zip(content.sites["id"], content.sites["name"], strict=True))
    end = max(plan.trips["back_minute"].max(), plan.waves[-1][0], 1) * 1.03
    step = next(
        (hours for hours in (1, 2, 3, 4, 6, 12) if end / 60 / hours < _MOST_TICKS),
        24 * math.ceil(end / 1440 / _MOST_TICKS),
    )
    fleets: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for trip in properties(plan.trips):
        fleets[trip["base"]][trip["vehicle"]].append(trip)
    pods = content.sites[content.sites["min_slack_minutes"].notna()].sort_values(
        "min_slack_minutes", kind="stable"
    )
    totals = (
        plan.to_start(plan.stops)
        .sort_values("slack_minutes", kind="stable")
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
    coming = plan.unfinished(plan.stops)
    page = render(
        "report.html",
        content=content,
        plan=plan,
        names=names,
        end=end,
        ticks=range(0, math.ceil(end * 0.93), step * 60),
        fleets={base: fleets[base] for base in bases["id"]},
        stocks=[_stock(plan, base, content.details[base["id"]], end) for base in properties(bases)],
        pods=properties(pods.drop(columns="regimens", errors="ignore").join(totals, on="id")),
        jurisdictions=properties(by_jurisdiction(content.sites, plan.stops)),
        run_down=_run_down(plan),
        waits=dict(waits),
        lacking=_going_without(content.sites) if plan.short else [],
        late=properties(coming[coming["slack_minutes"] < 0].sort_values("slack_minutes")),
    )
    path.write_text(page, encoding="utf-8")


def _going_without(sites: pd.DataFrame) -> list[dict[str, Any]]:
    lacking = sites[sites["people_without"].fillna(0) > 0]
    return properties(lacking.sort_values("people_without", ascending=False, kind="stable"))


def _run_down(plan: PlanContent) -> RunDown:
    every = plan.stops.dropna(subset="slack_minutes").sort_values("complete_minute")
    stops, later = plan.unfinished(every), plan.to_start(every)
    dots, past = (
        list(zip(some["complete_minute"].tolist(), some["slack_minutes"].tolist(), strict=True))
        for some in (later, every.drop(later.index))
    )
    least = every["slack_minutes"].min()
    # Until a delivery is made, the first POD to run out is that of it or of some later delivery.
    first_dry = (stops["complete_minute"] + stops["slack_minutes"])[::-1].cummin()[::-1]
    line, since = [], plan.event.now if plan.event else 0.0
    lasts = stops["complete_minute"].groupby(first_dry).max()
    for dry, until in zip(lasts.index.tolist(), lasts.tolist(), strict=True):
        line += [(since, dry - since), (since := until, dry - until)]
    highest = max(plan.scale.knots[-1], *(slack for _, slack in line))
    step = plan.scale.knots[1] * math.ceil((highest - min(least, 0)) / plan.scale.knots[1] / 6)
    levels = range(min(math.floor(least / step), 0), math.ceil(highest / step) + 1)
    return RunDown(line, dots, past, [step * level for level in levels])


def _stock(plan: PlanContent, site: dict[str, Any], details: SiteDetails, end: float) -> Stock:
    base, on_hand = site["id"], details.on_hand
    corrections = [(at, round(amount)) for at, amount in details.corrections]
    arriving, leaving = plan.stops[plan.stops["site"] == base], plan.trips[plan.trips["base"] == base]
    ins = (
        plan.waves
        if site["kind"] == "depot"
        else list(zip(arriving["complete_minute"], arriving["regimens"], strict=True))
    )
    outs = list(zip(leaving["depart_minute"], -leaving["regimens"], strict=True))
    # A trip may start a second before its stock is there, which the rules allow for rounding.
    early = [(at - 0.02, amount) for at, amount in (*ins, *(one for one in corrections if one[1] > 0))]
    changes = pd.DataFrame([*early, *outs, *(one for one in corrections if one[1] < 0)]).groupby(0)[1].sum()
    outline, held = [(0.0, 0), (0.0, on_hand)], on_hand
    for minute, change in zip(changes.index.tolist(), changes.tolist(), strict=True):
        outline += [(minute, held), (minute, held := held + change)]
    peak = max(level for _, level in outline)
    return Stock(
        site["name"],
        [*outline, (end, held), (end, 0)],
        on_hand,
        sum(amount for _, amount in ins),
        peak,
        held,
        sum(amount for _, amount in corrections),
    )
