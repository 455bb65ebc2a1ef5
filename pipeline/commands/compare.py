"""Sets every strategy side by side."""

from pathlib import Path

from pipeline.commands.options import check_seed, parse_route_limits
from pipeline.commands.prepare import begin, prepare_problem
from pipeline.planning.comparison import compare_strategies
from pipeline.report import Progress, Said
from pipeline.results_folder import ResultsFolder
from pipeline.stages.comparison import (
    COMPARISON_FILES,
    LDC_FILES,
    comparison_lines,
    publish_comparison,
    worth_lines,
)
from pipeline.words import wrote


def compare(
    scenario: Path,
    out: Path,
    *,
    seed: int = 0,
    route_limits: str | None = None,
    offline: bool = False,
    progress: Progress | None = None,
) -> Said:
    check_seed(seed)
    limits = parse_route_limits(route_limits)
    loaded, report = begin(scenario, progress)
    folder = ResultsFolder(out, "compare", loaded.inputs)
    folder.check([*COMPARISON_FILES, *LDC_FILES * any(site.kind == "ldc" for site in loaded.sites)])

    outcome, problem = prepare_problem(loaded, report, offline=offline)
    entries, worth = compare_strategies(problem, seed, limits, report.progress)
    with folder.replacing() as draft:
        publish_comparison(outcome, entries, worth, draft)
    written = wrote(out, [*COMPARISON_FILES, *LDC_FILES * bool(worth)])
    return Said([*comparison_lines(entries), *worth_lines(outcome, worth), written], report.warnings)
