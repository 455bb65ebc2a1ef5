"""Tries one group of vehicles at several sizes."""

from pathlib import Path

from pipeline.commands.options import check_seed, parse_minutes
from pipeline.commands.prepare import begin, prepare_problem
from pipeline.errors import InputError
from pipeline.planning.effort import Effort
from pipeline.planning.problem import FleetGroup, Problem
from pipeline.planning.sizing import MOST_VEHICLES, Sizer
from pipeline.report import Progress, Said
from pipeline.results_folder import ResultsFolder
from pipeline.stages.sizing import PLAN_FILE, SIZING_FILES, publish_sizing
from pipeline.words import choose_from, listing, wrote


def size_fleet(
    scenario: Path,
    out: Path,
    *,
    base: str | None,
    fleet: str | None,
    sizes: str | None,
    target: str | None,
    seed: int,
    offline: bool,
    progress: Progress,
) -> Said:
    check_seed(seed)
    goal, asked = None if target is None else parse_minutes("--target", target), _sizes(sizes)
    loaded, report = begin(scenario, progress)
    folder = ResultsFolder(out, "size", loaded.inputs)
    # Which sizes will be tried is not known yet, so any file of such a name could be in the way.
    folder.check(
        [
            *SIZING_FILES,
            *(
                path.name
                for path in out.glob(PLAN_FILE.format("*"))
                if path.stem.rpartition("-")[2].isdecimal()
            ),
        ]
    )

    outcome, problem = prepare_problem(loaded, report, offline=offline)
    sizer = Sizer(problem, _group(problem, base, fleet), seed, Effort(), report.progress)
    if asked and min(asked) < sizer.fewest:
        raise InputError.at("--sizes", f"0 would leave {sizer.group.base} with no vehicles", "start from 1")
    sizer.sweep(asked)
    if goal is not None:
        sizer.aim_at(goal)
    with folder.replacing() as draft:
        lines = publish_sizing(outcome, sizer, goal, report.warnings, draft)
    return Said([*lines, wrote(out, [*SIZING_FILES, "a plan for each size"])], report.warnings)


def _sizes(text: str | None) -> list[int]:
    parts = [] if text is None else [part.strip() for part in text.split(",")]
    if not all(part.isdecimal() and len(part) < 9 and int(part) <= MOST_VEHICLES for part in parts):
        mend = f"give whole numbers up to {MOST_VEHICLES}, such as 10,15,20"
        raise InputError.at("--sizes", f'"{text}" is not a list of sizes', mend)
    return list(map(int, parts))


def _group(problem: Problem, base: str | None, name: str | None) -> FleetGroup:
    """The one with most vehicles, of those that fit what was asked."""
    bases = list(dict.fromkeys(group.base for group in problem.fleet))
    if base is not None and base not in bases:
        raise InputError.at("--base", f'no [[fleet]] has the base "{base}"', choose_from(base, bases))
    groups = [group for group in problem.fleet if base in (None, group.base)]
    named = [group for group in groups if name is None or group.name.casefold() == name.casefold()]
    if name is not None and not named:
        mend = choose_from(name, dict.fromkeys(group.name for group in groups))
        raise InputError.at("--fleet", f'there is no "{name}"{f" at {base}" if base else ""}', mend)
    named = [group for group in named if group.base == problem.depot] or named
    if len({group.base for group in named}) > 1:
        raise InputError.at(
            "--fleet", f'"{name}" is at {listing(group.base for group in named)}', "add --base"
        )
    group = max(named, key=lambda one: (one.vehicles, one.pallets))
    if not any(group.base in (problem.depot, pod.base, pod.optional_ldc) for pod in problem.pods.values()):
        raise InputError.at("--base", f"{group.base} serves no POD", "choose another base, or give it PODs")
    return group
