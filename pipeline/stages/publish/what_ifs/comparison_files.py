"""Publishes a comparison of strategies: a table for programs, and a shorter one and a chart for people."""

from pathlib import Path
from typing import Any

import pandas as pd

from outputs.charts.strategy_bars import draw_comparison, draw_worth
from outputs.csv_and_json import write_csv
from pipeline.messages import BLANK, Message, table
from pipeline.planning.what_ifs.strategy_ranking import Entry, Worth
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.publish.assumptions import credits_of

COMPARISON_FILES = ("comparison.csv", "comparison.png")
LDC_FILES = ("ldcs.csv", "ldcs.png")
_WITHOUT_IT = Message("without_ldc")
_MIXED_PAIRS_SHOWN = 3


def comparison_rows(timed: Timed, entries: list[Entry]) -> list[dict[str, Any]]:
    words = timed.scenario.wording
    return [one._asdict() | {"note": words(one.note) if one.note else ""} for one in entries]


def ldcs_table(timed: Timed, worth: list[Worth]) -> pd.DataFrame:
    ldcs = pd.DataFrame(worth, columns=Worth._fields)
    ldcs.insert(1, "name", ldcs["ldc"].map({site.id: site.name for site in timed.scenario.sites}))
    return ldcs


def publish_comparison(timed: Timed, entries: list[Entry], ldcs: pd.DataFrame, folder: Path) -> None:
    file, chart = (folder / name for name in COMPARISON_FILES)
    write_csv(
        file, pd.DataFrame(comparison_rows(timed, entries), dtype=object)
    )  # so that a count beside a blank stays whole
    notes, title = credits_of(timed), timed.scenario.name
    draw_comparison(
        chart, pd.DataFrame(_shown(entries)), title=title, notes=[*map(str, _left_out(entries)), *notes]
    )
    if len(ldcs):
        file, chart = (folder / name for name in LDC_FILES)
        write_csv(file, ldcs)
        draw_worth(chart, ldcs.dropna(), title=title, notes=[str(_WITHOUT_IT), *notes])


def worth_lines(worth: list[Worth]) -> list[Message]:
    lines = []
    for one in worth:
        if (gain := one.gain_minutes) is None:
            lines.append(Message("ldc_needed", site=one.ldc))
            continue
        fields = {
            "vehicles": one.vehicles,
            "pods": one.pods,
            "minutes": round(abs(gain), 1),
            "gains": gain > 0,
        }
        slacks = {"with_it": one.with_minutes, "without": one.without_minutes}
        lines.append(Message("ldc_worth", site=one.ldc, **fields, **slacks, proved=one.proved))
    return [BLANK, *lines, _WITHOUT_IT] if lines else []


def comparison_lines(entries: list[Entry]) -> list[Message]:
    shown = _shown(entries)
    reasons = list(dict.fromkeys(entry.note.fields["reason"] for entry in shown if entry.note))
    slacks = [entry.min_slack_minutes for entry in entries]
    rows = []
    for entry in shown:
        if entry.note:
            rank, remark = None, f"no plan ({reasons.index(entry.note.fields['reason']) + 1})"
        else:
            rank = slacks.index(entry.min_slack_minutes) + 1
            remark = f"{entry.winner} at {entry.route_limits}" if entry.winner else ""
        figures = (entry.min_slack_minutes, entry.vehicles_used, entry.trips)
        rows.append((rank, entry.strategy, "with" if entry.ldcs else "without", *figures, remark))
    lines = table(("rank", "strategy", "LDCs", "slack", "vehicles", "trips", ""), rows)
    lines += [BLANK, Message("slack_unit"), *_left_out(entries)]
    lines += [Message("footnote", number=number, reason=one) for number, one in enumerate(reasons, start=1)]
    if hidden := len(entries) - len(shown):
        lines.append(Message("more_rows", rows=hidden, file=COMPARISON_FILES[0]))
    return lines


def _shown(entries: list[Entry]) -> list[Entry]:
    """Every bare name, and the best few mixed pairs with and without improvement."""
    pairs = dict.fromkeys(entry.strategy.removesuffix("+dvi") for entry in entries if "/" in entry.strategy)
    hidden = list(pairs)[_MIXED_PAIRS_SHOWN:]
    return [entry for entry in entries if entry.strategy.removesuffix("+dvi") not in hidden]


def _left_out(entries: list[Entry]) -> list[Message]:
    vehicles = max(entry.vehicles_left_out for entry in entries)
    return [Message("vehicles_left_out", vehicles=vehicles)] * bool(vehicles)
