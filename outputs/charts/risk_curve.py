"""How much slack is left when things run late, and how the risk grows with later waves."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter
from numpy.typing import NDArray

from outputs.charts.chart_style import GRAY, GRID, INK, WIDTH_INCHES, save
from outputs.colors import ALARM


def draw_stress(
    path: Path,
    least: NDArray[np.float64],
    planned: float,
    curve: Sequence[tuple[float, float]],
    *,
    title: str,
    notes: list[str],
) -> None:
    """`least` is each run's minimum slack, and `curve` the chance of running dry by the waves' lateness."""
    figure = Figure(figsize=(WIDTH_INCHES, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2)
    step = max((max(least.max(), planned, 0) - min(least.min(), 0)) / 50, 0.1)
    edges = step * np.arange(np.floor(least.min() / step), np.floor(least.max() / step) + 2)  # 0 is an edge
    shares = np.histogram(least, edges)[0] / len(least)
    dry = edges[:-1] < 0
    left.bar(edges[:-1][~dry], shares[~dry], step, align="edge", color=INK)
    left.bar(
        edges[:-1][dry],
        shares[dry],
        step,
        align="edge",
        color=ALARM,
        hatch="////",
        edgecolor="white",
        linewidth=0,
    )
    left.axvline(0, color=ALARM, linestyle="--", linewidth=1, label="Left of this, a POD runs dry")
    left.axvline(planned, color=GRAY, linestyle=":", label=f"As planned: {planned:z,.0f}")
    left.legend(loc="upper left", fontsize=8, framealpha=1)
    left.set(
        xlabel="A run's minimum slack, in minutes", ylabel="Share of runs", ylim=(0, shares.max() * 1.25)
    )
    right.plot(*zip(*curve, strict=True), "o-", color=INK, markersize=4)
    right.set(
        xlabel="If every wave is this many minutes late",
        ylabel="Chance that a POD runs dry",
        ylim=(-0.03, 1.03),
    )
    for axes in (left, right):
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
        axes.grid(axis="y", color=GRID)
    save(figure, path, f"{title}: will the plan hold?", notes)
