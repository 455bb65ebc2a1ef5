"""Replays a plan with things running late."""

from pathlib import Path

from pipeline.commands.options import check_seed, parse_minutes
from pipeline.commands.prepare import begin, prepare_problem
from pipeline.errors import InputError
from pipeline.planning.replay import Spreads
from pipeline.planning.stress import Assumptions, stress
from pipeline.report import Progress, Said
from pipeline.results_folder import ResultsFolder
from pipeline.stages.given import as_valid_plan, read_plan
from pipeline.stages.stress import STRESS_FILES, name_of, publish_stress
from pipeline.words import wrote

_MOST_RUNS, _MOST_SPREAD = 1_000_000, 5


def stress_plan(
    scenario: Path,
    deliveries: Path,
    out: Path,
    *,
    waves_late: str,
    spreads: tuple[str, str, str],
    runs: int,
    seed: int,
    offline: bool,
    progress: Progress,
) -> Said:
    check_seed(seed)
    if not 1 <= runs <= _MOST_RUNS:
        raise InputError.at("--runs", f"{runs} is out of range", f"give a number from 1 to {_MOST_RUNS}")
    assumed = Assumptions(
        parse_minutes("--waves-late", waves_late),
        Spreads(*map(_spread, Spreads._fields, spreads)),
        runs,
        seed,
    )
    loaded, report = begin(scenario, progress)
    written, replayed = read_plan(deliveries, loaded, report), name_of(deliveries)
    folder = ResultsFolder(out, "stress", [*loaded.inputs, deliveries])
    folder.check(STRESS_FILES)

    outcome, problem = prepare_problem(loaded, report, offline=offline)
    problem, plan = as_valid_plan(written, problem, report)
    closes = {site.id: site.demand.closes for site in outcome.scenario.sites if site.demand}
    found = stress(problem, plan, closes, assumed, report.progress)
    with folder.replacing() as draft:
        lines = publish_stress(
            outcome, problem, found, assumed, {"plan": replayed, "warnings": report.warnings}, draft
        )
    return Said([*lines, wrote(out, STRESS_FILES)], report.warnings)


def _spread(name: str, text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share <= _MOST_SPREAD:
            return share
    except ValueError:
        pass
    mend = f"give a share from 0 to {_MOST_SPREAD}, such as 0.25 or 25%"
    raise InputError.at(f"--{name}-spread", f'"{text}" is not a spread', mend)
