"""Publishes slack against fleet size: a table, a chart, each size's plan, and a few sentences."""

from pathlib import Path

import pandas as pd

from outputs.charts.sizing import draw_sizing
from outputs.tables import write_csv, write_json
from pipeline.planning.checker import check_plan, vouched_slack
from pipeline.planning.limits import limited_by
from pipeline.planning.sizing import Sizer
from pipeline.stages.outcome import Outcome
from pipeline.stages.plan import deliveries_table
from pipeline.words import aligned, count

SIZING_FILES = ("sizing.csv", "sizing.json", "sizing.png")
PLAN_FILE = "sizing-plan-{}.csv"


def publish_sizing(
    outcome: Outcome, sizer: Sizer, target: float | None, warnings: list[str], folder: Path
) -> list[str]:
    """Gives the lines to print."""
    group, labels, rows = sizer.group, outcome.scenario.labels, []
    for vehicles, found in sizer.found.items():
        score = check_plan(found.problem, found.plan)
        slack = vouched_slack(score)
        write_csv(folder / PLAN_FILE.format(vehicles), deliveries_table(found.plan, score))
        rows.append(
            {
                "base": group.base,
                "vehicles": vehicles,
                "min_slack_minutes": round(slack, 3),
                "upper_bound_minutes": round(found.bound, 3),
                "fleet": group.name,
                "plan": PLAN_FILE.format(vehicles),
                "limited_by": limited_by(found.problem, found.plan, score, found.pinch, labels),
            }
        )
    table, enough = pd.DataFrame(rows), sizer.enough()
    fewest = None if target is None else sizer.reaching(target)
    named = {"Today": group.vehicles, "More stop helping": enough, "Fewest for the target": fewest}
    marks = {name: size for name, size in named.items() if size is not None and size in sizer.found}
    title = f'{outcome.scenario.name}: "{group.name}" at {labels[group.base]}'
    csv_file, json_file, chart = (folder / name for name in SIZING_FILES)
    write_csv(csv_file, table)
    draw_sizing(chart, table, marks, target, title=title, notes=outcome.credits)
    proved = None if target is None else sizer.ruled_out(10**9 if fewest is None else fewest - 1, target)
    summary = {
        "base": group.base,
        "fleet": group.name,
        "today": group.vehicles,
        "enough_vehicles": enough,
        "ceiling_minutes": round(sizer.ceiling, 3),
        "target": None if target is None else {"minutes": target, "vehicles": fewest, "proved": proved},
        "seed": sizer.seed,
        "travel_source": outcome.travel and outcome.travel.source,
        "warnings": warnings,
    }
    write_json(json_file, summary)

    shown = [
        (
            row["vehicles"],
            row["min_slack_minutes"],
            row["upper_bound_minutes"],
            ", ".join(name.lower() for name in marks if marks[name] == row["vehicles"]),
        )
        for row in rows
    ]
    limit = table.set_index("vehicles")["limited_by"][max(sizer.found) if enough is None else enough]
    lines = [
        title,
        *aligned(("vehicles", "slack", "bound", ""), shown),
        "",
        _flattening(sizer),
        f"There it is limited by: {limit}",
    ]
    return lines if target is None else [*lines, _reaching(sizer, target, fewest, proved=bool(proved))]


def _flattening(sizer: Sizer) -> str:
    enough, most = sizer.enough(), max(sizer.found)
    ceiling = f"No number of them can give more than {sizer.ceiling:z,.1f} minutes."
    if enough is None:
        return f"More vehicles may still help at {most:,}, the most that were tried. {ceiling}"
    gain = sizer.found[most].slack - sizer.found[enough].slack
    beyond = f": going on to {most:,} adds {gain:,.1f} minutes" if most > enough else ""
    return f"Of the sizes tried, more vehicles stop helping at {enough:,}{beyond}. {ceiling}"


def _reaching(sizer: Sizer, target: float, fewest: int | None, *, proved: bool) -> str:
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
