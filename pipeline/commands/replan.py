"""Plans the rest of an event afresh, when something has changed."""

import threading
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from pipeline.commands.interrupts import ending_on_ctrl_c
from pipeline.commands.option_parsing import check_seed, check_time_limit, parse_enough_option, parse_now
from pipeline.commands.output_folder import Destination
from pipeline.commands.road_graph import refuse_without_roads
from pipeline.commands.run import Result, files_until, publish, result_of
from pipeline.commands.shared_stages import PathLike, ScenarioLike, in_own_words, open_scenario, prepare_fully
from pipeline.messages import InputError, OnProgress
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.solving.search_budget import Effort
from pipeline.scenario.plans.actuals import read_counts
from pipeline.scenario.plans.plan_reader import read_plan
from pipeline.stages.plan.plan_stage import Request, plan_options
from pipeline.stages.plan.replan_stage import Actuals, revise
from pipeline.stages.publish.plan_number import number_of


def replan(
    scenario: ScenarioLike,
    deliveries: PathLike,
    out: PathLike | None = None,
    *,
    now: str,
    lost: str | Iterable[str] = (),
    counts: PathLike | None = None,
    until: str | None = None,
    enough: str | None = None,
    steady: bool | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    offline: bool = False,
    graphml: bool = False,
    progress: OnProgress | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Keep the trips of the plan in the file `deliveries` that start before `now`, and plan the rest.

    The options are those of `podroute replan`, and `progress` and `stop` are as for `run`.
    """
    check_seed(seed)
    check_time_limit(time_limit, searching=True)
    if until not in (None, "plan"):
        raise InputError.of("bad_replan_stage", "--until", until=until)
    kept, (loaded, log) = parse_enough_option(enough), open_scenario(scenario, progress)
    if graphml:
        refuse_without_roads(loaded, "--graphml")
    minute = parse_now(now, loaded.clock, max(wave.at for wave in loaded.settings.supply.waves))
    written = read_plan(Path(deliveries), loaded, log, minute)
    counted = {} if counts is None else read_counts(Path(counts), loaded, log)
    destination = Destination(out, "run", [*loaded.inputs, *map(Path, filter(None, (deliveries, counts)))])
    destination.check([*files_until("plan" if until else None), "changes.csv", *["roads.graphml"] * graphml])
    actuals = Actuals(
        minute,
        [lost] if isinstance(lost, str) else list(lost),
        counted,
        number_of(Path(deliveries), written, loaded, None if out is None else Path(out)),
    )

    assigned = prepare_fully(loaded, log, offline=offline)
    effort = Effort(time_limit, interrupted=stop or threading.Event())
    with log.stage("plan"), in_own_words(loaded), ending_on_ctrl_c(effort.interrupted, log):
        revised = revise(
            assigned,
            Request(BEST, None, seed, effort, plan_options(loaded, steady, kept), written),
            actuals,
            log,
        )
    files = destination.write(partial(publish, revised, log=log, in_full=until is None, graphml=graphml))
    return result_of(revised, log, files)
