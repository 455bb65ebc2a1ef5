"""The later trips that the dispatcher has marked, for the next replanning to leave as they are."""

from pipeline.commands.workbench.workspace import Workspace
from pipeline.scenario.plans.plan_reader import WrittenPlan


def marks(space: Workspace) -> dict[tuple[str, int], bool]:
    """By vehicle and trip. They hold only for the plan in force."""
    return {(vehicle, trip): kept for vehicle, trip, kept in space.note_on_plan("kept") or ()}


def keep_trip(space: Workspace, vehicle: str, trip: int, kept: bool) -> None:
    every = marks(space) | {(vehicle, trip): kept}
    space.keep_note_on_plan("kept", [[*key, value] for key, value in every.items()])


def with_marks(space: Workspace, written: WrittenPlan) -> WrittenPlan:
    marked = marks(space)
    trips = [one._replace(kept=marked.get((one.vehicle, one.number), one.kept)) for one in written.trips]
    return written._replace(trips=trips)
