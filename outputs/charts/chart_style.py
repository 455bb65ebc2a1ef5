"""What every chart has: its colours, its title and its notes."""

import textwrap
import warnings
from pathlib import Path

from matplotlib.figure import Figure

INK, GRAY, GRID = "#2a5a8e", "#66707a", "#eceef0"
WIDTH_INCHES = 9


def save(figure: Figure, path: Path, title: str, notes: list[str]) -> None:
    figure.suptitle(textwrap.fill(title, 80), x=0.01, ha="left", weight="bold", parse_math=False)
    below = "\n".join(textwrap.fill(note, 125) for note in notes)
    figure.supxlabel(below, x=0.01, ha="left", fontsize=9, color=GRAY, parse_math=False)
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
        axes.set_axisbelow(True)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        figure.savefig(path, dpi=130)
