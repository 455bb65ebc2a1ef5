"""Publishes how a plan holds: figures for programs, and sentences, a table and a chart for people."""

import hashlib
import math
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from outputs.charts.risk_curve import draw_stress
from outputs.csv_and_json import write_csv, write_json
from pipeline.messages import BLANK, Message, table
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
    figures, frame, chart = (folder / name for name in STRESS_FILES)
    write_json(figures, summary)
    write_csv(frame, pods)
    notes = [str(_assuming(assumed)), *credits_of(timed)]
    draw_stress(
        chart, found.least_slack, found.planned_slack, found.curve, title=timed.scenario.name, notes=notes
    )


def stress_lines(
    found: StressResult, assumed: Assumptions, summary: dict[str, Any], pods: pd.DataFrame
) -> list[Message]:
    return [*_verdict(summary), _assuming(assumed), BLANK, *_tables(pods, summary["waves"], found)]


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
    frame = pd.DataFrame({"site": list(problem.pods), "name": [names[site] for site in problem.pods]})
    frame = frame.assign(**{column: found.pods[key] for column, key in columns.items()})
    return frame.sort_values(["stockout_probability", "mean_slack_minutes"], ascending=[False, True])


def _percent(share: float) -> str:
    """What is neither impossible nor certain never shows as either."""
    edge = min(share, 1 - share)
    return f"{share:.{max(1, -1 - math.floor(math.log10(edge))) if edge > 1e-9 else 0}%}"


def _verdict(summary: dict[str, Any]) -> list[Message]:
    low, high = summary["confidence_interval"]
    interval = {"low": _percent(low) * (low < high), "high": _percent(high)}
    planned, median, tail = (
        summary[f"{one}_slack_minutes"] for one in ("planned", "median", "one_in_twenty")
    )
    lines = [
        Message(
            "stockout_chance",
            chance=_percent(summary["stockout_probability"]),
            runs=summary["runs"],
            **interval,
        ),
        Message("slack_spread", planned=planned, median=median, low=tail),
    ]
    if dry := summary["when_dry"]:
        lines.append(Message("when_dry", **dry | {"minutes": dry["minutes"] / dry["pods"]}))
    if (short := summary["shortage"])["probability"]:
        lines.append(
            Message("crowd_shortage", chance=_percent(short["probability"]), people=short["mean_people"])
        )
    if overrun := summary["shift_overrun_probability"]:
        lines.append(Message("overtime_chance", chance=_percent(overrun)))
    return lines


def _assuming(assumed: Assumptions) -> Message:
    spreads = [
        Message(f"spread.{name}", percent=100 * one) for name, one in assumed.spreads._asdict().items() if one
    ]
    return Message("stress_assumptions", late=assumed.waves_late, spreads=spreads)


def _tables(pods: pd.DataFrame, waves: list[dict[str, Any]], found: StressResult) -> list[Message]:
    top = pods.head(_PODS_SHOWN)
    rows = zip(
        top["site"],
        top["name"],
        map(_percent, top["stockout_probability"]),
        top["mean_slack_minutes"],
        strict=True,
    )
    lines = [Message("pods_at_risk"), *table(("site", "name", "runs dry", "mean slack"), list(rows)), BLANK]
    if found.planned_slack < 0:
        return [*lines, Message("no_leeway")]
    leeway = [
        (one["wave"], one["at_minute"], "any" if (late := one["can_be_late_minutes"]) is None else late)
        for one in waves
    ]
    return [*lines, Message("wave_leeway"), *table(("wave", "due at minute", "minutes late"), leeway)]
