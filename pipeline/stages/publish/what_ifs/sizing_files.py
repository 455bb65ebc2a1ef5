"""Publishes slack against fleet size: a table, a chart, each size's plan, and a few sentences."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from outputs.charts.fleet_curve import draw_sizing
from outputs.csv_and_json import write_csv, write_json
from pipeline.phrases import aligned, count
from pipeline.planning.model.checker import check_plan, vouched_slack
from pipeline.planning.solving.limited_by import limited_by
from pipeline.planning.what_ifs.fleet_sizes import FleetSizer
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import deliveries_table, wording
from pipeline.stages.plan.plan_warnings import FALSE_BOUND
from pipeline.stages.publish.assumptions import credits_of

SIZING_FILES = ("sizing.csv", "sizing.json", "sizing.png")
PLAN_FILE = "sizing-plan-{}.csv"


def sizing_tables(timed: Timed, sizer: FleetSizer) -> tuple[pd.DataFrame, dict[int, pd.DataFrame]]:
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
                "limited_by": limited_by(found, wording(timed.scenario), sizer.effort.part(1, 0.3)).text,
            }
        )
    for vehicles, error in sizer.failed.items():
        why = error.worded(wording(timed.scenario))
        rows.append(
            {
                "base": sizer.group.base,
                "vehicles": vehicles,
                "fleet": sizer.group.name,
                "limited_by": why[0].upper() + why[1:],
            }
        )
    table = pd.DataFrame(rows).astype({"upper_bound_minutes": float})
    return table.sort_values("vehicles", ignore_index=True), plans


def sizing_summary(
    timed: Timed, sizer: FleetSizer, target: float | None, warnings: list[str]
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
        "warnings": warnings,
    }


def publish_sizing(
    timed: Timed,
    summary: dict[str, Any],
    table: pd.DataFrame,
    plans: Mapping[int, pd.DataFrame],
    folder: Path,
) -> None:
    csv_file, json_file, chart = (folder / name for name in SIZING_FILES)
    for vehicles, plan in plans.items():
        write_csv(folder / PLAN_FILE.format(vehicles), plan)
    write_csv(csv_file, table)
    write_json(json_file, summary)
    target = summary["target"] and summary["target"]["minutes"]
    draw_sizing(
        chart,
        table.dropna(subset="plan"),
        _marks(summary, table.dropna(subset="plan")),
        target,
        title=_title(timed, summary),
        notes=credits_of(timed),
    )


def sizing_lines(timed: Timed, sizer: FleetSizer, summary: dict[str, Any], table: pd.DataFrame) -> list[str]:
    marks, enough, aimed = _marks(summary, table), summary["enough_vehicles"], summary["target"]
    shown = [
        (
            row["vehicles"],
            row["min_slack_minutes"] if row["vehicles"] in sizer.found else "no plan",
            None if pd.isna(row["upper_bound_minutes"]) else row["upper_bound_minutes"],
            ", ".join(name.lower() for name in marks if marks[name] == row["vehicles"]),
        )
        for row in table.to_dict("records")
    ]
    limit = table.set_index("vehicles")["limited_by"][max(sizer.found) if enough is None else enough]
    return [
        _title(timed, summary),
        *aligned(("vehicles", "slack", "bound", ""), shown),
        "",
        _flattening(sizer),
        f"There it is limited by: {limit}",
        *([_reaching(sizer, aimed["minutes"], aimed["vehicles"], proved=aimed["proved"])] if aimed else []),
    ]


def _title(timed: Timed, summary: dict[str, Any]) -> str:
    return f'{timed.scenario.name}: "{summary["fleet"]}" at {timed.scenario.labels[summary["base"]]}'


def _marks(summary: dict[str, Any], table: pd.DataFrame) -> dict[str, int]:
    named = {
        "Today": summary["today"],
        "More stop helping": summary["enough_vehicles"],
        "Fewest for the target": summary["target"] and summary["target"]["vehicles"],
    }
    return {name: size for name, size in named.items() if size in table["vehicles"].tolist()}


def _flattening(sizer: FleetSizer) -> str:
    enough, most = sizer.enough(), max(sizer.found)
    ceiling = f"No number of them can give more than {sizer.ceiling:z,.1f} minutes."
    ceiling = ceiling if sizer.sound else FALSE_BOUND
    if enough is None:
        return f"More vehicles may still help at {most:,}, the most that were tried. {ceiling}"
    gain = sizer.found[most].slack - sizer.found[enough].slack
    beyond = f": going on to {most:,} adds {gain:,.1f} minutes" if most > enough else ""
    return f"Of the sizes tried, more vehicles stop helping at {enough:,}{beyond}. {ceiling}"


def _reaching(sizer: FleetSizer, target: float, fewest: int | None, *, proved: bool) -> str:
    goal = f"{target:,g} minutes of slack"
    if fewest is None and proved:
        return f"It is proved impossible for any number of these vehicles to reach {goal}."
    if fewest is None:
        return (
            f"A plan with {goal} was not found with up to {count(max(sizer.found), 'vehicle')}, though the "
            "bounds do not rule one out."
        )
    answer = f"The fewest found to reach {goal} is {count(fewest, 'vehicle')}."
    if fewest == sizer.fewest:
        return f"{answer} The group cannot be smaller."
    if proved:
        return f"{answer} Fewer are proved impossible."
    out = [size for size in sizer.found if sizer.ruled_out(size, target)]
    return f"{answer} A plan with {fewest - 1:,} was not found, though the bound does not rule one out." + (
        f" It does rule out {max(out):,} or fewer." if out else ""
    )
