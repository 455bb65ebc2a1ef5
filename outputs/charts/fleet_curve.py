"""Slack and its bound against the number of vehicles."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from outputs.charts.chart_style import GRAY, GRID, INK, WIDTH_INCHES, save
from outputs.colors import ALARM

_MARKERS = "sD^"


def draw_sizing(
    path: Path,
    table: pd.DataFrame,
    marks: Mapping[str, int],
    target: float | None,
    *,
    title: str,
    notes: list[str],
) -> None:
    """`table` is as in `sizing.csv`, and `marks` names some of its sizes."""
    figure = Figure(figsize=(WIDTH_INCHES, 5), layout="constrained")
    axes, slack = figure.subplots(), table.set_index("vehicles")["min_slack_minutes"]
    axes.plot(
        table["vehicles"],
        table["upper_bound_minutes"],
        "--",
        color=GRAY,
        marker="_",
        label="No plan can have more",
    )
    axes.plot(slack, "o-", color=INK, label="The best plan found")
    for (name, vehicles), marker in zip(marks.items(), _MARKERS, strict=False):
        axes.plot(
            vehicles,
            slack[vehicles],
            marker,
            color="black",
            fillstyle="none",
            markersize=13,
            label=f"{name}: {vehicles:,}",
        )
    if target is not None:
        axes.axhline(target, color=GRAY, linestyle=":", label=f"The target, {target:,.0f} minutes")
    if slack.min() < 0:
        axes.axhline(0, color=ALARM, linestyle="--", linewidth=1, label="Below this, a POD runs out")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(xlabel="Vehicles in the group", ylabel="Minimum slack in minutes")
    axes.grid(color=GRID)
    axes.legend(loc="lower right", labelspacing=0.9, framealpha=1)
    save(figure, path, title, notes)
