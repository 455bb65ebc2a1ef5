"""Sets every strategy side by side."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from pipeline.commands.option_parsing import check_seed, parse_route_limits
from pipeline.commands.output_folder import Destination
from pipeline.commands.shared_stages import (
    PathLike,
    ScenarioLike,
    in_own_words,
    open_scenario,
    prepare_problem,
)
from pipeline.messages import NoPlanError, OnProgress
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.what_ifs.strategy_ranking import compare_strategies
from pipeline.stages.plan.plan_stage import plan_options
from pipeline.stages.publish.what_ifs import comparison_files as publishing


@dataclass(frozen=True, eq=False)
class CompareResult:
    """What `compare` gives back. The tables match the files of the same names."""

    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    comparison: pd.DataFrame = field(repr=False)
    ldcs: pd.DataFrame = field(repr=False)  # empty if no LDC is in use
    files: dict[str, Path] = field(repr=False)


def compare(
    scenario: ScenarioLike,
    out: PathLike | None = None,
    *,
    seed: int = 0,
    route_limits: str | None = None,
    offline: bool = False,
    progress: OnProgress | None = None,
) -> CompareResult:
    """Rank every strategy, with the LDCs and without. The options are those of `podroute compare`."""
    check_seed(seed)
    limits = parse_route_limits(route_limits)
    loaded, log = open_scenario(scenario, progress)
    destination = Destination(out, "compare", loaded.inputs)
    has_ldc = any(site.kind == "ldc" for site in loaded.sites)
    destination.check([*publishing.COMPARISON_FILES, *publishing.LDC_FILES * has_ldc])

    assigned, problem = prepare_problem(loaded, log, offline=offline)
    options = plan_options(loaded)
    if any(options):
        log.add("ranked_by_slack", steady=options.steady)
    entries, worth = compare_strategies(problem, seed, limits, log.progress, steady=options.steady)
    if entries[0].min_slack_minutes is None:
        with in_own_words(loaded):
            raise NoPlanError(*[one.note for one in entries if one.strategy == BEST and one.note][:1])
    ldcs = publishing.ldcs_table(assigned, worth)
    return CompareResult(
        files=destination.write(partial(publishing.publish_comparison, assigned, entries, ldcs)),
        warnings=log.texts(log.warnings),
        headline=log.texts([*publishing.comparison_lines(entries), *publishing.worth_lines(worth)]),
        comparison=pd.DataFrame(publishing.comparison_rows(assigned, entries)),
        ldcs=ldcs,
    )
