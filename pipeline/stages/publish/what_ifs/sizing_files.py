"""Publishes slack against fleet size: a table, a chart, each size's plan, and a few sentences."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from outputs.charts.fleet_curve import draw_sizing
from outputs.csv_and_json import write_csv, write_json
from pipeline.messages import BLANK, Message, table
from pipeline.planning.model.checker import check_plan, vouched_slack
from pipeline.planning.solving.limited_by import limited_by
from pipeline.planning.what_ifs.fleet_sizes import FleetSizer
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import deliveries_table
from pipeline.stages.publish.assumptions import credits_of

SIZING_FILES = ("sizing.csv", "sizing.json", "sizing.png")
PLAN_FILE = "sizing-plan-{}.csv"


def limits_of(sizer: FleetSizer) -> dict[int, Message]:
    """By size: what limits its plan, or why it has none."""
    found = {size: limited_by(one, sizer.effort.part(1, 0.3)).message for size, one in sizer.found.items()}
    return found | {
        size: Message("capitalized", text=error.faults[0]) for size, error in sizer.failed.items()
    }


def sizing_tables(
    timed: Timed, sizer: FleetSizer, limits: Mapping[int, Message]
) -> tuple[pd.DataFrame, dict[int, pd.DataFrame]]:
    """One row for each size, and each size's plan."""
    rows, plans = [], {}
    for vehicles, found in sizer.found.items():
        score = check_plan(found.problem, found.plan)
        plans[vehicles] = deliveries_table(found.plan, score)
        rows.append(
            {
                "base": sizer.group.base,
                "vehicles": vehicles,
                "min_slack_minutes": round(vouched_slack(score), 3),
                "upper_bound_minutes": round(max(found.bound, found.slack), 3) if sizer.sound else None,
                "fleet": sizer.group.name,
                "plan": PLAN_FILE.format(vehicles),
                "limited_by": timed.scenario.wording(limits[vehicles]),
            }
        )
    for vehicles in sizer.failed:
        why = timed.scenario.wording(limits[vehicles])
        rows.append(
            {"base": sizer.group.base, "vehicles": vehicles, "fleet": sizer.group.name, "limited_by": why}
        )
    frame = pd.DataFrame(rows).astype({"upper_bound_minutes": float})
    return frame.sort_values("vehicles", ignore_index=True), plans


def sizing_summary(
    timed: Timed, sizer: FleetSizer, target: float | None, warnings: Sequence[str]
) -> dict[str, Any]:
    aimed = None
    if target is not None:
        fewest = sizer.reaching(target)
        proved = sizer.ruled_out(10**9 if fewest is None else fewest - 1, target)
        aimed = {"minutes": target, "vehicles": fewest, "proved": proved}
    return {
        "base": sizer.group.base,
        "fleet": sizer.group.name,
        "today": sizer.group.vehicles,
        "enough_vehicles": sizer.enough(),
        "ceiling_minutes": round(sizer.ceiling, 3) if sizer.sound else None,
        "target": aimed,
        "seed": sizer.seed,
        "travel_source": timed.travel.source,
        "warnings": list(warnings),
    }


def publish_sizing(
    timed: Timed,
    summary: dict[str, Any],
    frame: pd.DataFrame,
    plans: Mapping[int, pd.DataFrame],
    folder: Path,
) -> None:
    csv_file, json_file, chart = (folder / name for name in SIZING_FILES)
    for vehicles, plan in plans.items():
        write_csv(folder / PLAN_FILE.format(vehicles), plan)
    write_csv(csv_file, frame)
    write_json(json_file, summary)
    target = summary["target"] and summary["target"]["minutes"]
    draw_sizing(
        chart,
        frame.dropna(subset="plan"),
        _marks(summary, frame.dropna(subset="plan")),
        target,
        title=timed.scenario.wording(_title(timed, summary)),
        notes=credits_of(timed),
    )


def sizing_lines(
    timed: Timed,
    sizer: FleetSizer,
    summary: dict[str, Any],
    frame: pd.DataFrame,
    limits: Mapping[int, Message],
) -> list[Message]:
    marks, enough, aimed = _marks(summary, frame), summary["enough_vehicles"], summary["target"]
    shown = [
        (
            row["vehicles"],
            row["min_slack_minutes"] if row["vehicles"] in sizer.found else "no plan",
            None if pd.isna(row["upper_bound_minutes"]) else row["upper_bound_minutes"],
            ", ".join(name.lower() for name in marks if marks[name] == row["vehicles"]),
        )
        for row in frame.to_dict("records")
    ]
    return [
        _title(timed, summary),
        *table(("vehicles", "slack", "bound", ""), shown),
        BLANK,
        _flattening(sizer),
        Message("limited_there", limit=limits[max(sizer.found) if enough is None else enough]),
        *([_reaching(sizer, aimed["minutes"], aimed["vehicles"], proved=aimed["proved"])] if aimed else []),
    ]


def _title(timed: Timed, summary: dict[str, Any]) -> Message:
    return Message("sizing_title", scenario=timed.scenario.name, fleet=summary["fleet"], base=summary["base"])


def _marks(summary: dict[str, Any], frame: pd.DataFrame) -> dict[str, int]:
    named = {
        "Today": summary["today"],
        "More stop helping": summary["enough_vehicles"],
        "Fewest for the target": summary["target"] and summary["target"]["vehicles"],
    }
    return {name: size for name, size in named.items() if size in frame["vehicles"].tolist()}


def _flattening(sizer: FleetSizer) -> Message:
    enough, most = sizer.enough(), max(sizer.found)
    ceiling = Message("ceiling", minutes=sizer.ceiling) if sizer.sound else Message("false_bound")
    if enough is None:
        return Message("more_may_help", most=most, ceiling=ceiling)
    gain, beyond = sizer.found[most].slack - sizer.found[enough].slack, most if most > enough else None
    return Message("more_stop_helping", enough=enough, beyond=beyond, minutes=gain, ceiling=ceiling)


def _reaching(sizer: FleetSizer, target: float, fewest: int | None, *, proved: bool) -> Message:
    if fewest is None:
        return Message(
            "target_impossible" if proved else "target_not_found", minutes=target, vehicles=max(sizer.found)
        )
    if fewest == sizer.fewest or proved:
        fewer = Message("smallest_group" if fewest == sizer.fewest else "fewer_impossible")
    else:
        out = sorted(size for size in sizer.found if sizer.ruled_out(size, target))
        fewer = Message("fewer_not_found", vehicles=fewest - 1, ruled_out=out[-1:])
    return Message("target_reached", minutes=target, vehicles=fewest, fewer=fewer)
