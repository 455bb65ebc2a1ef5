"""What the results beside the plan in force say of it: the number on its papers, and what it was made for."""

import json
import re
from contextlib import suppress
from pathlib import Path

from pipeline.messages import Findings, PodrouteError
from pipeline.scenario.plans.plan_reader import WrittenPlan, read_plan
from pipeline.scenario.scenario import Scenario
from pipeline.scenario.tables.sheet_reader import read_sheets
from pipeline.stages.plan.build_problem import Basis
from pipeline.stages.plan.replan_stage import Predecessor
from pipeline.stages.publish.assumptions import digest

_ALIKE = 0.8  # the share of a plan's trips that a dispatcher's edits leave as they were


def predecessor(path: Path, written: WrittenPlan, scenario: Scenario, out: Path | None) -> Predecessor:
    return Predecessor(number_of(path, written, scenario, out), basis_beside(path))


def basis_beside(path: Path) -> Basis | None:
    with suppress(OSError, ValueError, LookupError, TypeError):
        saved = json.loads(path.with_name("summary.json").read_bytes())["basis"]
        return Basis(list(map(float, saved["waves"])), str(saved["digest"]))
    return None


def number_of(path: Path, written: WrittenPlan, scenario: Scenario, out: Path | None) -> str:
    """An edit changes a file's hash, so look in a workbook's own words, and then for the unedited file."""
    if path.suffix.lower() != ".csv":
        cells = (
            cell for sheet in read_sheets(path, Findings()) for row in sheet.rows[:60] for cell in row.cells
        )
        if found := next(
            filter(None, (re.fullmatch(r"deliveries\.csv \((\w{8})\)", cell) for cell in cells)), None
        ):
            return found[1]
    for folder in filter(None, (path.parent, out)):
        published = folder / "deliveries.csv"
        if (folder / ".podroute").is_dir() and published.is_file():
            with suppress(PodrouteError):
                theirs = {repr(trip[:4]) for trip in read_plan(published, scenario, Findings(), -1).trips}
                if sum(repr(trip[:4]) in theirs for trip in written.trips) >= _ALIKE * len(written.trips):
                    return digest(published)
    return digest(path)
