"""The log knows a wave only by its place in the order of the scenario's times, so the form must keep that."""

import math
from contextlib import suppress
from copy import deepcopy
from typing import Any

from pipeline.commands.workbench.board.recording.log_file import read_log
from pipeline.commands.workbench.starting_over import is_under_way
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import Findings, InputError
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.editing.form_schema import Address
from pipeline.scenario.plans.event_log import event_named, read_events
from pipeline.scenario.plans.plan_reader import read_plan
from pipeline.scenario.tables.records import Record
from pipeline.scenario.time.clock import moments_of, parse_duration
from pipeline.scenario.time.toml_times import as_durations
from pipeline.stages.plan.history.saved_event import saved_event

WAVES = ("supply", "waves")


def logged_waves(space: Workspace, scenario: Draft) -> dict[int, str]:
    """By the number of each wave that the log names: its time there."""
    rows = _records(space, scenario) if is_under_way(space) else []
    return {
        int(one.text("wave")): one.text("time")
        for one in rows
        if event_named(one.text("event")) == "wave" and one.text("wave").isdecimal()
    }


def logged_times(space: Workspace, scenario: Draft) -> dict[int, float]:
    """By a wave's row in the form: the minute at which the log has it."""
    logged, order = logged_waves(space, scenario), _order(scenario, scenario.written) or []
    found = {row: moments_of(logged.get(n, ""), scenario.clock, 0) for n, row in enumerate(order, start=1)}
    return {row: minutes[0] for row, minutes in found.items() if minutes}


def refuse_renumbering(space: Workspace, scenario: Draft, address: Address) -> None:
    """For a row that is to be added or removed."""
    if tuple(address) == WAVES and logged_waves(space, scenario):
        raise InputError.of("waves_are_numbered")


def refuse_wave_edit(space: Workspace, address: Address, value: object) -> None:
    """A wave that cannot be read may still be put right."""
    if tuple(address[:2]) != WAVES or not is_under_way(space):
        return
    scenario, (row, key) = space.read(), address[2:]
    logged, order = logged_waves(space, scenario), _order(scenario, scenario.written)
    if not logged or not order or row not in order:
        return
    if (number := order.index(int(row)) + 1) in logged:
        raise InputError.of("wave_is_logged", wave=number)
    edited = deepcopy(scenario.written)
    edited["supply"]["waves"][row][key] = value
    if (after := _order(scenario, edited)) != order:
        raise InputError.of("waves_are_numbered" if after else "wave_needs_a_time")


def _records(space: Workspace, scenario: Draft) -> list[Record]:
    with suppress(InputError):
        if whole := scenario.whole:
            held = saved_event(read_plan(space.deliveries, whole, Findings(), -1)).event.log
            return read_log(space, whole, held).records
    with suppress(InputError):
        file = space.events if space.events.exists() else space.out / space.events.name
        return read_events(file, Findings()) if file.exists() else []
    return []


def _order(scenario: Draft, written: dict[str, Any]) -> list[int] | None:
    """The form's rows in the order in which the log counts them. None if some time cannot be read."""
    timed = deepcopy(written)
    if scenario.clock:
        as_durations(timed, scenario.clock, Findings())
    waves = timed["supply"].get("waves") if isinstance(timed.get("supply"), dict) else None
    keys = []
    for wave in waves if isinstance(waves, list) else ():
        if not isinstance(wave, dict) or (at := parse_duration(str(wave.get("at")))) is None:
            return None
        keys.append((at, size if isinstance(size := wave.get("regimens"), int | float) else math.inf))
    return sorted(range(len(keys)), key=keys.__getitem__)
