"""Publishes a comparison of strategies: a table for programs, and a shorter one and a chart for people."""

from pathlib import Path

import pandas as pd

from outputs.charts.strategy_bars import draw_comparison, draw_worth
from outputs.csv_and_json import write_csv
from pipeline.phrases import aligned, count
from pipeline.planning.what_ifs.strategy_ranking import Entry, Worth
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.publish.assumptions import credits_of

COMPARISON_FILES = ("comparison.csv", "comparison.png")
LDC_FILES = ("ldcs.csv", "ldcs.png")
_WITHOUT_IT = "Without an LDC, the depot takes over its PODs and any stock, and its vehicles stay at home."
_MIXED_PAIRS_SHOWN = 3


def ldcs_table(timed: Timed, worth: list[Worth]) -> pd.DataFrame:
    ldcs = pd.DataFrame(worth, columns=Worth._fields)
    ldcs.insert(1, "name", ldcs["ldc"].map({site.id: site.name for site in timed.scenario.sites}))
    return ldcs


def publish_comparison(timed: Timed, entries: list[Entry], ldcs: pd.DataFrame, folder: Path) -> None:
    table, chart = (folder / name for name in COMPARISON_FILES)
    write_csv(table, pd.DataFrame(entries, dtype=object))  # so that a count beside a blank stays whole
    notes, title = credits_of(timed), timed.scenario.name
    draw_comparison(chart, pd.DataFrame(_shown(entries)), title=title, notes=[*_left_out(entries), *notes])
    if len(ldcs):
        table, chart = (folder / name for name in LDC_FILES)
        write_csv(table, ldcs)
        draw_worth(chart, ldcs.dropna(), title=title, notes=[_WITHOUT_IT, *notes])


def worth_lines(timed: Timed, worth: list[Worth]) -> list[str]:
    labels, lines = timed.scenario.labels, []
    for one in worth:
        if one.gain_minutes is None:
            lines.append(f"No plan was found without {labels[one.ldc]}.")
            continue
        effect = f"{'gains' if one.gain_minutes > 0 else 'costs'} {abs(one.gain_minutes):,.1f} minutes"
        sure = (
            "The bounds prove which is better." if one.proved else "The bounds do not rule out the reverse."
        )
        lines.append(
            f"{labels[one.ldc]}, with {count(one.vehicles, 'vehicle')} and {count(one.pods, 'POD')}, "
            f"{effect if round(one.gain_minutes, 1) else 'makes no difference'}: the slack is "
            f"{one.with_minutes:z,.1f} with it "
            f"and {one.without_minutes:z,.1f} without. {sure if round(one.gain_minutes, 1) else ''}".strip()
        )
    return ["", *lines, _WITHOUT_IT] if lines else []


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
