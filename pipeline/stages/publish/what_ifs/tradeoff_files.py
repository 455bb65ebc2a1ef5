"""Publishes slack against workload: a table, a chart and each plan."""

from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from outputs.charts.workload_curve import draw_tradeoff
from outputs.csv_and_json import write_csv
from pipeline.messages import BLANK, Message, table
from pipeline.planning.model.checker import check_plan, vouched_slack
from pipeline.planning.model.workload import workload
from pipeline.planning.what_ifs.workload_tradeoff import TradeoffPoint
from pipeline.stages.matrix.matrix_stage import Timed
from pipeline.stages.plan.plan_stage import deliveries_table
from pipeline.stages.publish.assumptions import credits_of

TRADEOFF_FILES = ("tradeoff.csv", "tradeoff.png")
PLAN_FILE = "tradeoff-plan-{}.csv"
_FIGURES = ("min_slack_minutes", "steady", "vehicles_used", "trips", "stops", "routes", "vehicle_hours")


def tradeoff_tables(options: list[TradeoffPoint]) -> tuple[pd.DataFrame, dict[str, pd.DataFrame]]:
    """One row for each plan, and the plans by the names of their files."""
    rows, plans = [], {}
    for number, (steady, share, found) in enumerate(options, start=1):
        score, name = check_plan(found.problem, found.plan), PLAN_FILE.format(number)
        plans[name] = deliveries_table(found.plan, score)
        rows.append(
            {
                "min_slack_minutes": round(vouched_slack(score), 3),
                **workload(found.problem, found.plan)._asdict(),
                "plan": name,
                "search": "steady" if steady else "free",
                "enough": f"{share:.0%}",
            }
        )
    return pd.DataFrame(rows, columns=[*_FIGURES, "plan", "search", "enough"]), plans


def publish_tradeoff(
    timed: Timed, frame: pd.DataFrame, plans: Mapping[str, pd.DataFrame], folder: Path
) -> None:
    csv_file, chart = (folder / name for name in TRADEOFF_FILES)
    for name, plan in plans.items():
        write_csv(folder / name, plan)
    write_csv(csv_file, frame)
    draw_tradeoff(
        chart,
        frame,
        title=f"{timed.scenario.name}: what a simpler plan costs",
        notes=[str(Message("steady_means")), *credits_of(timed)],
    )


def tradeoff_lines(frame: pd.DataFrame) -> list[Message]:
    columns = ["search", "enough", "min_slack_minutes", *_FIGURES[2:], "plan"]
    headings = ("search", "enough", "slack", "vehicles", "trips", "stops", "routes", "vehicle-hours", "plan")
    lines = [*table(headings, list(frame[columns].itertuples(index=False))), BLANK, Message("steady_means")]
    if not frame["steady"][frame["search"] == "steady"].all():
        lines.append(Message("not_all_steady"))
    if frame["min_slack_minutes"].max() <= 0:
        lines.append(Message("no_slack_to_trade"))
    return [*lines, Message("publish_one")]
