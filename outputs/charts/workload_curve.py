"""What the last minutes of slack cost in work."""

from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from outputs.charts.chart_style import GRAY, GRID, INK, WIDTH_INCHES, save

_PANELS = {"vehicle_hours": "Vehicle-hours", "trips": "Trips", "vehicles_used": "Vehicles"}


def draw_tradeoff(path: Path, table: pd.DataFrame, *, title: str, notes: list[str]) -> None:
    """`table` is as in `tradeoff.csv`."""
    figure = Figure(figsize=(WIDTH_INCHES, 5.5), layout="constrained")
    panels = figure.subplot_mosaic(
        [["vehicle_hours", "trips"], ["vehicle_hours", "vehicles_used"]], width_ratios=[3, 2]
    )
    for column, axes in panels.items():
        for search, style, color in (("free", "s--", GRAY), ("steady", "o-", INK)):
            own = table[table["search"] == search]
            axes.plot(
                own["min_slack_minutes"],
                own[column],
                style,
                color=color,
                markersize=5,
                label=f"{search.title()} plans",
            )
        axes.set(ylabel=_PANELS[column], ylim=(0, 1.12 * table[column].max()))
        axes.yaxis.set_major_locator(MaxNLocator(integer=True, nbins=6))
        axes.grid(color=GRID)
    hours = panels["vehicle_hours"]
    for row in table[table["search"] == "steady"].to_dict("records"):
        spot = row["min_slack_minutes"], row["vehicle_hours"]
        hours.annotate(
            row["enough"], spot, (-4, 6), textcoords="offset points", ha="right", color=INK, fontsize=9
        )
    hours.margins(x=0.1)  # room for the leftmost label
    hours.legend(loc="lower right")
    for axes in (hours, panels["vehicles_used"]):
        axes.set_xlabel("Minimum slack in minutes")
    save(figure, path, title, notes)
