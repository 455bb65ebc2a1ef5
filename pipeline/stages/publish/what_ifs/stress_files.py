"""Publishes how a plan holds: figures for programs, and sentences, a table and a chart for people."""

import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outputs.charts.risk_curve import draw_stress
from outputs.csv_and_json import write_csv, write_json
from pipeline.phrases import aligned, count
from pipeline.planning.model.problem import Problem
from pipeline.planning.what_ifs.simulation import SHARED
from pipeline.planning.what_ifs.stockout_risk import Assumptions, StressResult
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.publish.assumptions import credits_of

STRESS_FILES = ("stress.json", "stress.csv", "stress.png")
_PODS_SHOWN = 5


def name_of(plan: Path) -> dict[str, str]:
    return {"file": plan.name, "sha256": hashlib.sha256(plan.read_bytes()).hexdigest()}


def stress_summary(
    timed: Timed, problem: Problem, found: StressResult, assumed: Assumptions, pods: pd.DataFrame
) -> dict[str, Any]:
    failing = found.dry_pods > 0
    waves = [
        {
            "wave": number,
            "at_minute": wave.at,
            "regimens": wave.regimens,
            "can_be_late_minutes": minutes and round(minutes, 3),
        }
        for number, (wave, minutes) in enumerate(zip(problem.waves, found.leeway, strict=True), start=1)
    ]
    totals = {"pods": found.dry_pods, "minutes": found.dry_minutes, "people": found.waiting}
    return {
        "scenario": timed.scenario.name,
        "stockout_probability": found.probability,
        "confidence_interval": [round(end, 6) for end in found.interval],
        "planned_slack_minutes": round(found.planned_slack, 3),
        "median_slack_minutes": round(float(np.median(found.least_slack)), 3),
        "one_in_twenty_slack_minutes": round(float(np.quantile(found.least_slack, 0.05)), 3),
        "when_dry": {name: round(float(by_run[failing].mean()), 3) for name, by_run in totals.items()}
        if failing.any()
        else None,
        "shortage": {
            "probability": float((found.short > 0).mean()),
            "mean_people": round(float(found.short.mean()), 3),
        },
        "shift_overrun_probability": float((found.overtime > 1).mean()),
        "pods_at_risk": pods.head(2 * _PODS_SHOWN).round(6).to_dict("records"),
        "waves": waves,
        "assumptions": {
            "waves_late_minutes": assumed.waves_late,
            **{f"{name}_spread": spread for name, spread in assumed.spreads._asdict().items()},
            "shared_variance": SHARED,
        },
        "runs": assumed.runs,
        "seed": assumed.seed,
        "travel_source": timed.travel.source,
    }


def publish_stress(
    timed: Timed,
    found: StressResult,
    assumed: Assumptions,
    summary: dict[str, Any],
    pods: pd.DataFrame,
    folder: Path,
) -> None:
    figures, table, chart = (folder / name for name in STRESS_FILES)
    write_json(figures, summary)
    write_csv(table, pods)
    notes = [_assuming(assumed), *credits_of(timed)]
    draw_stress(
        chart, found.least_slack, found.planned_slack, found.curve, title=timed.scenario.name, notes=notes
    )


def stress_lines(
    found: StressResult, assumed: Assumptions, summary: dict[str, Any], pods: pd.DataFrame
) -> list[str]:
    return [*_verdict(summary), _assuming(assumed), "", *_tables(pods, summary["waves"], found)]


def pods_at_risk(timed: Timed, problem: Problem, found: StressResult) -> pd.DataFrame:
    """The most at risk first."""
    names = {site.id: site.name for site in timed.scenario.sites}
    columns = {
        "stockout_probability": "dry",
        "mean_slack_minutes": "slack",
        "mean_dry_minutes": "dry_minutes",
        "mean_people_waiting": "waiting",
        "shortage_probability": "lacking",
        "mean_people_short": "short",
    }
    table = pd.DataFrame({"site": list(problem.pods), "name": [names[site] for site in problem.pods]})
    table = table.assign(**{column: found.pods[key] for column, key in columns.items()})
    return table.sort_values(["stockout_probability", "mean_slack_minutes"], ascending=[False, True])


def _percent(share: float) -> str:
    """What is neither impossible nor certain never shows as either."""
    edge = min(share, 1 - share)
    return f"{share:.{max(1, -1 - math.floor(math.log10(edge))) if edge > 1e-9 else 0}%}"


def _verdict(summary: dict[str, Any]) -> list[str]:
    low, high = summary["confidence_interval"]
    unsure = f" (95% interval {_percent(low)} to {_percent(high)})" if low < high else ""
    lines = [
        (
            f"A POD runs dry before its last delivery in {_percent(summary['stockout_probability'])} of "
            f"{count(summary['runs'], 'run')}{unsure}."
        ),
        (
            f"The minimum slack is {summary['planned_slack_minutes']:z,.1f} minutes as planned, "
            f"{summary['median_slack_minutes']:z,.1f} in a "
            f"typical run, and {summary['one_in_twenty_slack_minutes']:z,.1f} or less in one run in twenty."
        ),
    ]
    if dry := summary["when_dry"]:
        lines.append(
            f"In a run where that happens, on average {dry['pods']:,.1f} PODs are dry for "
            f"{dry['minutes'] / dry['pods']:,.1f} "
            f"minutes each, and {dry['people']:,.0f} people have to wait."
        )
    if (shortage := summary["shortage"])["probability"]:
        lines.append(
            f"Apart from lateness: in {_percent(shortage['probability'])} of runs more people come to some "
            "POD than its whole "
            f"planned need. That shortage of supply averages {shortage['mean_people']:,.0f} people, and no "
            "schedule can mend it."
        )
    if overrun := summary["shift_overrun_probability"]:
        lines.append(
            f"In {_percent(overrun)} of runs a driver is back after the end of the shift. The replay "
            "lets them finish."
        )
    return lines


def _assuming(assumed: Assumptions) -> str:
    late = (
        f"every wave is {assumed.waves_late:,g} minutes late"
        if assumed.waves_late
        else "the waves are on time"
    )
    words = zip(
        ("drives take", "loads and stops take", "PODs have crowds"),
        ("longer", "longer", "larger"),
        assumed.spreads,
        strict=True,
    )
    varying = [f"one in six {what} over {100 * spread:g}% {how}" for what, how, spread in words if spread]
    return f"These are assumptions, not measurements: {'; '.join([late, *(varying or ['nothing varies'])])}."


def _tables(pods: pd.DataFrame, waves: list[dict[str, Any]], found: StressResult) -> list[str]:
    top = pods.head(_PODS_SHOWN)
    rows = zip(
        top["site"],
        top["name"],
        map(_percent, top["stockout_probability"]),
        top["mean_slack_minutes"],
        strict=True,
    )
    lines = ["The PODs most at risk:", *aligned(("site", "name", "runs dry", "mean slack"), list(rows)), ""]
    if found.planned_slack < 0:
        return [*lines, "No wave can be late, since a POD runs dry even as planned."]
    leeway = [
        (one["wave"], one["at_minute"], "any" if (late := one["can_be_late_minutes"]) is None else late)
        for one in waves
    ]
    return [
        *lines,
        "How late each wave can be on its own, with nothing else amiss:",
        *aligned(("wave", "due at minute", "minutes late"), leeway),
    ]
