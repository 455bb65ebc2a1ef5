"""Publishes a comparison of strategies: a table for programs, and a shorter one and a chart for people."""

from pathlib import Path

import pandas as pd

from outputs.comparison_chart import draw_comparison
from outputs.tables import write_csv
from pipeline.planning.comparison import Entry
from pipeline.stages.outcome import Outcome
from pipeline.words import aligned

COMPARISON_FILES = ("comparison.csv", "comparison.png")
_MIXED_PAIRS_SHOWN = 3


def publish_comparison(outcome: Outcome, entries: list[Entry], folder: Path) -> None:
    table, chart = (folder / name for name in COMPARISON_FILES)
    write_csv(table, pd.DataFrame(entries, dtype=object))
    estimated = [outcome.travel.note] if outcome.travel and outcome.travel.source == "straight_line" else []
    notes = [*_left_out(entries), *estimated]
    draw_comparison(chart, pd.DataFrame(_shown(entries)), title=outcome.scenario.name, notes=notes)


def comparison_lines(entries: list[Entry]) -> list[str]:
    shown = _shown(entries)
    reasons = list(dict.fromkeys(entry.note.partition(": ")[2] for entry in shown if entry.note))
    slacks = [entry.min_slack_minutes for entry in entries]
    rows = []
    for entry in shown:
        if entry.note:
            rank, remark = None, f"no plan ({reasons.index(entry.note.partition(': ')[2]) + 1})"
        else:
            rank = slacks.index(entry.min_slack_minutes) + 1
            remark = f"{entry.winner} at {entry.route_limits}" if entry.winner else ""
        figures = (entry.min_slack_minutes, entry.vehicles_used, entry.trips)
        rows.append((rank, entry.strategy, "with" if entry.ldcs else "without", *figures, remark))

    lines = aligned(("rank", "strategy", "LDCs", "slack", "vehicles", "trips", ""), rows)
    lines += ["", "Slack is the plan's minimum, in minutes.", *_left_out(entries)]
    lines += [
        f"({number}) {reason[0].upper()}{reason[1:]}." for number, reason in enumerate(reasons, start=1)
    ]
    if len(shown) < len(entries):
        lines.append(f"{len(entries) - len(shown)} more rows, for mixed pairs, are in {COMPARISON_FILES[0]}.")
    return lines


def _shown(entries: list[Entry]) -> list[Entry]:
    """Every bare name, and the best few mixed pairs with and without improvement."""
    pairs = dict.fromkeys(entry.strategy.removesuffix("+dvi") for entry in entries if "/" in entry.strategy)
    hidden = list(pairs)[_MIXED_PAIRS_SHOWN:]
    return [entry for entry in entries if entry.strategy.removesuffix("+dvi") not in hidden]


def _left_out(entries: list[Entry]) -> list[str]:
    vehicles = max(entry.vehicles_left_out for entry in entries)
    if not vehicles:
        return []
    return [
        f"Without LDCs the depot serves every POD, and the LDCs' own vehicles ({vehicles:,}) are left out."
    ]
