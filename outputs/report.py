"""`report.html`: the plan on a few pages, for whoever has to approve it."""

import math
from collections import defaultdict
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from outputs.content import Content, PlanContent, by_jurisdiction
from outputs.geojson import properties
from outputs.pages import render

_MOST_TICKS = 6


class Stock(NamedTuple):
    """One base's stock over time."""

    name: str
    outline: list[tuple[float, int]]
    received: int
    peak: int
    left: int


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
    totals = plan.stops.groupby("site")["regimens"].agg(deliveries="size", regimens="sum")
    bases = content.sites[content.sites["id"].isin(list(fleets))].sort_values("kind", kind="stable")
    page = render(
        "report.html",
        content=content,
        plan=plan,
        names=names,
        end=end,
        ticks=range(0, math.ceil(end * 0.93), step * 60),
        fleets={base: fleets[base] for base in bases["id"]},
        stocks=[_stock(plan, base["id"], base["name"], base["kind"], end) for base in properties(bases)],
        pods=properties(pods.drop(columns="regimens", errors="ignore").join(totals, on="id")),
        jurisdictions=properties(by_jurisdiction(content.sites, plan.stops)),
        late=properties(plan.stops[plan.stops["slack_minutes"] < 0].sort_values("slack_minutes")),
    )
    path.write_text(page, encoding="utf-8")


def _stock(plan: PlanContent, base: str, name: str, kind: str, end: float) -> Stock:
    arriving, leaving = plan.stops[plan.stops["site"] == base], plan.trips[plan.trips["base"] == base]
    ins = (
        plan.waves
        if kind == "depot"
        else list(zip(arriving["complete_minute"], arriving["regimens"], strict=True))
    )
    outs = list(zip(leaving["depart_minute"], -leaving["regimens"], strict=True))
    # A trip may start a second before its stock is there, which the rules allow for rounding.
    changes = pd.DataFrame([*((at - 0.02, amount) for at, amount in ins), *outs]).groupby(0)[1].sum()
    outline, held = [(0.0, 0)], 0
    for minute, change in zip(changes.index.tolist(), changes.tolist(), strict=True):
        outline += [(minute, held), (minute, held := held + change)]
    peak = max(level for _, level in outline)
    return Stock(name, [*outline, (end, held), (end, 0)], sum(amount for _, amount in ins), peak, held)
