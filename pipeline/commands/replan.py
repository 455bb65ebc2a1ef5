"""Plans the rest of an event again, when something has changed."""

import threading
from collections.abc import Iterable
from functools import partial
from pathlib import Path

from pipeline.commands.interrupts import ending_on_ctrl_c
from pipeline.commands.mid_event_inputs import read_news
from pipeline.commands.option_parsing import check_seed, check_time_limit, parse_enough_option
from pipeline.commands.output_folder import Destination
from pipeline.commands.road_graph import refuse_without_roads
from pipeline.commands.run import Result, files_until, publish, result_of
from pipeline.commands.shared_stages import PathLike, ScenarioLike, in_own_words, open_scenario, prepare_fully
from pipeline.messages import InputError, NoPlanError, OnProgress
from pipeline.planning.paper.strategy_names import BEST
from pipeline.planning.replanning.replanner import Wish
from pipeline.planning.solving.search_budget import Effort
from pipeline.stages.plan.plan_stage import Request, plan_options
from pipeline.stages.plan.replan_stage import replan_from
from pipeline.stages.publish.mid_event.plan_changes import affected
from pipeline.stages.publish.mid_event.predecessor import predecessor


def replan(
    scenario: ScenarioLike,
    deliveries: PathLike,
    out: PathLike | None = None,
    *,
    now: str,
    lost: str | Iterable[str] = (),
    counts: PathLike | None = None,
    events: PathLike | None = None,
    whole_log: bool = False,
    max_drivers: int | None = None,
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
    """Keep what has happened to the plan in the file `deliveries` by `now`, and plan the rest.

    The options are those of `podroute replan`, and `progress` and `stop` are as for `run`.
    """
    check_seed(seed)
    check_time_limit(time_limit, searching=True)
    if until not in (None, "plan"):
        raise InputError.of("bad_replan_stage", "--until", until=until)
    if max_drivers is not None and (not isinstance(max_drivers, int) or max_drivers < 0):
        raise InputError.of("bad_max_drivers", "--max-drivers", drivers=repr(max_drivers))
    kept, (loaded, log) = parse_enough_option(enough), open_scenario(scenario, progress)
    if graphml:
        refuse_without_roads(loaded, "--graphml")
    names = [lost] if isinstance(lost, str) else list(lost)
    with in_own_words(loaded):
        written, news = read_news(
            loaded, deliveries, now, log, events=events, whole_log=whole_log, lost=names, counts=counts
        )
    given = map(Path, filter(None, (deliveries, counts, events)))
    destination = Destination(out, "run", [*loaded.inputs, *given])
    files = [*files_until("plan" if until else None), "changes.csv", "events.csv"]
    destination.check([*files, *["roads.graphml"] * graphml])
    old = predecessor(Path(deliveries), written, loaded, None if out is None else Path(out))

    assigned = prepare_fully(loaded, log, offline=offline)
    effort = Effort(time_limit, interrupted=stop or threading.Event())
    request = Request(BEST, None, seed, effort, plan_options(loaded, steady, kept), written)
    wish = Wish(max_drivers=max_drivers, insists=kept is not None)
    with log.stage("plan"), in_own_words(loaded), ending_on_ctrl_c(effort.interrupted, log):
        replanning = replan_from(assigned, request, news, old, wish, log)
        revised = replanning.revised(replanning.found.chosen, log)
    later = replanning.ledger.pending or replanning.found.chosen.ledger.pending
    if not (later or replanning.has_news or revised.shortfalls or any(affected(revised))):
        raise NoPlanError.of("nothing_left")
    writer = partial(publish, revised, log=log, in_full=until is None, graphml=graphml)
    return result_of(revised, log, destination.write(writer))
