"""Shows what a simpler plan costs in slack."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd

from pipeline.commands.option_parsing import check_seed
from pipeline.commands.output_folder import Destination
from pipeline.commands.shared_stages import (
    PathLike,
    ScenarioLike,
    in_own_words,
    open_scenario,
    prepare_problem,
)
from pipeline.messages import OnProgress
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.what_ifs.workload_tradeoff import trade_off
from pipeline.stages.publish.what_ifs import tradeoff_files as publishing


@dataclass(frozen=True, eq=False)
class SimplifyResult:
    """What `simplify` gives back. `tradeoff` is `tradeoff.csv`."""

    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    tradeoff: pd.DataFrame = field(repr=False)
    plans: dict[str, pd.DataFrame] = field(repr=False)  # by the name in the `plan` column
    files: dict[str, Path] = field(repr=False)


def simplify(
    scenario: ScenarioLike,
    out: PathLike | None = None,
    *,
    seed: int = 0,
    offline: bool = False,
    progress: OnProgress | None = None,
) -> SimplifyResult:
    """Set slack against workload. The options are those of `podroute simplify`."""
    check_seed(seed)
    loaded, log = open_scenario(scenario, progress)
    destination = Destination(out, "simplify", loaded.inputs)
    destination.check(publishing.TRADEOFF_FILES, publishing.PLAN_FILE)

    assigned, problem = prepare_problem(loaded, log, offline=offline)
    with in_own_words(loaded):
        table, plans = publishing.tradeoff_tables(trade_off(problem, seed, Effort(), log.progress))
    return SimplifyResult(
        files=destination.write(partial(publishing.publish_tradeoff, assigned, table, plans)),
        warnings=log.texts(log.warnings),
        headline=log.texts(publishing.tradeoff_lines(table)),
        tradeoff=table,
        plans=plans,
    )
