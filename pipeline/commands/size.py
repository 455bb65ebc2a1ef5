"""Tries one group of vehicles at several sizes."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.commands.option_parsing import check_seed, parse_minutes
from pipeline.commands.output_folder import Destination
from pipeline.commands.shared_stages import (
    PathLike,
    ScenarioLike,
    in_own_words,
    open_scenario,
    prepare_problem,
)
from pipeline.messages import InputError, OnProgress, choose_from
from pipeline.planning.model.problem import FleetGroup, Problem
from pipeline.planning.solving.search_budget import Effort
from pipeline.planning.what_ifs.fleet_sizes import MOST_VEHICLES, FleetSizer
from pipeline.stages.plan.plan_stage import plan_options
from pipeline.stages.publish.what_ifs import sizing_files as publishing


@dataclass(frozen=True, eq=False)
class SizeResult:
    """What `size` gives back. `summary` is `sizing.json`, and `sizing` is `sizing.csv`."""

    enough_vehicles: int | None  # None if more may still help
    warnings: tuple[str, ...]
    headline: tuple[str, ...] = field(repr=False)
    summary: dict[str, Any] = field(repr=False)
    sizing: pd.DataFrame = field(repr=False)
    plans: dict[int, pd.DataFrame] = field(repr=False)  # by the number of vehicles
    files: dict[str, Path] = field(repr=False)


def size(
    scenario: ScenarioLike,
    out: PathLike | None = None,
    *,
    base: str | None = None,
    fleet: str | None = None,
    sizes: str | Sequence[int] | None = None,
    target: str | None = None,
    seed: int = 0,
    offline: bool = False,
    progress: OnProgress | None = None,
) -> SizeResult:
    """Set slack against the size of one group. The options are those of `podroute size`."""
    check_seed(seed)
    goal, asked = None if target is None else parse_minutes("--target", target), _sizes(sizes)
    loaded, log = open_scenario(scenario, progress)
    destination = Destination(out, "size", loaded.inputs)
    destination.check(publishing.SIZING_FILES, publishing.PLAN_FILE)

    assigned, problem = prepare_problem(loaded, log, offline=offline)
    options = plan_options(loaded)
    if options.enough:
        log.add("sized_by_slack")
    sizer = FleetSizer(
        problem, _group(problem, base, fleet), seed, Effort(), log.progress, steady=options.steady
    )
    if asked and min(asked) < sizer.fewest:
        raise InputError.of("size_zero", "--sizes", base=sizer.group.base)
    with in_own_words(loaded):
        sizer.sweep(asked)
    if goal is not None:
        sizer.aim_at(goal)
    limits = publishing.limits_of(sizer)
    table, plans = publishing.sizing_tables(assigned, sizer, limits)
    summary = publishing.sizing_summary(assigned, sizer, goal, log.texts(log.warnings))
    return SizeResult(
        files=destination.write(partial(publishing.publish_sizing, assigned, summary, table, plans)),
        enough_vehicles=summary["enough_vehicles"],
        warnings=log.texts(log.warnings),
        headline=log.texts(publishing.sizing_lines(assigned, sizer, summary, table, limits)),
        summary=summary,
        sizing=table,
        plans=plans,
    )


def _sizes(sizes: str | Sequence[int] | None) -> list[int]:
    text = sizes if sizes is None or isinstance(sizes, str) else ",".join(map(str, sizes))
    parts = [] if text is None else [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and len(part) < 9 and int(part) <= MOST_VEHICLES for part in parts):
        raise InputError.of("bad_sizes", "--sizes", text=text, most=MOST_VEHICLES)
    return list(map(int, parts))


def _group(problem: Problem, base: str | None, name: str | None) -> FleetGroup:
    """The one with most vehicles, of those that fit what was asked."""
    bases = list(dict.fromkeys(group.base for group in problem.fleet))
    if base is not None and base not in bases:
        raise InputError.of("no_fleet_at_base", "--base", base=base, fix=choose_from(base, bases))
    groups = [group for group in problem.fleet if base in (None, group.base)]
    named = [group for group in groups if name is None or group.name.casefold() == name.casefold()]
    if name is not None and not named:
        fix = choose_from(name, dict.fromkeys(group.name for group in groups))
        raise InputError.of("no_such_fleet", "--fleet", name=name, base=base, fix=fix)
    named = [group for group in named if group.base == problem.depot] or named
    if len({group.base for group in named}) > 1:
        raise InputError.of("fleet_at_several_bases", "--fleet", name=name, bases=[one.base for one in named])
    group = max(named, key=lambda one: (one.vehicles, problem.capacity(one)))
    if not any(group.base in (problem.depot, pod.base, pod.optional_ldc) for pod in problem.pods.values()):
        raise InputError.of("base_serves_none", "--base", base=group.base)
    return group
