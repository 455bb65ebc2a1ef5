"""Replays a plan with things running late."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.commands.option_parsing import check_seed, parse_minutes
from pipeline.commands.output_folder import Destination
from pipeline.commands.shared_stages import PathLike, ScenarioLike, open_scenario, prepare_fully
from pipeline.messages import InputError, OnProgress
from pipeline.planning.what_ifs import stockout_risk
from pipeline.planning.what_ifs.simulation import Spreads
from pipeline.scenario.plans.plan_reader import read_plan
from pipeline.stages.plan.plan_from_file import valid_written
from pipeline.stages.plan.scored_plan import still_to_come
from pipeline.stages.plan.shortfall import shortage_line
from pipeline.stages.publish.page_wording import typed
from pipeline.stages.publish.what_ifs import stress_files as publishing

_MOST_RUNS, _MOST_SPREAD = 1_000_000, 5


@dataclass(frozen=True, eq=False)
class StressResult:
    """What `stress` gives back. `summary` is `stress.json`, and `pods` is `stress.csv`."""

    stockout_probability: float
    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    pods: pd.DataFrame = field(repr=False)
    waves: pd.DataFrame = field(repr=False)
    files: dict[str, Path] = field(repr=False)


def stress(
    scenario: ScenarioLike,
    deliveries: PathLike,
    out: PathLike | None = None,
    *,
    waves_late: str = "0",
    travel_spread: float | str = 0.25,
    handling_spread: float | str = 0.25,
    demand_spread: float | str = 0.15,
    runs: int = 10_000,
    seed: int = 0,
    offline: bool = False,
    progress: OnProgress | None = None,
) -> StressResult:
    """Replay the plan in the file `deliveries`. The options are those of `podroute stress`."""
    check_seed(seed)
    if not isinstance(runs, int) or not 1 <= runs <= _MOST_RUNS:
        raise InputError.of("bad_runs", "--runs", runs=runs, most=_MOST_RUNS)
    spreads = map(_spread, Spreads._fields, map(str, (travel_spread, handling_spread, demand_spread)))
    assumed = stockout_risk.Assumptions(
        parse_minutes("--waves-late", waves_late), Spreads(*spreads), runs, seed
    )
    loaded, log = open_scenario(scenario, progress)
    written, replayed = read_plan(Path(deliveries), loaded, log), publishing.name_of(Path(deliveries))
    destination = Destination(out, "stress", [*loaded.inputs, Path(deliveries)])
    destination.check(publishing.STRESS_FILES)

    assigned = prepare_fully(loaded, log, offline=offline)
    scored = valid_written(written, assigned, log)
    if scored.left.shortage:
        log.keep(shortage_line(scored.left, scored.shortfalls))
    problem, plan = still_to_come(scored)
    if any(pod.promised for pod in problem.pods.values()) and any(assumed.spreads[:2]):
        log.add("under_way_not_varied")
    accounts = scored.ledger.accounts if scored.ledger else {}
    if changing := [
        site for site in problem.pods if site in accounts and not accounts[site].has_one_rate_left
    ]:
        log.add("rates_overstated", sites=changing)
    found = stockout_risk.stress(problem, plan, assumed, log.progress)
    pods = publishing.pods_at_risk(assigned, problem, found)
    summary = publishing.stress_summary(assigned, problem, found, assumed, pods)
    summary |= {"plan": replayed, "warnings": list(log.texts(log.warnings))}
    summary["messages"] = {"warnings": typed(log.warnings, assigned)}
    return StressResult(
        files=destination.write(partial(publishing.publish_stress, assigned, found, assumed, summary, pods)),
        stockout_probability=found.probability,
        warnings=log.texts(log.warnings),
        headline=log.texts(publishing.stress_lines(found, assumed, summary, pods)),
        summary=summary,
        pods=pods.reset_index(drop=True),
        waves=pd.DataFrame(summary["waves"]),
    )


def _spread(name: str, text: str) -> float:
    try:
        share = float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
        if 0 <= share <= _MOST_SPREAD:
            return share
    except ValueError:
        pass
    raise InputError.of("bad_spread", f"--{name}-spread", text=text, most=_MOST_SPREAD)
