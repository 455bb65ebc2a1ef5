"""Each strategy's slack, before and after improving its quantities; and what each LDC is worth."""

from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from outputs.charts.chart_style import GRAY, GRID, INK, WIDTH_INCHES, save
from outputs.colors import ALARM

_IMPROVED = "+dvi"


def draw_comparison(path: Path, table: pd.DataFrame, *, title: str, notes: list[str]) -> None:
    """`table` has `strategy`, `ldcs` and `min_slack_minutes`, the best first."""
    panels = [(ldcs, table[table["ldcs"] == ldcs]) for ldcs in (True, False) if (table["ldcs"] == ldcs).any()]
    heights = [rows["strategy"].str.removesuffix(_IMPROVED).nunique() + 0.5 for _, rows in panels]
    figure = Figure(figsize=(WIDTH_INCHES, 1.9 + 0.32 * sum(heights)), layout="constrained")
    grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)
    for axes, (ldcs, rows) in zip(grid[:, 0], panels, strict=True):
        axes.set_title("With LDCs" if ldcs else "Without LDCs", loc="left", fontsize=11)
        _draw_panel(axes, dict(zip(rows["strategy"], rows["min_slack_minutes"].astype(float), strict=True)))

    keys = [
        Line2D([], [], marker="o", linestyle="", color=GRAY, markerfacecolor="white", label="As scheduled"),
        Line2D([], [], marker="o", linestyle="", color=INK, label="With the best quantities (+dvi)"),
    ]
    grid[0, 0].legend(
        handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
    )
    grid[-1, 0].set_xlabel("Minimum slack in minutes. Left of 0, a POD runs out.")
    save(figure, path, f"{title}: slack by strategy", notes)


def _draw_panel(axes: Axes, slack: dict[str, float]) -> None:
    names = list(dict.fromkeys(name.removesuffix(_IMPROVED) for name in slack))
    for row, name in enumerate(names):
        plain, best = slack[name], slack.get(name + _IMPROVED, slack[name])
        if pd.isna(best):
            axes.text(
                0.01,
                row,
                "no plan fits the fleet",
                transform=axes.get_yaxis_transform(),
                va="center",
                color=GRAY,
            )
            continue
        if name + _IMPROVED in slack:
            axes.plot([plain, best], [row, row], color="#c3c9cf", zorder=1)
            axes.plot(plain, row, "o", color=GRAY, markerfacecolor="white", markersize=8)
        axes.plot(best, row, "o", color=INK if best >= 0 else ALARM)
        axes.annotate(f"{best:z,.0f}", (best, row), xytext=(8, 0), textcoords="offset points", va="center")
    axes.axvline(0, color=ALARM, linewidth=0.8, linestyle="--")
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.margins(x=0.09)
    axes.grid(axis="x", color=GRID)
    axes.spines["left"].set_visible(False)
    axes.tick_params(axis="y", length=0)


def draw_worth(path: Path, table: pd.DataFrame, *, title: str, notes: list[str]) -> None:
    """`table` is as in `ldcs.csv`."""
    figure = Figure(figsize=(WIDTH_INCHES, 1.9 + 0.5 * len(table)), layout="constrained")
    axes, gains = figure.subplots(), table["gain_minutes"].astype(float)
    bars = axes.barh(
        range(len(table)), gains, height=0.5, color=[INK if gain >= 0 else ALARM for gain in gains]
    )
    shown = [
        f"{gain:+z,.1f}{'' if sure else ' (not proved)'}"
        for gain, sure in zip(gains, table["proved"], strict=True)
    ]
    axes.bar_label(bars, shown, padding=4)
    axes.set_yticks(range(len(table)), [name[:40] for name in table["name"]], parse_math=False)
    reach = 1.7 * max(gains.abs().max(), 1)
    axes.set(
        xlim=(-reach, reach), ylim=(len(table) - 0.4, -0.6), xlabel="Minutes of slack that it gains, or costs"
    )
    axes.axvline(0, color=GRAY, linewidth=0.8)
    save(figure, path, f"{title}: what each LDC is worth", notes)
