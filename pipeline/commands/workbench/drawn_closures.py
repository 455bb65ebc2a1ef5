"""Road closures that are drawn on the map."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import InputError
from pipeline.scenario.editing.draft_scenario import Draft
from pipeline.scenario.scenario import Point
from pipeline.stages.publish.workbench_files import (
    closure_feature,
    closure_features,
    drawn_shape,
    save_closures,
)
from pipeline.storage.atomic_files import set_aside, unused

_OURS = "drawn-closures.geojson"


def closure_names(scenario: Draft) -> list[str] | None:
    """None if the travel times do not come from roads."""
    if "roads" not in scenario.sound or not scenario.sound["roads"].by_road:
        return None
    return [feature["properties"]["name"] for feature in _features(scenario)]


def close_road(space: Workspace, scenario: Draft, name: str, points: Sequence[Point]) -> None:
    if closure_names(scenario) is None:
        raise InputError.of("closure_without_roads")
    if len(set(points)) < 2 or not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
        raise InputError.of("closure_too_short")
    features = _features(scenario)
    added = closure_feature(name.strip() or f"Closure {len(features) + 1}", drawn_shape(points))
    _save(space, scenario, [*features, added])


def reopen_road(space: Workspace, scenario: Draft, number: int) -> None:
    _save(space, scenario, [one for index, one in enumerate(_features(scenario)) if index != number])


def _file(scenario: Draft) -> Path | None:
    return scenario.sound["roads"].closures if "roads" in scenario.sound else None


def _features(scenario: Draft) -> list[dict[str, Any]]:
    return closure_features(file) if (file := _file(scenario)) else []


def _save(space: Workspace, scenario: Draft, features: list[dict[str, Any]]) -> None:
    """The planner's own file of closures is left as it is, and its shapes are copied."""
    file = _file(scenario)
    ours = file if file and file.name.endswith(_OURS) and space.holds(file) else unused(space.folder / _OURS)
    if features:
        save_closures(ours, features)
    if ours != file or not features:
        space.set_keys([(["roads", "closures"], ours.name if features else None)])
    if not features:
        set_aside([ours], space.previous)
