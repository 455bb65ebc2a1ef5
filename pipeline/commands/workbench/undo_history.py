"""Undo, for edits to the plan. It lasts as long as the workbench does, and the edits themselves longer."""

from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager

from pipeline.commands.workbench.plan_editor import restore_edits, saved_edits
from pipeline.commands.workbench.workspace import Workspace
from pipeline.messages import PodrouteError

_MOST_STEPS = 200


class EditHistory:
    def __init__(self, space: Workspace) -> None:
        self._space = space
        self._steps: deque[tuple[bytes | None, str]] = deque(maxlen=_MOST_STEPS)  # file before, version after

    @contextmanager
    def step(self) -> Iterator[None]:
        before = saved_edits(self._space)
        yield
        self._steps.append((before, self._space.version().plan))

    def reaches(self, version: str) -> bool:
        """A plan that was changed some other way since is not ours to undo."""
        return bool(self._steps) and self._steps[-1][1] == version

    def undo(self) -> None:
        if not self.reaches(self._space.version().plan):
            raise PodrouteError.of("nothing_to_undo")
        restore_edits(self._space, self._steps[-1][0])
        self._steps.pop()
