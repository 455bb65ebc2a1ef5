"""A chart of each strategy's slack, before and after improving its quantities."""

import warnings
from pathlib import Path

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from outputs.colors import ALARM

_INK, _GREY = "#2a5a8e", "#66707a"
_IMPROVED = "+dvi"


def draw_comparison(path: Path, table: pd.DataFrame, *, title: str, notes: list[str]) -> None:
    """`table` has `strategy`, `ldcs` and `min_slack_minutes`, the best first."""
    panels = [(ldcs, table[table["ldcs"] == ldcs]) for ldcs in (True, False) if (table["ldcs"] == ldcs).any()]
    heights = [rows["strategy"].str.removesuffix(_IMPROVED).nunique() + 0.5 for _, rows in panels]
    figure = Figure(figsize=(9, 1.9 + 0.32 * sum(heights)), layout="constrained")
    grid = figure.subplots(len(panels), sharex=True, squeeze=False, height_ratios=heights)
    for axes, (ldcs, rows) in zip(grid[:, 0], panels, strict=True):
        axes.set_title("With LDCs" if ldcs else "Without LDCs", loc="left", fontsize=11)
        _draw_panel(axes, dict(zip(rows["strategy"], rows["min_slack_minutes"].astype(float), strict=True)))

    keys = [
        Line2D([], [], marker="o", linestyle="", color=_GREY, markerfacecolor="white", label="As scheduled"),
        Line2D([], [], marker="o", linestyle="", color=_INK, label="With the best quantities (+dvi)"),
    ]
    grid[0, 0].legend(
        handles=keys, loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0
    )
    grid[-1, 0].set_xlabel("Minimum slack in minutes. Left of 0, a POD runs out.")
    figure.suptitle(f"{title}: slack by strategy", x=0.01, ha="left", weight="bold", parse_math=False)
    figure.supxlabel("\n".join(notes), x=0.01, ha="left", fontsize=9, color=_GREY, parse_math=False)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a title in a script that the font lacks
        figure.savefig(path, dpi=130)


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
                color=_GREY,
            )
            continue
        if name + _IMPROVED in slack:
            axes.plot([plain, best], [row, row], color="#c3c9cf", zorder=1)
            axes.plot(plain, row, "o", color=_GREY, markerfacecolor="white", markersize=8)
        axes.plot(best, row, "o", color=_INK if best >= 0 else ALARM)
        axes.annotate(f"{best:z,.0f}", (best, row), xytext=(8, 0), textcoords="offset points", va="center")
    axes.axvline(0, color=ALARM, linewidth=0.8, linestyle="--")
    axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.margins(x=0.09)
    axes.grid(axis="x", color="#eceef0")
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.tick_params(axis="y", length=0)
